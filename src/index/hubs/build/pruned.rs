//! Labels the core by pruned landmark labeling.
//!
//! One search runs from each hub, highest first, and adds the hub to the labels that it reaches. It is
//! pruned at a vertex that is *covered*: one to which a higher hub already gives a path as short.

use rayon::prelude::*;

use super::time::TimeForecast;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Side, Sided, Vertex};
use crate::index::entry::HubEntry;
use crate::monitor::Monitor;
use crate::search::{Search, Settled};
use crate::system::parallel::Pool;
use crate::system::{CACHE_LINE, prefetch};

/// The distance to a hub that is not held. A real distance can be added without overflow.
const NOT_HELD: u64 = 1 << 63;

/// A label's short distances to the highest hubs, by rank. In a small world these cover most paths,
/// and two cache lines show it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Summary([u8; Self::RANKS]);

impl Summary {
    const RANKS: usize = 128;
    /// Stands for a longer distance too, and for a hub that is not held.
    const FAR: u8 = u8::MAX;

    fn note(&mut self, HubEntry { rank, distance }: HubEntry) {
        if let Some(short) = self.0.get_mut(rank as usize) {
            *short = distance.try_into().unwrap_or(Self::FAR);
        }
    }

    /// Whether one of these hubs lies on a path of this length; `None` if it is too long to tell.
    #[inline]
    fn covers(&self, other: &Self, distance: u64) -> Option<bool> {
        let ways = self.0.iter().zip(&other.0).map(|(ours, &theirs)| ours.saturating_add(theirs));
        (distance < Self::FAR.into()).then(|| u64::from(ways.fold(Self::FAR, u8::min)) <= distance)
    }
}

/// One side of all labels, as far as they have grown.
struct Growing {
    labels: Vec<Vec<HubEntry>>,
    summaries: Vec<Summary>,
}

/// The labels of a graph whose vertex ids are ranks.
///
/// Hubs are searched in waves, each pruned by the waves before it. A wave is small beside those,
/// so it finds few entries that another of its own hubs covers, and they are dropped afterwards.
pub(super) fn label(
    graph: &Adjacency,
    mut time: TimeForecast,
    monitor: &Monitor,
) -> Result<Sided<Vec<Vec<HubEntry>>>> {
    let (count, direction) = (graph.vertex_count(), graph.direction());
    let stage = monitor.stage("labelling the core", count);
    let mut sides = Sided::new(direction, |_| Growing {
        labels: vec![Vec::new(); count],
        summaries: vec![Summary([Summary::FAR; _]); count],
    });
    let (searches, mut wave, mut entries) = (Pool::default(), 0..0, 0);
    while (wave.end as usize) < count {
        wave = wave.end..graph.vertices().end.min(wave.end + (wave.end / 8).clamp(2, 256));
        let cluster = |hub| {
            monitor.check()?;
            Ok(searches.with(
                || PrunedSearch::new(count),
                |search| Sided::new(direction, |side| search.cluster(graph, &sides, hub, side)),
            ))
        };
        let clusters: Vec<_> = wave.clone().into_par_iter().map(cluster).collect::<Result<_>>()?;
        for (hub, members) in wave.clone().zip(clusters) {
            monitor.check()?;
            for side in direction.sides() {
                let own =
                    of_wave(&sides[side.opposite()].labels[hub as usize], wave.start).to_vec();
                entries += sides[side].add(hub, &members[side], &own, wave.start);
            }
        }
        time.note(entries, monitor);
        stage.advance(wave.len())?;
    }
    Ok(Sided::new(direction, |side| std::mem::take(&mut sides[side].labels)))
}

impl Growing {
    /// Adds `hub` to the labels of those `members` that no higher hub of the same wave covers, and returns their
    /// number. `own` is the entries that `hub` itself has from this wave, which starts at the rank `first`.
    fn add(&mut self, hub: Vertex, members: &[Member], own: &[HubEntry], first: Vertex) -> usize {
        let mut added = 0;
        for &Member { vertex, distance } in members {
            let label = &mut self.labels[vertex as usize];
            let covers = |ours: &HubEntry| {
                let theirs = of_wave(label, first).iter().find(|theirs| theirs.rank == ours.rank);
                theirs.is_some_and(|theirs| ours.distance + theirs.distance <= distance)
            };
            if !own.iter().any(covers) {
                added += 1;
                label.push(HubEntry { rank: hub, distance });
                self.summaries[vertex as usize].note(HubEntry { rank: hub, distance });
            }
        }
        added
    }
}

/// The entries from the rank `first` on, which are few.
fn of_wave(label: &[HubEntry], first: Vertex) -> &[HubEntry] {
    &label[label.iter().rposition(|hub| hub.rank < first).map_or(0, |last| last + 1)..]
}

struct Member {
    vertex: Vertex,
    distance: u64,
}

struct PrunedSearch {
    search: Search,
    /// By rank, the distance from the hub that is being searched.
    from_hub: Vec<u64>,
    /// By vertex, a distance at which it was found covered. It is then covered at any longer distance too.
    covered_at: Vec<u64>,
    covered: Vec<Vertex>,
    /// The neighbours of one member that wait for their test.
    offered: Vec<Member>,
}

impl PrunedSearch {
    fn new(count: usize) -> Self {
        let unknown = vec![NOT_HELD; count];
        Self {
            search: Search::default(),
            from_hub: unknown.clone(),
            covered_at: unknown,
            covered: Vec::new(),
            offered: Vec::new(),
        }
    }

    /// The vertices that get `hub` on this side. For their distances to it, the search runs backward.
    fn cluster(
        &mut self,
        graph: &Adjacency,
        sides: &Sided<Growing>,
        hub: Vertex,
        side: Side,
    ) -> Vec<Member> {
        let Self { search, from_hub, covered_at, covered, offered } = self;
        let (Growing { labels, summaries }, opposite) = (&sides[side], &sides[side.opposite()]);
        let (own, own_summary) =
            (&opposite.labels[hub as usize], &opposite.summaries[hub as usize]);
        own.iter().for_each(|higher| from_hub[higher.rank as usize] = higher.distance);
        let is_summed_up = own.iter().all(|higher| (higher.rank as usize) < Summary::RANKS);
        let is_covered = |v: Vertex, distance: u64| {
            let covers =
                |higher: &HubEntry| from_hub[higher.rank as usize] + higher.distance <= distance;
            let label = || labels[v as usize].iter();
            let rest = || label().rev().take_while(|lower| lower.rank as usize >= Summary::RANKS);
            match own_summary.covers(&summaries[v as usize], distance) {
                Some(is_covered) => is_covered || !is_summed_up && rest().any(covers),
                None => label().any(covers),
            }
        };
        let (graph, mut members) = (graph.side(side.opposite()), Vec::new());
        search.restart(graph);
        if !is_covered(hub, 0) {
            search.offer(hub, 0, NO_VERTEX);
        }
        while let Some(Settled { vertex: tail, distance, .. }) = search.pop() {
            members.push(Member { vertex: tail, distance });
            // Each test waits for memory twice, so all neighbours take each step together.
            for arc in graph.arcs(tail).iter().rev().take_while(|arc| arc.head >= hub) {
                let (vertex, distance) = (arc.head, distance + arc.weight);
                if distance < search.distance(vertex).min(covered_at[vertex as usize]) {
                    summaries[vertex as usize]
                        .0
                        .chunks(CACHE_LINE)
                        .for_each(|it| prefetch(it.as_ptr()));
                    prefetch(&labels[vertex as usize]);
                    offered.push(Member { vertex, distance });
                }
            }
            for Member { vertex, .. } in &*offered {
                let end = labels[*vertex as usize].as_ptr_range().end;
                (0..3).for_each(|line| prefetch(end.wrapping_byte_sub(1 + line * CACHE_LINE)));
            }
            for Member { vertex, distance } in offered.drain(..) {
                if is_covered(vertex, distance) {
                    covered_at[vertex as usize] = distance;
                    covered.push(vertex);
                } else {
                    graph.prefetch(vertex);
                    search.offer(vertex, distance, tail);
                }
            }
        }
        own.iter().for_each(|higher| from_hub[higher.rank as usize] = NOT_HELD);
        covered.drain(..).for_each(|v| covered_at[v as usize] = NOT_HELD);
        members
    }
}
