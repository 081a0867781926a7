//! Computes every vertex's bunch, from a graph or a distance matrix and a hierarchy of centers.

mod baswana_sen;
mod clusters;
mod metric;
mod spool;
mod triangles;

pub(crate) use baswana_sen::two_one_spanner;
pub(crate) use clusters::{Reach, WORK_A_LEVEL, for_each_cluster, radii};
pub(crate) use metric::{MetricBunches, metric_bunches};
pub(crate) use spool::{Bunches, RUN};

use spool::Spool;

use crate::error::Result;
use crate::graph::{Adjacency, Arcs};
use crate::label::Entry;
use crate::method::{Hierarchy, TopDistances};
use crate::monitor::Monitor;
use crate::options::Method;
use crate::system::parallel::Pool;

/// Grows the cluster of every center, and turns the clusters inside out (Thorup-Zwick section 4.1).
pub(crate) fn graph_bunches(
    graph: &Adjacency,
    hierarchy: &Hierarchy,
    method: Method,
    monitor: &Monitor,
) -> Result<Bunches> {
    let stage = monitor.stage("growing clusters", WORK_A_LEVEL * usize::from(hierarchy.levels()));
    let spools = Pool::default();
    let new_spool = || Spool::new(graph.vertex_count());
    for level in (0..hierarchy.levels()).rev() {
        let spanner = match method.traits().top {
            TopDistances::Spanner if level == hierarchy.top_level() => {
                Some(two_one_spanner(graph, hierarchy.top()))
            }
            TopDistances::Spanner | TopDistances::Graph => None,
        };
        let reach = Reach::new(graph, hierarchy, level, method.traits().extent);
        let centers = hierarchy.exactly(level);
        for_each_cluster(&centers, &stage, &spools, new_spool, |spool, search, center| {
            reach.grow(search, spanner.as_ref().unwrap_or(graph), center, |member| {
                let port = match spanner {
                    Some(_) => graph.port(member.vertex, member.parent).unwrap_or(0) as u32,
                    None => member.port,
                };
                spool.push(member.vertex, Entry { center, port, distance: member.distance });
            });
        })?;
    }
    Ok(Bunches::new(graph.vertex_count(), spools.into_values().map(|worker| worker.state)))
}
