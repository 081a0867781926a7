//! Forecasts the time of a long build from its first seconds, while the user can still change course.

use std::time::{Duration, Instant};

use crate::error::{Remedy, message};
use crate::graph::Direction;
use crate::monitor::{Monitor, Notice, NoticeKind};
use crate::options::Method;

/// A shorter build is not worth a word.
const LONG: Duration = Duration::from_secs(10);

/// The first entries are cheap, and say little about the rest until this share of them is made.
const TELLING_SHARE: f64 = 1.0 / 30.0;

/// Each entry is checked against those that its label has, so time grows faster than the labels do.
/// On small-world graphs the power was measured between 1.1 and 1.9.
const POWER: f64 = 1.5;

/// Merging and writing an entry take about this share of the time that an early one took to find.
const AFTERWORK: f64 = 0.4;

/// Watches the labelling of the core, which is what makes a build long.
pub(super) struct TimeForecast {
    start: Instant,
    /// The forecast entries of the average label. It becomes `None` once the user has been told.
    expected: Option<f64>,
    core: usize,
    vertices: usize,
    direction: Direction,
}

impl TimeForecast {
    pub(super) fn new(
        expected: Option<f64>,
        core: usize,
        vertices: usize,
        direction: Direction,
    ) -> Self {
        Self { start: Instant::now(), expected, core, vertices, direction }
    }

    /// Notes that the core's labels have this many entries so far.
    pub(super) fn note(&mut self, entries: usize, monitor: &Monitor) {
        self.forecast(entries, self.start.elapsed())
            .into_iter()
            .for_each(|notice| monitor.tell(notice));
    }

    fn forecast(&mut self, entries: usize, elapsed: Duration) -> Option<Notice> {
        let share = entries as f64 / (self.expected? * self.core as f64);
        if share < TELLING_SHARE || elapsed < LONG / 20 {
            return None;
        }
        let afterwork = AFTERWORK / share * self.vertices as f64 / self.core as f64;
        let seconds = elapsed.as_secs_f64() * (share.min(1.0).powf(-POWER) + afterwork);
        self.expected.take_if(|_| seconds >= LONG.as_secs_f64())?;
        let time = match seconds {
            ..100.0 => format!("{seconds:.0} s"),
            _ => format!("{:.0} minutes", seconds / 60.0),
        };
        let quicker = message![
            "; ",
            Remedy::Method(Method::ThorupZwick),
            " is much quicker, and its answers are at most 2k-1 times too long: 5 times by default"
        ];
        let no_labels = message![
            "; ",
            Remedy::Method(Method::Search),
            " is done at once, and searches for each answer"
        ];
        let quicker = if self.direction.is_directed() { no_labels } else { quicker };
        Some(
            NoticeKind::LongBuild
                .saying(message![format!("this build will take about {time}"), quicker]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_build_is_told_of_once_and_a_short_one_never() {
        let second = Duration::from_secs(1);
        let mut long = TimeForecast::new(Some(100.0), 1000, 1000, Direction::Undirected);
        assert_eq!(long.forecast(1000, second), None);
        // 25 times the entries take 125 times as long, and 10 s more to write.
        let notice = long.forecast(4000, second).unwrap();
        assert!(
            notice.to_string().starts_with("this build will take about 2 minutes;"),
            "{notice}"
        );
        assert!(notice.message.remedies().eq([&Remedy::Method(Method::ThorupZwick)]));
        assert_eq!(long.forecast(8000, 3 * second), None);

        let mut short = TimeForecast::new(Some(100.0), 1000, 1000, Direction::Undirected);
        assert_eq!(short.forecast(50_000, second), None);
    }
}
