//! Computes every vertex's bunch, from a graph or a distance matrix and a hierarchy of centers.

mod baswana_sen;
mod bit_parallel;
mod clusters;
mod matrix;
mod peeled;
mod sorted_arcs;
mod spill;
mod transpose;

use std::sync::Arc;

use crate::error::Result;
use crate::graph::Arcs;
use crate::index::entry::Entry;
use crate::index::plan::Job;
use crate::index::trees::RUN;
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
    let (StoredGraph { adjacency: graph, hierarchy, .. }, monitor) = (job.graph, job.monitor);
    let (method, workspace) = (job.profile.method, job.workspace.clone());
    let stage = monitor.stage("growing clusters", WORK_A_LEVEL * usize::from(hierarchy.levels()));
    let (vertices, buffers) = (graph.vertex_count(), Pool::default());
    let spill =
        Arc::new(Spill::new(workspace, vertices.div_ceil(RUN) * rayon::current_num_threads()));
    let new_buffer = || TransposeBuffer::new(vertices, &spill);
    let (extent, sorts_arcs) = (method.extent(), graph.has_high_degrees());
    for level in (0..hierarchy.levels()).rev() {
        let (centers, is_top) = (hierarchy.exactly(level), level == hierarchy.top_level());
        let spanner =
            (is_top && !method.has_true_top()).then(|| two_one_spanner(graph, hierarchy.top()));
        if is_top && spanner.is_none() && bit_parallel::suits(graph, &centers) {
            let passes = centers.len().div_ceil(CENTERS_A_PASS);
            for pass in centers.chunks(centers.len().div_ceil(passes)) {
                let check = || monitor.check().and_then(|()| spill.check());
                buffers.with(
                    || Worker::new(new_buffer()),
                    |worker| bit_parallel::search(graph, pass, &mut worker.state, check),
                )?;
                stage.advance(WORK_A_LEVEL / passes)?;
            }
        } else if sorts_arcs && spanner.is_none() && (is_top || extent == Extent::Cluster) {
            let sorted = SortedArcs::new(graph, hierarchy, level);
            for_each_cluster(
                &centers,
                &stage,
                &buffers,
                new_buffer,
                |transposed, search, center| {
                    sorted.grow(search, center, |v, entry| transposed.push(v, entry));
                },
            )?;
        } else if is_top && spanner.is_none() && Peeled::suits(graph) {
            let peeled = Peeled::new(graph, &centers);
            for_each_cluster(
                &centers,
                &stage,
                &buffers,
                new_buffer,
                |transposed, search, center| {
                    peeled.grow(search, center, |v, entry| transposed.push(v, entry));
                },
            )?;
        } else {
            let radii = ClusterRadii::new(graph, hierarchy, level, extent);
            for_each_cluster(
                &centers,
                &stage,
                &buffers,
                new_buffer,
                |transposed, search, center| {
                    radii.grow(search, spanner.as_ref().unwrap_or(graph), center, |member| {
                        let port = match spanner {
                            Some(_) => graph.port(member.vertex, member.parent).unwrap_or(0) as u32,
                            None => member.port,
                        };
                        transposed
                            .push(member.vertex, Entry { center, port, distance: member.distance });
                    });
                },
            )?;
        }
        spill.check()?;
    }
    Ok(Bunches::new(graph.vertex_count(), buffers.into_values().map(|worker| worker.state)))
}
