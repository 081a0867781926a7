//! Standard error: progress, notes, warnings and the final error. And Ctrl-C.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use crate::allocator::spare_memory;
use crate::flags::with_flags;
use crate::process::ignore_hangup;
use distoracle::monitor::Event;
use distoracle::oracle::{Info, LabelState, OpenOptions};
use distoracle::{Monitor, Oracle};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::Outcome;
use crate::output::{is_standard, print};
use crate::words::{bytes, count, label_state, takes_k};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct GlobalOptions {
    /// Threads to use [default: one a core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// How long to wait for a store that another process has open
    #[arg(long, global = true, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    wait: Duration,
    /// Print only results, warnings and errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

const STOPPED: &str = "stopped at once; the generation that `distoracle info` prints has risen if the change was made";

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("not a number of seconds")
}

pub(crate) struct Console {
    pub(crate) monitor: Monitor,
    pub(crate) wait: Duration,
    screen: Screen,
}

#[derive(Clone)]
struct Screen {
    /// It draws only on a terminal.
    bar: ProgressBar,
    /// The bar of a command that prints as it goes, and has ended the other.
    printing: ProgressBar,
    quiet: bool,
}

impl Screen {
    /// A closed standard error is no reason to stop.
    fn say(&self, line: &str) {
        let bar = if self.printing.position() > 0 { &self.printing } else { &self.bar };
        bar.suspend(|| _ = writeln!(std::io::stderr(), "{line}"));
    }

    fn note(&self, line: &str) {
        if !self.quiet {
            self.say(line);
        }
    }

    fn show(&self, event: Event, wait: Duration) {
        match event {
            Event::Progress { stage, fraction, .. } => {
                self.bar.update(|state| state.set_pos((fraction * 100.0) as u64));
                self.bar.set_message(stage);
            }
            Event::Notice(notice) if notice.is_warning() => {
                self.say(&format!("warning: {}", with_flags(&notice.message)))
            }
            Event::Notice(notice) => self.note(&with_flags(&notice.message)),
            Event::Predicted { method, k, label_entries, bytes: size, .. } => {
                let plan =
                    if takes_k(method) { format!("at k = {k}") } else { format!("of {method}") };
                self.note(&format!(
                    "predicted size {plan}: {} ({} label entries)",
                    bytes(size),
                    count(label_entries)
                ));
            }
            Event::Waiting => self.say(&format!(
                "waiting up to {} s for another process to close the store",
                wait.as_secs_f64()
            )),
            _ => {}
        }
    }
}

impl Console {
    pub(crate) fn new(options: &GlobalOptions) -> Self {
        let style = ProgressStyle::with_template("{msg:26} {bar:30} {elapsed}")
            .expect("the template is valid");
        let new_bar = || match options.quiet {
            true => ProgressBar::hidden(),
            false => ProgressBar::new(100).with_style(style.clone()),
        };
        let (bar, printing) = (new_bar(), new_bar().with_message("answering"));
        let (screen, wait) = (Screen { bar, printing, quiet: options.quiet }, options.wait);
        let listener = screen.clone();
        Self {
            monitor: Monitor::with_notices(move |event| listener.show(event, wait)),
            wait,
            screen,
        }
    }

    pub(crate) fn open(&self, store: &Path) -> Outcome<Oracle> {
        self.open_with(OpenOptions::new(), store)
    }

    pub(crate) fn open_with(&self, options: OpenOptions, store: &Path) -> Outcome<Oracle> {
        let options = options.wait(self.wait).monitor(self.monitor.clone()).auto_catch_up(false);
        Ok(options.open(store)?.with_monitor(self.monitor.clone()))
    }

    /// For long work that writes, perhaps within so much memory. Other processes can read meanwhile.
    pub(crate) fn open_shared(&self, store: &Path, max_memory: Option<u64>) -> Outcome<Oracle> {
        let options = OpenOptions::new().shared(true);
        let Some(limit) = max_memory else { return self.open_with(options, store) };
        spare_memory();
        let cache = limit / 16;
        Ok(self.open_with(options.cache_bytes(cache), store)?.with_max_memory(limit - cache))
    }

    /// For work that needs the labels themselves. Other processes can use the store while pending ones are made.
    pub(crate) fn open_with_labels(&self, store: &Path) -> Outcome<Oracle> {
        loop {
            let oracle = self.open(store)?;
            if oracle.info().label_state == LabelState::Ready {
                return Ok(oracle);
            }
            drop(oracle);
            self.note("the labels are pending, and are made first");
            self.open_shared(store, None)?.catch_up()?;
        }
    }

    /// Says so if answers come from a search for now.
    pub(crate) fn tell_of_labels(&self, info: &Info) {
        match info.label_state {
            LabelState::Ready => {}
            LabelState::Failed => self.warn(&format!("labels are {}", label_state(info))),
            _ => self.note(&format!("labels are {}", label_state(info))),
        }
    }

    /// From now on Ctrl-C cancels the work, so that it can clean up. A second one ends it at once.
    pub(crate) fn cancel_on_interrupt(&self) {
        let monitor = self.monitor.clone();
        let hangup_was_ignored = ignore_hangup();
        // Without a handler Ctrl-C is a kill, which a store survives too.
        let _ = ctrlc::set_handler(move || {
            if monitor.is_cancelled() {
                // A write may be past its commit.
                let _ = writeln!(std::io::stderr(), "{STOPPED}");
                std::process::exit(1);
            }
            monitor.cancel();
        });
        // The handler has taken hangups too, which `nohup` asked us to sit out.
        if hangup_was_ignored {
            ignore_hangup();
        }
    }

    /// Takes the progress bar off the screen for good, before results are printed.
    pub(crate) fn end_progress(&self) {
        self.screen.bar.finish_and_clear();
        self.screen.bar.set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }

    /// Shows how far the printing of results has come, unless they go to the screen themselves.
    pub(crate) fn show_printed(&self, done: usize, total: usize) {
        if !std::io::stdout().is_terminal() {
            self.screen.printing.set_position((100 * done / total.max(1)) as u64);
        }
    }

    pub(crate) fn note(&self, line: &str) {
        self.screen.note(line);
    }

    pub(crate) fn warn(&self, line: &str) {
        self.screen.say(&format!("warning: {line}"));
    }

    /// Prints the line that a command without other results ends with.
    pub(crate) fn conclude(&self, line: &str) -> Outcome {
        self.end_progress();
        if self.screen.quiet { Ok(()) } else { print(|out| Ok(writeln!(out, "{line}")?)) }
    }

    /// Prints a command's last line, on standard error if the results went to standard output.
    pub(crate) fn conclude_beside(&self, results: &Path, line: &str) -> Outcome {
        if is_standard(results) {
            self.note(line);
            return Ok(());
        }
        self.conclude(line)
    }

    pub(crate) fn finish(self, outcome: Outcome) -> ExitCode {
        self.screen.printing.finish_and_clear();
        self.end_progress();
        match outcome {
            Err(failure) if !failure.is_closed_pipe() => {
                self.screen.say(&format!("error: {failure}"));
                ExitCode::FAILURE
            }
            _ => ExitCode::SUCCESS,
        }
    }
}
