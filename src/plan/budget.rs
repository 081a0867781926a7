//! Checks a build against the room it has, and finds a k that fits.

use std::fmt::Display;
use std::path::Path;

use super::subject::Subject;
use crate::construct::centers::{Forecast, Recipe};
use crate::construct::{Design, Outlook};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::method::MAX_LEVELS;
use crate::monitor::{Event, Monitor};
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

    fn of(self, subject: impl Display) -> Self {
        Self { words: format!("{subject} {}", self.words), ..self }
    }
}

/// The room a build has.
pub(crate) struct Budget<'a> {
    subject: Subject,
    max_size: Option<u64>,
    disk: u64,
    memory: u64,
    monitor: &'a Monitor,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(
        subject: Subject,
        volume: &Path,
        max_size: Option<u64>,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            subject,
            max_size,
            disk: available_disk(volume),
            memory: available_memory(),
            monitor,
        }
    }

    /// The centers for `first` if they fit, or under a size limit, for the least k from there on
    /// that fits. Otherwise the error names that k.
    pub(crate) fn first_fit(
        &self,
        first: u32,
        recipe_for: impl Fn(u32) -> Recipe,
        choose: impl Fn(Recipe) -> Result<Design>,
    ) -> Result<(u32, Design)> {
        let vertices = self.subject.vertices;
        // Labels stop shrinking at k = ln n.
        let useful = ((vertices.max(1) as f64).ln().ceil() as u32).min(MAX_LEVELS.into());
        let last = if recipe_for(first).method.has_levels() { useful.max(first) } else { first };
        let (mut k, mut refusal) = (first, None::<Shortage>);
        loop {
            let recipe = recipe_for(k);
            let shortage = match self.try_recipe(recipe, &choose)? {
                Ok(design) => {
                    if let Some(shortage) = refusal.filter(|_| self.max_size.is_none()) {
                        return Err(shortage.refuse(Some(k)));
                    }
                    self.announce(k, recipe, &design);
                    return Ok((k, design));
                }
                Err(mut shortage) if !recipe.method.has_levels() => {
                    if !recipe.method.needs_no_search() {
                        shortage.words += " (thorup-zwick is far smaller)";
                    }
                    shortage.of(recipe.method)
                }
                Err(shortage) if self.max_size.is_some() => shortage.of(format!("even k = {k}")),
                Err(shortage) => refusal.unwrap_or_else(|| shortage.of(format!("k = {k}"))),
            };
            if k == last {
                return Err(shortage.refuse(None));
            }
            (k, refusal) = (k + 1, Some(shortage));
        }
    }

    pub(super) fn announce(&self, k: u32, recipe: Recipe, design: &Design) {
        let label_entries = (design.outlook.entries() * self.subject.vertices as f64) as u64;
        let bytes = self.subject.disk(recipe, design.outlook) as u64;
        self.monitor.emit(Event::Predicted { method: recipe.method, k, label_entries, bytes });
    }

    /// Refuses `work` if its design, which is settled, does not fit.
    pub(crate) fn require(
        &self,
        work: impl Display,
        recipe: Recipe,
        design: &Design,
    ) -> Result<()> {
        let shortage = self.shortage(recipe, design.outlook);
        shortage.map_or(Ok(()), |shortage| Err(shortage.of(work).refuse(None)))
    }

    /// The centers of a recipe, or what is short.
    fn try_recipe(
        &self,
        recipe: Recipe,
        choose: impl Fn(Recipe) -> Result<Design>,
    ) -> Result<Result<Design, Shortage>> {
        let outlook = Outlook::Bunch(Forecast::default());
        if let Some(shortage) =
            self.shortage(recipe, outlook).filter(|short| short.kind == ErrorKind::MemoryTooSmall)
        {
            return Ok(Err(shortage));
        }
        if recipe.method.has_levels() {
            // Where the top level alone is too much, there is no need to look closer.
            let expected = self.subject.expected(recipe);
            if let Some(top) =
                self.shortage(recipe, Outlook::Bunch(Forecast::expected(expected.top, 0.0, 0)))
            {
                return Ok(Err(self.shortage(recipe, Outlook::Bunch(expected)).unwrap_or(top)));
            }
        }
        let design = choose(recipe)?;
        Ok(self.shortage(recipe, design.outlook).map_or(Ok(design), Err))
    }

    fn shortage(&self, recipe: Recipe, outlook: Outlook) -> Option<Shortage> {
        let (disk, memory) =
            (self.subject.disk(recipe, outlook), self.subject.memory(recipe, outlook));
        let limit = self.max_size.unwrap_or(u64::MAX);
        let limits = [
            (disk, limit, ErrorKind::OverLimit, "on disk, and the limit is"),
            (disk, self.disk, ErrorKind::DiskTooSmall, "on disk, and the free space is"),
            (memory, self.memory, ErrorKind::MemoryTooSmall, "of memory, and the free memory is"),
        ];
        // A forecast that is only just over the limit is tried, since the finished files are checked.
        let doubt = |kind| if kind == ErrorKind::OverLimit { 1.25 } else { 1.0 };
        let (need, room, kind, what) =
            limits.into_iter().find(|&(need, room, kind, _)| need > room as f64 * doubt(kind))?;
        let [need, room] = [need as u64, room].map(size_in_words);
        Some(Shortage { kind, words: format!("needs about {need} {what} {room}") })
    }
}
