//! The two sides of a vertex in a directed graph, which are one in an undirected graph.
//!
//! Code that is written for a side, and run for each of [`Direction::sides`], serves both kinds.

use std::ops::{Index, IndexMut};

/// Whether a graph's edges lead one way or both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Direction {
    #[default]
    Undirected,
    Directed,
}

impl Direction {
    /// The sides that differ.
    #[inline(always)]
    pub(crate) fn sides(self) -> impl ExactSizeIterator<Item = Side> + Clone {
        [Side::Out, Side::In].into_iter().take(self.side_count())
    }

    #[inline(always)]
    pub(crate) fn side_count(self) -> usize {
        1 + self as usize
    }

    #[inline(always)]
    pub(crate) fn is_directed(self) -> bool {
        self == Self::Directed
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    /// The arcs that leave a vertex, and the distances from it.
    #[default]
    Out,
    /// The arcs that enter a vertex, seen from there, and the distances to it.
    In,
}

impl Side {
    #[inline(always)]
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Out => Self::In,
            Self::In => Self::Out,
        }
    }
}

/// A value for each side. In an undirected graph both sides index the same one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sided<T> {
    outgoing: T,
    incoming: Option<T>,
}

impl<T> Sided<T> {
    pub(crate) fn new(direction: Direction, mut make: impl FnMut(Side) -> T) -> Self {
        Self {
            outgoing: make(Side::Out),
            incoming: direction.is_directed().then(|| make(Side::In)),
        }
    }

    pub(crate) fn try_new<E>(
        direction: Direction,
        mut make: impl FnMut(Side) -> Result<T, E>,
    ) -> Result<Self, E> {
        let outgoing = make(Side::Out)?;
        Ok(Self {
            outgoing,
            incoming: direction.is_directed().then(|| make(Side::In)).transpose()?,
        })
    }

    #[inline(always)]
    pub(crate) fn direction(&self) -> Direction {
        if self.incoming.is_some() { Direction::Directed } else { Direction::Undirected }
    }

    /// Each distinct value.
    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        std::iter::once(&self.outgoing).chain(&self.incoming)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.outgoing).chain(&mut self.incoming)
    }
}

impl<T> Index<Side> for Sided<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, side: Side) -> &T {
        match (side, &self.incoming) {
            (Side::In, Some(incoming)) => incoming,
            _ => &self.outgoing,
        }
    }
}

impl<T> IndexMut<Side> for Sided<T> {
    #[inline(always)]
    fn index_mut(&mut self, side: Side) -> &mut T {
        match (side, &mut self.incoming) {
            (Side::In, Some(incoming)) => incoming,
            _ => &mut self.outgoing,
        }
    }
}
