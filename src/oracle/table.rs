//! Many to many, and the nearest of many. Each label is fetched once.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::vertex::sealed::{Reference, Sealed};
use super::{Oracle, ToVertex, VertexId};
use crate::distance::{Distance, INFINITY};
use crate::error::Result;
use crate::graph::Vertex;
use crate::label::{Profile, estimate};
use crate::method::StoredGraph;
use crate::options::Mode;
use crate::search::Search;
use crate::system::parallel::Pool;

/// Rows are computed in parallel, about this many cells at a time.
const CELLS_AT_A_TIME: usize = 1 << 16;

/// A result of [`Oracle::nearest`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbor {
    /// Its id.
    pub vertex: VertexId,
    /// Its name.
    pub name: String,
    /// Its distance, in the oracle's mode.
    pub distance: Distance,
}

/// The rows of [`Oracle::matrix`], computed as they are asked for.
///
/// It holds copies of the labels it needs, so updates neither wait for it nor change it.
pub struct Rows {
    from: Vec<Member>,
    to: Vec<Member>,
    labels: Vec<u8>,
    mode: Mode,
    profile: Profile,
    /// Only a mode that searches has it.
    graph: Option<Arc<StoredGraph>>,
    targets: HashSet<Vertex>,
    searches: Pool<Search>,
    ready: VecDeque<Vec<Option<Distance>>>,
    computed: usize,
}

#[derive(Clone)]
struct Member {
    vertex: Vertex,
    label: Range<usize>,
}

impl Oracle {
    /// One row for each of `from`, with its distance to each of `to`.
    ///
    /// Integers are names, not ids.
    ///
    #[doc = with_town!()]
    /// let rows: Vec<_> = oracle.matrix(&["Quay", "Isle"], &["Fort", "Rock"])?.collect();
    /// assert_eq!(rows, [[Some(1.into()), None], [None, Some(4.into())]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    pub fn matrix(&self, from: &[impl ToVertex], to: &[impl ToVertex]) -> Result<Rows> {
        let (from, to) = (references(from), references(to));
        self.handle.consistently(&self.monitor, || {
            self.rows(&self.resolve_all(&from)?, &self.resolve_all(&to)?)
        })
    }

    /// The `count` vertices of `among` that are nearest to `vertex`, nearest first. Ties keep their
    /// order in `among`; vertices that cannot be reached are left out.
    ///
    #[doc = with_town!()]
    /// let nearest = oracle.nearest("Quay", &["Mill", "Rock", "Fort"], 1)?;
    /// assert_eq!(nearest[0].name, "Fort");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    pub fn nearest(
        &self,
        vertex: impl ToVertex,
        among: &[impl ToVertex],
        count: usize,
    ) -> Result<Vec<Neighbor>> {
        let (vertex, among) = (vertex.reference(), references(among));
        self.handle.consistently(&self.monitor, || {
            let (mut among, mut seen) = (self.resolve_all(&among)?, HashSet::default());
            among.retain(|&v| seen.insert(v));
            let rows = self.rows(&self.resolve_all(&[vertex])?, &among)?;
            let row = rows.row(&rows.from[0]).into_iter().zip(among);
            let mut reached: Vec<_> =
                row.filter_map(|(distance, v)| Some((distance?, v))).collect();
            reached.sort_by_key(|&(distance, _)| distance);
            let neighbor = |(distance, v)| {
                Ok(Neighbor { vertex: VertexId(v), name: self.name(VertexId(v))?, distance })
            };
            reached.into_iter().take(count).map(neighbor).collect()
        })
    }

    fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
        vertices.iter().map(|vertex| vertex.find(&self.handle.read())).collect()
    }

    fn rows(&self, from: &[Vertex], to: &[Vertex]) -> Result<Rows> {
        let (profile, mode) = (self.handle.read().meta().profile, self.mode);
        let graph = (mode == Mode::Exact && !profile.method.needs_no_search())
            .then(|| self.stored_graph("exact mode"))
            .transpose()?;
        // In key order, neighbours come out of one page.
        let mut distinct = [from, to].concat();
        distinct.sort_unstable();
        distinct.dedup();
        let (mut labels, mut members) = (Vec::new(), Vec::new());
        for &vertex in &distinct {
            let (store, start) = (self.handle.read(), labels.len());
            labels.extend_from_slice(store.view(&store.label(vertex)?)?.bytes());
            members.push(Member { vertex, label: start..labels.len() });
        }
        let member = |v: &Vertex| members[distinct.partition_point(|other| other < v)].clone();
        Ok(Rows {
            from: from.iter().map(member).collect(),
            to: to.iter().map(member).collect(),
            labels,
            mode,
            profile,
            targets: graph.iter().flat_map(|_| to).copied().collect(),
            graph,
            searches: Pool::default(),
            ready: VecDeque::new(),
            computed: 0,
        })
    }
}

fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(Sealed::reference).collect()
}

impl Rows {
    fn row(&self, from: &Member) -> Vec<Option<Distance>> {
        let label = |member: &Member| &self.labels[member.label.clone()];
        let between =
            |mode, to: &Member| estimate(self.profile.encoding(), mode, label(from), label(to));
        let finite = |units| (units != INFINITY).then(|| self.profile.scale.distance(units));
        let Some(graph) = &self.graph else {
            return self.to.iter().map(|to| between(self.mode, to).and_then(finite)).collect();
        };
        // One search serves the whole row. The labels tell it which targets it can hope for.
        let is_reachable = |to: &&Member| between(Mode::Lookup, to) != Some(INFINITY);
        let mut missing =
            self.to.iter().filter(is_reachable).map(|to| to.vertex).collect::<HashSet<_>>().len();
        self.searches.with(Search::default, |search| {
            search.explore_while(&graph.adjacency, from.vertex, |near| {
                missing = missing.saturating_sub(self.targets.contains(&near.vertex).into());
                missing > 0
            });
            self.to.iter().map(|to| finite(search.distance(to.vertex))).collect()
        })
    }
}

impl Iterator for Rows {
    type Item = Vec<Option<Distance>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() {
            let by_size =
                if self.graph.is_some() { 0 } else { CELLS_AT_A_TIME / self.to.len().max(1) };
            let count = by_size.max(4 * rayon::current_num_threads());
            self.ready = self.from[self.computed..]
                .par_iter()
                .take(count)
                .map(|from| self.row(from))
                .collect();
            self.computed += self.ready.len();
        }
        self.ready.pop_front()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.from.len() - self.computed + self.ready.len();
        (left, Some(left))
    }
}

impl ExactSizeIterator for Rows {}

impl std::fmt::Debug for Rows {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rows").field("left", &self.len()).finish_non_exhaustive()
    }
}
