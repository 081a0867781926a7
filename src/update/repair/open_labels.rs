//! The labels that a repair has looked at, decoded from the store as they are needed.
//!
//! A far-reaching change mends one top-level cluster after another over the same vertices. So those
//! entries are kept in a column for each center, where the work on a cluster stays in cache.

use std::cmp::Reverse;

use crate::distance::INFINITY;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::label::{Held, Hops, Via};
use crate::method::{Encoding, Hierarchy};
use crate::store::Store;

/// A center in a label, and the way to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tie {
    pub(super) center: Vertex,
    /// The next vertex; [`NO_VERTEX`] at the center itself.
    pub(super) hop: Vertex,
    pub(super) distance: u64,
}

/// A [`Tie`] in its center's column. The distance is infinite where there is none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Cell {
    hop: Vertex,
    distance: u64,
}

const EMPTY: Cell = Cell { hop: NO_VERTEX, distance: INFINITY };

/// A center, and where its entries are kept.
#[derive(Clone, Copy)]
pub(super) struct Center {
    pub(super) vertex: Vertex,
    column: Option<usize>,
}

/// The place of a label among the open ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seat(usize);

pub(super) struct OpenLabel {
    pub(super) vertex: Vertex,
    /// Those that are in no column, sorted by center.
    pub(super) ties: Vec<Tie>,
    /// For each level, the distance to the nearest center above it, which is always in the label.
    /// The level's own centers must be nearer.
    pub(super) limits: Vec<u64>,
    /// What it added to the store's counts before the repair.
    pub(super) before: Share,
}

/// What one label adds to the store's counts.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) entries: u64,
    pub(super) components: u64,
}

impl Share {
    /// All labels of a component hold its highest centers. The first of those counts for it.
    pub(super) fn of(v: Vertex, ties: &[Tie], hierarchy: &Hierarchy) -> Self {
        let height =
            |center| (hierarchy.level(center), Reverse((hierarchy.top_slot(center), center)));
        let is_first = ties.iter().all(|tie| height(tie.center) <= height(v))
            && ties.iter().any(|tie| tie.center == v);
        Self { entries: ties.len() as u64, components: is_first.into() }
    }
}

pub(super) struct OpenLabels<'a> {
    store: &'a Store,
    old_graph: &'a Adjacency,
    hierarchy: &'a Hierarchy,
    /// By vertex, one more than its place, or 0.
    places: Vec<u32>,
    labels: Vec<OpenLabel>,
    /// By slot and place. There are none where most top-level centers are in few labels.
    columns: Vec<Vec<Cell>>,
    is_dirty: Vec<bool>,
    /// The labels whose entries or next hops may have changed.
    pub(super) dirty: Vec<Seat>,
    /// Searches cannot fail midway, so a label that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a> OpenLabels<'a> {
    pub(super) fn new(
        store: &'a Store,
        old_graph: &'a Adjacency,
        hierarchy: &'a Hierarchy,
    ) -> Self {
        let (meta, slots) = (store.meta(), hierarchy.top().len());
        let has_columns = match meta.profile.encoding() {
            Encoding::Bunch => slots as u64 * meta.counts.vertices <= 4 * meta.counts.entries,
            Encoding::Hubs => false,
        };
        Self {
            store,
            old_graph,
            hierarchy,
            places: vec![0; hierarchy.vertex_count()],
            labels: Vec::new(),
            columns: vec![Vec::new(); if has_columns { slots } else { 0 }],
            is_dirty: Vec::new(),
            dirty: Vec::new(),
            failure: None,
        }
    }

    pub(super) fn center(&self, vertex: Vertex) -> Center {
        let is_top = self.is_in_columns(self.hierarchy.level(vertex));
        Center { vertex, column: is_top.then(|| self.hierarchy.top_slot(vertex)) }
    }

    #[inline]
    pub(super) fn open(&mut self, v: Vertex) -> Seat {
        if self.places[v as usize] == 0 {
            self.read(v);
        }
        Seat(self.places[v as usize] as usize - 1)
    }

    #[inline]
    pub(super) fn get(&mut self, v: Vertex) -> &OpenLabel {
        let at = self.open(v);
        &self[at]
    }

    #[inline]
    pub(super) fn tie(
        &mut self,
        v: Vertex,
        Center { vertex: center, column }: Center,
    ) -> Option<Tie> {
        let Seat(at) = self.open(v);
        let Some(column) = column else {
            let ties = &self.labels[at].ties;
            return ties
                .binary_search_by_key(&center, |tie| tie.center)
                .ok()
                .map(|place| ties[place]);
        };
        let Cell { hop, distance } = self.columns[column][at];
        (distance != INFINITY).then_some(Tie { center, hop, distance })
    }

    /// The distance to a center, or [`INFINITY`].
    #[inline]
    pub(super) fn distance(&mut self, v: Vertex, center: Center) -> u64 {
        self.tie(v, center).map_or(INFINITY, |tie| tie.distance)
    }

    /// Gives `v` a way to a center, or with an infinite distance takes it away.
    #[inline]
    pub(super) fn set(&mut self, v: Vertex, center: Center, hop: Vertex, distance: u64) {
        let Seat(at) = self.touch(v);
        if let Some(column) = center.column {
            self.columns[column][at] = Cell { hop, distance };
            return;
        }
        let ties = &mut self.labels[at].ties;
        let place = ties.partition_point(|tie| tie.center < center.vertex);
        let replaced = usize::from(ties.get(place).is_some_and(|tie| tie.center == center.vertex));
        let tie = Tie { center: center.vertex, hop, distance };
        ties.splice(place..place + replaced, (distance != INFINITY).then_some(tie));
    }

    /// Marks the label of `v` as dirty.
    #[inline]
    pub(super) fn touch(&mut self, v: Vertex) -> Seat {
        let at = self.open(v);
        if !std::mem::replace(&mut self.is_dirty[at.0], true) {
            self.dirty.push(at);
        }
        at
    }

    /// All of a label, its columns included. That is quickest in the order of the places.
    pub(super) fn gather(&self, Seat(at): Seat, ties: &mut Vec<Tie>) {
        let cells = self.columns.iter().zip(self.hierarchy.top()).map(|(column, &center)| Tie {
            center,
            hop: column[at].hop,
            distance: column[at].distance,
        });
        ties.clear();
        ties.extend(cells.filter(|tie| tie.distance != INFINITY));
        ties.extend_from_slice(&self.labels[at].ties);
    }

    /// The entries of one level.
    pub(super) fn gather_level(&self, seat: Seat, level: u8, ties: &mut Vec<Tie>) {
        if self.is_in_columns(level) {
            self.gather(seat, ties);
        } else {
            ties.clone_from(&self[seat].ties);
        }
        ties.retain(|tie| self.hierarchy.level(tie.center) == level);
    }

    /// The limit of `level` as the label is now, given that the one above is up to date.
    pub(super) fn limit(&self, seat: Seat, level: u8) -> u64 {
        let Some(&above) = self[seat].limits.get(usize::from(level) + 1) else { return INFINITY };
        if self.is_in_columns(level + 1) {
            return self.columns.iter().map(|column| column[seat.0].distance).fold(above, u64::min);
        }
        let ties =
            self[seat].ties.iter().filter(|tie| self.hierarchy.level(tie.center) == level + 1);
        ties.map(|tie| tie.distance).fold(above, u64::min)
    }

    fn is_in_columns(&self, level: u8) -> bool {
        !self.columns.is_empty() && level == self.hierarchy.top_level()
    }

    pub(super) fn open_count(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    #[cold]
    fn read(&mut self, vertex: Vertex) {
        // A new vertex starts with no room on any level, so each level sees its limit grow.
        let (limits, before) =
            (vec![0; self.hierarchy.levels().into()], Share::of(vertex, &[], self.hierarchy));
        self.labels.push(OpenLabel { vertex, ties: Vec::new(), limits, before });
        self.columns.iter_mut().for_each(|column| column.push(EMPTY));
        self.is_dirty.push(false);
        self.places[vertex as usize] = self.labels.len() as u32;
        if self.old_graph.vertices().contains(&vertex)
            && let Err(error) = self.decode(Seat(self.labels.len() - 1))
        {
            self.failure = Some(error);
        }
    }

    fn decode(&mut self, seat: Seat) -> Result<()> {
        let Self { store, old_graph, hierarchy, .. } = *self;
        let v = self[seat].vertex;
        let (label, hops, arcs) = (store.label(v)?, store.hops(v)?, old_graph.arcs(v));
        let tie = |held: &Held| {
            let center = match held.center {
                Via::Top(slot) | Via::Hub(slot) => *hierarchy.top().get(slot as usize)?,
                Via::Lower(center) => {
                    Some(center).filter(|center| old_graph.vertices().contains(center))?
                }
            };
            let hop =
                if center == v { NO_VERTEX } else { arcs.get(Hops(&hops).port(held.place)?)?.head };
            Some(Tie { center, hop, distance: held.distance })
        };
        let entries = store.view(&label)?.entries();
        let mut ties = Vec::with_capacity(entries.len());
        for held in &entries {
            ties.push(
                tie(held).ok_or_else(|| store.damaged("a center or a next hop is no vertex"))?,
            );
        }
        self[seat].before = Share::of(v, &ties, hierarchy);
        ties.retain(|&Tie { center, hop, distance }| {
            let column = self.center(center).column;
            column.map(|column| self.columns[column][seat.0] = Cell { hop, distance }).is_none()
        });
        ties.sort_unstable_by_key(|tie| tie.center);
        self[seat].ties = ties.as_slice().into();
        for level in (0..hierarchy.levels()).rev() {
            self[seat].limits[usize::from(level)] = self.limit(seat, level);
        }
        Ok(())
    }
}

impl std::ops::Index<Seat> for OpenLabels<'_> {
    type Output = OpenLabel;

    #[inline]
    fn index(&self, Seat(at): Seat) -> &OpenLabel {
        &self.labels[at]
    }
}

impl std::ops::IndexMut<Seat> for OpenLabels<'_> {
    fn index_mut(&mut self, Seat(at): Seat) -> &mut OpenLabel {
        &mut self.labels[at]
    }
}
