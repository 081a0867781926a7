//! The labels that a repair has looked at, decoded from the store as they are needed.

use std::cmp::Reverse;

use foldhash::HashMap;

use crate::distance::INFINITY;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Vertex};
use crate::method::Hierarchy;
use crate::store::{Link, Store};

pub(super) struct OpenLabel {
    /// Sorted by center.
    pub(super) links: Vec<Link>,
    /// For each level, the distance to the nearest center above it. Its centers must be nearer.
    pub(super) limits: Vec<u64>,
    /// What it added to the store's counts before the repair.
    pub(super) before: Share,
    is_dirty: bool,
}

/// What one bunch adds to the store's counts.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) entries: u64,
    pub(super) components: u64,
}

impl Share {
    /// All labels of a component hold its highest centers. The first of those counts for it.
    pub(super) fn of(v: Vertex, links: &[Link], hierarchy: &Hierarchy) -> Self {
        let first = links.iter().rev().max_by_key(|link| {
            (hierarchy.level(link.center), Reverse(hierarchy.top_slot(link.center)))
        });
        Self {
            entries: links.len() as u64,
            components: first.is_some_and(|link| link.center == v).into(),
        }
    }
}

impl OpenLabel {
    pub(super) fn get(&self, center: Vertex) -> Option<Link> {
        self.place(center).ok().map(|place| self.links[place])
    }

    pub(super) fn put(&mut self, link: Link) {
        match self.place(link.center) {
            Ok(place) => self.links[place] = link,
            Err(place) => self.links.insert(place, link),
        }
    }

    pub(super) fn remove(&mut self, center: Vertex) {
        if let Ok(place) = self.place(center) {
            self.links.remove(place);
        }
    }

    /// The distance to a center, or [`INFINITY`].
    pub(super) fn distance(&self, center: Vertex) -> u64 {
        self.get(center).map_or(INFINITY, |link| link.distance)
    }

    fn place(&self, center: Vertex) -> Result<usize, usize> {
        self.links.binary_search_by_key(&center, |link| link.center)
    }
}

/// The distance to the nearest center above `level`, which is always in the bunch.
pub(super) fn limit(links: &[Link], level: u8, hierarchy: &Hierarchy) -> u64 {
    let above = links.iter().filter(|link| hierarchy.level(link.center) > level);
    above.map(|link| link.distance).min().unwrap_or(INFINITY)
}

pub(super) struct OpenLabels<'a> {
    store: &'a Store,
    old_graph: &'a Adjacency,
    hierarchy: &'a Hierarchy,
    open: HashMap<Vertex, OpenLabel>,
    /// The vertices whose bunch or next hops may have changed.
    pub(super) dirty: Vec<Vertex>,
    /// Searches cannot fail midway, so a bunch that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a> OpenLabels<'a> {
    pub(super) fn new(
        store: &'a Store,
        old_graph: &'a Adjacency,
        hierarchy: &'a Hierarchy,
    ) -> Self {
        Self {
            store,
            old_graph,
            hierarchy,
            open: HashMap::default(),
            dirty: Vec::new(),
            failure: None,
        }
    }

    pub(super) fn get(&mut self, v: Vertex) -> &OpenLabel {
        self.open(v)
    }

    pub(super) fn edit(&mut self, v: Vertex) -> &mut OpenLabel {
        if !std::mem::replace(&mut self.open(v).is_dirty, true) {
            self.dirty.push(v);
        }
        self.open(v)
    }

    pub(super) fn open_count(&self) -> usize {
        self.open.len()
    }

    pub(super) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn open(&mut self, v: Vertex) -> &mut OpenLabel {
        self.open.entry(v).or_insert_with(|| {
            let is_new = !self.old_graph.vertices().contains(&v);
            let read = if is_new { Ok(Vec::new()) } else { self.store.links(v, self.old_graph) };
            let links = read.unwrap_or_else(|error| {
                self.failure = Some(error);
                Vec::new()
            });
            // A new vertex starts with no room on any level, so each level sees its limit grow.
            let limit = |level| if is_new { 0 } else { limit(&links, level, self.hierarchy) };
            let limits = (0..self.hierarchy.levels()).map(limit).collect();
            OpenLabel {
                before: Share::of(v, &links, self.hierarchy),
                links,
                limits,
                is_dirty: false,
            }
        })
    }
}
