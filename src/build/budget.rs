//! Checks a build against the room it has, and finds a k that fits.

use std::fmt::Display;
use std::path::Path;

use super::request::Limits;
use super::size::{Destination, InputSize, Memory};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::index::bunches::{BunchForecast, Parameters, Workspace};
use crate::index::{LabelForecast, Plan};
use crate::monitor::{Event, Monitor};
use crate::store::{MAX_LEVELS, Selection};
use crate::system::{available_disk, available_memory};

/// What some work needs, and does not have.
struct Shortage {
    kind: ErrorKind,
    words: String,
}

impl Shortage {
    /// `k` is the one that would fit.
    fn refuse(self, k: Option<u32>) -> Error {
        Error::TooLarge { cause: self.words, k, kind: self.kind, method: None }
    }

    fn of(self, work: impl Display) -> Self {
        Self { words: format!("{work} {}", self.words), ..self }
    }
}

/// The room a build has.
pub(crate) struct BuildBudget<'a> {
    size: InputSize,
    limits: Limits,
    volume: &'a Path,
    disk: u64,
    /// As it was before the build took any.
    free_memory: u64,
    pub(super) monitor: &'a Monitor,
}

/// What a process takes whatever it does: its code, its stacks and its allocator's slack.
const BASE_MEMORY: f64 = 40e6;

/// A refusal states this many times the memory that it foresees, so that the next try is not refused
/// for the rounding, or for a closer forecast.
const MARGIN: f64 = 1.1;

/// With less memory for entries than this, they would be spilled in crumbs.
const LEAST_TRANSPOSE_MEMORY: f64 = 16e6;

impl<'a> BuildBudget<'a> {
    pub(crate) fn new(
        size: InputSize,
        volume: &'a Path,
        limits: Limits,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            size,
            limits,
            volume,
            disk: available_disk(volume),
            free_memory: available_memory(),
            monitor,
        }
    }

    /// The design for `first` if it fits, or under a size limit, for the least k from there on that
    /// fits. Otherwise the error names that k.
    ///
    /// `rough` forecasts quickly, and `choose` is called only for a k that may be built.
    pub(crate) fn first_fit(
        &self,
        first: u32,
        parameters_for: impl Fn(u32) -> Parameters,
        rough: impl Fn(Parameters) -> BunchForecast,
        mut choose: impl FnMut(Parameters) -> Result<Plan>,
    ) -> Result<(u32, Plan)> {
        // Labels stop shrinking at k = ln n.
        let useful = ((self.size.vertices.max(1) as f64).ln().ceil() as u32).min(MAX_LEVELS.into());
        let last =
            if parameters_for(first).method.has_levels() { useful.max(first) } else { first };
        let (mut k, mut earlier) = (first, None::<Shortage>);
        loop {
            let parameters = parameters_for(k);
            let shortage = match (self.plain_shortage(parameters, &rough), earlier) {
                (shortage, Some(earlier)) if self.limits.size.is_none() => {
                    if shortage
                        .or_else(|| {
                            self.shortage(parameters, LabelForecast::Bunches(rough(parameters)))
                        })
                        .is_none()
                    {
                        return Err(earlier.refuse(Some(k)));
                    }
                    earlier
                }
                (Some(shortage), _) => self.blame(shortage, k, parameters),
                (None, _) => {
                    let plan = choose(parameters)?;
                    let Some(shortage) = self.shortage(parameters, plan.forecast) else {
                        self.announce(k, parameters, &plan);
                        return Ok((k, plan));
                    };
                    self.blame(shortage, k, parameters)
                }
            };
            if k == last {
                return Err(shortage.refuse(None));
            }
            (k, earlier) = (k + 1, Some(shortage));
        }
    }

    pub(super) fn announce(&self, k: u32, parameters: Parameters, plan: &Plan) {
        let label_entries = (plan.forecast.entries() * self.size.vertices as f64) as u64;
        let bytes = self.size.disk(parameters, plan.forecast) as u64;
        self.monitor.emit(Event::Predicted { method: parameters.method, k, label_entries, bytes });
    }

    /// Refuses `work` unless labels like these fit. Without any, it checks that choosing does.
    pub(crate) fn require(
        &self,
        work: impl Display,
        parameters: Parameters,
        forecast: Option<LabelForecast>,
    ) -> Result<()> {
        let shortage = self.shortage(
            parameters,
            forecast.unwrap_or(LabelForecast::Bunches(BunchForecast::default())),
        );
        shortage.map_or(Ok(()), |shortage| Err(shortage.of(work).refuse(None)))
    }

    /// Where the entries of a design that fits are to wait.
    pub(crate) fn workspace(&self, parameters: Parameters, forecast: LabelForecast) -> Workspace {
        Workspace {
            folder: self.volume.to_owned(),
            memory: self.transpose_memory(parameters, forecast) as u64,
        }
    }

    /// The memory for entries: what a limit leaves, or else what a quarter of the free memory does.
    /// Without a limit, more is taken where the disk has no room for the rest.
    fn transpose_memory(&self, parameters: Parameters, forecast: LabelForecast) -> f64 {
        let Memory { working, spillable, .. } = self.size.memory(parameters, forecast);
        let (taken, free) = (working + self.overhead(), self.free_memory as f64);
        // Pages that are given up and taken again leave the allocator with gaps.
        let within = |room: f64| 0.8 * room;
        let most = within(
            (free - working).min(self.limits.memory.map_or(f64::MAX, |limit| limit as f64 - taken)),
        );
        let wanted = match self.limits.memory {
            Some(_) => most,
            None => within(free / 4.0 - taken)
                .max(spillable + self.size.disk(parameters, forecast) - self.disk as f64),
        };
        wanted.min(most).max(LEAST_TRANSPOSE_MEMORY)
    }

    /// What counts toward a limit on memory, and is taken before the build starts.
    fn overhead(&self) -> f64 {
        BASE_MEMORY + self.size.size()
    }

    fn blame(&self, mut shortage: Shortage, k: u32, parameters: Parameters) -> Shortage {
        match parameters.method.traits().selection {
            Selection::Levels { .. } if self.limits.size.is_some() => {
                shortage.of(format!("even k = {k}"))
            }
            Selection::Levels { .. } => shortage.of(format!("k = {k}")),
            Selection::Landmarks { .. } => {
                shortage.words += " (thorup-zwick is far smaller)";
                shortage.of(parameters.method)
            }
            Selection::Order | Selection::Nothing => shortage.of(parameters.method),
        }
    }

    /// What is short for certain, whichever centers are chosen.
    fn plain_shortage(
        &self,
        parameters: Parameters,
        rough: impl Fn(Parameters) -> BunchForecast,
    ) -> Option<Shortage> {
        let short = |forecast| self.shortage(parameters, LabelForecast::Bunches(forecast));
        if !parameters.method.has_levels() {
            return self.shortage_before_choosing(parameters);
        }
        let expected = self.size.expected(parameters);
        let shortage = short(expected)?;
        if short(BunchForecast::expected(expected.top, 0.0, 0)).is_some() {
            return Some(shortage);
        }
        // No choice has halved the labels of uniform centers, or of the paper's where those are worse.
        let rough = rough(parameters);
        let halved = BunchForecast::expected(
            expected.top,
            rough.lower.min(expected.lower) / 2.0,
            rough.radius,
        );
        short(halved).and_then(|_| short(rough).or(Some(shortage)))
    }

    /// The memory that these labels need is known only once their centers are chosen. So a refusal
    /// before that promises no amount.
    fn shortage_before_choosing(&self, parameters: Parameters) -> Option<Shortage> {
        let empty = LabelForecast::Bunches(BunchForecast::default());
        let shortage = self
            .shortage(parameters, empty)
            .filter(|_| parameters.method.traits().selection != Selection::Nothing)?;
        if shortage.kind != ErrorKind::MemoryTooSmall {
            return Some(shortage);
        }
        let choosing = self.size.memory(parameters, empty).choosing;
        let (need, room) = match self.limits.memory {
            Some(limit) if choosing + self.overhead() > limit as f64 => {
                (choosing + self.overhead(), limit)
            }
            _ => (choosing, self.free_memory),
        };
        let [stated, had] = [(need * MARGIN) as u64, room].map(size_in_words);
        let words = format!(
            "cannot even be planned in {had} of memory; with {stated} it can tell what its labels need"
        );
        (need > room as f64).then_some(Shortage { words, ..shortage })
    }

    fn shortage(&self, parameters: Parameters, forecast: LabelForecast) -> Option<Shortage> {
        let (store, Memory { choosing, working, spillable }) =
            (self.size.disk(parameters, forecast), self.size.memory(parameters, forecast));
        let memory = choosing.max(working + spillable.min(LEAST_TRANSPOSE_MEMORY));
        let kept = if self.size.destination == Destination::Memory { 0.0 } else { store };
        let disk = kept + (spillable - self.transpose_memory(parameters, forecast)).max(0.0);
        let [size_limit, memory_limit] =
            [self.limits.size, self.limits.memory].map(|limit| limit.unwrap_or(u64::MAX));
        let limits = [
            (store, size_limit, ErrorKind::OverLimit, "on disk, and the limit is"),
            (
                memory + self.overhead(),
                memory_limit,
                ErrorKind::MemoryTooSmall,
                "of memory, and the limit is",
            ),
            (
                memory,
                self.free_memory,
                ErrorKind::MemoryTooSmall,
                "of memory, and the free memory is",
            ),
            (disk, self.disk, ErrorKind::DiskTooSmall, "on disk, and the free space is"),
        ];
        // A forecast that is only just over the size limit is tried, since the files are checked.
        let doubt = |kind| if kind == ErrorKind::OverLimit { 1.25 } else { 1.0 };
        let (need, room, kind, what) =
            limits.into_iter().find(|&(need, room, kind, _)| need > room as f64 * doubt(kind))?;
        let margin = if kind == ErrorKind::MemoryTooSmall { MARGIN } else { 1.0 };
        let [need, room] = [(need * margin) as u64, room].map(size_in_words);
        Some(Shortage { kind, words: format!("needs about {need} {what} {room}") })
    }
}
