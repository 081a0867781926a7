//! The nearest places of every vertex at once, from the shortcuts of separator labels.
//!
//! A shortest path climbs shortcuts and then descends them. So the places are first passed up the tree, each
//! vertex keeping only its nearest, and then one sweep passes those down to all.

use std::collections::BinaryHeap;

use super::TreeNodes;
use super::label::NO_PATH;
use super::read::StoredTree;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::buckets::Found;
use crate::monitor::Monitor;

const NOTHING: Found = Found { distance: NO_PATH, place: 0 };

/// For each vertex the same number of places, nearest first. Those that are missing are at least [`NO_PATH`] away.
pub(crate) struct Nearest {
    pub(crate) count: usize,
    pub(crate) found: Vec<Found>,
    pub(crate) removed: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Untouched,
    /// It is an ancestor of a place.
    Climbed,
    Swept,
}

impl Nearest {
    pub(crate) fn by_sweep(
        tree: StoredTree,
        places: &[Vertex],
        side: Side,
        count: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let id_count = tree.id_count() as usize;
        let mut nearest =
            Self { count, found: vec![NOTHING; id_count * count], removed: vec![false; id_count] };
        let mut states = vec![State::Untouched; id_count];

        let mut waiting = BinaryHeap::new();
        let mut climb = |v: Vertex, depth, waiting: &mut BinaryHeap<_>| {
            if std::mem::replace(&mut states[v as usize], State::Climbed) == State::Untouched {
                waiting.push((depth, v));
            }
        };
        for (place, &v) in (0..).zip(places).filter(|&(_, &v)| v != NO_VERTEX) {
            climb(v, tree.node(v)?.depth(), &mut waiting);
            offer(&mut nearest.found[v as usize * count..][..count], Found { distance: 0, place });
        }
        while let Some((depth, v)) = waiting.pop() {
            monitor.check()?;
            let node = tree.node_at(v, depth)?;
            node.parent().into_iter().for_each(|parent| climb(parent, depth - 1, &mut waiting));
            node.shortcuts(side.opposite())
                .iter()
                .for_each(|up| nearest.pass(v, up.weight, up.head));
        }

        // In a new store each vertex comes after its parent. Edits leave a few that must wait for theirs.
        let mut pending: Vec<_> = (0..id_count as Vertex).rev().collect();
        while let Some(v) = pending.pop() {
            monitor.check()?;
            let node = tree.node(v)?;
            if let Some(parent) =
                node.parent().filter(|&parent| states[parent as usize] != State::Swept)
            {
                tree.node_at(parent, node.depth() - 1)?;
                pending.extend([v, parent]);
            } else if std::mem::replace(&mut states[v as usize], State::Swept) != State::Swept {
                nearest.removed[v as usize] = node.tree_position().is_removed;
                node.shortcuts(side).iter().for_each(|up| nearest.pass(up.head, up.weight, v));
            }
        }
        Ok(nearest)
    }

    /// Offers one vertex the places of another, which is `weight` away.
    #[inline(always)]
    fn pass(&mut self, from: Vertex, weight: u64, to: Vertex) {
        let farther = |found: Found| Found { distance: found.distance + weight, ..found };
        if self.count == 1 {
            let (offered, own) = (farther(self.found[from as usize]), &mut self.found[to as usize]);
            let key = |found: Found| u128::from(found.distance) << 32 | u128::from(found.place);
            return *own = std::hint::select_unpredictable(key(offered) < key(*own), offered, *own);
        }
        let range = |v: Vertex| v as usize * self.count..(v as usize + 1) * self.count;
        let Ok([theirs, own]) = self.found.get_disjoint_mut([range(from), range(to)]) else {
            return;
        };
        if own[0] == NOTHING {
            own.iter_mut()
                .zip(theirs)
                .for_each(|(own, theirs)| *own = farther(*theirs).min(NOTHING));
        } else {
            theirs.iter().all(|&found| offer(own, farther(found)));
        }
    }
}

/// Puts a place in a sorted list, unless it is there and as near. False if it is too far for the list.
#[inline(always)]
fn offer(list: &mut [Found], offered: Found) -> bool {
    let last = list.len() - 1;
    if offered >= list[last] {
        return false;
    }
    let is_it = |known: &Found| known.place == offered.place && known.distance < NO_PATH;
    let mut at = list.iter().position(is_it).unwrap_or(last);
    if offered < list[at] {
        while at > 0 && offered < list[at - 1] {
            list[at] = list[at - 1];
            at -= 1;
        }
        list[at] = offered;
    }
    true
}
