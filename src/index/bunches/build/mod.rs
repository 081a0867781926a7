//! Computes every vertex's bunch, from a graph or a distance matrix and a hierarchy of centers.

mod baswana_sen;
mod bit_parallel;
mod clusters;
mod matrix;
mod peeled;
mod sorted_arcs;
mod spill;
mod transpose;

use std::cell::LazyCell;
use std::sync::Arc;

use crate::error::Result;
use crate::graph::{Arcs, Vertex};
use crate::index::entry::Entry;
use crate::index::plan::Job;
use crate::index::trees::RUN;
use crate::monitor::Stage;
use crate::search::{Search, Settled};
use crate::store::StoredGraph;
use crate::system::parallel::Pool;
use bit_parallel::CENTERS_A_PASS;
use clusters::Worker;
use peeled::Peeled;
use sorted_arcs::SortedArcs;
use spill::Spill;
use transpose::TransposeBuffer;

pub(crate) use baswana_sen::two_one_spanner;
pub(crate) use clusters::{ClusterRadii, Extent, WORK_A_LEVEL, for_each_cluster, radii};
pub(crate) use matrix::{MetricBunches, metric_bunches};
pub(crate) use transpose::Bunches;

/// Grows the cluster of every center, and transposes the clusters into bunches (Thorup-Zwick section 4.1).
pub(crate) fn graph_bunches(job: &Job) -> Result<Bunches> {
    let (vertices, hierarchy) = (job.graph.adjacency.vertex_count(), &job.graph.hierarchy);
    let runs = vertices.div_ceil(RUN) * rayon::current_num_threads();
    let growth = Growth {
        job,
        has_high_degrees: job.graph.adjacency.has_high_degrees(),
        stage: job
            .monitor
            .stage("growing clusters", WORK_A_LEVEL * usize::from(hierarchy.levels())),
        spill: Spill::new(job.workspace.clone(), runs).into(),
        workers: Pool::default(),
    };
    let (graph, top) = (&job.graph.adjacency, hierarchy.top_level());
    let is_peeled = !growth.has_high_degrees && Peeled::suits(graph);
    let has_large_clusters =
        |&level: &u8| is_peeled && Peeled::suits_clusters(graph, hierarchy.at_least(level).count());
    let first_upper = (1..top).find(has_large_clusters).unwrap_or(top);
    // Each level starts with work for one thread, so two go side by side.
    let (upper, lower) = rayon::join(
        || {
            let peeled = LazyCell::new(|| Peeled::new(graph));
            let peeled = || is_peeled.then(|| &*peeled);
            (first_upper..=top).rev().try_for_each(|level| growth.grow_level(level, peeled))
        },
        || (0..first_upper).rev().try_for_each(|level| growth.grow_level(level, || None)),
    );
    upper.and(lower)?;
    Ok(Bunches::new(vertices, growth.workers.into_values().map(|worker| worker.state)))
}

/// What the searches of all levels share.
struct Growth<'a> {
    job: &'a Job<'a>,
    has_high_degrees: bool,
    stage: Stage<'a>,
    spill: Arc<Spill>,
    workers: Pool<Worker<TransposeBuffer>>,
}

impl Growth<'_> {
    /// Takes the quickest search that suits the graph. All find the same distances.
    fn grow_level<'p>(&self, level: u8, peeled: impl Fn() -> Option<&'p Peeled>) -> Result<()> {
        let StoredGraph { adjacency: graph, hierarchy, .. } = self.job.graph;
        let (method, centers) = (self.job.profile.method, &hierarchy.exactly(level));
        let (extent, is_top) = (method.extent(), level == hierarchy.top_level());
        if is_top && !method.has_true_top() {
            let spanner = two_one_spanner(graph, centers);
            self.each(centers, |found, search, center| {
                search.explore(
                    &spanner,
                    [center],
                    |Settled { vertex, parent, distance, .. }| {
                        let port = graph.port(vertex, parent).unwrap_or(0) as u32;
                        found.push(vertex, Entry { center, port, distance });
                    },
                );
            })
        } else if is_top && bit_parallel::suits(graph, centers) {
            self.in_passes(centers)
        } else if self.has_high_degrees && (is_top || extent == Extent::Cluster) {
            let sorted = SortedArcs::new(graph, hierarchy, level);
            self.each(centers, |found, search, center| {
                sorted.grow(search, center, |v, entry| found.push(v, entry));
            })
        } else if let Some(peeled) = peeled() {
            let radii = (!is_top).then(|| radii(graph, hierarchy.at_least(level + 1)));
            self.each(centers, |found, search, center| {
                peeled.grow(search, center, radii.as_deref(), |v, entry| found.push(v, entry));
            })
        } else {
            let radii = ClusterRadii::new(graph, hierarchy, level, extent);
            self.each(centers, |found, search, center| {
                radii.grow(search, graph, center, |Settled { vertex, port, distance, .. }| {
                    found.push(vertex, Entry { center, port, distance });
                });
            })
        }
    }

    fn new_buffer(&self) -> TransposeBuffer {
        TransposeBuffer::new(self.job.graph.adjacency.vertex_count(), &self.spill)
    }

    fn each(
        &self,
        centers: &[Vertex],
        grow: impl Fn(&mut TransposeBuffer, &mut Search, Vertex) + Sync,
    ) -> Result<()> {
        for_each_cluster(centers, &self.stage, &self.workers, || self.new_buffer(), grow)?;
        self.spill.check()
    }

    fn in_passes(&self, centers: &[Vertex]) -> Result<()> {
        let (graph, passes) = (&self.job.graph.adjacency, centers.len().div_ceil(CENTERS_A_PASS));
        let check = || self.job.monitor.check().and_then(|()| self.spill.check());
        for pass in centers.chunks(centers.len().div_ceil(passes)) {
            self.workers.with(
                || Worker::new(self.new_buffer()),
                |worker| bit_parallel::search(graph, pass, &mut worker.state, check),
            )?;
            self.stage.advance(WORK_A_LEVEL / passes)?;
        }
        self.spill.check()
    }
}
