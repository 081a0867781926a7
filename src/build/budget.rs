//! Checks a build against the room it has, and finds a k that fits.

use std::fmt::Display;
use std::path::Path;

use super::size::{Destination, InputSize, Memory};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::index::bunches::BunchForecast;
use crate::index::{Cost, Workspace};
use crate::monitor::Event;
use crate::options::{MAX_LEVELS, Method, Parameters, Request};
use crate::system::{available_disk, available_memory};

/// A resource that some work needs more of than there is.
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
pub(super) struct BuildBudget<'a> {
    pub(super) size: InputSize,
    max_size: Option<u64>,
    max_memory: Option<u64>,
    volume: &'a Path,
    disk: u64,
    /// As it was before the build took any.
    free_memory: u64,
}

/// What a process takes whatever it does: its code, its stacks and its allocator's slack.
const BASE_MEMORY: f64 = 40e6;

/// A refusal states this many times the memory that it foresees, so that the next try is not refused
/// for the rounding, or for a closer forecast.
const MARGIN: f64 = 1.1;

/// With less memory for entries than this, the writes to the spill file would be too small to be efficient.
const LEAST_TRANSPOSE_MEMORY: f64 = 16e6;

impl<'a> BuildBudget<'a> {
    pub(super) fn new(
        size: InputSize,
        volume: &'a Path,
        Request { max_size, max_memory, .. }: Request,
    ) -> Self {
        let (disk, free_memory) = (available_disk(volume), available_memory());
        Self { size, max_size, max_memory, volume, disk, free_memory }
    }

    /// The plan for k = `first` if it fits, or under a size limit, for the least k from there on that fits. Otherwise
    /// the error names that k.
    ///
    /// `rough` forecasts quickly, and `plan` is called only for a k that may be built.
    pub(super) fn first_fit<P>(
        &self,
        first: u32,
        request: Request,
        rough: impl Fn(Parameters) -> BunchForecast,
        mut plan: impl FnMut(Parameters) -> Result<(P, Cost)>,
    ) -> Result<(Parameters, P)> {
        let shape = self.size.shape;
        // Labels stop shrinking at k = ln n.
        let useful = ((shape.vertices.max(1) as f64).ln().ceil() as u32).min(MAX_LEVELS.into());
        let last = if request.method().has_levels() { useful.max(first) } else { first };
        let (mut k, mut earlier) = (first, None::<Shortage>);
        loop {
            let parameters = request.parameters(k);
            let shortage = match (self.plain_shortage(parameters, &rough), earlier) {
                (shortage, Some(earlier)) if self.max_size.is_none() => {
                    let cost = || rough(parameters).cost(parameters, shape);
                    if shortage.or_else(|| self.shortage(parameters, cost())).is_none() {
                        return Err(earlier.refuse(Some(k)));
                    }
                    earlier
                }
                (Some(shortage), _) => self.blame(shortage, parameters),
                (None, _) => {
                    let (plan, cost) = plan(parameters)?;
                    match self.shortage(parameters, cost) {
                        Some(shortage) => self.blame(shortage, parameters),
                        None => return Ok((parameters, plan)),
                    }
                }
            };
            if k == last {
                return Err(shortage.refuse(None));
            }
            (k, earlier) = (k + 1, Some(shortage));
        }
    }

    pub(super) fn prediction(&self, Parameters { method, k, .. }: Parameters, cost: Cost) -> Event {
        let label_entries = (cost.entries * self.size.shape.vertices as f64) as u64;
        Event::Predicted { method, k, label_entries, bytes: self.size.disk(cost) as u64 }
    }

    /// Refuses `work` unless labels of this cost fit, and planning them does.
    pub(super) fn require(
        &self,
        work: impl Display,
        parameters: Parameters,
        cost: Cost,
    ) -> Result<()> {
        self.shortage(parameters, cost).map_or(Ok(()), |it| Err(it.of(work).refuse(None)))
    }

    /// Refuses labels without levels if there is no room even to plan them.
    pub(super) fn require_planning(&self, parameters: Parameters) -> Result<()> {
        let shortage = self.shortage_before_planning(parameters);
        shortage.map_or(Ok(()), |it| Err(it.of(parameters.method).refuse(None)))
    }

    /// Where the entries of a plan that fits are to wait.
    pub(super) fn workspace(&self, parameters: Parameters, cost: Cost) -> Workspace {
        let memory = self.transpose_memory(parameters, cost) as u64;
        Workspace { folder: self.volume.to_owned(), memory }
    }

    /// The memory for entries: what a limit leaves, or else what a quarter of the free memory does.
    /// Without a limit, more is taken where the disk has no room for the rest.
    fn transpose_memory(&self, parameters: Parameters, cost: Cost) -> f64 {
        let working = self.size.memory(parameters, cost).working;
        let (taken, free) = (working + self.overhead(), self.free_memory as f64);
        // Leaves a fifth for fragmentation, since pages are freed and allocated again.
        let within = |room: f64| 0.8 * room;
        let below_limit = self.max_memory.map_or(f64::MAX, |limit| limit as f64 - taken);
        let most = within(below_limit.min(free - working));
        let beyond_disk = cost.spillable + self.size.disk(cost) - self.disk as f64;
        let wanted = self.max_memory.map_or(within(free / 4.0 - taken).max(beyond_disk), |_| most);
        wanted.min(most).max(LEAST_TRANSPOSE_MEMORY)
    }

    /// What counts toward a limit on memory, and is taken before the build starts.
    fn overhead(&self) -> f64 {
        BASE_MEMORY + self.size.size()
    }

    fn blame(&self, mut shortage: Shortage, Parameters { method, k, .. }: Parameters) -> Shortage {
        if method.has_landmarks() {
            shortage.words += " (thorup-zwick is far smaller)";
        }
        match method.has_levels() {
            true if self.max_size.is_some() => shortage.of(format!("even k = {k}")),
            true => shortage.of(format!("k = {k}")),
            false => shortage.of(method),
        }
    }

    /// A shortage that no choice of centers could avoid, if there is one.
    fn plain_shortage(
        &self,
        parameters: Parameters,
        rough: impl Fn(Parameters) -> BunchForecast,
    ) -> Option<Shortage> {
        if !parameters.method.has_levels() {
            return self.shortage_before_planning(parameters);
        }
        let short =
            |it: BunchForecast| self.shortage(parameters, it.cost(parameters, self.size.shape));
        let expected = BunchForecast::expected(parameters, self.size.shape);
        let shortage = short(expected)?;
        if short(BunchForecast { lower: 0.0, radius: 0, ..expected }).is_some() {
            return Some(shortage);
        }
        // No choice of centers has been seen to give less than half the entries of uniform ones, or of the paper's
        // estimate if that is lower.
        let rough = rough(parameters);
        let lower = rough.lower.min(expected.lower) / 2.0;
        short(BunchForecast { lower, radius: rough.radius, ..expected })
            .and_then(|_| short(rough).or(Some(shortage)))
    }

    /// The memory that these labels need is known only once they are planned. So a refusal before that promises no
    /// amount.
    fn shortage_before_planning(&self, parameters: Parameters) -> Option<Shortage> {
        let shortage = self
            .shortage(parameters, Cost::default())
            .filter(|_| parameters.method != Method::Search)?;
        if shortage.kind != ErrorKind::MemoryTooSmall {
            return Some(shortage);
        }
        let planning = self.size.memory(parameters, Cost::default()).planning;
        let (need, room) = match self.max_memory {
            Some(limit) if planning + self.overhead() > limit as f64 => {
                (planning + self.overhead(), limit)
            }
            _ => (planning, self.free_memory),
        };
        let [stated, had] = [(need * MARGIN) as u64, room].map(size_in_words);
        let words = format!(
            "cannot even be planned in {had} of memory; with {stated} it can tell what its labels need"
        );
        (need > room as f64).then_some(Shortage { words, ..shortage })
    }

    fn shortage(&self, parameters: Parameters, cost: Cost) -> Option<Shortage> {
        let Memory { planning, working } = self.size.memory(parameters, cost);
        let memory = planning.max(working + cost.spillable.min(LEAST_TRANSPOSE_MEMORY));
        let store = self.size.disk(cost);
        let kept = if self.size.destination == Destination::Memory { 0.0 } else { store };
        let disk = kept + (cost.spillable - self.transpose_memory(parameters, cost)).max(0.0);
        let [size_limit, memory_limit] =
            [self.max_size, self.max_memory].map(|limit| limit.unwrap_or(u64::MAX));
        let (limited, free) = (memory + self.overhead(), self.free_memory);
        let limits = [
            (store, size_limit, ErrorKind::OverLimit, "on disk, and the limit is"),
            (limited, memory_limit, ErrorKind::MemoryTooSmall, "of memory, and the limit is"),
            (memory, free, ErrorKind::MemoryTooSmall, "of memory, and the free memory is"),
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
