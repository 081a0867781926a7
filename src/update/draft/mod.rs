//! Checks a list of changes one by one, and boils it down to an [`Edit`].

mod input_edges;
mod long;
mod scale;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use input_edges::InputEdgeDraft;
pub(super) use input_edges::no_through_refusal;

use crate::distance::{Distance, Scale};
use crate::error::{Error, ErrorKind, Message, Remedy, Result, message};
use crate::graph::{
    Adjacency, Arcs, Change, Changes, Direction, Edge, HalfEdge, Named, Numbered, Side, Vertex,
};
use crate::monitor::Monitor;
use crate::store::{Edit, NameChanges, Reweighted, Store, StoredGraph};
use crate::system::parallel;

/// From this length on, a list is worth starting threads for.
const LONG_LIST: usize = 1024;

/// What an edit is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Update,
    View,
    /// A view whose store has been updated. What it removes may be gone already, and a name that it gives taken.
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
            purpose,
            direction: store.meta().profile.direction,
            // An update needs the whole graph anyway, and a view must not load it.
            graph: (purpose == Purpose::Update)
                .then(|| store.graph())
                .transpose()?
                .map(|graph| &**graph),
            stored: HashMap::default(),
            edges: Vec::with_capacity(changes.len()),
            positions: HashMap::with_capacity_and_hasher(changes.len(), Default::default()),
            new_edges: HashMap::default(),
            closed: BTreeSet::new(),
            names: NameChanges::default(),
            removed: BTreeSet::new(),
            input_edges: InputEdgeDraft::of(store),
            first_no_through: BTreeSet::new(),
            is_unweighted: OnceCell::new(),
        };
        match draft.graph.filter(|_| changes.len() >= LONG_LIST && draft.input_edges.is_none()) {
            Some(graph) => parallel::isolated(None, || draft.take_long(changes, graph, monitor))?,
            None => draft.take(changes, &changes.list, &[], monitor)?,
        }
        draft.update_arcs()?;
        let quick = if purpose == Purpose::Update { None } else { draft.scale_of_view()? };
        let scale = quick.map_or_else(|| draft.scale(changes), Ok)?;
        draft.finish(scale, monitor)
    }
}

/// An edge as it is stored, and as the changes so far have left it. `None` is no edge.
#[derive(Clone, Copy)]
struct Weights {
    /// The ends, in the order that [`key`] gives.
    ends: [Vertex; 2],
    before: Option<Distance>,
    after: Option<Distance>,
}

/// An undirected edge goes by its lower end first.
fn key(direction: Direction, u: Vertex, v: Vertex) -> [Vertex; 2] {
    if direction.is_directed() { [u, v] } else { [u.min(v), u.max(v)] }
}

fn reject<T>(kind: ErrorKind, message: impl Into<Message>) -> Result<T> {
    Err(Error::refused(kind, message))
}

/// The graph as the changes so far have left it.
struct Draft<'a> {
    store: &'a Store,
    purpose: Purpose,
    direction: Direction,
    graph: Option<&'a StoredGraph>,
    /// If the whole graph is not loaded, the outgoing arcs that have been read.
    stored: HashMap<Vertex, Vec<HalfEdge>>,
    /// Each edge that was set or removed.
    edges: Vec<Weights>,
    /// Where each is in that list, by its ends.
    positions: HashMap<[Vertex; 2], u32>,
    /// The edges that the store does not have, under each of their ends.
    new_edges: HashMap<Vertex, Vec<[Vertex; 2]>>,
    /// The edges that a `remove` has taken, with their ends as it gave them.
    closed: BTreeSet<[Vertex; 2]>,
    names: NameChanges,
    removed: BTreeSet<Vertex>,
    input_edges: Option<InputEdgeDraft<'a>>,
    first_no_through: BTreeSet<Vertex>,
    is_unweighted: OnceCell<bool>,
}

impl Draft<'_> {
    /// Applies a `piece` of the changes. `known[i]` is change i of it, if that was already resolved.
    fn take(
        &mut self,
        changes: &Changes,
        piece: &[Numbered],
        known: &[Option<Weights>],
        monitor: &Monitor,
    ) -> Result<()> {
        for (at, Numbered { line, change }) in piece.iter().enumerate() {
            monitor.check()?;
            if let Some(&Some(weights)) =
                known.get(at).filter(|_| self.removed.is_empty() && self.names.renamed.is_empty())
            {
                self.note(weights);
                continue;
            }
            let Err(error) = self.apply(change) else { continue };
            match error.kind() {
                // The store's own trouble is no fault of the change.
                ErrorKind::Io
                | ErrorKind::Damaged
                | ErrorKind::Forked
                | ErrorKind::Locked
                | ErrorKind::NotFound => return Err(error),
                ErrorKind::NoSuchEdge | ErrorKind::UnknownVertex | ErrorKind::DuplicateName
                    if self.purpose == Purpose::RenewedView => {}
                _ => return Err(changes.refuse(*line, error.to_cause())),
            }
        }
        Ok(())
    }

    fn apply(&mut self, change: &Change) -> Result<()> {
        match change {
            Change::Set { u, v, weight } => {
                let weight = self.admit(*weight)?;
                let (u, v) =
                    (self.vertex_or_new(&self.name(u)?)?, self.vertex_or_new(&self.name(v)?)?);
                if u != v {
                    self.set_edges(u, v, Some(weight))?;
                }
            }
            Change::Remove { u: from, v: to } => {
                let (from, to) = (self.name(from)?, self.name(to)?);
                let (u, v) = (self.vertex(&from)?, self.vertex(&to)?);
                // A list of closed streets often has each from both of its ends.
                let is_directed =
                    self.store.schema().map_or(self.direction, |it| it.direction).is_directed();
                let is_other_end = !is_directed && self.closed.remove(&[v, u]);
                let weight = self.weight(u, v)?;
                if weight.is_some() {
                    self.closed.insert([u, v]);
                } else if !is_other_end {
                    let cause = match is_directed {
                        true if self.weight(v, u)?.is_some() => {
                            format!("there is no edge from {from:?} to {to:?}, only the other way")
                        }
                        true => format!("there is no edge from {from:?} to {to:?}"),
                        false => format!("there is no edge between {from:?} and {to:?}"),
                    };
                    return reject(ErrorKind::NoSuchEdge, cause);
                }
                self.set_edges(u, v, None)?;
            }
            Change::AddVertex(name) => _ = self.vertex_or_new(name)?,
            Change::RemoveVertex(vertex) => {
                let v = self.vertex(&self.name(vertex)?)?;
                if self.input_edges.is_some() {
                    self.remove_input_edges_at(v)?;
                }
                self.edges_at(v)?
                    .into_iter()
                    .try_for_each(|[from, to]| self.set(from, to, None))?;
                self.removed.insert(v);
            }
            Change::Rename { vertex, name } => {
                let v = self.vertex(&self.name(vertex)?)?;
                if self
                    .names
                    .find(self.store, name)?
                    .is_some_and(|other| other != v && !self.removed.contains(&other))
                {
                    let cause = format!(
                        "another vertex is called {name:?}; choose a free name, or rename or remove that one first"
                    );
                    return reject(ErrorKind::DuplicateName, cause);
                }
                self.names.rename(self.store, v, name)?;
            }
            Change::InputEdge(change) => self.apply_to_input_edges(change)?,
            Change::Invalid(cause) => return reject(cause.kind, cause.message.clone()),
        }
        Ok(())
    }

    /// The ends of each edge that `v` has or had.
    fn edges_at(&self, v: Vertex) -> Result<Vec<[Vertex; 2]>> {
        let mut edges = self.new_edges.get(&v).cloned().unwrap_or_default();
        for side in self.direction.sides().filter(|_| v < self.store.meta().id_count) {
            let ends =
                |arc: HalfEdge| if side == Side::Out { [v, arc.head] } else { [arc.head, v] };
            edges.extend(self.store.arcs(v, side)?.into_iter().map(ends));
        }
        Ok(edges)
    }

    /// An id must be that of a vertex that the store still has.
    fn name<'n>(&self, vertex: &'n Named) -> Result<Cow<'n, str>> {
        match *vertex {
            Named::Name(ref name) => Ok(name.into()),
            Named::Id(v) => self
                .store
                .require_live(v)
                .and_then(|()| Ok(self.names.name(self.store, v)?.into_owned().into())),
        }
    }

    /// The weight of a new or changed edge, if this store can take it.
    fn admit(&self, weight: Option<Distance>) -> Result<Distance> {
        let profile = self.store.meta().profile;
        match weight {
            Some(weight) if weight != Distance::ONE && !profile.method.takes_weights() => {
                let advice =
                    " is for unweighted graphs; give the weight 1, or read the graph with ";
                reject(
                    ErrorKind::NeedsUnweighted,
                    message![profile.method.name(), advice, Remedy::Unweighted],
                )
            }
            Some(weight) => Ok(weight),
            None if self.is_unweighted()? => Ok(Distance::ONE),
            None => reject(
                ErrorKind::InvalidWeight,
                "the graph has weights, so this needs one: set U V WEIGHT, or add-edge ID U V WEIGHT",
            ),
        }
    }

    /// Whether every stored edge has the weight 1.
    fn is_unweighted(&self) -> Result<bool> {
        if let Some(&known) = self.is_unweighted.get() {
            return Ok(known);
        }
        let (store, graph) = (self.store, self.graph()?);
        let is_one = |units| store.meta().profile.scale.distance(units) == Distance::ONE;
        let leads_to_own_split =
            |edge: Edge| store.schema().is_some_and(|it| it.splits.of(edge.u) == Some(edge.v));
        let mut is_unweighted = graph.common_weight().is_some_and(is_one)
            || graph.edges().all(|edge| is_one(edge.weight) || leads_to_own_split(edge));
        // An arc shows only the lightest of parallel edges.
        if is_unweighted && store.has_parallel_edges() {
            for owner in graph.vertices() {
                let weights = store.owned_by(owner)?.into_iter().flat_map(|edge| edge.weights);
                is_unweighted &= weights.flatten().all(|weight| weight == Distance::ONE);
            }
        }
        Ok(*self.is_unweighted.get_or_init(|| is_unweighted))
    }

    fn graph(&self) -> Result<&Adjacency> {
        Ok(&self.store.graph()?.adjacency)
    }

    /// Sets what a user knows as the edges from `u` to `v`.
    fn set_edges(&mut self, u: Vertex, v: Vertex, after: Option<Distance>) -> Result<()> {
        if self.input_edges.is_some() {
            self.set_input_edges(u, v, after)
        } else {
            self.set(u, v, after)
        }
    }

    fn set(&mut self, u: Vertex, v: Vertex, after: Option<Distance>) -> Result<()> {
        let before = self.stored_weight(u, v)?;
        self.note(Weights { ends: key(self.direction, u, v), before, after });
        Ok(())
    }

    #[inline]
    fn note(&mut self, weights @ Weights { ends, before, .. }: Weights) {
        match self.positions.entry(ends) {
            Entry::Occupied(known) => self.edges[*known.get() as usize] = weights,
            Entry::Vacant(new) => {
                new.insert(self.edges.len() as u32);
                self.edges.push(weights);
                if before.is_none() {
                    ends.into_iter()
                        .for_each(|end| self.new_edges.entry(end).or_default().push(ends));
                }
            }
        }
    }

    fn noted(&self, u: Vertex, v: Vertex) -> Option<&Weights> {
        self.positions.get(&key(self.direction, u, v)).map(|&at| &self.edges[at as usize])
    }

    /// The weight of an edge, as the changes so far have left it.
    fn weight(&mut self, u: Vertex, v: Vertex) -> Result<Option<Distance>> {
        if let Some(input_edges) = &mut self.input_edges {
            return input_edges.weight(u, v);
        }
        match self.noted(u, v) {
            Some(weights) => Ok(weights.after),
            None => self.stored_weight(u, v),
        }
    }

    fn stored_weight(&mut self, u: Vertex, v: Vertex) -> Result<Option<Distance>> {
        let meta = self.store.meta();
        let arcs = match self.graph {
            _ if u >= meta.id_count => &[],
            Some(graph) => graph.adjacency.arcs(u),
            None => match self.stored.entry(u) {
                Entry::Occupied(read) => read.into_mut(),
                Entry::Vacant(new) => new.insert(self.store.arcs(u, Side::Out)?),
            },
        };
        let port = arcs.binary_search_by_key(&v, |arc| arc.head).ok();
        Ok(port.map(|port| meta.profile.scale.distance(arcs[port].weight)))
    }

    /// Each edge that differs from the stored one.
    fn changed(&self) -> impl Iterator<Item = &Weights> + Clone {
        self.edges.iter().filter(|weights| weights.before != weights.after)
    }

    fn new_weights(&self) -> impl Iterator<Item = Distance> + Clone {
        self.changed().filter_map(|weights| weights.after)
    }

    fn vertex(&self, name: &str) -> Result<Vertex> {
        let Some(v) = self.names.find(self.store, name)? else {
            self.store.vertex(name)?;
            return reject(
                ErrorKind::UnknownVertex,
                format!("{name:?} was renamed by an earlier change"),
            );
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
        let v =
            self.names.find(self.store, name)?.unwrap_or_else(|| self.names.add(self.store, name));
        self.removed.remove(&v);
        Ok(v)
    }

    fn finish(self, scale: Scale, monitor: &Monitor) -> Result<Edit> {
        monitor.warn(scale.rounding_warning(self.new_weights()));
        let units = |weight: Option<Distance>| weight.map(|weight| scale.units(weight));
        let mut edges: Vec<_> = self
            .changed()
            .map(|weights @ &Weights { ends: [u, v], .. }| Reweighted {
                u,
                v,
                before: units(weights.before),
                after: units(weights.after),
            })
            .filter(|edge| edge.before != edge.after)
            .collect();
        edges.sort_unstable_by_key(|edge| u64::from(edge.u) << 32 | u64::from(edge.v));
        let id_count = self.store.meta().id_count + self.names.added.len() as Vertex;
        let input_edges = self
            .input_edges
            .map(|input_edges| input_edges.finish(id_count, monitor))
            .transpose()?;
        Ok(Edit {
            scale,
            direction: self.direction,
            edges,
            names: self.names,
            first_no_through: self.first_no_through.difference(&self.removed).copied().collect(),
            removed: self.removed,
            input_edges,
        })
    }
}
