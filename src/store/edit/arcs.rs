//! Lays an edit over one side of a graph, without copying the part that stays. Repairs and views share it.

use foldhash::HashMap;

use super::{Edit, Reweighted};
use crate::error::Result;
use crate::graph::{ArcLists, Arcs, HalfEdge, Side, Vertex};

/// All arcs of each vertex that is new, removed, or the end of a changed edge.
pub(crate) struct ChangedArcs(HashMap<Vertex, Vec<HalfEdge>>);

impl ChangedArcs {
    /// The graph has the vertices below `first_new`, and `stored` gives their arcs in the edit's scale.
    pub(crate) fn new(
        edit: &Edit,
        side: Side,
        first_new: Vertex,
        mut stored: impl FnMut(Vertex) -> Result<Vec<HalfEdge>>,
    ) -> Result<Self> {
        let bare = (first_new..).take(edit.names.added.len()).chain(edit.removed.iter().copied());
        let mut changed: HashMap<_, _> = bare.map(|v| (v, Vec::new())).collect();
        let mut arcs: Vec<_> = edit.arcs(side).collect();
        arcs.sort_unstable_by_key(|arc| (arc.u, arc.v));
        for own in arcs.chunk_by(|a, b| a.u == b.u) {
            let v = own[0].u;
            let before = if v < first_new { stored(v)? } else { Vec::new() };
            changed.insert(v, merged(before, own));
        }
        Ok(Self(changed))
    }

    /// `None` if the arcs of `v` are the stored ones.
    #[inline]
    pub(crate) fn get(&self, v: Vertex) -> Option<&[HalfEdge]> {
        self.0.get(&v).map(Vec::as_slice)
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = Vertex> + '_ {
        self.0.keys().copied()
    }
}

/// The arcs of one vertex after its `changes`. Both are sorted by head.
fn merged(before: Vec<HalfEdge>, changes: &[Reweighted]) -> Vec<HalfEdge> {
    let (mut after, mut before) = (Vec::with_capacity(before.len()), before.into_iter().peekable());
    for change in changes {
        after.extend(std::iter::from_fn(|| before.next_if(|arc| arc.head < change.v)));
        before.next_if(|arc| arc.head == change.v);
        after.extend(change.after.map(|weight| HalfEdge { head: change.v, weight }));
    }
    after.extend(before);
    after
}

/// One side of a graph in memory, with an overlay on it.
pub(crate) struct EditedArcs<'a> {
    base: &'a ArcLists,
    vertex_count: usize,
    common_weight: Option<u64>,
    pub(crate) changed: ChangedArcs,
}

impl<'a> EditedArcs<'a> {
    pub(crate) fn new(base: &'a ArcLists, edit: &Edit, side: Side) -> Result<Self> {
        let changed =
            ChangedArcs::new(edit, side, base.vertices().end, |v| Ok(base.arcs(v).to_vec()))?;
        let mut weights = edit.edges.iter().filter_map(|edge| edge.after);
        let common_weight = base.common_weight().filter(|&common| weights.all(|it| it == common));
        let vertex_count = base.vertex_count() + edit.names.added.len();
        Ok(Self { base, vertex_count, common_weight, changed })
    }
}

impl Arcs for EditedArcs<'_> {
    fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    #[inline]
    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        self.changed.get(v).unwrap_or_else(|| self.base.arcs(v))
    }

    fn common_weight(&self) -> Option<u64> {
        self.common_weight
    }

    #[inline(always)]
    fn prefetch(&self, v: Vertex) {
        if self.base.vertices().contains(&v) {
            self.base.prefetch(v);
        }
    }
}
