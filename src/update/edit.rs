//! Boils a list of changes down to its net effect on the stored graph.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::report::Effect;
use crate::distance::{Distance, Scale, paths_fit};
use crate::error::{Cause, Error, ErrorKind, Message, Remedy, Result, message};
use crate::graph::{
    Adjacency, Arcs, Change, Changes, Direction, Edge, Interner, NO_VERTEX, Named, Names, Numbered,
    Side, Sided, Vertex,
};
use crate::monitor::Monitor;
use crate::store::Store;

/// An edge whose weight changes. `None` is no edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reweighted {
    pub(super) u: Vertex,
    pub(super) v: Vertex,
    pub(super) before: Option<u64>,
    pub(super) after: Option<u64>,
}

impl Reweighted {
    /// The new weight, if the edge is new or lighter.
    pub(super) fn lighter(self) -> Option<u64> {
        self.after.filter(|&after| self.before.is_none_or(|before| after < before))
    }
}

/// The difference between two generations of a graph.
pub(super) struct Edit {
    /// The scale of the next generation, which the weights here are in.
    pub(super) scale: Scale,
    pub(super) direction: Direction,
    /// Sorted. An undirected one has `u < v`.
    pub(super) edges: Vec<Reweighted>,
    /// The names of new vertices, which take the next numbers.
    pub(super) added: Names,
    /// Their edges are in `edges`. A vertex can be both added and removed.
    pub(super) removed: BTreeSet<Vertex>,
}

impl Edit {
    pub(super) fn new(store: &Store, changes: &Changes, monitor: &Monitor) -> Result<Self> {
        store.require_graph("an update")?;
        let mut draft = Draft {
            store,
            graph: &store.graph()?.adjacency,
            edges: Sided::new(store.meta().profile.direction, |_| BTreeMap::new()),
            closed: BTreeSet::new(),
            added: Interner::default(),
            removed: BTreeSet::new(),
        };
        for numbered in &changes.list {
            draft.apply(&numbered.change).map_err(|error| match error {
                // The store's own trouble is no fault of the change.
                Error::Io { .. } | Error::Damaged { .. } => error,
                _ => changes.refuse(numbered.line, error.to_cause()),
            })?;
        }
        draft.finish(changes, monitor)
    }

    /// The arcs that change on one side of their `u`.
    pub(super) fn arcs(&self, side: Side) -> impl Iterator<Item = Reweighted> {
        let is_on = move |wanted| !self.direction.is_directed() || side == wanted;
        self.edges.iter().flat_map(move |&edge| {
            let reversed = Reweighted { u: edge.v, v: edge.u, ..edge };
            is_on(Side::Out).then_some(edge).into_iter().chain(is_on(Side::In).then_some(reversed))
        })
    }

    pub(super) fn effect(&self, store: &Store) -> Result<Effect> {
        let first_new = store.meta().numbers;
        let added = (first_new..).zip(self.added.iter()).filter(|(v, _)| !self.removed.contains(v));
        let removed = self.removed.range(..first_new).map(|&v| Ok(store.name(v)?.into_owned()));
        let edges = |before: bool, after: bool| {
            let is_such = |edge: &&Reweighted| {
                (edge.before.is_some(), edge.after.is_some()) == (before, after)
            };
            self.edges.iter().filter(is_such).count() as u64
        };
        Ok(Effect {
            vertices_added: added.map(|(_, name)| name.to_owned()).collect(),
            vertices_removed: removed.collect::<Result<_>>()?,
            edges_added: edges(false, true),
            edges_removed: edges(true, false),
            edges_reweighted: edges(true, true),
        })
    }

    /// The edges of the next generation, from those of the one whose scale is `old_scale`.
    pub(super) fn applied_to<'a>(
        &'a self,
        graph: &'a Adjacency,
        old_scale: Scale,
    ) -> impl Iterator<Item = Edge> + Clone + 'a {
        let is_kept = |edge: &Edge| {
            self.edges.binary_search_by_key(&(edge.u, edge.v), |e| (e.u, e.v)).is_err()
        };
        let rescale = move |edge: Edge| Edge {
            weight: self.scale.units(old_scale.distance(edge.weight)),
            ..edge
        };
        let set = self
            .edges
            .iter()
            .filter_map(|edge| Some(Edge { u: edge.u, v: edge.v, weight: edge.after? }));
        graph.edges().filter(is_kept).map(rescale).chain(set)
    }
}

/// The refusal of a weight beside which the weight `kept` would have to be rounded to `scale`.
pub(super) fn coarsening(heaviest: Distance, kept: Distance, scale: Scale) -> Cause {
    let rounded = scale.distance(scale.units(kept));
    ErrorKind::InvalidWeight.because(format!(
        "the weight {heaviest} is too large to add up exactly with the others: {kept} would become \
         {rounded} for good. To close an edge, `remove` it"
    ))
}

fn reject<T>(kind: ErrorKind, message: impl Into<Message>) -> Result<T> {
    Err(Error::refused(kind, message))
}

/// The graph as the changes so far have left it.
struct Draft<'a> {
    store: &'a Store,
    graph: &'a Adjacency,
    /// Each edge that was set or removed, as each of its ends sees it.
    edges: Sided<BTreeMap<[Vertex; 2], Option<Distance>>>,
    /// The edges that a `remove` has taken, with their ends as it gave them.
    closed: BTreeSet<[Vertex; 2]>,
    added: Interner,
    removed: BTreeSet<Vertex>,
}

impl Draft<'_> {
    fn apply(&mut self, change: &Change) -> Result<()> {
        match change {
            Change::Set { u, v, weight } => {
                let weight = self.admit(*weight)?;
                let (u, v) =
                    (self.vertex_or_new(&self.name(u)?)?, self.vertex_or_new(&self.name(v)?)?);
                if u != v {
                    self.set(u, v, Some(weight));
                }
            }
            Change::Remove { u: from, v: to } => {
                let (from, to) = (self.name(from)?, self.name(to)?);
                let (u, v) = (self.vertex(&from)?, self.vertex(&to)?);
                // A list of closed streets often has each from both of its ends.
                let is_directed = self.edges.direction().is_directed();
                let is_other_end = !is_directed && self.closed.remove(&[v, u]);
                let weight = self.edges[Side::Out]
                    .get(&[u, v])
                    .copied()
                    .unwrap_or_else(|| self.stored(u, v));
                if weight.is_some() {
                    self.closed.insert([u, v]);
                } else if !is_other_end {
                    let cause = match is_directed {
                        true if self.stored(v, u).is_some() => {
                            format!("there is no edge from {from:?} to {to:?}, only the other way")
                        }
                        true => format!("there is no edge from {from:?} to {to:?}"),
                        false => format!("there is no edge between {from:?} and {to:?}"),
                    };
                    return reject(ErrorKind::NoSuchEdge, cause);
                }
                self.set(u, v, None);
            }
            Change::AddVertex(name) => _ = self.vertex_or_new(name)?,
            Change::RemoveVertex(vertex) => {
                let v = self.vertex(&self.name(vertex)?)?;
                for side in self.edges.direction().sides() {
                    let mut heads: Vec<_> = self.edges[side]
                        .range([v, 0]..=[v, NO_VERTEX])
                        .map(|(ends, _)| ends[1])
                        .collect();
                    if self.graph.vertices().contains(&v) {
                        heads.extend(self.graph.side(side).arcs(v).iter().map(|arc| arc.head));
                    }
                    for head in heads {
                        let (from, to) = if side == Side::Out { (v, head) } else { (head, v) };
                        self.set(from, to, None);
                    }
                }
                self.removed.insert(v);
            }
            Change::Invalid(cause) => return reject(cause.kind, cause.message.clone()),
        }
        Ok(())
    }

    /// An id must be that of a vertex that the store still has.
    fn name<'n>(&self, vertex: &'n Named) -> Result<Cow<'n, str>> {
        match *vertex {
            Named::Name(ref name) => Ok(name.into()),
            Named::Id(v) => self
                .store
                .require_live(v)
                .and_then(|()| Ok(self.store.name(v)?.into_owned().into())),
        }
    }

    /// The weight of a `set`, if this store can take it.
    fn admit(&self, weight: Option<Distance>) -> Result<Distance> {
        let profile = self.store.meta().profile;
        let is_one = |units| profile.scale.distance(units) == Distance::ONE;
        match weight {
            Some(weight) if weight != Distance::ONE && !profile.method.traits().takes_weights => {
                let advice =
                    " is for unweighted graphs; give the weight 1, or read the graph with ";
                reject(
                    ErrorKind::NeedsUnweighted,
                    message![profile.method.name(), advice, Remedy::Unweighted],
                )
            }
            Some(weight) => Ok(weight),
            None if self.graph.common_weight().is_some_and(is_one)
                || self.graph.edges().all(|edge| is_one(edge.weight)) =>
            {
                Ok(Distance::ONE)
            }
            None => reject(
                ErrorKind::InvalidWeight,
                "the graph has weights, so this needs one: set U V WEIGHT",
            ),
        }
    }

    fn set(&mut self, u: Vertex, v: Vertex, weight: Option<Distance>) {
        self.edges[Side::Out].insert([u, v], weight);
        self.edges[Side::In].insert([v, u], weight);
    }

    /// Each edge that was set or removed, once.
    fn changed(&self) -> impl Iterator<Item = (&[Vertex; 2], &Option<Distance>)> + Clone {
        let is_directed = self.edges.direction().is_directed();
        self.edges[Side::Out].iter().filter(move |(ends, _)| is_directed || ends[0] < ends[1])
    }

    fn stored(&self, u: Vertex, v: Vertex) -> Option<Distance> {
        let units = self.graph.vertices().contains(&u).then(|| self.graph.weight(u, v))??;
        Some(self.store.meta().profile.scale.distance(units))
    }

    fn vertex(&self, name: &str) -> Result<Vertex> {
        let v = match self.added.find(name) {
            Some(place) => self.store.meta().numbers + place,
            None => self.store.vertex(name)?,
        };
        if self.removed.contains(&v) {
            return reject(
                ErrorKind::UnknownVertex,
                format!("{name:?} was removed by an earlier change"),
            );
        }
        Ok(v)
    }

    fn vertex_or_new(&mut self, name: &str) -> Result<Vertex> {
        let v = self
            .store
            .find(name)?
            .unwrap_or_else(|| self.store.meta().numbers + self.added.intern(name));
        self.removed.remove(&v);
        Ok(v)
    }

    fn finish(self, changes: &Changes, monitor: &Monitor) -> Result<Edit> {
        let scale = self.scale()?;
        if scale.decimals < self.store.meta().profile.scale.decimals
            && let Some(kept) =
                self.kept_weights().find(|weight| weight.decimals() > scale.decimals)
            && let Some(heaviest) = self.changed().filter_map(|(_, &weight)| weight).max()
        {
            let sets_it = |numbered: &&Numbered| matches!(numbered.change, Change::Set { weight: Some(weight), .. } if weight == heaviest);
            let line = changes.list.iter().rfind(sets_it).map_or(1, |numbered| numbered.line);
            return Err(changes.refuse(line, coarsening(heaviest, kept, scale)));
        }
        monitor.warn(scale.rounding_warning(self.changed().filter_map(|(_, &weight)| weight)));
        let units = |weight: Option<Distance>| weight.map(|weight| scale.units(weight));
        let edges = self
            .changed()
            .map(|(&[u, v], &weight)| Reweighted {
                u,
                v,
                before: units(self.stored(u, v)),
                after: units(weight),
            })
            .filter(|edge| edge.before != edge.after)
            .collect();
        Ok(Edit {
            scale,
            direction: self.edges.direction(),
            edges,
            added: self.added.names,
            removed: self.removed,
        })
    }

    fn kept_weights(&self) -> impl Iterator<Item = Distance> + Clone {
        self.graph.edges().filter_map(|edge| {
            let weight = self.store.meta().profile.scale.distance(edge.weight);
            self.edges[Side::Out]
                .get(&[edge.u, edge.v])
                .is_none_or(|&set| set == Some(weight))
                .then_some(weight)
        })
    }

    /// The store's scale if the new weights fit it, and otherwise the one a build would choose.
    fn scale(&self) -> Result<Scale> {
        let scale = self.store.meta().profile.scale;
        let hops = self.graph.vertex_count() + self.added.names.len();
        let set = self
            .changed()
            .filter(|&(&[u, v], &weight)| weight != self.stored(u, v))
            .filter_map(|(_, &weight)| weight);
        let all = self.kept_weights().chain(set.clone());
        let heaviest =
            set.clone().map(|weight| scale.units(weight)).fold(self.graph.heaviest(), u64::max);
        let fits = set.clone().all(|weight| weight.decimals() <= scale.decimals)
            && paths_fit(heaviest, all.clone().map(|weight| scale.units(weight)), hops);
        if fits { Ok(scale) } else { Scale::fit(all, hops) }
    }
}
