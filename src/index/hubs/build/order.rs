//! Ranks the vertices: by contraction from below, and by the paths they cover from above.

use std::cmp::Reverse;

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::contraction::{Contraction, Round};
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Side, Vertex};
use crate::index::plan::Rng;
use crate::index::trees::Traffic;
use crate::monitor::Monitor;
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

/// A vertex with more arcs than this stays in the core.
const MAX_DEGREE: usize = 30;

/// A round can cost as much as the highest degree, however few it takes out.
const MAX_ROUNDS: usize = 1000;

/// The least and most trees to sample. A smaller core gets more, for about the cost of the least on the whole graph.
const MIN_TREES: usize = 16;
const MAX_TREES: usize = 128;

/// Later picks of the cover rest on so few paths that degree ranks better.
const PICKS_A_TREE: usize = 4;

/// Contraction stops at this many vertices, where a cover of paths ranks them better.
fn core_size(graph: &Adjacency) -> usize {
    (graph.vertex_count() / 8).min(2000)
}

/// An order with small labels, and the contraction that it came from.
pub(crate) fn order(
    graph: &Adjacency,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<(Hierarchy, Contraction)> {
    let contraction = contract_cheapest(graph, monitor)?;
    let mut order = rank_core(graph, &contraction, rng, monitor)?;
    order.extend(contraction.rounds().rev().flatten());
    Ok((Hierarchy::ranked(order).expect("each vertex left or stayed"), contraction))
}

/// What it costs to contract a vertex, in tenths of a level.
type Cost = u32;

const TOO_COSTLY: Cost = Cost::MAX;

/// `depth` counts the levels of vertices that have left below `v`, and keeps the order shallow. Before
/// any search has been made, the `shortcuts` are a guess.
fn cost(contraction: &Contraction, v: Vertex, depth: u32, shortcuts: Option<usize>) -> Cost {
    let (arcs, degree) = (contraction.arc_count(v), degree(contraction, v));
    if degree > MAX_DEGREE {
        return TOO_COSTLY;
    }
    let shortcuts = shortcuts.unwrap_or_else(|| contraction.passages(v).min(arcs));
    10 * depth + (40 * shortcuts / arcs.max(1) + degree) as Cost
}

/// The arcs on the average side of `v`.
fn degree(contraction: &Contraction, v: Vertex) -> usize {
    contraction.arc_count(v).div_ceil(contraction.direction().side_count())
}

fn contract_cheapest(graph: &Adjacency, monitor: &Monitor) -> Result<Contraction> {
    let stage = monitor.stage("ordering vertices", graph.vertex_count());
    let (mut contraction, witnesses) = (Contraction::new(graph), Pool::default());
    let mut depths = vec![0; graph.vertex_count()];
    let mut costs: Vec<Cost> = graph.vertices().map(|v| cost(&contraction, v, 0, None)).collect();
    let mut waiting: Vec<Vertex> = graph.vertices().collect();
    while contraction.remaining() > core_size(graph) && contraction.rounds().len() < MAX_ROUNDS {
        waiting.retain(|&v| costs[v as usize] != TOO_COSTLY && !contraction.is_gone(v));
        // A round takes from the cheapest three tenths.
        let mut sample: Vec<Cost> =
            waiting.iter().step_by(waiting.len() / 256 + 1).map(|&v| costs[v as usize]).collect();
        sample.sort_unstable();
        let Some(&bar) = sample.get(sample.len() * 3 / 10) else { break };
        // Ties are scattered, or a chain would lose one vertex a round.
        let key = |v: Vertex, cost: Cost| (cost, v.wrapping_mul(0x9E37_79B1));
        let is_cheapest = |contraction: &Contraction, v: Vertex, cost: Cost| {
            cost <= bar
                && contraction
                    .arcs(v)
                    .all(|arc| key(v, cost) < key(arc.head, costs[arc.head as usize]))
        };
        let proposed: Vec<Vertex> = waiting
            .par_iter()
            .with_min_len(1024)
            .copied()
            .filter(|&v| is_cheapest(&contraction, v, costs[v as usize]))
            .collect();
        let Round { kept, touched } =
            contraction.round(&proposed, &witnesses, |contraction, v, shortcuts| {
                let cost = cost(contraction, v, depths[v as usize], Some(shortcuts));
                is_cheapest(contraction, v, cost) || cost <= costs[v as usize]
            });
        stage.advance(proposed.len() - kept.len())?;
        // What is left has become dense, and further tries would be wasted.
        if 2 * kept.iter().filter(|(_, shortcuts)| shortcuts.is_none()).count() > proposed.len() {
            break;
        }
        for (v, shortcuts) in kept {
            costs[v as usize] = shortcuts
                .map_or(TOO_COSTLY, |count| cost(&contraction, v, depths[v as usize], Some(count)));
        }
        for &v in contraction.rounds().next_back().unwrap_or_default() {
            for arc in contraction.arcs(v) {
                depths[arc.head as usize] = depths[arc.head as usize].max(depths[v as usize] + 1);
            }
        }
        waiting.retain(|&v| costs[v as usize] != TOO_COSTLY);
        for v in touched {
            let cost = cost(&contraction, v, depths[v as usize], None);
            if std::mem::replace(&mut costs[v as usize], cost) == TOO_COSTLY {
                waiting.push(v);
            }
        }
    }
    Ok(contraction)
}

/// Contracts as far as a given order allows: a vertex leaves once it ranks below all its neighbours.
pub(crate) fn contract_in_order(
    graph: &Adjacency,
    order: &Hierarchy,
    monitor: &Monitor,
) -> Result<Contraction> {
    let stage = monitor.stage("contracting the graph", graph.vertex_count());
    let (mut contraction, witnesses) = (Contraction::new(graph), Pool::default());
    let mut proposed: Vec<Vertex> = graph.vertices().collect();
    for _ in 0..MAX_ROUNDS {
        proposed.retain(|&v| {
            let rank = order.rank(v);
            rank as usize >= core_size(graph)
                && degree(&contraction, v) <= MAX_DEGREE
                && contraction.arcs(v).all(|arc| order.rank(arc.head) < rank)
        });
        if proposed.is_empty() {
            break;
        }
        stage.advance(proposed.len())?;
        proposed = contraction.round(&proposed, &witnesses, |_, _, _| true).touched;
    }
    Ok(contraction)
}

/// The core, highest first: a greedy cover of sampled shortest paths, and then the rest by degree.
fn rank_core(
    graph: &Adjacency,
    contraction: &Contraction,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<Vec<Vertex>> {
    // Each contracted vertex adds its weight to the nearest neighbour that it had.
    let mut weights = vec![1u32; graph.vertex_count()];
    for &v in contraction.rounds().flatten() {
        if let Some(arc) = contraction.arcs(v).min_by_key(|arc| arc.weight) {
            weights[arc.head as usize] += weights[v as usize];
        }
    }
    let core = contraction.core();
    let core_graph = contraction.graph_of(&core);
    let weight = |position: Vertex| weights[core[position as usize] as usize];

    let size = |graph: &Adjacency| graph.vertex_count() + graph.edge_count() + 1;
    let trees = (MIN_TREES * size(graph) / size(&core_graph)).clamp(MIN_TREES, MAX_TREES);
    let positions: Vec<Vertex> = core_graph.vertices().collect();
    let roots = positions
        .choose_weighted_iter(rng, |&position| weight(position))
        .into_iter()
        .flatten()
        .take(trees);
    let traffic = Traffic::sample(
        &core_graph,
        roots.copied().collect(),
        weight,
        &monitor.stage("ranking the core", trees),
    )?;
    let counts = traffic.counts(&core_graph);
    let mut ranked: Vec<Vertex> =
        traffic.greedy_cover(&counts).take(trees * PICKS_A_TREE).collect();

    let mut is_ranked = vec![false; core.len()];
    ranked.iter().for_each(|&position| is_ranked[position as usize] = true);
    let covering = ranked.len();
    ranked.extend(positions.iter().filter(|&&position| !is_ranked[position as usize]));
    let passages = |position| {
        [Side::In, Side::Out]
            .map(|side| core_graph.side(side).arcs(position).len() + 1)
            .iter()
            .product::<usize>()
    };
    ranked[covering..].sort_by_key(|&position| Reverse((passages(position), weight(position))));
    Ok(ranked.into_iter().map(|position| core[position as usize]).collect())
}
