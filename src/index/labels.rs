//! Reads the labels of a store, whatever their kind.

use std::borrow::Cow;
use std::ops::Range;

use super::entry::{CenterKey, HubEntry};
use super::hubs::{HubEncoder, HubRef};
use super::label::{LabelRef, estimate, prefetch_label};
use super::separators::{Entries, StoredTree, TreeRepair};
use crate::error::{Error, ErrorKind, Remedy, Result, message};
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};
use crate::monitor::Monitor;
use crate::options::{Method, Mode};
use crate::store::{Cache, Edit, Key, Kind, NameChanges, Store};
use crate::system::prefetch;

/// The labels of one generation, or of a view of it. Queries reach labels only through this.
#[derive(Clone, Copy)]
pub(crate) struct Labels<'a> {
    pub(super) store: &'a Store,
    kind: Kind,
    view: Option<&'a ViewLabels>,
}

/// What a view needs to have labels of its own. Only separator labels are quick enough to repair for that.
pub(crate) struct ViewLabels {
    repair: TreeRepair,
    /// For errors, which name a vertex as the view does.
    names: NameChanges,
}

impl ViewLabels {
    /// `arcs` gives the arcs of a vertex after the edit. `None` if the view has to search.
    pub(crate) fn new(
        store: &Store,
        edit: &Edit,
        arcs: impl Fn(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        if Labels::of(store).and_then(Labels::tree).is_none() {
            return Ok(None);
        }
        let repair = TreeRepair::new(store, edit, arcs, false, monitor)?;
        Ok(repair
            .map(|repair| Self { repair: repair.with_cache(store), names: edit.names.clone() }))
    }

    #[inline(always)]
    pub(crate) fn over<'a>(&'a self, store: &'a Store) -> Labels<'a> {
        Labels { store, kind: Kind::Separators, view: Some(self) }
    }
}

impl<'a> Labels<'a> {
    /// `None` if the store has none.
    #[inline(always)]
    pub(crate) fn of(store: &'a Store) -> Option<Self> {
        Some(Self { store, kind: store.meta().profile.kind?, view: None })
    }

    /// For a question that no search can answer.
    pub(crate) fn required(store: &'a Store) -> Result<Self> {
        store.require_no_pending_labels()?;
        Self::of(store).ok_or_else(|| {
            let cause =
                "this store answers by a search, and has no labels or trees; rebuild it with ";
            Error::refused(
                ErrorKind::NeedsLabels,
                message![cause, Remedy::Method(Method::HubLabels)],
            )
        })
    }

    pub(crate) fn kind(self) -> Kind {
        self.kind
    }

    /// Whether two of them give the true distance in every mode.
    #[inline(always)]
    pub(crate) fn are_exact(self) -> bool {
        self.kind != Kind::Bunches
    }

    /// The elimination tree, if these are separator labels.
    #[inline(always)]
    pub(crate) fn tree(self) -> Option<StoredTree<'a>> {
        let repair = self.view.map(|view| &view.repair);
        (self.kind == Kind::Separators).then(|| StoredTree::new(self.store, repair))
    }

    #[inline(always)]
    fn key(self, v: Vertex, side: Side) -> Key {
        Key::label(self.store.position(v, side))
    }

    /// The bytes of a label, if they are in memory already.
    #[inline(always)]
    pub(crate) fn cached(self, v: Vertex, side: Side) -> Option<&'a [u8]> {
        match self.tree() {
            Some(tree) => tree.derived().get(self.key(v, side)),
            None => self.store.cached(self.key(v, side)),
        }
    }

    /// The bytes of a label. One that is missing is damage, never "unreachable".
    #[inline]
    pub(crate) fn bytes(self, v: Vertex, side: Side) -> Result<Cow<'a, [u8]>> {
        if let Some(tree) = self.tree() {
            return tree.label(v, side);
        }
        self.store.require_id(v)?;
        let is_valid = |label: &[u8]| self.kind != Kind::Hubs || HubRef::new(label).is_some();
        self.store.fetch_valid(self.key(v, side), is_valid)
    }

    /// The same for an entry of a list, which may be [`NO_VERTEX`]. That gets a label without any center.
    pub(crate) fn place_bytes(self, v: Vertex, side: Side) -> Result<Cow<'a, [u8]>> {
        let (profile, mut label) = (self.store.meta().profile, Vec::new());
        match self.kind {
            _ if v != NO_VERTEX => return self.bytes(v, side),
            Kind::Separators => {
                label = Entries::new(0, &[]).encode(profile, v, false, std::iter::empty())
            }
            Kind::Hubs => HubEncoder::new(profile).append(v, Some(&[]), &mut label),
            // Bunches are compared as bytes, and no bytes give no distance.
            Kind::Bunches => {}
        }
        Ok(label.into())
    }

    /// A cached hub label, which needs no validation.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn warm_hubs(self, v: Vertex, side: Side) -> Option<HubRef<'a>> {
        let label = self.store.cached(self.key(v, side)).filter(|_| self.kind == Kind::Hubs)?;
        // SAFETY: only `bytes` brings hub labels into the cache, and it validates each. A cache holds labels of one
        // kind, since a rebuild starts a new one.
        Some(unsafe { HubRef::assume_valid(label) })
    }

    /// Validates the label of a vertex that must still be in the graph.
    #[inline]
    pub(crate) fn parse<'l>(self, bytes: &'l [u8]) -> Result<LabelRef<'l>> {
        match LabelRef::new(self.kind, bytes) {
            Some(label) if label.is_removed() => Err(self.gone(label.vertex())),
            label => label.ok_or_else(|| self.store.damaged("a label is malformed")),
        }
    }

    #[cold]
    fn gone(self, v: Vertex) -> Error {
        let name = self.view.map_or_else(|| self.store.name(v), |it| it.names.name(self.store, v));
        name.map_or_else(|error| error, Error::gone)
    }

    /// Hands `read` the label of a vertex, or of an [entry of a list](Self::place_bytes).
    #[inline(always)]
    pub(crate) fn with<T>(
        self,
        v: Vertex,
        side: Side,
        read: impl FnOnce(LabelRef) -> T,
    ) -> Result<T> {
        let warm = match self.tree() {
            Some(tree) => tree.warm(v, side).map(LabelRef::Separators),
            None => self.warm_hubs(v, side).map(LabelRef::Hubs),
        };
        match warm.filter(|label| !label.is_removed()) {
            Some(label) => Ok(read(label)),
            None => self.parse(&self.place_bytes(v, side)?).map(read),
        }
    }

    /// Visits the hubs of `v`, with their distances multiplied by `factor`. A vertex that is newer than the store is
    /// its own only hub, and its id is a rank that no other has.
    #[inline(always)]
    pub(crate) fn for_each_hub(
        self,
        v: Vertex,
        side: Side,
        factor: u64,
        mut visit: impl FnMut(HubEntry),
    ) -> Result<()> {
        if v >= self.store.meta().id_count {
            visit(HubEntry { rank: v, distance: 0 });
            return Ok(());
        }
        self.with(v, side, |label| match factor {
            1 => label.for_each_hub(visit),
            _ => label.for_each_hub(|hub| {
                visit(HubEntry { distance: hub.distance.saturating_mul(factor), ..hub })
            }),
        })
    }

    /// Hands `work` the two labels that a question meets: that of `u` on this side, and that of `v` on the other.
    #[inline]
    pub(crate) fn with_pair<T>(
        self,
        [u, v]: [Vertex; 2],
        side: Side,
        work: impl FnOnce(&LabelRef, &LabelRef) -> Result<T>,
    ) -> Result<T> {
        let bytes = [self.bytes(u, side)?, self.bytes(v, side.opposite())?];
        let (ours, theirs) = (self.parse(&bytes[0])?, self.parse(&bytes[1])?);
        if (ours.vertex(), theirs.vertex()) != (u, v) {
            return Err(self.store.damaged("a label is another vertex's"));
        }
        work(&ours, &theirs)
    }

    /// The distance in units.
    #[inline(always)]
    pub(crate) fn distance(self, ends: [Vertex; 2], side: Side, mode: Mode) -> Result<u64> {
        match self.warm_distance(ends, side, || mode) {
            Some(distance) => Ok(distance),
            None => self.cold_distance(ends, side, mode),
        }
    }

    /// The distance, if both labels are in memory and neither vertex is removed. All of this is inlined.
    #[inline(always)]
    pub(crate) fn warm_distance(
        self,
        ends @ [u, v]: [Vertex; 2],
        side: Side,
        mode: impl Fn() -> Mode,
    ) -> Option<u64> {
        if let Some(tree) = self.tree() {
            return tree.warm_distance(ends, side);
        } else if self.kind == Kind::Bunches {
            let (u, v) = (self.cached(u, side)?, self.cached(v, side.opposite())?);
            prefetch_label(Kind::Bunches, u);
            prefetch_label(Kind::Bunches, v);
            return estimate(Kind::Bunches, mode(), u, v);
        }
        let (u, v) = (self.warm_hubs(u, side)?, self.warm_hubs(v, side.opposite())?);
        prefetch_label(Kind::Hubs, u.bytes());
        prefetch_label(Kind::Hubs, v.bytes());
        if u.is_removed() | v.is_removed() { None } else { Some(u.distance_to(&v)) }
    }

    #[inline(never)]
    fn cold_distance(self, ends: [Vertex; 2], side: Side, mode: Mode) -> Result<u64> {
        self.with_pair(ends, side, |u, v| {
            let distance = estimate(self.kind, mode, u.bytes(), v.bytes());
            distance.ok_or_else(|| self.store.damaged("a label is malformed"))
        })
    }

    /// The vertex that a label's center is.
    pub(crate) fn center(self, center: CenterKey) -> Result<Vertex> {
        let first_new = self.store.meta().id_count;
        let added = self.view.map_or(0, |view| view.names.added.len() as Vertex);
        match center {
            // A vertex that a view adds has its id for a rank.
            CenterKey::Hub(rank) if (first_new..first_new + added).contains(&rank) => Ok(rank),
            CenterKey::Top(slot) | CenterKey::Hub(slot) => self.store.top_center(slot),
            CenterKey::Lower(center) | CenterKey::Neighbor(center) => {
                self.store.require_center(center)
            }
        }
    }

    /// Prefetches the label's offset.
    #[inline(always)]
    pub(crate) fn prefetch_offset(self, v: Vertex, side: Side) {
        match self.tree() {
            Some(tree) => tree.derived().prefetch(self.key(v, side)),
            None => self.store.prefetch_offset(self.key(v, side)),
        }
    }

    /// Prefetches the part of a cached label that a query reads first.
    #[inline(always)]
    pub(crate) fn prefetch(self, v: Vertex, side: Side) {
        if let Some(label) = self.cached(v, side) {
            prefetch_label(self.kind, label);
        }
    }

    /// Prefetches only the root of a cached label, which tells where its highest centers are.
    #[inline(always)]
    pub(super) fn prefetch_root(self, v: Vertex, side: Side) {
        if let Some(label) = self.cached(v, side) {
            let end = label.as_ptr_range().end;
            [1, 64].into_iter().for_each(|back| prefetch(end.wrapping_sub(back)));
        }
    }

    /// The cache that a label has to be copied into. Those of a packed file are read in place, unless they are derived.
    fn cache(self) -> Option<&'a Cache> {
        self.tree()
            .map(StoredTree::derived)
            .or((!self.store.is_packed()).then_some(&self.store.cache))
    }

    /// Counts pairs that are asked in batches. True once: when there have been so many that they will read nearly every
    /// one of sled's pages, or derive most labels.
    pub(crate) fn is_time_to_preload(self, pairs: usize) -> bool {
        let enough =
            self.store.meta().id_count as usize / if self.tree().is_some() { 2 } else { 16 };
        let before = self.store.count_batched_pairs(pairs);
        self.cache().is_some() && (before..before.saturating_add(pairs)).contains(&enough)
    }

    /// Brings labels into memory in the order of their keys, which is many times faster than at random.
    pub(crate) fn preload(self, vertices: Range<Vertex>) -> Result<()> {
        let meta = self.store.meta();
        for v in vertices.take_while(|_| !self.cache().is_some_and(Cache::is_full)) {
            if self.store.removed_owner(self.key(v, Side::Out), meta)?.is_none() {
                meta.profile
                    .direction
                    .sides()
                    .try_for_each(|side| self.bytes(v, side).map(drop))?;
            }
        }
        Ok(())
    }
}
