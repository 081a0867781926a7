//! Predicts what a build will take, and finds a k that fits.

use std::fmt::Display;
use std::path::Path;

use crate::construct::centers::{Choice, Forecast, Recipe, neighbourhood_size};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::graph::{Adjacency, Names};
use crate::label::predicted_len;
use crate::method::MAX_LEVELS;
use crate::monitor::{Event, Monitor};
use crate::options::Centers;
use crate::search::Search;
use crate::store::footprint;
use crate::system::{available_disk, available_memory};

/// The facts about an input that its store's size follows from.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    vertices: usize,
    edges: usize,
    name_bytes: usize,
    /// About the longest distance, in units.
    farthest: u64,
    is_matrix: bool,
}

impl Subject {
    pub(crate) fn graph(names: &Names, graph: &Adjacency) -> Self {
        let mut farthest = 0;
        // Most vertices of most graphs are in one component, and so is the one in the middle.
        let middle = graph.vertices().nth(names.len() / 2);
        Search::default().explore(graph, middle, |v| farthest = v.distance);
        Self { edges: graph.edge_count(), farthest, is_matrix: false, ..Self::matrix(names) }
    }

    /// The distances are not known yet, so they are taken to need four bytes.
    pub(crate) fn matrix(names: &Names) -> Self {
        Self {
            vertices: names.len(),
            edges: 0,
            name_bytes: names.text_len(),
            farthest: 1 << 30,
            is_matrix: true,
        }
    }

    /// What the paper expects of a label.
    pub(crate) fn expected(self, recipe: Recipe) -> Forecast {
        let top = recipe.level_size(self.vertices, recipe.levels - 1);
        Forecast::expected(top, recipe.expected_entries(self.vertices), self.farthest)
    }

    fn disk(self, recipe: Recipe, forecast: Forecast) -> f64 {
        let (n, m) = (self.vertices as f64, self.edges as f64);
        let (top, lower) = (forecast.top.ceil() as usize, forecast.lower.ceil() as usize);
        let label = predicted_len(recipe.levels, top, self.farthest, lower, forecast.radius) as f64;
        let hops = forecast.entries() * (2.0 * m / n.max(1.0) + 1.0).log2() / 8.0;
        // Keys, checksums, block offsets and the name index take 40 bytes a vertex.
        let records = n * (label + hops + 40.0) + self.name_bytes as f64 + 8.0 * m;
        footprint(records)
    }

    fn memory(self, recipe: Recipe, forecast: Forecast) -> f64 {
        let n = self.vertices as f64;
        let entry =
            if self.is_matrix { 45.0 } else { 5.0 + (self.farthest as f64 + 1.0).log(256.0) };
        let choosing = match recipe.centers {
            Centers::Deterministic if recipe.levels > 1 => {
                let pair = if self.is_matrix { 24.0 } else { 16.0 };
                pair * neighbourhood_size(self.vertices, recipe.levels) as f64
            }
            _ => 300.0,
        };
        n * choosing.max(forecast.entries() * entry) + 30.0 * self.edges as f64
    }
}

/// What some work needs, and does not have.
struct Shortage {
    kind: ErrorKind,
    words: String,
}

impl Shortage {
    /// `k` is the one that would fit.
    fn refuse(self, k: Option<u32>) -> Error {
        Error::TooLarge { cause: self.words, k, kind: self.kind }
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
        choose: impl Fn(Recipe) -> Result<Choice>,
    ) -> Result<(u32, Choice)> {
        let vertices = self.subject.vertices;
        // Labels stop shrinking at k = ln n.
        let useful = ((vertices.max(1) as f64).ln().ceil() as u32).min(MAX_LEVELS.into());
        let last = if recipe_for(first).method.has_levels() { useful.max(first) } else { first };
        let (mut k, mut refusal) = (first, None::<Shortage>);
        loop {
            let recipe = recipe_for(k);
            let shortage = match self.try_recipe(recipe, &choose)? {
                Ok(choice) => {
                    if let Some(shortage) = refusal.filter(|_| self.max_size.is_none()) {
                        return Err(shortage.refuse(Some(k)));
                    }
                    let label_entries = (choice.forecast.entries() * vertices as f64) as u64;
                    let bytes = self.subject.disk(recipe, choice.forecast) as u64;
                    self.monitor.emit(Event::Predicted { k, label_entries, bytes });
                    return Ok((k, choice));
                }
                Err(mut shortage) if !recipe.method.has_levels() => {
                    shortage.words += " (thorup-zwick is far smaller)";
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

    /// Refuses centers that are settled and do not fit.
    pub(crate) fn require(&self, recipe: Recipe, choice: &Choice) -> Result<()> {
        let shortage = self.shortage(recipe, choice.forecast);
        shortage.map_or(Ok(()), |shortage| Err(shortage.of("the rebuild").refuse(None)))
    }

    /// The centers of a recipe, or what is short.
    fn try_recipe(
        &self,
        recipe: Recipe,
        choose: impl Fn(Recipe) -> Result<Choice>,
    ) -> Result<Result<Choice, Shortage>> {
        if recipe.method.has_levels() {
            // Where the top level alone is too much, there is no need to look closer.
            let expected = self.subject.expected(recipe);
            if let Some(top) =
                self.shortage(recipe, Forecast::expected(expected.top as usize, 0.0, 0))
            {
                return Ok(Err(self.shortage(recipe, expected).unwrap_or(top)));
            }
        }
        let choice = choose(recipe)?;
        Ok(self.shortage(recipe, choice.forecast).map_or(Ok(choice), Err))
    }

    fn shortage(&self, recipe: Recipe, forecast: Forecast) -> Option<Shortage> {
        let (disk, memory) =
            (self.subject.disk(recipe, forecast), self.subject.memory(recipe, forecast));
        let limit = self.max_size.unwrap_or(u64::MAX);
        let limits = [
            (disk, limit, ErrorKind::OverLimit, "on disk, and the limit is"),
            (disk, self.disk, ErrorKind::DiskTooSmall, "on disk, and the free space is"),
            (memory, self.memory, ErrorKind::MemoryTooSmall, "of memory, and the free memory is"),
        ];
        let (need, room, kind, what) =
            limits.into_iter().find(|&(need, room, ..)| need > room as f64)?;
        let [need, room] = [need as u64, room].map(size_in_words);
        Some(Shortage { kind, words: format!("needs about {need} {what} {room}") })
    }
}
