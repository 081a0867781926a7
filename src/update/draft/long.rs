//! Looks up the vertices of a long list of changes on all threads.

use rayon::prelude::*;

use super::{Draft, Weights, key};
use crate::error::Result;
use crate::graph::{Arcs, Change, Changes, Named, Numbered, Vertex};
use crate::monitor::Monitor;
use crate::store::{Store, StoredGraph};

/// The changes that are looked up at a time.
const PIECE: usize = 1 << 14;

impl Draft<'_> {
    /// Each piece is looked up while the one before it is taken.
    pub(super) fn take_long(
        &mut self,
        changes: &Changes,
        graph: &StoredGraph,
        monitor: &Monitor,
    ) -> Result<()> {
        let (store, mut last, mut known) = (self.store, &[][..], Vec::new());
        for piece in changes.list.chunks(PIECE).chain([&[][..]]) {
            let look_up = |finder: &mut _, one| Finder::reweighting(finder, one);
            let (taken, found) = rayon::join(
                || self.take(changes, last, &known, monitor),
                || {
                    piece
                        .par_iter()
                        .with_min_len(512)
                        .map_init(|| Finder { store, graph, tail: None }, look_up)
                        .collect()
                },
            );
            (last, known) = taken.map(|()| (piece, found))?;
        }
        Ok(())
    }
}

struct Finder<'a> {
    store: &'a Store,
    graph: &'a StoredGraph,
    /// The first vertex of the last change, which the next often shares.
    tail: Option<(&'a Named, Vertex)>,
}

impl<'a> Finder<'a> {
    /// The resolved form of a change that gives a stored edge a weight, as most changes of a long list do. Unless a
    /// vertex was removed or renamed, it does not depend on the changes before it.
    fn reweighting(&mut self, one: &'a Numbered) -> Option<Weights> {
        let Change::Set { u: tail, v, weight: after @ Some(_) } = &one.change else { return None };
        let profile = Some(self.store.meta().profile).filter(|it| it.method.takes_weights())?;
        self.tail =
            self.tail.filter(|&(last, _)| last == tail).or_else(|| Some((tail, self.find(tail)?)));
        let (u, v) = (self.tail?.1, self.find(v)?);
        let before = Some(profile.scale.distance(self.graph.adjacency.weight(u, v)?));
        Some(Weights { ends: key(profile.direction, u, v), before, after: *after })
    }

    fn find(&self, vertex: &Named) -> Option<Vertex> {
        match *vertex {
            Named::Name(ref name) => self.store.find(name).ok()?,
            Named::Id(v) => (!*self.graph.removed.get(v as usize)?).then_some(v),
        }
    }
}
