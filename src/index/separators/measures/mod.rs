//! All shortcuts of separator labels, each with the sum of a measure along its path.

mod sweep;

use std::cmp::Reverse;
use std::ops::Range;

pub(crate) use sweep::Sweep;

use super::TreeNodes;
use super::label::NO_PATH;
use super::node::Shortcut;
use super::read::StoredTree;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Sided, Vertex};
use crate::monitor::Monitor;
use crate::system::MemoryBudget;

/// A shortcut on one side.
#[derive(Clone, Copy, Default)]
pub(super) struct MeasuredShortcut {
    pub(super) weight: u64,
    pub(super) sum: u64,
    /// Whether the arc at its lower end has no length, and that at its head.
    pub(super) is_zero_below: bool,
    pub(super) is_zero_above: bool,
}

pub(crate) struct MeasuredShortcuts {
    pub(super) depths: Vec<u32>,
    /// Where each vertex's shortcuts start, and where the last end. They go from its parent up.
    firsts: Vec<usize>,
    pub(super) heads: Vec<Vertex>,
    pub(super) measured: Sided<Vec<MeasuredShortcut>>,
}

impl MeasuredShortcuts {
    /// From the bottom up, since a shortcut consists of two of its via vertex's.
    ///
    /// `measure` gives the value of the arc on one side of a vertex that leads to a head.
    pub(crate) fn new(
        tree: StoredTree,
        mut measure: impl FnMut(Vertex, Side, Vertex) -> Result<u64>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let direction = tree.profile().direction;
        let (mut depths, mut firsts, mut heads) = (Vec::new(), vec![0], Vec::new());
        for v in 0..tree.id_count() {
            let node = monitor.check().and_then(|()| tree.get(v))?;
            depths.push(node.depth());
            heads.extend(node.shortcuts(Side::Out).iter().map(|up| up.head));
            firsts.push(heads.len());
        }
        MemoryBudget::require(
            (direction.side_count() * size_of::<MeasuredShortcut>() * heads.len()) as u64,
            "the sums along all shortcuts",
        )?;
        let measured = Sided::new(direction, |_| vec![MeasuredShortcut::default(); heads.len()]);
        let mut all = Self { depths, firsts, heads, measured };
        let mut upward: Vec<_> = (0..tree.id_count()).collect();
        upward.sort_by_key(|&v| Reverse(all.depths[v as usize]));
        for v in upward {
            let node = monitor.check().and_then(|()| tree.get(v))?;
            for side in direction.sides() {
                for (at, up) in all.of(v).zip(node.shortcuts(side).iter()) {
                    let shortcut = match up {
                        _ if all.depths.get(up.head as usize) != Some(&up.depth) => None,
                        Shortcut { weight: NO_PATH.., .. } => Some(MeasuredShortcut {
                            weight: NO_PATH,
                            ..MeasuredShortcut::default()
                        }),
                        Shortcut { via: NO_VERTEX, weight, .. } => {
                            let sum = measure(v, side, up.head)?;
                            Some(MeasuredShortcut {
                                weight,
                                sum,
                                is_zero_below: weight == 0,
                                is_zero_above: weight == 0,
                            })
                        }
                        _ => all.through_via(v, side, up),
                    };
                    all.measured[side][at] = shortcut.ok_or_else(|| tree.broken())?;
                }
            }
        }
        Ok(all)
    }

    fn through_via(&self, v: Vertex, side: Side, up: Shortcut) -> Option<MeasuredShortcut> {
        self.depths.get(up.via as usize)?;
        let to = |head| self.of(up.via).find(|&at| self.heads[at] == head);
        let (down, onward) =
            (self.measured[side.opposite()][to(v)?], self.measured[side][to(up.head)?]);
        Some(MeasuredShortcut {
            weight: up.weight,
            sum: down.sum.saturating_add(onward.sum),
            is_zero_below: down.is_zero_above,
            is_zero_above: onward.is_zero_above,
        })
    }

    /// The positions of a vertex's shortcuts.
    #[inline]
    pub(super) fn of(&self, v: Vertex) -> Range<usize> {
        self.firsts[v as usize]..self.firsts[v as usize + 1]
    }

    /// A vertex and its ancestors. An id that is no vertex has none.
    pub(super) fn ancestors(&self, v: Vertex) -> impl Iterator<Item = Vertex> + '_ {
        let first = Some(v).filter(|&v| (v as usize) < self.depths.len());
        std::iter::successors(first, |&v| self.of(v).next().map(|at| self.heads[at]))
    }
}
