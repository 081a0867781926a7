//! The exact peers that are written in Rust.

use distoracle::Mode;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use crate::ours::Ours;
use crate::support::{Fallible, peak_memory, report, timed};
use crate::workload::{Pair, Place, ROUNDS, Workload, per_query};

/// Times a peer's query in turns with ours.
fn race<T>(
    name: &str,
    place: &Place,
    workload: &Workload,
    mode: Mode,
    mut query: impl FnMut(Pair) -> T,
) -> Fallible {
    let [sled, _] = Ours::warm(place, workload)?;
    for _ in 0..ROUNDS {
        let theirs = per_query(&workload.pairs, &mut query);
        report(&format!("{name}.query"), theirs);
        report(&format!("{name} / sled {mode}"), theirs / sled.single(mode));
    }
    Ok(())
}

/// Contraction hierarchies. The build is `prepare` alone, in memory.
pub(crate) fn fast_paths_build(
    Workload { graph, .. }: &Workload,
) -> Fallible<fast_paths::FastGraph> {
    let mut input = fast_paths::InputGraph::new();
    for edge in graph.edge_references() {
        // It drops edges of no length.
        input.add_edge_bidir(
            edge.source().index(),
            edge.target().index(),
            (*edge.weight()).max(1) as usize,
        );
    }
    input.freeze();
    let (prepared, seconds) = timed(|| fast_paths::prepare(&input));
    report("fast_paths.build", seconds);
    report("fast_paths.memory", peak_memory());
    Ok(prepared)
}

/// Its query includes the path, as vertex numbers.
pub(crate) fn fast_paths(place: &Place) -> Fallible {
    let workload = &Workload::load(place)?;
    let prepared = fast_paths_build(workload)?;
    let mut calculator = fast_paths::create_calculator(&prepared);
    let mut query = |[u, v]: Pair| calculator.calc_path(&prepared, u, v);
    if let Some([hubs, _]) = Ours::warm_hubs(place, workload)? {
        for _ in 0..ROUNDS {
            let (path, theirs) = (hubs.path(), per_query(&workload.pairs, &mut query));
            report("hubs-path.query", path);
            report("hub labels' path / fast_paths", path / theirs);
        }
    }
    for _ in 0..ROUNDS {
        report("fast_paths.query", per_query(&workload.pairs, &mut query));
    }
    Ok(())
}

/// petgraph's search, stopped at the target.
pub(crate) fn dijkstra(place: &Place) -> Fallible {
    let workload @ Workload { graph, .. } = &Workload::load(place)?;
    let search = |pair: [usize; 2]| {
        let [u, v] = pair.map(NodeIndex::new);
        petgraph::algo::dijkstra(graph, u, Some(v), |edge| *edge.weight()).get(&v).copied()
    };
    race("Dijkstra", place, workload, Mode::Exact, search)
}
