//! Collects named vertices and edges into a [`Graph`].

use std::fmt::Display;
use std::hash::Hash;

use foldhash::HashMap;

use super::Graph;
use super::arcs::{HalfEdge, Vertex};
use super::names::{Interner, Names};
use super::schema::Schema;
use super::side::Direction;
use super::written::{Detail, Way, Written};
use crate::distance::{Distance, Scale, Weight};
use crate::error::{Error, ErrorKind, Result, size_in_words};
use crate::system::available_memory;

/// The most vertices, and the most edges, that 32-bit arc offsets leave room for.
pub(crate) const MAX_COUNT: usize = 500_000_000;

/// Assembles a [`Graph`] one vertex or edge at a time.
///
/// Loops are dropped, and of parallel edges the lightest wins.
#[derive(Debug, Default)]
pub struct GraphBuilder {
    interner: Interner,
    ends: Vec<[Vertex; 2]>,
    /// Empty for as long as every weight is 1.
    weights: Vec<Distance>,
    /// The direction that the input states for each edge, up to the last edge for which it states one.
    ways: Vec<Way>,
    /// The direction that it states for all other edges.
    pub(crate) way: Way,
    direction: Direction,
    loops: u64,
    /// If the edges have ids or measures.
    pub(crate) schema: Option<Schema>,
    /// The id and measures of the edges that are added next. `details` has one for each edge so far.
    pub(crate) detail: Detail,
    details: Vec<Detail>,
}

/// A finished graph, and what was dropped or changed on the way.
pub(crate) struct Assembled {
    pub(crate) graph: Graph,
    pub(crate) loops: u64,
    pub(crate) repeats: u64,
    pub(crate) written: Written,
}

impl GraphBuilder {
    /// An empty undirected graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty directed graph, in which [`add_edge`](Self::add_edge) leads only from `u` to `v`.
    pub fn directed() -> Self {
        Self::leading(Direction::Directed)
    }

    pub(crate) fn leading(direction: Direction) -> Self {
        Self { direction, ..Self::default() }
    }

    /// Adds a vertex, if it is new. Only vertices without edges need this.
    pub fn add_vertex(&mut self, name: &str) {
        self.vertex(name);
    }

    /// Adds an edge, and its ends if they are new.
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) if the weight is negative or not finite,
    /// or [`OverLimit`](crate::ErrorKind::OverLimit) beyond 500 million vertices or edges.
    pub fn add_edge(&mut self, u: &str, v: &str, weight: impl Weight) -> Result<()> {
        let weight = weight.to_distance()?;
        let (u, v) = (self.vertex(u), self.vertex(v));
        self.join(u, v, weight)
    }

    /// The graph.
    ///
    /// ```
    /// let mut builder = distoracle::graph::GraphBuilder::new();
    /// builder.add_edge("Mill", "Quay", 2.5)?;
    /// builder.add_vertex("Isle");
    /// assert_eq!(builder.finish()?.vertex_count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) if its weights could add up to more than
    /// 2^62.
    pub fn finish(self) -> Result<Graph> {
        Ok(self.assemble()?.graph)
    }

    #[inline]
    pub(crate) fn vertex(&mut self, name: &str) -> Vertex {
        self.interner.intern(name)
    }

    pub(crate) fn names(&self) -> &Names {
        &self.interner.names
    }

    pub(crate) fn find(&self, name: &str) -> Option<Vertex> {
        self.interner.find(name)
    }

    /// The ends of the edges so far, in the order they came.
    pub(crate) fn ends(&self) -> &[[Vertex; 2]] {
        &self.ends
    }

    /// Whether some vertex has come both as a first end and as a second.
    pub(crate) fn do_ends_overlap(&self) -> bool {
        let mut is_first = vec![false; self.names().len()];
        self.ends.iter().for_each(|&[u, _]| is_first[u as usize] = true);
        self.loops > 0 || self.ends.iter().any(|&[_, v]| is_first[v as usize])
    }

    /// Gives the vertices other names, one each.
    pub(crate) fn rename(&mut self, names: Interner) {
        self.interner = names;
    }

    /// Keeps only the vertices.
    pub(crate) fn clear_edges(&mut self) {
        (self.ends, self.weights, self.ways, self.details, self.loops) = Default::default();
    }

    /// Gives each vertex a new name or none. Those with one name become one vertex, and those with
    /// none go. Returns how many edges went with them.
    pub(crate) fn merge(&mut self, mut name: impl FnMut(&str) -> Option<String>) -> Result<u64> {
        let old = std::mem::take(self);
        (self.loops, self.way, self.direction) = (old.loops, old.way, old.direction);
        self.schema.clone_from(&old.schema);
        let new: Vec<_> = old.names().iter().map(|own| Some(self.vertex(&name(own)?))).collect();
        let mut lost = 0;
        for (at, ends) in old.ends.iter().enumerate() {
            match ends.map(|end| new[end as usize]) {
                [Some(u), Some(v)] => {
                    self.detail = old.details.get(at).cloned().unwrap_or_default();
                    let weight = old.weights.get(at).copied().unwrap_or(Distance::ONE);
                    self.join_as(u, v, weight, old.ways.get(at).copied().unwrap_or_default())?
                }
                _ => lost += 1,
            }
        }
        Ok(lost)
    }

    #[inline]
    pub(crate) fn join(&mut self, u: Vertex, v: Vertex, weight: Distance) -> Result<()> {
        self.join_as(u, v, weight, Way::Unstated)
    }

    #[inline]
    pub(crate) fn join_as(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Distance,
        way: Way,
    ) -> Result<()> {
        if self.ends.len().max(self.names().len()) >= MAX_COUNT {
            let cause = format!("a graph holds at most {MAX_COUNT} vertices and as many edges");
            return Err(Error::too_large(ErrorKind::OverLimit, cause));
        }
        if u == v {
            self.loops += 1;
            return Ok(());
        }
        if (self.ends.len() + 1).is_multiple_of(1 << 18) {
            self.require_memory()?;
        }
        if !self.weights.is_empty() || weight != Distance::ONE {
            self.weights.resize(self.ends.len(), Distance::ONE);
            self.weights.push(weight);
        }
        if way != Way::Unstated {
            self.ways.resize(self.ends.len(), Way::Unstated);
            self.ways.push(way);
        }
        if self.schema.is_some() {
            self.details.push(self.detail.clone());
        }
        self.ends.push([u, v]);
        Ok(())
    }

    /// Refuses to go on if what has come so far could not be assembled.
    #[cold]
    fn require_memory(&self) -> Result<()> {
        let arcs = 2 * size_of::<HalfEdge>() * self.ends.len();
        // Growing, a vector holds its old elements and twice as many new ones for a moment.
        let growth = 2
            * (size_of_val(&self.ends[..])
                + size_of_val(&self.weights[..])
                + 2 * size_of_val(&self.details[..])
                + self.names().size());
        let room = available_memory();
        if (arcs + growth) as u64 > room {
            let cause = format!(
                "the first {} edges have used up the memory, of which {} is left",
                self.ends.len(),
                size_in_words(room)
            );
            return Err(Error::too_large(ErrorKind::MemoryTooSmall, cause));
        }
        Ok(())
    }

    /// Taking each edge added so far as an arc, the number whose reverse is missing.
    pub(crate) fn one_way_arcs(&self) -> u64 {
        let key = |&[u, v]: &[Vertex; 2]| {
            u64::from(u.min(v)) << 33 | u64::from(u.max(v)) << 1 | u64::from(u < v)
        };
        let mut arcs: Vec<u64> = self.ends.iter().map(key).collect();
        arcs.sort_unstable();
        let pairs = arcs.chunk_by(|a, b| a >> 1 == b >> 1);
        pairs.filter(|arcs| arcs.first() == arcs.last()).count() as u64
    }

    pub(crate) fn assemble(self) -> Result<Assembled> {
        let Self {
            interner: Interner { names, .. },
            ends,
            weights,
            ways,
            way,
            direction,
            loops,
            schema,
            details,
            ..
        } = self;
        let scale = Scale::fit(weights.iter().copied(), names.len())?;
        let is_rounded = weights.iter().any(|weight| weight.decimals() > scale.decimals);
        let mut rounding = scale.rounding_warning(weights.iter().copied());
        let written = Written { vertices: names.len(), ends, weights, scale, ways, way };
        let input_edges =
            schema.map(|schema| written.input_edges(&details, schema, &names)).transpose()?;
        for measure in input_edges.iter().flat_map(|input_edges| &input_edges.schema.measures) {
            rounding = rounding.or(measure.check()?);
        }
        let (adjacency, repeats) = match &input_edges {
            Some(input_edges) if input_edges.schema.has_ids => {
                (input_edges.adjacency(direction, names.len(), scale), 0)
            }
            _ => written.settle(direction),
        };
        let input_edges = input_edges.map(Into::into);
        let graph =
            Graph { is_rounded, rounding, input_edges, ..Graph::exact(names, adjacency, scale) };
        Ok(Assembled { graph, loops, repeats, written })
    }
}

impl Graph {
    /// Joins each of `sources` to the target at the same position, with the next of `weights`.
    ///
    /// A vertex is named as its number prints, which is done once for each and not for each edge.
    /// A loop adds its vertex and no edge.
    ///
    /// ```
    /// # use distoracle::Graph;
    /// let weighted = Graph::from_arrays(&[0, 1], &[1, 2], [2.5, 1.0])?;
    /// let unweighted = Graph::from_arrays(&[0, 1, 7], &[1, 2, 7], std::iter::repeat(()))?;
    /// assert_eq!((weighted.edge_count(), unweighted.vertex_count()), (2, 4));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if the targets or the weights do not match
    /// the sources in number, and those of [`from_edges`](Self::from_edges).
    pub fn from_arrays<N: Copy + Display + Eq + Hash>(
        sources: &[N],
        targets: &[N],
        weights: impl IntoIterator<Item = impl Weight>,
    ) -> Result<Self> {
        let mismatch = |what| {
            Error::invalid_option(format!(
                "there are {} sources, and another number of {what}",
                sources.len()
            ))
        };
        let (mut builder, mut known, mut weights) =
            (GraphBuilder::new(), HashMap::default(), weights.into_iter());
        if targets.len() != sources.len() {
            return Err(mismatch("targets"));
        }
        // An endless iterator of weights is allowed.
        if weights.size_hint().1 == Some(weights.size_hint().0)
            && weights.size_hint().0 != sources.len()
        {
            return Err(mismatch("weights"));
        }
        for (&u, &v) in sources.iter().zip(targets) {
            let [u, v] = [u, v]
                .map(|end| *known.entry(end).or_insert_with(|| builder.vertex(&end.to_string())));
            builder.join(
                u,
                v,
                weights.next().ok_or_else(|| mismatch("weights"))?.to_distance()?,
            )?;
        }
        builder.finish()
    }
}
