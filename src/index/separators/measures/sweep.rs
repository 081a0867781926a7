//! A row of sums by one climb from the source, and one sweep down through the ancestors of all targets.
//!
//! Ties are broken as a [single path](super::super::path) breaks them: it takes the highest hub, and from each end
//! always the highest shortcut that leads there.

use super::MeasuredShortcuts;
use crate::distance::INFINITY;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::separators::label::NO_PATH;

/// The ancestors of some targets, each after its own ancestors.
pub(crate) struct Sweep<'a> {
    shortcuts: &'a MeasuredShortcuts,
    /// The side of the source's shortcuts.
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

const UNREACHED: Key = (NO_PATH as Key) << 32;

/// The measure along a path so far.
#[derive(Clone, Copy, Default)]
struct PathSum {
    sum: u64,
    /// Whether its last arc has no length.
    ends_in_zero: bool,
    /// Whether two of its shortcuts meet in zero-weight arcs. Only then can it hold a loop, which a single path would
    /// cut out.
    may_loop: bool,
}

impl PathSum {
    #[inline(always)]
    fn then(self, sum: u64, [starts_with_zero, ends_in_zero]: [bool; 2]) -> Self {
        Self {
            sum: self.sum.saturating_add(sum),
            ends_in_zero,
            may_loop: self.may_loop | self.ends_in_zero & starts_with_zero,
        }
    }
}

/// An ancestor of the source.
#[derive(Clone, Copy)]
struct Climbed {
    vertex: Vertex,
    distance: u64,
    sum_so_far: Option<PathSum>,
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(crate) struct Scratch {
    /// By depth.
    climbed: Vec<Climbed>,
    keys: Vec<Key>,
    sums: Vec<PathSum>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(shortcuts: &'a MeasuredShortcuts, side: Side, targets: &[Vertex]) -> Self {
        let (mut positions, measured) =
            (vec![NO_VERTEX; shortcuts.depths.len()], &shortcuts.measured[side.opposite()]);
        let (mut vertices, mut descents) = (Vec::new(), Vec::new());
        for &target in targets {
            let new: Vec<_> = shortcuts
                .ancestors(target)
                .take_while(|&v| positions[v as usize] == NO_VERTEX)
                .collect();
            for vertex in new.into_iter().rev() {
                let (before, own) = (descents.len(), shortcuts.of(vertex));
                let all = own.enumerate().rev().map(|(nth, at)| Descent {
                    weight: measured[at].weight,
                    head: positions[shortcuts.heads[at] as usize],
                    nth: nth as u32,
                });
                descents.extend(all.filter(|down| down.weight < NO_PATH && down.head != NO_VERTEX));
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
        let (Scratch { climbed, keys, sums }, measured) =
            (scratch, &self.shortcuts.measured[self.side.opposite()]);
        self.climb(source, climbed);
        keys.clear();
        sums.clear();
        let mut rest = &self.descents[..];
        for &Swept { vertex, depth, descents } in &self.vertices {
            let (own, onward) = rest.split_at(descents as usize);
            let (mut best, mut taken) = (UNREACHED, 0);
            for (at, down) in own.iter().enumerate() {
                let key = keys[down.head as usize] + (Key::from(down.weight) << 32);
                (best, taken) =
                    std::hint::select_unpredictable(key < best, (key, at), (best, taken));
            }
            let mut sum_so_far = own.get(taken).map_or_else(PathSum::default, |down| {
                let shortcut = measured[self.shortcuts.of(vertex).start + down.nth as usize];
                sums[down.head as usize]
                    .then(shortcut.sum, [shortcut.is_zero_above, shortcut.is_zero_below])
            });
            if let Some(up) = climbed.get(depth as usize).filter(|up| up.vertex == vertex)
                && let key = Key::from(up.distance) << 32 | Key::from(depth)
                && key < best
            {
                (best, sum_so_far) = (key, up.sum_so_far.unwrap_or_default());
            }
            keys.push(best);
            sums.push(sum_so_far);
            rest = onward;
        }
        self.targets.iter().map(|&at| match keys.get(at as usize) {
            Some(..UNREACHED) => Some(sums[at as usize]).filter(|it| !it.may_loop).map(|it| it.sum),
            _ => Some(INFINITY),
        })
    }

    /// The distances come first. Then a depth-first search of the shortest paths, with the highest shortcut first,
    /// reaches each ancestor as a single path would.
    fn climb(&self, source: Vertex, climbed: &mut Vec<Climbed>) {
        let MeasuredShortcuts { depths, heads, measured, .. } = self.shortcuts;
        climbed.clear();
        climbed.extend(self.shortcuts.ancestors(source).map(|vertex| Climbed {
            vertex,
            distance: NO_PATH,
            sum_so_far: None,
        }));
        climbed.reverse();
        let Some(own) = climbed.len().checked_sub(1) else { return };
        climbed[own].distance = 0;
        let ups = |v| {
            self.shortcuts
                .of(v)
                .map(|at| (depths[heads[at] as usize] as usize, measured[self.side][at]))
        };
        for depth in (0..=own).rev() {
            let Climbed { vertex, distance, .. } = climbed[depth];
            for (above, shortcut) in ups(vertex).filter(|&(above, _)| above < depth) {
                climbed[above].distance = climbed[above].distance.min(distance + shortcut.weight);
            }
        }
        let mut waiting = vec![(own, PathSum::default())];
        while let Some((depth, sum_so_far)) = waiting.pop() {
            let Climbed { vertex, distance, sum_so_far: None } = climbed[depth] else { continue };
            climbed[depth].sum_so_far = Some(sum_so_far);
            let shortest = ups(vertex).filter(|&(above, shortcut)| {
                above < depth && distance + shortcut.weight == climbed[above].distance
            });
            waiting.extend(shortest.map(|(above, shortcut)| {
                (
                    above,
                    sum_so_far.then(shortcut.sum, [shortcut.is_zero_below, shortcut.is_zero_above]),
                )
            }));
        }
    }
}
