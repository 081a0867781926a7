//! Computes every vertex's bunch, from a graph or a distance matrix and a hierarchy of centers.

mod baswana_sen;
mod bit_parallel;
mod clusters;
mod matrix;
mod sorted_arcs;
mod spill;
mod transpose;

use std::sync::Arc;

pub(crate) use baswana_sen::two_one_spanner;
use bit_parallel::CENTERS_A_PASS;
use clusters::Worker;
pub(crate) use clusters::{ClusterRadii, WORK_A_LEVEL, for_each_cluster, radii};
pub(crate) use matrix::{MetricBunches, metric_bunches};
use sorted_arcs::SortedArcs;
pub(crate) use sorted_arcs::has_high_degrees;
use spill::Spill;
pub(crate) use spill::Workspace;
use transpose::TransposeBuffer;
pub(crate) use transpose::{Bunches, RUN};

use crate::error::Result;
use crate::graph::{Adjacency, Arcs};
use crate::index::entry::Entry;
use crate::monitor::Monitor;
use crate::options::Method;
use crate::store::{Extent, Hierarchy, TopDistances};
use crate::system::parallel::Pool;

/// Grows the cluster of every center, and turns the clusters inside out (Thorup-Zwick section 4.1).
pub(crate) fn graph_bunches(
    graph: &Adjacency,
    hierarchy: &Hierarchy,
    method: Method,
    workspace: Workspace,
    monitor: &Monitor,
) -> Result<Bunches> {
    let stage = monitor.stage("growing clusters", WORK_A_LEVEL * usize::from(hierarchy.levels()));
    let (vertices, buffers) = (graph.vertex_count(), Pool::default());
    let spill =
        Arc::new(Spill::new(workspace, vertices.div_ceil(RUN) * rayon::current_num_threads()));
    let new_buffer = || TransposeBuffer::new(vertices, &spill);
    let (extent, sorts_arcs) = (method.traits().extent, has_high_degrees(graph));
    for level in (0..hierarchy.levels()).rev() {
        let (centers, is_top) = (hierarchy.exactly(level), level == hierarchy.top_level());
        let spanner = match method.traits().top {
            TopDistances::Spanner if is_top => Some(two_one_spanner(graph, hierarchy.top())),
            TopDistances::Spanner | TopDistances::Graph => None,
        };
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
