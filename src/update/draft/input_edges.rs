//! Changes to a store with input edges. Each changes the input edges between two vertices, and the arcs follow from
//! those.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::{Draft, Purpose, reject};
use crate::distance::Distance;
use crate::error::{ErrorKind, Message, Remedy, Result, counted, excerpt, message};
use crate::graph::{InputEdge, InputEdgeChange, Schema, Side, Vertex, canonical};
use crate::monitor::Monitor;
use crate::options::Method;
use crate::store::{InputEdgeEdit, Store};

/// The input edges as the changes so far have left them.
pub(super) struct InputEdgeDraft<'a> {
    store: &'a Store,
    edit: InputEdgeEdit,
    /// The input edges between two vertices, for each pair of the owners that have been `read`.
    pairs: BTreeMap<[Vertex; 2], Pair>,
    read: HashSet<Vertex>,
    /// The ends of each of those input edges and its position among the parallel ones, by its id in canonical form.
    by_id: HashMap<String, ([Vertex; 2], usize)>,
    /// The pairs whose arcs do not follow their input edges yet. Following each change at once would read all parallel
    /// input edges again and again.
    changed: BTreeSet<[Vertex; 2]>,
}

#[derive(Default)]
struct Pair {
    before: Vec<InputEdge>,
    /// An input edge that is removed keeps its position, with both ways closed.
    after: Vec<InputEdge>,
}

impl<'a> InputEdgeDraft<'a> {
    /// `None` if the store has no input edges.
    pub(super) fn of(store: &'a Store) -> Option<Self> {
        let (owned, splits, effect, pairs, read, by_id, changed) = Default::default();
        let edit = InputEdgeEdit { schema: store.schema()?.clone(), owned, splits, effect };
        Some(Self { store, edit, pairs, read, by_id, changed })
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.edit.schema
    }

    fn between(&mut self, u: Vertex, v: Vertex) -> Result<&mut Vec<InputEdge>> {
        let ends @ [owner, _] = InputEdge::ends_of(u, v);
        if self.read.insert(owner) {
            for same in self.store.owned_by(owner)?.chunk_by(|a, b| a.ends == b.ends) {
                for (at, edge) in same.iter().enumerate().filter(|(_, it)| !it.id.is_empty()) {
                    self.by_id.entry(canonical(&edge.id).into_owned()).or_insert((edge.ends, at));
                }
                self.pairs
                    .insert(same[0].ends, Pair { before: same.to_vec(), after: same.to_vec() });
            }
        }
        Ok(&mut self.pairs.entry(ends).or_default().after)
    }

    fn find(&mut self, id: &str) -> Result<Option<&mut InputEdge>> {
        let key = canonical(id);
        if !self.by_id.contains_key(&*key)
            && let Some([u, v]) = self.store.find_input_edge(id)?
        {
            self.between(u, v)?;
        }
        let Some(&([u, v], at)) = self.by_id.get(&*key) else { return Ok(None) };
        Ok(self.between(u, v)?.get_mut(at).filter(|edge| edge.is_open()))
    }

    /// Notes that the input edges between two vertices have changed.
    fn touch(&mut self, u: Vertex, v: Vertex) -> Result<()> {
        if !self.schema().has_ids {
            self.between(u, v)?.retain(InputEdge::is_open);
        }
        self.changed.insert(InputEdge::ends_of(u, v));
        Ok(())
    }

    /// The weight of the lightest input edge from `u` to `v`.
    pub(super) fn weight(&mut self, u: Vertex, v: Vertex) -> Result<Option<Distance>> {
        Ok(InputEdge::lightest_from(self.between(u, v)?, u).and_then(|edge| edge.weight_from(u)))
    }

    /// The edited graph has so many vertex ids.
    pub(super) fn finish(mut self, id_count: Vertex, monitor: &Monitor) -> Result<InputEdgeEdit> {
        for Pair { after, .. } in self.pairs.values_mut() {
            after.retain(InputEdge::is_open);
            after.sort_unstable();
        }
        for (&[owner, _], Pair { before, after }) in
            self.pairs.iter().filter(|(_, it)| it.before != it.after)
        {
            self.edit.count(before, after);
            let own = || {
                self.pairs.range([owner, 0]..[owner, owner]).flat_map(|(_, it)| it.after.clone())
            };
            self.edit.owned.entry(owner).or_insert_with(|| own().collect());
        }
        self.count_measures(id_count)?;
        let stored = self.store.schema().into_iter().flat_map(|schema| &schema.measures);
        for (before, after) in stored.zip(&self.edit.schema.measures) {
            let warning = after.check()?;
            monitor.warn(
                warning.filter(|_| before.scale() != after.scale() || after.least < before.least),
            );
        }
        Ok(self.edit)
    }

    fn count_measures(&mut self, id_count: Vertex) -> Result<()> {
        let mut is_tight = true;
        for (at, measure) in self.edit.schema.measures.iter_mut().enumerate() {
            let value = |edge: &InputEdge| edge.measures[at];
            let differs =
                |pair: &&Pair| !pair.before.iter().map(value).eq(pair.after.iter().map(value));
            let pairs = self.pairs.values().filter(differs);
            pairs.clone().flat_map(|pair| &pair.after).for_each(|edge| measure.count(value(edge)));
            is_tight &= measure.discount(pairs.flat_map(|pair| &pair.before).map(value));
        }
        if !is_tight {
            self.edit.schema.measures = self.edit.applied_to(self.store, id_count)?.schema.measures;
        }
        Ok(())
    }
}

impl<'a> Draft<'a> {
    fn input_edges(&mut self) -> &mut InputEdgeDraft<'a> {
        self.input_edges.as_mut().expect("only a store with links comes here")
    }

    pub(super) fn apply_to_input_edges(&mut self, change: &InputEdgeChange) -> Result<()> {
        let has_ids = self.store.schema().is_some_and(|schema| schema.has_ids);
        match change {
            InputEdgeChange::NoThrough { vertex, is_no_through }
                if !self.store.takes_no_through() =>
            {
                self.set_first_no_through(self.vertex(vertex)?, *is_no_through)
            }
            InputEdgeChange::NoThrough { vertex, is_no_through } => {
                self.set_no_through(self.vertex(vertex)?, *is_no_through)
            }
            InputEdgeChange::Add { id: None, u, v, weight, measures } if !has_ids => {
                self.add(None, [u, v], *weight, measures)
            }
            InputEdgeChange::Add { id: None, .. } => reject(ErrorKind::InvalidOption, NEEDS_ID),
            _ if !has_ids => {
                let cause =
                    "the store's edges have no ids; name the two ends, or build it again with ";
                reject(ErrorKind::InvalidOption, message![cause, Remedy::EdgeIds(Vec::new())])
            }
            InputEdgeChange::Add { id: Some(id), u, v, weight, measures } => {
                self.add(Some(id), [u, v], *weight, measures)
            }
            InputEdgeChange::Set { id, weight } => {
                self.set_by_id(id, Some(self.admit(Some(*weight))?))
            }
            InputEdgeChange::Remove { id } => self.set_by_id(id, None),
        }
    }

    fn set_by_id(&mut self, id: &str, weight: Option<Distance>) -> Result<()> {
        let Some(edge) = self.input_edges().find(id)? else {
            return reject(ErrorKind::NoSuchEdge, format!("no edge has the id {id:?}"));
        };
        edge.weights = edge.weights.map(|open| open.and(weight));
        let [u, v] = edge.ends;
        self.input_edges().touch(u, v)
    }

    /// Sets or removes all input edges that lead from `u` to `v`. Only one that needs no id and no measures is added.
    pub(super) fn set_input_edges(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
    ) -> Result<()> {
        let input_edges = self.input_edges();
        let (direction, has_ids, has_details) = (
            input_edges.schema().direction,
            input_edges.schema().has_ids,
            input_edges.schema().has_details(),
        );
        if weight.is_some() && input_edges.weight(u, v)?.is_none() {
            if has_details {
                let needs_measures = "a new edge needs its measures: set U V WEIGHT MEASURE...";
                return reject(
                    ErrorKind::NoSuchEdge,
                    if has_ids { NEEDS_ID } else { needs_measures },
                );
            }
            let mut edge = InputEdge::between(u, v, String::new(), Vec::new());
            edge.set_from(u, weight, direction);
            input_edges.between(u, v)?.push(edge);
        }
        let open =
            input_edges.between(u, v)?.iter_mut().filter(|edge| edge.weight_from(u).is_some());
        open.for_each(|edge| edge.set_from(u, weight, direction));
        input_edges.touch(u, v)
    }

    fn add(
        &mut self,
        id: Option<&str>,
        ends: [&str; 2],
        weight: Option<Distance>,
        measures: &[Distance],
    ) -> Result<()> {
        self.require_measures(measures.len())?;
        if id == Some("") {
            return reject(ErrorKind::Malformed, "an edge's id cannot be empty");
        }
        let weight = Some(self.admit(weight)?);
        let (u, v) = (self.vertex_or_new(ends[0])?, self.vertex_or_new(ends[1])?);
        if u == v {
            return Ok(());
        } else if id.is_none() {
            self.set_input_edges(u, v, None)?;
        }
        let input_edges = self.input_edges();
        let (direction, mut new) = (
            input_edges.schema().direction,
            InputEdge::between(u, v, id.unwrap_or("").into(), measures.into()),
        );
        match id.map(|id| input_edges.find(id)).transpose()?.flatten() {
            Some(edge) if edge.ends != new.ends || edge.weight_from(u).is_some() => {
                let cause = format!(
                    "another edge has the id {:?}; choose a free one, or remove that edge first",
                    new.id
                );
                return reject(ErrorKind::DuplicateName, cause);
            }
            Some(edge) if edge.measures != measures => {
                let cause = format!(
                    "the edge {:?} has other measures the other way; give the same, or another id",
                    new.id
                );
                return reject(ErrorKind::DuplicateName, cause);
            }
            Some(edge) => edge.set_from(u, weight, direction),
            None => {
                new.set_from(u, weight, direction);
                let place = (new.ends, input_edges.between(u, v)?.len());
                input_edges.by_id.extend(id.map(|id| (canonical(id).into_owned(), place)));
                input_edges.between(u, v)?.push(new);
            }
        }
        input_edges.touch(u, v)
    }

    fn require_measures(&self, given: usize) -> Result<()> {
        let names: Vec<_> =
            self.store.schema().into_iter().flat_map(Schema::measure_names).map(excerpt).collect();
        if given == names.len() && self.input_edges.is_some() {
            return Ok(());
        }
        let given = counted(given as u64, "number follows", "numbers follow");
        reject(
            ErrorKind::InvalidWeight,
            match &names[..] {
                [] => format!(
                    "{given} the weight, and the store has no measures; put a name with spaces in quotes"
                ),
                _ => format!(
                    "{given} the weight; give one for each of the measures {}",
                    names.join(", ")
                ),
            },
        )
    }

    /// Gives each arc between vertices whose input edges have changed the weight of its lightest input edge.
    pub(super) fn update_arcs(&mut self) -> Result<()> {
        let changed =
            self.input_edges.as_mut().map(|input_edges| std::mem::take(&mut input_edges.changed));
        for [tail, head] in changed.into_iter().flatten().flat_map(|[u, v]| [[u, v], [v, u]]) {
            let weight = self.input_edges().weight(tail, head)?;
            let head = self.input_edges().schema().splits.id_on(head, Side::In);
            self.set(tail, head, weight)?;
        }
        Ok(())
    }

    /// The vertices that may have an input edge with `v`.
    fn neighbours(&mut self, v: Vertex) -> Result<Vec<Vertex>> {
        self.update_arcs()?;
        let mut ends = Vec::new();
        for number in std::iter::once(v).chain(self.input_edges().schema().splits.of(v)) {
            ends.extend(self.edges_at(number)?.into_iter().flatten());
        }
        let splits = &self.input_edges().schema().splits;
        let mut others: Vec<_> =
            ends.into_iter().map(|end| splits.original(end)).filter(|&end| end != v).collect();
        others.sort_unstable();
        others.dedup();
        Ok(others)
    }

    pub(super) fn remove_input_edges_at(&mut self, v: Vertex) -> Result<()> {
        self.set_no_through(v, false)?;
        for other in self.neighbours(v)? {
            self.input_edges()
                .between(v, other)?
                .iter_mut()
                .for_each(|edge| edge.weights = [None; 2]);
        }
        Ok(())
    }

    fn set_first_no_through(&mut self, v: Vertex, is_no_through: bool) -> Result<()> {
        if let Some(refusal) = no_through_refusal(self.store) {
            return reject(ErrorKind::InvalidOption, refusal);
        } else if self.purpose != Purpose::Update {
            let cause = "a view cannot give a store its first no-through vertex; do that with ";
            return reject(ErrorKind::InvalidOption, message![cause, Remedy::Update]);
        }
        match is_no_through {
            true => self.first_no_through.insert(v),
            false => self.first_no_through.remove(&v),
        };
        Ok(())
    }

    /// Moves the arcs that enter `v` to a new split vertex, or back.
    fn set_no_through(&mut self, v: Vertex, is_no_through: bool) -> Result<()> {
        let old = self.input_edges().schema().splits.of(v);
        if old.is_some() == is_no_through {
            return Ok(());
        }
        let others = self.neighbours(v)?;
        others.iter().try_for_each(|&other| self.set(other, old.unwrap_or(v), None))?;
        let split = old.unwrap_or_else(|| self.names.add_nameless(self.store));
        self.set(v, split, is_no_through.then_some(Distance::ZERO))?;
        self.removed.extend(old);
        let InputEdgeEdit { schema, splits, .. } = &mut self.input_edges().edit;
        splits.insert(split);
        match is_no_through {
            true => schema.splits.insert(v, split),
            false => _ = schema.splits.remove(v),
        }
        others.into_iter().try_for_each(|other| self.input_edges().touch(v, other))
    }
}

const NEEDS_ID: &str =
    "the store's edges have ids, so a new one needs one too: add-edge ID U V WEIGHT [MEASURE...]";

/// Why a store cannot be given no-through vertices, if it cannot. They need a method for directed graphs.
pub(in crate::update) fn no_through_refusal(store: &Store) -> Option<Message> {
    let (method, is_auto) = (store.meta().profile.method, store.meta().request.is_auto());
    (!is_auto && !method.takes_directions()).then(|| {
        let cause = format!(
            "the store was built without no-through vertices, and {method} cannot take any; keep paths out of them with "
        );
        let otherwise = message![", or first use ", Remedy::Rebuild, " with "];
        message![cause, Remedy::ForcedBuild, otherwise, Remedy::Method(Method::HubLabels)]
    })
}
