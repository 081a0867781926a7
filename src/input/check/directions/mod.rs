//! Tells the user, once, if the directions in an input may not have been kept as it means them.

mod asymmetry;
mod named;
mod proposal;
mod unnamed;

use crate::error::{Message, Remedy, excerpt};
use crate::graph::{Assembled, Edge, Graph};
use crate::input::error::guess_warning;
use crate::input::parse::directions::Survey;
use crate::input::settings::Settings;
pub(super) use named::require_understood;

/// Something that may have been misread.
struct Doubt {
    guess: String,
    /// The options that together read it the other way.
    remedies: Vec<Remedy>,
    /// The option that confirms how it was read, if a directed graph has one.
    confirm: Option<Remedy>,
}

impl Doubt {
    fn new(guess: String, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        Self { guess, remedies: remedies.into_iter().collect(), confirm: None }
    }
}

/// All that is known of a reading.
pub(super) struct Reading<'a> {
    pub(super) assembled: &'a Assembled,
    pub(super) survey: &'a Survey,
    pub(super) settings: &'a Settings,
    /// Whether the user's columns gave directions to edges that the input calls undirected.
    pub(super) has_unordered_ends: bool,
}

pub(super) struct Verdict {
    pub(super) warning: Option<Message>,
    /// The options that read the input with all its directions, where its columns show them.
    pub(super) to_keep_directions: Option<Remedy>,
}

impl Reading<'_> {
    pub(super) fn judge(&self) -> Verdict {
        let (column, is_settled) = (self.one_way_column(), self.settings.directed == Some(false));
        let doubts = column.doubt.into_iter().chain(self.reverse_weights(column.is_there));
        let doubts: Vec<_> = doubts.chain(self.unordered_ends()).chain(self.overruled()).collect();
        let remedies = doubts.iter().flat_map(|doubt| doubt.remedies.clone());
        let mut remedies = merged(column.remedies.into_iter().chain(remedies));
        // Naming a column asks for directions by itself.
        if remedies.len() > 1 {
            remedies.retain(|remedy| *remedy != Remedy::Directed(true));
        }
        let remedy = (!remedies.is_empty()).then(|| Remedy::all_of(remedies));
        let warning = (!is_settled && !doubts.is_empty()).then(|| {
            let guesses: Vec<_> = doubts.iter().map(|doubt| doubt.guess.as_str()).collect();
            let confirm = match self.graph().is_directed() {
                true => doubts.iter().find_map(|doubt| doubt.confirm.clone()),
                false => Some(Remedy::Directed(false)),
            };
            let effect =
                if self.graph().is_directed() { "reads it so" } else { "keeps the directions" };
            let ways = remedy.clone().map(|remedy| (remedy, effect)).into_iter();
            guess_warning(
                guesses.join("; also, "),
                ways.chain(confirm.map(|one| (one, "confirms this reading"))),
            )
        });
        Verdict { warning, to_keep_directions: remedy }
    }

    fn graph(&self) -> &Graph {
        &self.assembled.graph
    }

    fn ends(&self, arc: Edge) -> String {
        let [u, v] = [arc.u, arc.v].map(|end| excerpt(self.graph().names.get(end)));
        format!("from {u} to {v}")
    }
}

/// Each option once. The codes of several become one list, since the option can be given only once.
fn merged(remedies: impl Iterator<Item = Remedy>) -> Vec<Remedy> {
    let (mut all, mut codes) = (Vec::new(), Vec::new());
    for remedy in remedies {
        match remedy {
            Remedy::OneWayCodes(more) => codes.push(more),
            other if !all.contains(&other) => all.push(other),
            _ => {}
        }
    }
    if !codes.is_empty() {
        all.push(Remedy::OneWayCodes(codes.iter().flat_map(|some| some.iter()).collect()));
    }
    all
}
