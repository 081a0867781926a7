//! Clusters: the vertices whose bunch holds a given center.

use rayon::prelude::*;

use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Vertex};
use crate::monitor::Stage;
use crate::options::Method;
use crate::search::{Search, Settled};
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

/// The steps that [`for_each_cluster`] reports in all. Each level holds about as many entries.
pub(crate) const WORK_A_LEVEL: usize = 1 << 16;

/// The distance from each vertex to the nearest of `centers`.
pub(crate) fn radii(graph: &Adjacency, centers: impl IntoIterator<Item = Vertex>) -> Vec<u64> {
    let mut radii = vec![INFINITY; graph.vertex_count()];
    Search::default().explore(graph, centers, |v| radii[v.vertex as usize] = v.distance);
    radii
}

/// Which `v` hold a center `w` below the top level. `r` is the distance to the next level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Those with `d(w,v) < r(v)`.
    Cluster,
    /// Those with `d(w,v) < r(w) + r(v) - margin`.
    Overlap { margin: u64 },
}

impl Method {
    pub(crate) fn extent(self) -> Extent {
        match self {
            Self::Stretch2 => Extent::Overlap { margin: 0 },
            Self::Stretch21 => Extent::Overlap { margin: 1 },
            _ => Extent::Cluster,
        }
    }

    /// Whether its distances to the top level are true ones, so that the difference of two is a lower bound. Baswana
    /// and Sen measure them in a spanner.
    pub(crate) fn has_true_top(self) -> bool {
        self != Self::BaswanaSen
    }
}

/// How far the clusters of one level reach.
///
/// For Thorup-Zwick, the cluster of `w` holds the `v` with `d(w,v) < r(v)`, where `r` is the
/// distance to the next level.
///
/// Agarwal and Godfrey store the pairs whose ball and vicinity meet. Their lemma 4 shows that this
/// covers all pairs with `d(w,v) < r(w) + r(v)`, and their proof of stretch 2 needs no others. We
/// keep just those: like a cluster, the set holds every shortest path into it, so the same search
/// finds it, with exact distances and next hops. Two balls of an unweighted graph meet exactly
/// when `d(w,v) < r(w) + r(v) - 1`, which gives appendix B.
pub(crate) struct ClusterRadii {
    radii: Vec<u64>,
    extent: Extent,
}

impl ClusterRadii {
    pub(crate) fn new(graph: &Adjacency, hierarchy: &Hierarchy, level: u8, extent: Extent) -> Self {
        Self { radii: radii(graph, hierarchy.at_least(level + 1)), extent }
    }

    /// Visits the cluster of `center`, nearest first.
    #[inline]
    pub(crate) fn grow(
        &self,
        search: &mut Search,
        graph: &Adjacency,
        center: Vertex,
        visit: impl FnMut(Settled),
    ) {
        let head_start = match self.extent {
            Extent::Cluster => 0,
            Extent::Overlap { margin } => self.radii[center as usize].saturating_sub(margin),
        };
        let admit =
            |v: Vertex, distance| distance < self.radii[v as usize].saturating_add(head_start);
        search.run(graph, [center], admit, visit);
    }
}

/// A thread's search, and what it has gathered.
pub(crate) struct Worker<S> {
    search: Search,
    pub(crate) state: S,
}

impl<S> Worker<S> {
    pub(super) fn new(state: S) -> Self {
        Self { search: Search::default(), state }
    }
}

/// Calls `work` on each center in parallel. Neighbouring centers go to the same thread, since
/// their clusters overlap.
pub(crate) fn for_each_cluster<S: Send>(
    centers: &[Vertex],
    stage: &Stage,
    workers: &Pool<Worker<S>>,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &mut Search, Vertex) + Sync,
) -> Result<()> {
    let batches = centers.par_chunks(centers.len().div_ceil(512).max(1));
    let share = WORK_A_LEVEL / batches.len().max(1);
    batches.with_max_len(1).try_for_each(|batch| {
        let new_worker = || Worker::new(new_state());
        workers.with(new_worker, |Worker { search, state }| {
            batch.iter().for_each(|&center| work(state, search, center));
        });
        stage.advance(share)
    })
}
