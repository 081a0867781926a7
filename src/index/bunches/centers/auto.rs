//! Centers that shortest paths really cross, within the paper's expected label size.
//!
//! The top level is mostly a greedy cover of sampled shortest paths. It is up to twice as large as
//! the paper's, because its entries need no ids and do the most for the stretch. The levels below
//! are drawn at random, favouring busy vertices.
//!
//! Busy vertices flock together and leave large bunches where there are none, so part of each level
//! is drawn where bunches are largest. A forecast checks the size. While it is too large, traffic
//! gets less of a say, and in the end the sample is uniform.

use rand::RngExt;
use rand::seq::index;

use super::Choice;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::index::plan::Rng;
use crate::index::trees::Traffic;
use crate::monitor::Monitor;
use crate::options::Parameters;
use crate::search::Search;
use crate::store::Hierarchy;

/// Each tree costs a whole search and 12 bytes a vertex. On road-NY, over four seeds, 16, 32 and 64
/// trees gave a mean stretch of 1.057, 1.045 and 1.039: the last doubling buys little for its memory.
const MAX_TREES: usize = 32;

/// The number of trees to sample for a top level of this size. The largest graphs get fewer, to save memory. It must
/// depend only on the graph, so that labels are the same on every machine.
pub(crate) fn tree_count(vertices: usize, top: usize) -> usize {
    top.min(MAX_TREES).min(160_000_000 / vertices.max(1)).max(8)
}

/// One balance between centers that carry much traffic and centers that are spread evenly. The sizes are multiples of
/// the paper's top level.
struct Mix {
    top: f64,
    /// The part of the top that the cover fills.
    covering: f64,
    /// Whether the draws favour busy vertices.
    follows_traffic: bool,
}

const MIXES: [Mix; 3] = [
    Mix { top: 1.5, covering: 1.25, follows_traffic: true },
    Mix { top: 1.25, covering: 0.8, follows_traffic: false },
    Mix { top: 1.0, covering: 0.3, follows_traffic: false },
];

/// Room that is left goes to more of the cover, up to this multiple of the paper's top level.
const MAX_WIDENING: f64 = 0.5;

/// Each lower level is drawn in this many rounds, each seeing where the last left bunches large.
const ROUNDS: usize = 3;

pub(super) fn choose(
    graph: &Adjacency,
    parameters: Parameters,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<Choice> {
    let papers_top = parameters.level_size(graph.vertex_count(), parameters.levels() - 1);
    let times_top = |factor: f64| (papers_top as f64 * factor).round() as usize;
    let budget = parameters.expected_entries(graph.vertex_count());

    let trees = tree_count(graph.vertex_count(), papers_top);
    let roots = (0..trees).map(|_| rng.random_range(graph.vertices())).collect();
    let traffic = Traffic::sample(graph, roots, |_| 1, &monitor.stage("choosing centers", trees))?;
    let counts = traffic.counts(graph);
    let mut further_cover = traffic.greedy_cover(&counts);
    let cover: Vec<Vertex> = further_cover.by_ref().take(times_top(MIXES[0].covering)).collect();
    let appeal = counts.iter().map(|&count| (count as f32 + 1.0).cbrt()).collect();
    let mut sampler = Sampler {
        graph,
        parameters,
        appeal,
        follows_traffic: true,
        rng,
        search: Search::default(),
    };

    let mut too_large = Vec::new();
    for mix in MIXES {
        monitor.check()?;
        sampler.follows_traffic = mix.follows_traffic;
        let choice =
            sampler.draw(&cover[..cover.len().min(times_top(mix.covering))], times_top(mix.top));
        let room = budget - choice.forecast.most_entries();
        if room >= 0.0 {
            return Ok(sampler
                .widen(choice, further_cover.take(times_top(MAX_WIDENING).min(room as usize))));
        }
        too_large.push(choice);
    }
    Ok(too_large.into_iter().fold(parameters.redraw(graph, 1.0, rng, monitor)?, Choice::or_smaller))
}

struct Sampler<'a> {
    graph: &'a Adjacency,
    parameters: Parameters,
    /// By vertex, a sampling weight that grows with its traffic.
    appeal: Vec<f32>,
    follows_traffic: bool,
    rng: &'a mut Rng,
    search: Search,
}

impl Sampler<'_> {
    /// Fills the levels from the top, which starts with `cover` and has `top` centers.
    fn draw(&mut self, cover: &[Vertex], top: usize) -> Choice {
        let (vertices, top_level) = (self.graph.vertex_count(), self.parameters.levels() - 1);
        let mut chosen = cover.to_vec();
        self.add(&mut chosen, top, true);
        let mut level_of = vec![0; vertices];
        chosen.iter().for_each(|&v| level_of[v as usize] = top_level);
        for level in (1..top_level).rev() {
            let above = chosen.len();
            let wanted = self.parameters.level_size(vertices, level).saturating_sub(above);
            // The first round is even: the few centers above say little about this level's gaps.
            for round in 1..=ROUNDS {
                self.add(&mut chosen, above + wanted * round / ROUNDS, round > 1);
            }
            chosen[above..].iter().for_each(|&v| level_of[v as usize] = level);
        }
        self.assess(level_of)
    }

    /// Draws further centers until there are `size`.
    fn add(&mut self, chosen: &mut Vec<Vertex>, size: usize, fills_gaps: bool) {
        let vertices = self.graph.vertex_count();
        let wanted = size.min(vertices).saturating_sub(chosen.len());
        if wanted == 0 {
            return;
        }
        let mut weights = if fills_gaps { self.crowding(chosen) } else { vec![1.0; vertices] };
        if self.follows_traffic {
            weights.iter_mut().zip(&self.appeal).for_each(|(weight, appeal)| *weight *= appeal);
        }
        chosen.iter().for_each(|&v| weights[v as usize] = 0.0);
        let picks = index::sample_weighted(self.rng, vertices, |v| weights[v], wanted);
        chosen.extend(picks.into_iter().flatten().map(|v| v as Vertex));
    }

    /// Raises more vertices to the top level. That can only shrink the rest of each bunch.
    fn widen(&mut self, choice: Choice, newcomers: impl Iterator<Item = Vertex>) -> Choice {
        let mut level_of: Vec<u8> =
            self.graph.vertices().map(|v| choice.hierarchy.level(v)).collect();
        newcomers.for_each(|v| level_of[v as usize] = choice.hierarchy.top_level());
        self.assess(level_of)
    }

    fn assess(&mut self, level_of: Vec<u8>) -> Choice {
        Choice::new(
            self.graph,
            Hierarchy::new(self.parameters.levels(), level_of),
            self.parameters.method,
            self.rng,
        )
    }

    /// For each vertex, how many vertices with the same nearest center are nearer to it. That is
    /// about the size of the ball that the vertex's bunch is drawn from.
    fn crowding(&mut self, centers: &[Vertex]) -> Vec<f32> {
        let components = self.graph.components();
        let mut sizes = vec![0u32; components.len()];
        components.iter().for_each(|&component| sizes[component as usize] += 1);
        // A component without a center is one large ball.
        let mut crowding: Vec<f32> =
            components.iter().map(|&component| sizes[component as usize] as f32).collect();
        let mut nearest = vec![NO_VERTEX; sizes.len()];
        sizes.fill(0);
        self.search.explore(self.graph, centers.iter().copied(), |v| {
            let center = nearest.get(v.parent as usize).copied().unwrap_or(v.vertex);
            nearest[v.vertex as usize] = center;
            sizes[center as usize] += 1;
            crowding[v.vertex as usize] = sizes[center as usize] as f32;
        });
        crowding
    }
}
