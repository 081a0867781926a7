//! Labels the core by pruned landmark labeling.
//!
//! One search runs from each hub, highest first, and adds the hub to the labels that it reaches. It is
//! pruned at a vertex that is *covered*: one to which a higher hub already gives a path as short.

use rayon::prelude::*;

use super::time::TimeForecast;
use crate::error::Result;
use crate::graph::{Adjacency, ArcLists, Arcs, HalfEdge, Side, Sided, Vertex};
use crate::index::entry::HubEntry;
use crate::monitor::Monitor;
use crate::search::Search;
use crate::system::parallel::Pool;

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

/// A graph without the vertices that rank above `hub`.
struct Below<'a> {
    graph: &'a ArcLists,
    hub: Vertex,
}

impl Arcs for Below<'_> {
    fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    #[inline]
    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        let arcs = self.graph.arcs(v);
        &arcs[arcs.partition_point(|arc| arc.head < self.hub)..]
    }

    fn common_weight(&self) -> Option<u64> {
        self.graph.common_weight()
    }
}

/// Keeps the rare case from making its caller too large to inline.
#[inline(never)]
fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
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
}

impl PrunedSearch {
    fn new(count: usize) -> Self {
        let unknown = vec![NOT_HELD; count];
        Self {
            search: Search::default(),
            from_hub: unknown.clone(),
            covered_at: unknown,
            covered: Vec::new(),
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
        let Self { search, from_hub, covered_at, covered } = self;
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
        let admit = |v: Vertex, distance: u64| {
            if distance >= covered_at[v as usize] {
                return false;
            }
            let is_covered = out_of_line(|| is_covered(v, distance));
            if is_covered {
                covered_at[v as usize] = distance;
                covered.push(v);
            }
            !is_covered
        };
        let mut members = Vec::new();
        search.run(&Below { graph: graph.side(side.opposite()), hub }, [hub], admit, |v| {
            members.push(Member { vertex: v.vertex, distance: v.distance })
        });
        own.iter().for_each(|higher| from_hub[higher.rank as usize] = NOT_HELD);
        covered.drain(..).for_each(|v| covered_at[v as usize] = NOT_HELD);
        members
    }
}
