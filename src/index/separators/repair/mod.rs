//! Mends separator labels after an edit, for an update or for a view.
//!
//! New edges first get a place in the elimination tree. Then the stars that change are made again from the
//! bottom up, and the stored labels from the top down. Each pass stops where nothing has changed.

mod nodes;
mod placement;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};
use placement::Placement;
pub(crate) use placement::parents_after;

use super::derive::{derive, rescaled};
use super::node::Star;
use super::{Stars, StoredLabels};
use crate::error::{Error, Result};
use crate::graph::{HalfEdge, Side, Vertex};
use crate::monitor::Monitor;
use crate::store::{Edit, Patch, Profile, Stale, Store};

/// An update compares up to so many derived labels with their old selves, to report which have changed.
const MOST_COMPARED: usize = 512;

/// The stars and stored labels that an edit changes.
pub(crate) struct Mend {
    profile: Profile,
    /// The edit's units in one of the store's.
    factor: u64,
    stars: HashMap<Vertex, Star<'static>>,
    /// By position.
    labels: HashMap<u32, Vec<u8>>,
    /// The roots of the small subtrees whose derived labels may change.
    stale: Vec<Vertex>,
}

/// A store as a mend leaves it.
#[derive(Clone, Copy)]
pub(crate) struct Mended<'a> {
    store: &'a Store,
    mend: &'a Mend,
}

impl Mend {
    /// `arcs` gives those of a vertex after the edit. `None` if new edges would move so much of the tree that
    /// making it all again is quicker, or if the edit has fewer decimals than the store.
    pub(crate) fn new(
        store: &Store,
        edit: &Edit,
        arcs: impl Fn(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let (profile, most_moved) =
            (store.meta().profile, 4096 + store.meta().numbers as usize / 16);
        let Some(factor) = edit.factor(profile.scale) else { return Ok(None) };
        let Some(placement) = Placement::new(store, edit, monitor)? else { return Ok(None) };
        let Some(depths) = placement.new_depths(most_moved)? else { return Ok(None) };
        let (stars, labels, stale) = Default::default();
        let mut mend = Self {
            profile: Profile { scale: edit.scale, ..profile },
            factor,
            stars,
            labels,
            stale,
        };
        mend.make_stars(store, edit, &placement, &depths, arcs, monitor)?;
        mend.make_labels(store, monitor)?;
        Ok(Some(mend))
    }

    #[inline(always)]
    pub(crate) fn over<'a>(&'a self, store: &'a Store) -> Mended<'a> {
        Mended { store, mend: self }
    }

    #[inline(always)]
    pub(crate) fn star<'a>(&'a self, store: &'a Store, v: Vertex) -> Result<Star<'a>> {
        match self.stars.get(&v) {
            Some(star) => Ok(star.borrowed()),
            None if self.factor == 1 => store.star(v),
            None => Ok(store.star(v)?.rescaled(self.factor)),
        }
    }

    /// Adds it to the patch of its edit.
    pub(crate) fn write(self, store: &Store, patch: &mut Patch) -> Result<()> {
        let stale = self.stale_vertices(store)?;
        patch.stale = if stale.len() <= MOST_COMPARED {
            Stale::Exactly(self.really_changed(store, stale)?)
        } else {
            Stale::Among(stale)
        };
        let sides = self.profile.direction.side_count() as u64;
        let entries = |star: &Star| {
            if star.place().is_removed { 0 } else { sides * (u64::from(star.depth()) + 1) }
        };
        for (&v, star) in &self.stars {
            let before = if v < store.meta().numbers { entries(&store.star(v)?) } else { 0 };
            patch.meta.counts.entries =
                (patch.meta.counts.entries + entries(star)).saturating_sub(before);
            patch.set_star(v, star);
        }
        self.labels.into_iter().for_each(|(position, label)| patch.set_label_at(position, label));
        Ok(())
    }

    fn really_changed(&self, store: &Store, vertices: Vec<Vertex>) -> Result<Vec<Vertex>> {
        let mut changed = Vec::new();
        for v in vertices {
            for side in self.profile.direction.sides() {
                if v >= store.meta().numbers
                    || *store.label(v, side)? != *derive(&self.over(store), v, side)?
                {
                    changed.push(v);
                    break;
                }
            }
        }
        Ok(changed)
    }

    fn stale_vertices(&self, store: &Store) -> Result<Vec<Vertex>> {
        let (mut stale, mut waiting) = (HashSet::default(), self.stale.clone());
        while let Some(v) = waiting.pop() {
            if stale.insert(v) {
                waiting.extend(self.star(store, v)?.children());
            }
        }
        Ok(stale.into_iter().collect())
    }
}

impl StoredLabels for Mended<'_> {
    #[inline(always)]
    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        let Mend { profile, factor, ref labels, .. } = *self.mend;
        match labels.get(&profile.position(v, side)) {
            Some(label) => Ok(label.into()),
            None if factor == 1 => self.store.stored_label(v, side),
            None => {
                let label = self.store.stored_label(v, side)?;
                Ok(rescaled(&self.separator_label(&label)?, factor, profile).into())
            }
        }
    }
}

impl Stars for Mended<'_> {
    #[inline(always)]
    fn profile(&self) -> Profile {
        self.mend.profile
    }

    #[inline(always)]
    fn star(&self, v: Vertex) -> Result<Star<'_>> {
        self.mend.star(self.store, v)
    }

    fn broken(&self) -> Error {
        self.store.broken()
    }
}

impl Mend {
    pub(super) fn make_labels(&mut self, store: &Store, monitor: &Monitor) -> Result<()> {
        let mut listed: HashSet<_> = self.stars.keys().copied().collect();
        let mut waiting: BinaryHeap<_> =
            self.stars.iter().map(|(&v, star)| Reverse((star.depth(), v))).collect();
        let (mut relabelled, mut children) = (HashSet::default(), Vec::new());
        while let Some(Reverse((depth, v))) = waiting.pop() {
            monitor.check()?;
            if !self.over(store).star(v)?.is_stored() {
                self.stale.push(v);
                continue;
            }
            let was_stored = v < store.meta().numbers && store.star(v)?.is_stored();
            for side in self.profile.direction.sides() {
                let stars = self.over(store);
                let label = derive(&stars, v, side)?;
                if !was_stored || *stars.stored_label(v, side)? != *label {
                    self.labels.insert(self.profile.position(v, side), label);
                    relabelled.insert(v);
                }
            }
            // A label depends on those of its heads. A vertex below has only heads that this one has too.
            let stars = self.over(store);
            children.extend(stars.star(v)?.children());
            for child in children.drain(..) {
                let star = stars.star(child)?;
                let mut heads = star.shortcuts(Side::Out).iter();
                if heads.any(|up| relabelled.contains(&up.head)) && listed.insert(child) {
                    waiting.push(Reverse((depth + 1, child)));
                }
            }
        }
        Ok(())
    }
}
