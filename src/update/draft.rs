//! Checks a list of changes one by one, and boils it down to an [`Edit`].

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::edit::{Edit, Reweighted, coarsening};
use crate::distance::{Distance, LONGEST_PATH, Scale, paths_fit};
use crate::error::{Error, ErrorKind, Message, Remedy, Result, message};
use crate::graph::{
    Adjacency, Arcs, Change, Changes, HalfEdge, Interner, NO_VERTEX, Named, Numbered, Side, Sided,
    Vertex,
};
use crate::monitor::Monitor;
use crate::store::Store;

/// What an edit is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Update,
    View,
    /// A view whose store has been updated. What it removes may be gone already.
    RenewedView,
}

impl Edit {
    pub(crate) fn new(
        store: &Store,
        changes: &Changes,
        purpose: Purpose,
        monitor: &Monitor,
    ) -> Result<Self> {
        store.require_graph(if purpose == Purpose::Update {
            "an update"
        } else {
            "assuming changes"
        })?;
        let mut draft = Draft {
            store,
            stored: HashMap::default(),
            edges: Sided::new(store.meta().profile.direction, |_| BTreeMap::new()),
            closed: BTreeSet::new(),
            added: Interner::default(),
            removed: BTreeSet::new(),
        };
        for Numbered { line, change } in &changes.list {
            monitor.check()?;
            let Err(error) = draft.apply(change) else { continue };
            match error.kind() {
                // The store's own trouble is no fault of the change.
                ErrorKind::Io | ErrorKind::Damaged | ErrorKind::Forked => return Err(error),
                ErrorKind::NoSuchEdge | ErrorKind::UnknownVertex
                    if purpose == Purpose::RenewedView => {}
                _ => return Err(changes.refuse(*line, error.to_cause())),
            }
        }
        let quick = if purpose == Purpose::Update { None } else { draft.scale_of_view()? };
        let scale = quick.map_or_else(|| draft.scale(changes), Ok)?;
        Ok(draft.finish(scale, monitor))
    }
}

/// An edge as it is stored, and as the changes so far have left it. `None` is no edge.
#[derive(Clone, Copy)]
struct Weights {
    before: Option<Distance>,
    after: Option<Distance>,
}

fn reject<T>(kind: ErrorKind, message: impl Into<Message>) -> Result<T> {
    Err(Error::refused(kind, message))
}

/// The graph as the changes so far have left it.
struct Draft<'a> {
    store: &'a Store,
    /// The outgoing arcs that have been read. A view must not load the whole graph.
    stored: HashMap<Vertex, Vec<HalfEdge>>,
    /// Each edge that was set or removed, as each of its ends sees it.
    edges: Sided<BTreeMap<[Vertex; 2], Weights>>,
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
                    self.set(u, v, Some(weight))?;
                }
            }
            Change::Remove { u: from, v: to } => {
                let (from, to) = (self.name(from)?, self.name(to)?);
                let (u, v) = (self.vertex(&from)?, self.vertex(&to)?);
                // A list of closed streets often has each from both of its ends.
                let is_directed = self.edges.direction().is_directed();
                let is_other_end = !is_directed && self.closed.remove(&[v, u]);
                let weight = self.weights(u, v)?.after;
                if weight.is_some() {
                    self.closed.insert([u, v]);
                } else if !is_other_end {
                    let cause = match is_directed {
                        true if self.weights(v, u)?.after.is_some() => {
                            format!("there is no edge from {from:?} to {to:?}, only the other way")
                        }
                        true => format!("there is no edge from {from:?} to {to:?}"),
                        false => format!("there is no edge between {from:?} and {to:?}"),
                    };
                    return reject(ErrorKind::NoSuchEdge, cause);
                }
                self.set(u, v, None)?;
            }
            Change::AddVertex(name) => _ = self.vertex_or_new(name)?,
            Change::RemoveVertex(vertex) => {
                let v = self.vertex(&self.name(vertex)?)?;
                for side in self.edges.direction().sides() {
                    let mut heads: Vec<_> = self.edges[side]
                        .range([v, 0]..=[v, NO_VERTEX])
                        .map(|(ends, _)| ends[1])
                        .collect();
                    if v < self.store.meta().numbers {
                        heads.extend(self.store.arcs(v, side)?.iter().map(|arc| arc.head));
                    }
                    for head in heads {
                        let (from, to) = if side == Side::Out { (v, head) } else { (head, v) };
                        self.set(from, to, None)?;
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
            None if self.graph()?.common_weight().is_some_and(is_one)
                || self.graph()?.edges().all(|edge| is_one(edge.weight)) =>
            {
                Ok(Distance::ONE)
            }
            None => reject(
                ErrorKind::InvalidWeight,
                "the graph has weights, so this needs one: set U V WEIGHT",
            ),
        }
    }

    fn graph(&self) -> Result<&Adjacency> {
        Ok(&self.store.graph()?.adjacency)
    }

    fn set(&mut self, u: Vertex, v: Vertex, after: Option<Distance>) -> Result<()> {
        let weights = Weights { after, ..self.weights(u, v)? };
        self.edges[Side::Out].insert([u, v], weights);
        self.edges[Side::In].insert([v, u], weights);
        Ok(())
    }

    fn weights(&mut self, u: Vertex, v: Vertex) -> Result<Weights> {
        if let Some(&known) = self.edges[Side::Out].get(&[u, v]) {
            return Ok(known);
        }
        let meta = self.store.meta();
        let arcs = match self.stored.entry(u) {
            Entry::Occupied(read) => read.into_mut(),
            Entry::Vacant(new) if u < meta.numbers => new.insert(self.store.arcs(u, Side::Out)?),
            Entry::Vacant(new) => new.insert(Vec::new()),
        };
        let port = arcs.binary_search_by_key(&v, |arc| arc.head).ok();
        let before = port.map(|port| meta.profile.scale.distance(arcs[port].weight));
        Ok(Weights { before, after: before })
    }

    /// Each edge that differs from the stored one, once.
    fn changed(&self) -> impl Iterator<Item = (&[Vertex; 2], &Weights)> + Clone {
        let is_directed = self.edges.direction().is_directed();
        self.edges[Side::Out].iter().filter(move |(ends, weights)| {
            (is_directed || ends[0] < ends[1]) && weights.before != weights.after
        })
    }

    fn new_weights(&self) -> impl Iterator<Item = Distance> + Clone {
        self.changed().filter_map(|(_, weights)| weights.after)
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

    fn finish(self, scale: Scale, monitor: &Monitor) -> Edit {
        monitor.warn(scale.rounding_warning(self.new_weights()));
        let units = |weight: Option<Distance>| weight.map(|weight| scale.units(weight));
        let edges = self
            .changed()
            .map(|(&[u, v], weights)| Reweighted {
                u,
                v,
                before: units(weights.before),
                after: units(weights.after),
            })
            .filter(|edge| edge.before != edge.after)
            .collect();
        Edit {
            scale,
            direction: self.edges.direction(),
            edges,
            added: self.added.names,
            removed: self.removed,
        }
    }

    /// The store's scale if the new weights fit it, and otherwise the one a build would choose, unless
    /// that would round a weight that stays.
    fn scale(&self, changes: &Changes) -> Result<Scale> {
        let (graph, stored, set) =
            (self.graph()?, self.store.meta().profile.scale, self.new_weights());
        let hops = graph.vertex_count() + self.added.names.len();
        let is_kept = |u, v| {
            self.edges[Side::Out].get(&[u, v]).is_none_or(|weights| weights.before == weights.after)
        };
        let mut kept = graph
            .edges()
            .filter(|edge| is_kept(edge.u, edge.v))
            .map(|edge| stored.distance(edge.weight));
        let all = kept.clone().chain(set.clone());
        let heaviest =
            set.clone().map(|weight| stored.units(weight)).fold(graph.heaviest(), u64::max);
        if set.clone().all(|weight| weight.decimals() <= stored.decimals)
            && paths_fit(heaviest, all.clone().map(|weight| stored.units(weight)), hops)
        {
            return Ok(stored);
        }
        let scale = Scale::fit(all, hops)?;
        if scale.decimals < stored.decimals
            && let Some(kept) = kept.find(|weight| weight.decimals() > scale.decimals)
            && let Some(heaviest) = set.max()
        {
            let sets_it = |numbered: &&Numbered| matches!(numbered.change, Change::Set { weight: Some(weight), .. } if weight == heaviest);
            let line = changes.list.iter().rfind(sets_it).map_or(1, |numbered| numbered.line);
            return Err(changes.refuse(line, coarsening(heaviest, kept, scale)));
        }
        Ok(scale)
    }

    /// A scale that is found without a pass over the graph, if there is one. A view's paths may be half as
    /// long again as a store's, since it never adds two of them and an edge.
    fn scale_of_view(&self) -> Result<Option<Scale>> {
        let meta = self.store.meta();
        let (stored, set) = (meta.profile.scale, self.new_weights());
        let finest = set.clone().map(Distance::decimals).fold(stored.decimals, u16::max);
        let has_room = |scale: &Scale| {
            set.clone().map(|weight| u128::from(scale.units(weight))).sum::<u128>()
                <= LONGEST_PATH / 2
        };
        if finest == stored.decimals {
            return Ok(Some(stored).filter(has_room));
        }
        let heaviest = stored.distance(self.graph()?.heaviest());
        let fits = |scale: &Scale| {
            u128::from(scale.units(heaviest)) * u128::from(meta.numbers) <= LONGEST_PATH
        };
        let scale = (stored.decimals..=finest)
            .rev()
            .map(|decimals| Scale { decimals })
            .find(|scale| fits(scale) && has_room(scale));
        Ok(scale.filter(|scale| scale.rounding_warning(set.clone()).is_none()))
    }
}
