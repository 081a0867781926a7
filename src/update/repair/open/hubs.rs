//! Open hub labels, whose entries go by rank.

use super::{Ledger, Link, OpenEntry, OpenIndex, OpenLabels, SortedEntries};
use crate::graph::Vertex;
use crate::label::Rank;
use crate::store::TreeEntry;

pub(in crate::update::repair) struct OpenHubs<'a> {
    ledger: Ledger<'a>,
    labels: Vec<SortedEntries>,
}

impl OpenHubs<'_> {
    #[cold]
    fn read(&mut self, v: Vertex) -> OpenIndex {
        let (at, stored) = self.ledger.admit(v);
        let ranked = |TreeEntry { center, parent, distance }| OpenEntry {
            key: self.center(center),
            parent,
            distance,
        };
        let stored = stored.unwrap_or_default();
        let mut entries = Vec::with_capacity(stored.len() + 4);
        entries.extend(stored.into_iter().map(ranked));
        self.labels.push(SortedEntries::new(entries));
        at
    }
}

impl<'a> OpenLabels<'a> for OpenHubs<'a> {
    type Label = SortedEntries;
    type Center = Rank;

    fn new(ledger: Ledger<'a>) -> Self {
        Self { ledger, labels: Vec::new() }
    }

    /// A step for a hub reads two whole labels, and hub labels are quick to build.
    fn as_long_as_a_rebuild(labels: u64) -> u64 {
        labels / 6
    }

    fn ledger(&self) -> &Ledger<'a> {
        &self.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger<'a> {
        &mut self.ledger
    }

    #[inline]
    fn open(&mut self, v: Vertex) -> OpenIndex {
        self.ledger.find(v).unwrap_or_else(|| self.read(v))
    }

    #[inline]
    fn get(&mut self, v: Vertex) -> &Self::Label {
        let at = self.open(v);
        &self.labels[at.0]
    }

    fn center(&self, vertex: Vertex) -> Rank {
        self.ledger.hierarchy.rank(vertex)
    }

    #[inline]
    fn entry(&mut self, v: Vertex, rank: Rank) -> Option<Link> {
        let at = self.open(v);
        self.labels[at.0].link(rank)
    }

    #[inline]
    fn set(&mut self, v: Vertex, rank: Rank, link: Link) {
        let at = self.touch(v);
        self.labels[at.0].set(rank, link);
    }

    fn gather(&self, at: OpenIndex, entries: &mut Vec<TreeEntry>) {
        let by_rank = self.ledger.hierarchy.top();
        entries.clear();
        entries.extend(self.labels[at.0].iter().map(|&OpenEntry { key, parent, distance }| {
            TreeEntry { center: by_rank[key as usize], parent, distance }
        }));
    }
}
