//! Centers that shortest paths really cross, within the paper's expected label size.
//!
//! The top level is a greedy cover of sampled shortest paths. The levels below are drawn at
//! random, favouring busy vertices. Busy vertices flock together and leave large bunches where
//! there are none, so part of each level is drawn where bunches are largest. A forecast checks the
//! size; while it is too large, that part grows, and in the end the sample is uniform.

use rand::seq::index;

use super::traffic::Traffic;
use super::{Choice, Recipe, Rng};
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::hierarchy::Hierarchy;
use crate::monitor::Monitor;
use crate::search::Search;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

pub(super) fn choose(
    graph: &Adjacency,
    recipe: Recipe,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<Choice> {
    let vertices = graph.vertex_count();
    let top = recipe.level_size(vertices, recipe.levels - 1);
    let budget = recipe.expected_entries(vertices);
    let traffic = Traffic::sample(graph, top.clamp(8, knob("TREES", 32.0) as usize), rng, monitor)?;
    let counts = traffic.counts(graph);
    let cover = traffic.greedy_cover(graph, &counts, 2 * top);
    let appeal = counts.iter().map(|&count| (count as f32 + 1.0).sqrt()).collect();
    let mut draft = Draft { graph, recipe, cover, appeal, rng, search: Search::default() };

    let mut smallest: Option<Choice> = None;
    for spread in [knob("SPREAD", 0.15), 0.5, 1.0] {
        monitor.check()?;
        let choice = draft.draw(top, spread);
        if std::env::var("DEBUG").is_ok() {
            eprintln!("{spread} {:?} of {budget}", choice.forecast);
        }
        let size = choice.forecast.most_entries();
        if size <= budget - top as f64 {
            // Hubs keep the lower levels nearly empty. Spend the room on the top, where it counts.
            return Ok(draft.widen(choice));
        } else if size <= budget {
            return Ok(choice);
        }
        smallest = Some(match smallest {
            Some(smallest) => smallest.or_smaller(choice),
            None => choice,
        });
    }
    let uniform = recipe.redraw(graph, 1.0, rng, monitor)?;
    Ok(smallest.into_iter().fold(uniform, Choice::or_smaller))
}

struct Draft<'a> {
    graph: &'a Adjacency,
    recipe: Recipe,
    /// The greedy cover, best first.
    cover: Vec<Vertex>,
    /// How strongly traffic speaks for each vertex.
    appeal: Vec<f32>,
    rng: &'a mut Rng,
    search: Search,
}

impl Draft<'_> {
    /// Fills the levels from the top. The share `spread` of the top goes where bunches are large.
    fn draw(&mut self, top: usize, spread: f64) -> Choice {
        let (vertices, levels) = (self.graph.vertex_count(), self.recipe.levels);
        let mut level_of = vec![0; vertices];
        let mut chosen = self.cover
            [..self.cover.len().min((top as f64 * (1.0 - spread)).ceil() as usize)]
            .to_vec();
        chosen.iter().for_each(|&v| level_of[v as usize] = levels - 1);
        for level in (1..levels).rev() {
            let size = self.recipe.level_size(vertices, level);
            let rounds = knob("ROUNDS", 3.0) as usize;
            for rounds_left in (1..=rounds).rev() {
                let wanted = size.saturating_sub(chosen.len()).div_ceil(rounds_left);
                if wanted == 0 {
                    break;
                }
                let crowding = self.crowding(&chosen);
                let first = level < levels - 1
                    && rounds_left == rounds
                    && spread < 0.5
                    && knob("FIRST", 1.0) > 0.0;
                let is_top = level == levels - 1;
                let weight = |v: usize| match level_of[v] {
                    0 if spread >= 1.0 => crowding[v],
                    0 if first => self.appeal[v],
                    0 if is_top => self.appeal[v] * crowding[v] * crowding[v],
                    0 => self.appeal[v] * crowding[v],
                    _ => 0.0,
                };
                let picks = index::sample_weighted(self.rng, vertices, weight, wanted);
                for v in picks.into_iter().flatten() {
                    level_of[v] = level;
                    chosen.push(v as Vertex);
                }
            }
        }
        Choice::new(self.graph, Hierarchy::new(levels, level_of), self.recipe.method, self.rng)
    }

    /// Raises the whole cover to the top level. That can only shrink the rest of each bunch.
    fn widen(&mut self, choice: Choice) -> Choice {
        let old = &choice.hierarchy;
        let mut level_of: Vec<u8> = self.graph.vertices().map(|v| old.level(v)).collect();
        let newcomers = self.cover.iter().filter(|&&v| old.level(v) < old.top_level());
        newcomers.take(old.top().len()).for_each(|&v| level_of[v as usize] = old.top_level());
        Choice::new(
            self.graph,
            Hierarchy::new(old.levels(), level_of),
            self.recipe.method,
            self.rng,
        )
    }

    /// For each vertex, how many vertices with the same nearest center are nearer to it. That is
    /// about the size of the ball that the vertex's bunch is drawn from.
    fn crowding(&mut self, centers: &[Vertex]) -> Vec<f32> {
        let vertices = self.graph.vertex_count();
        let mut crowding = vec![1.0; vertices];
        let mut cell_of = vec![0; vertices];
        let mut cell_sizes: Vec<u32> = Vec::new();
        self.search.explore(self.graph, centers.iter().copied(), |v| {
            let cell = if v.parent == NO_VERTEX {
                cell_sizes.push(0);
                cell_sizes.len() as u32 - 1
            } else {
                cell_of[v.parent as usize]
            };
            cell_of[v.vertex as usize] = cell;
            cell_sizes[cell as usize] += 1;
            crowding[v.vertex as usize] = cell_sizes[cell as usize] as f32;
        });
        // A component without a center is one large ball.
        let mut is_done: Vec<bool> =
            self.graph.vertices().map(|v| self.search.distance(v) != u64::MAX).collect();
        let mut component = Vec::new();
        for start in self.graph.vertices() {
            if !is_done[start as usize] {
                component.clear();
                self.search.explore(self.graph, [start], |v| component.push(v.vertex as usize));
                for &v in &component {
                    (is_done[v], crowding[v]) = (true, component.len() as f32);
                }
            }
        }
        crowding
    }
}
