//! The labels that a repair has *opened*: decoded from the store when first needed, and then edited here.

mod bunches;
mod entries;
mod hubs;
mod ledger;

pub(super) use bunches::{OpenBunch, OpenBunches};
pub(super) use entries::{OpenEntry, SortedEntries};
pub(super) use hubs::OpenHubs;
pub(super) use ledger::{Ledger, OpenIndex};

use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::store::TreeEntry;

/// A vertex's place in one center's tree. With an infinite distance it has none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Link {
    pub(super) parent: Vertex,
    pub(super) distance: u64,
}

/// What mending a cluster needs of one side's labels. Bunches and hubs each keep them their own way.
pub(super) trait OpenLabels<'a>: Sync {
    type Label;
    /// Where a center's entries are kept.
    type Center: Copy;

    fn new(ledger: Ledger<'a>) -> Self;

    /// A rebuild takes as long as mending so many of all `labels`.
    fn as_long_as_a_rebuild(labels: u64) -> u64;

    fn ledger(&self) -> &Ledger<'a>;

    fn ledger_mut(&mut self) -> &mut Ledger<'a>;

    fn center(&self, vertex: Vertex) -> Self::Center;

    fn open(&mut self, v: Vertex) -> OpenIndex;

    fn get(&mut self, v: Vertex) -> &Self::Label;

    fn entry(&mut self, v: Vertex, center: Self::Center) -> Option<Link>;

    /// Gives `v` a path to a center, or with an infinite distance takes it away.
    fn set(&mut self, v: Vertex, center: Self::Center, link: Link);

    /// Replaces `entries` with all of a label. That is quickest in the order of the positions.
    fn gather(&self, at: OpenIndex, entries: &mut Vec<TreeEntry>);

    /// The distance to a center, or [`INFINITY`].
    #[inline]
    fn distance(&mut self, v: Vertex, center: Self::Center) -> u64 {
        self.entry(v, center).map_or(INFINITY, |link| link.distance)
    }

    /// Marks the label of `v` as dirty.
    #[inline]
    fn touch(&mut self, v: Vertex) -> OpenIndex {
        let at = self.open(v);
        self.ledger_mut().mark_dirty(at);
        at
    }
}
