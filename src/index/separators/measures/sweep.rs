//! A row of sums by one climb from the source, and one sweep down through the ancestors of all targets.
//!
//! Ties are broken as a [single path](crate::shortcuts::path) breaks them: it takes the highest hub, and from each
//! end always the highest shortcut that leads there.

use super::MeasuredShortcuts;
use crate::distance::INFINITY;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::separators::label::NO_WAY;

/// The ancestors of some targets, each after its own ancestors.
pub(crate) struct Sweep<'a> {
    shortcuts: &'a MeasuredShortcuts,
    /// That of the source.
    side: Side,
    vertices: Vec<Swept>,
    /// The shortcuts that lead down to them, the highest first.
    descents: Vec<Descent>,
    /// The position of each target among the vertices, or `NO_VERTEX`.
    targets: Vec<u32>,
}

struct Swept {
    vertex: Vertex,
    depth: u32,
    descents: u32,
}

struct Descent {
    weight: u64,
    /// The position of its head among the vertices, and its own among the shortcuts of its vertex.
    head: u32,
    nth: u32,
}

/// A distance, and in the low bits the depth of its hub. The least is the best.
type Key = u128;

const UNREACHED: Key = (NO_WAY as Key) << 32;

/// The measure along a way so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: u64,
    /// Whether its last arc has no length.
    is_level: bool,
    /// Only where two shortcuts meet in such arcs can it run in a loop, which a single path would cut out.
    may_loop: bool,
}

impl Tally {
    #[inline(always)]
    fn then(self, sum: u64, [starts_level, is_level]: [bool; 2]) -> Self {
        Self {
            sum: self.sum.saturating_add(sum),
            is_level,
            may_loop: self.may_loop | self.is_level & starts_level,
        }
    }
}

/// An ancestor of the source.
#[derive(Clone, Copy)]
struct Climbed {
    vertex: Vertex,
    distance: u64,
    tally: Option<Tally>,
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(crate) struct Scratch {
    /// By depth.
    climbed: Vec<Climbed>,
    keys: Vec<Key>,
    tallies: Vec<Tally>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(shortcuts: &'a MeasuredShortcuts, side: Side, targets: &[Vertex]) -> Self {
        let (mut positions, legs) =
            (vec![NO_VERTEX; shortcuts.depths.len()], &shortcuts.legs[side.opposite()]);
        let (mut vertices, mut descents) = (Vec::new(), Vec::new());
        for &target in targets {
            let new: Vec<_> = shortcuts
                .way_up(target)
                .take_while(|&v| positions[v as usize] == NO_VERTEX)
                .collect();
            for vertex in new.into_iter().rev() {
                let (before, own) = (descents.len(), shortcuts.of(vertex));
                let all = own.enumerate().rev().map(|(nth, at)| Descent {
                    weight: legs[at].weight,
                    head: positions[shortcuts.heads[at] as usize],
                    nth: nth as u32,
                });
                descents.extend(all.filter(|down| down.weight < NO_WAY && down.head != NO_VERTEX));
                positions[vertex as usize] = vertices.len() as u32;
                let (depth, descents) =
                    (shortcuts.depths[vertex as usize], (descents.len() - before) as u32);
                vertices.push(Swept { vertex, depth, descents });
            }
        }
        let targets = targets
            .iter()
            .map(|&v| positions.get(v as usize).copied().unwrap_or(NO_VERTEX))
            .collect();
        Self { shortcuts, side, vertices, descents, targets }
    }

    /// The sum to each target, or [`INFINITY`]. `None` if only its single path can tell.
    pub(crate) fn row<'s>(
        &'s self,
        source: Vertex,
        scratch: &'s mut Scratch,
    ) -> impl Iterator<Item = Option<u64>> + 's {
        let (Scratch { climbed, keys, tallies }, legs) =
            (scratch, &self.shortcuts.legs[self.side.opposite()]);
        self.climb(source, climbed);
        keys.clear();
        tallies.clear();
        let mut rest = &self.descents[..];
        for &Swept { vertex, depth, descents } in &self.vertices {
            let (own, onward) = rest.split_at(descents as usize);
            let (mut best, mut taken) = (UNREACHED, 0);
            for (at, down) in own.iter().enumerate() {
                let key = keys[down.head as usize] + (Key::from(down.weight) << 32);
                (best, taken) =
                    std::hint::select_unpredictable(key < best, (key, at), (best, taken));
            }
            let mut tally = own.get(taken).map_or_else(Tally::default, |down| {
                let leg = legs[self.shortcuts.of(vertex).start + down.nth as usize];
                tallies[down.head as usize].then(leg.sum, [leg.is_level_above, leg.is_level_below])
            });
            if let Some(up) = climbed.get(depth as usize).filter(|up| up.vertex == vertex)
                && let key = Key::from(up.distance) << 32 | Key::from(depth)
                && key < best
            {
                (best, tally) = (key, up.tally.unwrap_or_default());
            }
            keys.push(best);
            tallies.push(tally);
            rest = onward;
        }
        self.targets.iter().map(|&at| match keys.get(at as usize) {
            Some(..UNREACHED) => {
                Some(tallies[at as usize]).filter(|it| !it.may_loop).map(|it| it.sum)
            }
            _ => Some(INFINITY),
        })
    }

    /// The distances come first. Then a depth-first search of the shortest ways, with the highest shortcut first,
    /// reaches each ancestor as a single path would.
    fn climb(&self, source: Vertex, climbed: &mut Vec<Climbed>) {
        let MeasuredShortcuts { depths, heads, legs, .. } = self.shortcuts;
        climbed.clear();
        climbed.extend(self.shortcuts.way_up(source).map(|vertex| Climbed {
            vertex,
            distance: NO_WAY,
            tally: None,
        }));
        climbed.reverse();
        let Some(own) = climbed.len().checked_sub(1) else { return };
        climbed[own].distance = 0;
        let ups = |v| {
            self.shortcuts
                .of(v)
                .map(|at| (depths[heads[at] as usize] as usize, legs[self.side][at]))
        };
        for depth in (0..=own).rev() {
            let Climbed { vertex, distance, .. } = climbed[depth];
            for (above, leg) in ups(vertex).filter(|&(above, _)| above < depth) {
                climbed[above].distance = climbed[above].distance.min(distance + leg.weight);
            }
        }
        let mut waiting = vec![(own, Tally::default())];
        while let Some((depth, tally)) = waiting.pop() {
            let Climbed { vertex, distance, tally: None } = climbed[depth] else { continue };
            climbed[depth].tally = Some(tally);
            let shortest = ups(vertex).filter(|&(above, leg)| {
                above < depth && distance + leg.weight == climbed[above].distance
            });
            waiting.extend(shortest.map(|(above, leg)| {
                (above, tally.then(leg.sum, [leg.is_level_below, leg.is_level_above]))
            }));
        }
    }
}
