//! A vertex's place in the elimination tree and its shortcuts, as bytes in memory.

use std::borrow::Cow;
use std::hint::select_unpredictable;

use super::label::NO_PATH;
use crate::graph::{Direction, Side, Vertex};
use crate::index::entry::Rank;
use crate::system::{CACHE_LINE, prefetch};

/// A vertex's label is stored if its subtree has this many vertices. It is part of the format.
pub(crate) const STORED_SIZE: u32 = 200;

/// Where a vertex lies in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TreePosition {
    pub(crate) rank: Rank,
    /// The number of its ancestors.
    pub(crate) depth: u32,
    /// The vertices in its subtree, counted only up to [`STORED_SIZE`].
    pub(crate) size: u32,
    /// A removed vertex stays in the tree, without edges.
    pub(crate) is_removed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortcut {
    pub(crate) head: Vertex,
    /// The depth of the head.
    pub(crate) depth: u32,
    /// [`NO_PATH`] if there is no path on this side.
    pub(crate) weight: u64,
    /// The highest vertex between the ends of its path; `NO_VERTEX` if it is one edge, or there is none.
    pub(crate) via: Vertex,
}

const HEADER_LEN: usize = 16;
const SHORTCUT_LEN: usize = 20;

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[at])
}

impl Shortcut {
    #[inline(always)]
    fn read(bytes: &[u8; SHORTCUT_LEN]) -> Self {
        let weight = u64::from_le_bytes(bytes.as_chunks().0[1]);
        Self { head: word(bytes, 0), depth: word(bytes, 1), weight, via: word(bytes, 4) }
    }

    #[inline(always)]
    fn bytes(self) -> [u8; SHORTCUT_LEN] {
        let words =
            [self.head, self.depth, self.weight as u32, (self.weight >> 32) as u32, self.via];
        let mut bytes = [0; SHORTCUT_LEN];
        bytes.copy_from_slice(words.map(u32::to_le_bytes).as_flattened());
        bytes
    }
}

/// The shortcuts on one side of a vertex, the one to its parent first and the highest last.
#[derive(Clone, Copy)]
pub(crate) struct Shortcuts<'a>(&'a [[u8; SHORTCUT_LEN]]);

impl<'a> Shortcuts<'a> {
    #[inline(always)]
    pub(crate) fn iter(
        self,
    ) -> impl DoubleEndedIterator<Item = Shortcut> + ExactSizeIterator + Clone + 'a {
        self.0.iter().map(Shortcut::read)
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Shortcut {
        Shortcut::read(&self.0[at])
    }

    /// Those after a position.
    #[inline(always)]
    pub(crate) fn above(self, at: usize) -> Self {
        Self(&self.0[at + 1..])
    }

    /// The position of the one whose head has this depth. It reads only those above, which the caller needs next.
    #[inline(always)]
    pub(crate) fn position(self, depth: u32) -> Option<usize> {
        let at = self.0.iter().rposition(|bytes| word(bytes, 1) >= depth)?;
        (word(&self.0[at], 1) == depth).then_some(at)
    }
}

/// A part of a tree node to prefetch. Reaching its bytes takes two reads from memory, of which the offset is the first.
#[derive(Clone, Copy)]
pub(crate) enum Prefetch {
    Offset,
    /// The header and the lowest shortcuts.
    Start,
    /// The header, the highest shortcuts and the children.
    End,
}

impl Prefetch {
    #[inline(always)]
    pub(super) fn of(self, node: &[u8]) {
        let (start, lines) = (node.as_ptr(), (0..4).map(|line| line * CACHE_LINE));
        match self {
            Self::Offset => {}
            Self::Start => lines.take(3).for_each(|at| prefetch(start.wrapping_add(at))),
            Self::End => {
                prefetch(start);
                lines.for_each(|back| {
                    prefetch(start.wrapping_add(node.len().saturating_sub(back + 1)))
                });
            }
        }
    }
}

/// A header, the shortcuts of each side, and the children in ascending order. Both sides have the same heads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TreeNode<'a>(pub(crate) Cow<'a, [u8]>);

impl TreeNode<'_> {
    /// Appends a tree node's bytes. `shortcuts` has those of one side, and then those of the other.
    pub(crate) fn append(
        tree_position: TreePosition,
        direction: Direction,
        shortcuts: &[Shortcut],
        children: &[Vertex],
        out: &mut Vec<u8>,
    ) {
        let count = (shortcuts.len() / direction.side_count()) as u32;
        let flags =
            tree_position.size << 2 | u32::from(tree_position.is_removed) << 1 | direction as u32;
        out.reserve(HEADER_LEN + SHORTCUT_LEN * shortcuts.len() + 4 * children.len());
        out.extend_from_slice(
            [tree_position.rank, tree_position.depth, count, flags]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        shortcuts.iter().for_each(|shortcut| out.extend_from_slice(&shortcut.bytes()));
        children.iter().for_each(|child| out.extend_from_slice(&child.to_le_bytes()));
    }

    #[inline(always)]
    pub(crate) fn tree_position(&self) -> TreePosition {
        let flags = word(&self.0, 3);
        TreePosition {
            rank: word(&self.0, 0),
            depth: self.depth(),
            size: flags >> 2,
            is_removed: flags & 2 != 0,
        }
    }

    #[inline(always)]
    pub(crate) fn depth(&self) -> u32 {
        word(&self.0, 1)
    }

    /// Whether its label is stored. Then so are those of its ancestors.
    #[inline(always)]
    pub(crate) fn is_stored(&self) -> bool {
        self.tree_position().size >= STORED_SIZE
    }

    #[inline(always)]
    pub(crate) fn direction(&self) -> Direction {
        if word(&self.0, 3) & 1 == 0 { Direction::Undirected } else { Direction::Directed }
    }

    #[inline(always)]
    fn side_len(&self) -> usize {
        word(&self.0, 2) as usize * SHORTCUT_LEN
    }

    #[inline(always)]
    pub(crate) fn shortcuts(&self, side: Side) -> Shortcuts<'_> {
        let before = (side as usize & self.direction() as usize) * self.side_len();
        Shortcuts(self.0[HEADER_LEN + before..][..self.side_len()].as_chunks().0)
    }

    /// The two shortcuts of the path on `side` from one head through this vertex to another.
    #[inline(always)]
    pub(crate) fn halves(&self, from: Vertex, to: Vertex, side: Side) -> Option<[Shortcut; 2]> {
        let (down, up) = (self.shortcuts(side.opposite()), self.shortcuts(side));
        let (mut first, mut second) = (usize::MAX, usize::MAX);
        for (at, shortcut) in up.iter().enumerate() {
            first = select_unpredictable(shortcut.head == from, at, first);
            second = select_unpredictable(shortcut.head == to, at, second);
            if first.max(second) != usize::MAX {
                return Some([down.get(first), up.get(second)]);
            }
        }
        None
    }

    #[inline(always)]
    pub(crate) fn parent(&self) -> Option<Vertex> {
        (self.depth() > 0).then(|| word(&self.0, HEADER_LEN / 4))
    }

    #[inline(always)]
    pub(crate) fn children(&self) -> impl ExactSizeIterator<Item = Vertex> + '_ {
        let rest = &self.0[HEADER_LEN + self.direction().side_count() * self.side_len()..];
        rest.as_chunks().0.iter().copied().map(u32::from_le_bytes)
    }

    #[inline(always)]
    pub(crate) fn borrowed(&self) -> TreeNode<'_> {
        TreeNode(Cow::Borrowed(&self.0))
    }

    /// The same in units that are `factor` times smaller.
    pub(crate) fn rescaled(&self, factor: u64) -> TreeNode<'static> {
        let shortcuts = self.direction().sides().flat_map(|side| self.shortcuts(side).iter());
        let rescale = |old: Shortcut| Shortcut {
            weight: old.weight.saturating_mul(factor).min(NO_PATH),
            ..old
        };
        let (shortcuts, children): (Vec<_>, Vec<_>) =
            (shortcuts.map(rescale).collect(), self.children().collect());
        let mut bytes = Vec::new();
        Self::append(self.tree_position(), self.direction(), &shortcuts, &children, &mut bytes);
        TreeNode(bytes.into())
    }
}
