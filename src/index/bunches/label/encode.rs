//! Turns a bunch into a label and its next hops.

use std::ops::Range;

use super::{LACKS_EDGES, Pivot, REMOVED, Root, key_of, range_count, range_of, top_width_of};
use crate::archive::{append_root, width_of};
use crate::distance::INFINITY;
use crate::graph::{Arcs, HalfEdge, Vertex};
use crate::index::bunches::edges::EdgeChoice;
use crate::index::entry::{Encoded, Entry};
use crate::index::trees::{Encode, encode_hops};
use crate::store::{Hierarchy, Meta, Profile, StoredProfile};

/// Encodes one label after another in the same scratch space.
pub(crate) struct BunchEncoder<'a> {
    profile: Profile,
    hierarchy: &'a Hierarchy,
    /// By slot. Only `slots` is in use, and the rest is absent.
    top: Vec<Entry>,
    slots: Range<usize>,
    /// Lower-level entries, with keys in place of centers.
    unsorted: Vec<Entry>,
    lower: Vec<Entry>,
    directory: Vec<u32>,
    pivots: Vec<Pivot>,
    choice: Option<EdgeChoice<'a>>,
    edges: Vec<HalfEdge>,
    label: Vec<u8>,
    hops: Vec<u8>,
}

const ABSENT: Entry = Entry { center: 0, port: 0, distance: INFINITY };

impl<'a> BunchEncoder<'a> {
    pub(crate) fn new(profile: Profile, hierarchy: &'a Hierarchy) -> Self {
        Self {
            profile,
            hierarchy,
            top: vec![ABSENT; hierarchy.top().len()],
            slots: 0..0,
            unsorted: Vec::new(),
            lower: Vec::new(),
            directory: Vec::new(),
            pivots: Vec::new(),
            choice: None,
            edges: Vec::new(),
            label: Vec::new(),
            hops: Vec::new(),
        }
    }

    /// For the labels of a store, which may hold edges of its `graph`.
    pub(crate) fn of_store(
        meta: &Meta,
        hierarchy: &'a Hierarchy,
        graph: &'a (impl Arcs + Sync),
    ) -> Self {
        Self { choice: EdgeChoice::new(meta, graph), ..Self::new(meta.profile, hierarchy) }
    }
}

impl Encode for BunchEncoder<'_> {
    /// Encodes a bunch, or `None` for a removed vertex. The order of its entries does not matter.
    fn encode(&mut self, vertex: Vertex, bunch: Option<&[Entry]>) -> Encoded<'_> {
        self.separate(bunch.unwrap_or_default());
        self.sort_lower();

        let flags = if bunch.is_some() { 0 } else { REMOVED } | self.choose_edges(vertex);

        let Self { lower, directory, label, edges, .. } = self;
        let heaviest = edges.iter().fold(0, |bits, edge| bits | edge.weight | 1);
        let top = &self.top[self.slots.clone()];
        let finite = top.iter().map(|entry| entry.distance).filter(|&d| d != INFINITY);
        let top_width = top_width_of(finite.max().unwrap_or(0));
        let lower_width = width_of(lower.iter().fold(0, |bits, entry| bits | entry.distance));
        label.clear();
        append(label, 4, edges.iter().map(|edge| edge.head.into()));
        append(label, width_of(heaviest), edges.iter().map(|edge| edge.weight));
        append(label, 4, lower.iter().map(|entry| entry.center.into()));
        append(label, lower_width, lower.iter().map(|entry| entry.distance));
        append(label, width_of(lower.len() as u64), directory.iter().map(|&start| start.into()));
        append(label, top_width, top.iter().map(|entry| entry.distance));
        for pivot in &self.pivots {
            label.extend(pivot.center.to_le_bytes());
            label.extend(pivot.distance.to_le_bytes());
        }
        let root = Root {
            vertex: vertex.into(),
            lower_len: (lower.len() as u32).into(),
            top_first: (self.slots.start as u32).into(),
            top_len: (top.len() as u32).into(),
            lower_width: lower_width as u8,
            top_width: top_width as u8,
            flags: flags | ((u64::BITS - heaviest.leading_zeros()) as u8) << 2,
            profile: StoredProfile::new(self.profile),
        };
        append_root(&root, label);
        encode_hops(top.iter().chain(&*lower).map(|entry| entry.port), &mut self.hops);
        Encoded { label: &self.label, hops: &self.hops }
    }
}

impl BunchEncoder<'_> {
    /// Splits the top level from the rest, and finds the pivots.
    fn separate(&mut self, bunch: &[Entry]) {
        let Self { hierarchy, top, unsorted, pivots, .. } = self;
        top[self.slots.clone()].fill(ABSENT);
        let (mut first, mut end) = (usize::MAX, 0);
        unsorted.clear();
        pivots.clear();
        pivots.resize(hierarchy.levels().into(), Pivot::MISSING);
        for &entry in bunch {
            let level = hierarchy.level(entry.center);
            let mut center = entry.center;
            if level == hierarchy.top_level() {
                let slot = hierarchy.top_slot(center);
                (first, end) = (first.min(slot), end.max(slot + 1));
                top[slot] = entry;
                center = slot as u32;
            } else {
                unsorted.push(Entry { center: key_of(center), ..entry });
            }
            let pivot = &mut pivots[usize::from(level)];
            if entry.distance <= pivot.distance {
                *pivot = Pivot { distance: entry.distance, center }.min(*pivot);
            }
        }
        self.slots = first.min(end)..end;
        // Tie rule (*) of Thorup-Zwick figure 5. A bunch's centers are strictly nearer than the
        // next level, so a level without one takes that level's pivot.
        for level in (1..pivots.len()).rev() {
            if pivots[level - 1].distance >= pivots[level].distance {
                pivots[level - 1] = Pivot { distance: pivots[level].distance, ..Pivot::MISSING };
            }
        }
    }

    /// Chooses the edges that the sorted bunch leaves a need for, and returns the flag that goes with them.
    fn choose_edges(&mut self, vertex: Vertex) -> u8 {
        let Self { choice, hierarchy, lower, edges, .. } = self;
        let is_top = |v| hierarchy.level(v) == hierarchy.top_level();
        edges.clear();
        // Every bunch has the true distance to a top-level center.
        let Some(choice) = choice.as_ref().filter(|_| !is_top(vertex)) else { return 0 };
        let is_lower = |v| lower.binary_search_by_key(&key_of(v), |entry| entry.center).is_ok();
        let lacking =
            choice.wanted_by(vertex).filter(|edge| !is_top(edge.head) && !is_lower(edge.head));
        edges.extend(lacking.take(choice.cap));
        if choice.holds_all(vertex) { 0 } else { LACKS_EDGES }
    }

    /// Sorts by key and fills the directory, in linear expected time.
    fn sort_lower(&mut self) {
        // Fine enough that the insertion sort below seldom moves anything.
        const SPLIT: usize = 8;
        let Self { unsorted, lower, directory: starts, .. } = self;
        let ranges = range_count(unsorted.len());
        starts.clear();
        starts.resize(ranges * SPLIT, 0);
        for entry in &*unsorted {
            starts[range_of(entry.center, ranges * SPLIT)] += 1;
        }
        let mut total = 0;
        for end in starts.iter_mut() {
            total += *end;
            *end = total;
        }
        lower.resize(unsorted.len(), ABSENT);
        for entry in &*unsorted {
            let start = &mut starts[range_of(entry.center, ranges * SPLIT)];
            *start -= 1;
            lower[*start as usize] = *entry;
        }
        for mut at in 1..lower.len() {
            while at > 0 && lower[at - 1].center > lower[at].center {
                lower.swap(at - 1, at);
                at -= 1;
            }
        }
        for range in 0..ranges {
            starts[range] = starts[range * SPLIT];
        }
        starts.truncate(ranges);
    }
}

/// Appends the low `width` bytes of each value.
fn append(out: &mut Vec<u8>, width: usize, values: impl ExactSizeIterator<Item = u64>) {
    let start = out.len();
    let end = start + width * values.len();
    // Each value is written whole, and the next one overwrites its high bytes.
    out.resize(end + 8, 0);
    for (index, value) in values.enumerate() {
        out[start + index * width..][..8].copy_from_slice(&value.to_le_bytes());
    }
    out.truncate(end);
}
