//! An edit as its user sees it: by names and counts.

use std::fmt;

use super::{Edit, Reweighted};
use crate::error::{Result, excerpt};
use crate::store::format::Renamed;
use crate::store::read::Store;

/// The net effect of some changes on a graph. It prints as counts, for a person.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Effect {
    /// The names of new vertices. A misspelt name shows up here.
    pub vertices_added: Vec<String>,
    /// The names of removed vertices.
    pub vertices_removed: Vec<String>,
    /// The number of new edges.
    pub edges_added: u64,
    /// The number of removed edges, those of removed vertices included.
    pub edges_removed: u64,
    /// The number of edges with another weight, or other measures.
    pub edges_reweighted: u64,
    /// The vertices that have another name.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub vertices_renamed: Vec<Renamed>,
    /// The number of vertices that have become [no-through vertices](crate::Graph::with_no_through), or plain ones.
    #[cfg_attr(feature = "serde", serde(default))]
    pub no_through_changed: u64,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [added, removed] = [&self.vertices_added, &self.vertices_removed].map(|names| {
            const EXAMPLES: usize = 3;
            let shown: Vec<_> = names.iter().take(EXAMPLES).map(|name| excerpt(name)).collect();
            let more = if names.len() > EXAMPLES { ", ..." } else { "" };
            if shown.is_empty() { String::new() } else { format!(" ({}{more})", shown.join(", ")) }
        });
        let (new, gone) = (self.vertices_added.len(), self.vertices_removed.len());
        write!(f, "vertices: {new} added{added}, {gone} removed{removed}")?;
        if self.no_through_changed > 0 {
            write!(f, ", {} opened or closed to through paths", self.no_through_changed)?;
        }
        match self.vertices_renamed.len() {
            0 => f.write_str("; ")?,
            renamed => write!(f, ", {renamed} renamed; ")?,
        }
        let Self { edges_added: new, edges_removed: gone, edges_reweighted: changed, .. } = self;
        write!(f, "edges: {new} added, {gone} removed, {changed} reweighted")
    }
}

impl Edit {
    pub(crate) fn effect(&self, store: &Store) -> Result<Effect> {
        let first_new = store.meta().id_count;
        let added = (first_new..)
            .zip(self.names.added.iter())
            .filter(|&(v, _)| !self.removed.contains(&v) && self.is_named(v));
        let removed = self
            .removed
            .range(..first_new)
            .filter(|&&v| self.is_named(v))
            .map(|&v| Ok(store.name(v)?.into_owned()));
        let edges = |before: bool, after: bool| {
            let is_such = |edge: &&Reweighted| {
                (edge.before.is_some(), edge.after.is_some()) == (before, after)
            };
            self.edges.iter().filter(is_such).count() as u64
        };
        let renamed = self
            .renamed()
            .map(|(v, to)| Ok(Renamed { from: store.name(v)?.into_owned(), to: to.into() }));
        let counts = match &self.input_edges {
            Some(input_edges) => input_edges.effect.clone(),
            None => Effect {
                edges_added: edges(false, true),
                edges_removed: edges(true, false),
                edges_reweighted: edges(true, true),
                ..Effect::default()
            },
        };
        Ok(Effect {
            no_through_changed: self.no_through_changed(store) + self.first_no_through.len() as u64,
            vertices_renamed: renamed.collect::<Result<_>>()?,
            vertices_added: added.map(|(_, name)| name.to_owned()).collect(),
            vertices_removed: removed.collect::<Result<_>>()?,
            ..counts
        })
    }

    /// The number of vertices that become no-through or plain, not counting those that it removes.
    fn no_through_changed(&self, store: &Store) -> u64 {
        let Some((before, input_edges)) = store.schema().zip(self.input_edges.as_ref()) else {
            return 0;
        };
        let [before, after] = [&before.splits, &input_edges.schema.splits];
        let originals =
            input_edges.splits.iter().map(|&split| before.original(after.original(split)));
        let changed = originals.filter(|&v| {
            before.of(v).is_some() != after.of(v).is_some() && !self.removed.contains(&v)
        });
        changed.count() as u64
    }
}
