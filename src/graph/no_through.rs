//! A graph's no-through vertices, and its form for a build.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::arcs::Edge;
use super::input_edges::InputEdges;
use super::side::Side;
use super::{Direction, Graph, Vertex, canonical};
use crate::error::{Error, Result};

impl Graph {
    /// The same graph, in which a path may start or end at these vertices but not pass them, as with the zones of
    /// a planning network. They replace any that it had. Its store needs hub labels or
    /// [`Search`](crate::Method::Search), and keeps them through a [reload](crate::Oracle::reload) of a graph that
    /// says nothing about them.
    ///
    /// ```
    /// # use distoracle::{Builder, Graph};
    /// let roads = Graph::from_edges([("Mill", "Yard", 1), ("Yard", "Quay", 1), ("Mill", "Quay", 5)])?;
    /// let oracle = Builder::new().build_in_memory(&roads.with_no_through(["Yard"])?)?;
    /// assert_eq!(oracle.distance("Mill", "Quay")?, Some(5.into()));
    /// assert_eq!(oracle.distance("Mill", "Yard")?, Some(1.into()));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex).
    pub fn with_no_through(
        self,
        vertices: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let numbers: HashMap<_, _> = self.vertices().map(canonical).zip(0..).collect();
        let number =
            |name: &str| numbers.get(&canonical(name)).copied().ok_or_else(|| Error::gone(name));
        let mut listed = vertices
            .into_iter()
            .map(|name| number(name.as_ref()))
            .collect::<Result<Vec<Vertex>>>()?;
        listed.sort_unstable();
        listed.dedup();
        Ok(Self { no_through: Some(listed), ..self })
    }

    /// The names of the vertices that no path may pass.
    pub fn no_through(&self) -> impl Iterator<Item = &str> {
        self.no_through.iter().flatten().map(|&v| self.names.get(v))
    }

    /// Whether its labels have two sides.
    pub(crate) fn needs_directions(&self) -> bool {
        self.is_directed() || self.no_through().next().is_some()
    }

    /// Its own input edges, or else one for each edge.
    pub(crate) fn all_input_edges(&self) -> Arc<InputEdges> {
        self.input_edges
            .clone()
            .unwrap_or_else(|| InputEdges::of(&self.adjacency, self.scale).into())
    }

    /// The graph with a [split vertex](super::SplitVertices) for each no-through vertex. Only a build may see this
    /// form.
    pub(crate) fn split(&self) -> Cow<'_, Self> {
        let Some(listed @ [_, ..]) = self.no_through.as_deref() else { return Cow::Borrowed(self) };
        let (mut names, mut input_edges) =
            (self.names.clone(), Arc::unwrap_or_clone(self.all_input_edges()));
        listed.iter().for_each(|&v| input_edges.schema.splits.insert(v, names.push("")));
        let adjacency = input_edges.adjacency(Direction::Directed, names.len(), self.scale);
        let split = Self {
            input_edges: Some(input_edges.into()),
            ..Self::exact(names, adjacency, self.scale)
        };
        Cow::Owned(split.with_read_options(self.read_options.clone()))
    }
}

/// A no-through vertex keeps only the arcs that leave it. Those that enter it end at its *split vertex*, a nameless
/// vertex that no arc leaves. So no path can pass it, and any method for directed graphs honours that.
#[derive(Clone, Debug, Default)]
pub(crate) struct SplitVertices {
    by_vertex: HashMap<Vertex, Vertex>,
    originals: HashMap<Vertex, Vertex>,
}

impl SplitVertices {
    pub(crate) fn len(&self) -> usize {
        self.by_vertex.len()
    }

    pub(crate) fn insert(&mut self, v: Vertex, split: Vertex) {
        self.by_vertex.insert(v, split);
        self.originals.insert(split, v);
    }

    /// Returns the split vertex that `v` had.
    pub(crate) fn remove(&mut self, v: Vertex) -> Option<Vertex> {
        self.by_vertex.remove(&v).inspect(|split| _ = self.originals.remove(split))
    }

    #[inline]
    pub(crate) fn of(&self, v: Vertex) -> Option<Vertex> {
        self.by_vertex.get(&v).copied()
    }

    /// The internal id of `v` on this side.
    #[inline]
    pub(crate) fn id_on(&self, v: Vertex, side: Side) -> Vertex {
        if side == Side::In { self.of(v).unwrap_or(v) } else { v }
    }

    /// The vertex that an internal id stands for.
    #[inline]
    pub(crate) fn original(&self, number: Vertex) -> Vertex {
        self.originals.get(&number).copied().unwrap_or(number)
    }

    pub(crate) fn is_split(&self, number: Vertex) -> bool {
        self.originals.contains_key(&number)
    }

    /// From each no-through vertex to its split vertex, in order.
    pub(crate) fn arcs(&self) -> std::vec::IntoIter<Edge> {
        let mut arcs: Vec<_> =
            self.by_vertex.iter().map(|(&u, &v)| Edge { u, v, weight: 0 }).collect();
        arcs.sort_unstable();
        arcs.into_iter()
    }

    pub(super) fn renumbered(&self, number: &[Vertex]) -> Self {
        let mut new = Self::default();
        for Edge { u, v, .. } in self.arcs() {
            new.insert(number[u as usize], number[v as usize]);
        }
        new
    }
}
