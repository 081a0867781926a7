//! Changes to a store with links. Each changes the links between two vertices, and the arcs follow from those.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{Draft, reject};
use crate::distance::Distance;
use crate::error::{ErrorKind, Remedy, Result, counted, excerpt, message};
use crate::graph::{Link, LinkChange, Schema, Side, Vertex, canonical, is_same_name};
use crate::monitor::Monitor;
use crate::store::Store;
use crate::update::links::LinkEdit;

/// The links as the changes so far have left them.
pub(super) struct LinkDraft<'a> {
    store: &'a Store,
    edit: LinkEdit,
    /// The links between two vertices, for each pair of the holders that have been `read`.
    pairs: BTreeMap<[Vertex; 2], Pair>,
    read: HashSet<Vertex>,
    /// The ends of the links that were added, by their ids in canonical form.
    added: HashMap<String, [Vertex; 2]>,
}

#[derive(Default)]
struct Pair {
    before: Vec<Link>,
    after: Vec<Link>,
}

impl<'a> LinkDraft<'a> {
    /// `None` if the store has no links.
    pub(super) fn of(store: &'a Store) -> Option<Self> {
        let (held, arrivals, effect, pairs, read, added) = Default::default();
        let edit = LinkEdit { schema: store.schema()?.clone(), held, arrivals, effect };
        Some(Self { store, edit, pairs, read, added })
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.edit.schema
    }

    fn between(&mut self, u: Vertex, v: Vertex) -> Result<&mut Vec<Link>> {
        let ends @ [holder, _] = Link::ends_of(u, v);
        if self.read.insert(holder) {
            for same in self.store.held_by(holder)?.chunk_by(|a, b| a.ends == b.ends) {
                self.pairs
                    .insert(same[0].ends, Pair { before: same.to_vec(), after: same.to_vec() });
            }
        }
        Ok(&mut self.pairs.entry(ends).or_default().after)
    }

    fn find(&mut self, id: &str) -> Result<Option<&mut Link>> {
        let added = self.added.get(&*canonical(id)).copied();
        let Some([u, v]) = added.map_or_else(|| self.store.find_link(id), |ends| Ok(Some(ends)))?
        else {
            return Ok(None);
        };
        Ok(self.between(u, v)?.iter_mut().find(|link| is_same_name(&link.id, id)))
    }

    /// The weight of the lightest link from `u` to `v`.
    pub(super) fn weight(&mut self, u: Vertex, v: Vertex) -> Result<Option<Distance>> {
        Ok(Link::lightest_from(self.between(u, v)?, u).and_then(|link| link.weight_from(u)))
    }

    pub(super) fn finish(mut self, monitor: &Monitor) -> Result<LinkEdit> {
        self.pairs.values_mut().for_each(|pair| pair.after.sort_unstable());
        for (&[holder, _], Pair { before, after }) in
            self.pairs.iter().filter(|(_, it)| it.before != it.after)
        {
            self.edit.count(before, after);
            let own = || {
                self.pairs.range([holder, 0]..[holder, holder]).flat_map(|(_, it)| it.after.clone())
            };
            self.edit.held.entry(holder).or_insert_with(|| own().collect());
        }
        let stored = self.store.schema().into_iter().flat_map(|schema| &schema.measures);
        for (before, after) in stored.zip(&self.edit.schema.measures) {
            let warning = after.check()?;
            monitor.warn(
                warning.filter(|_| before.scale() != after.scale() || after.least < before.least),
            );
        }
        Ok(self.edit)
    }
}

impl<'a> Draft<'a> {
    fn links(&mut self) -> &mut LinkDraft<'a> {
        self.links.as_mut().expect("only a store with links comes here")
    }

    pub(super) fn apply_to_links(&mut self, change: &LinkChange) -> Result<()> {
        let has_ids = self.store.schema().is_some_and(|schema| schema.has_ids);
        match change {
            LinkChange::NoThrough { .. } if !self.store.takes_no_through() => {
                reject(ErrorKind::InvalidOption, message![NO_ARRIVALS, Remedy::ForcedBuild])
            }
            LinkChange::NoThrough { vertex, is_no_through } => {
                self.set_no_through(self.vertex(vertex)?, *is_no_through)
            }
            LinkChange::Add { id: None, u, v, weight, measures } if !has_ids => {
                self.add(None, [u, v], *weight, measures)
            }
            LinkChange::Add { id: None, .. } => reject(ErrorKind::InvalidOption, NEEDS_ID),
            _ if !has_ids => {
                let cause =
                    "the store's edges have no ids; name the two ends, or build it again with ";
                reject(ErrorKind::InvalidOption, message![cause, Remedy::EdgeIds(Vec::new())])
            }
            LinkChange::Add { id: Some(id), u, v, weight, measures } => {
                self.add(Some(id), [u, v], *weight, measures)
            }
            LinkChange::Set { id, weight } => self.set_by_id(id, Some(self.admit(Some(*weight))?)),
            LinkChange::Remove { id } => self.set_by_id(id, None),
        }
    }

    fn set_by_id(&mut self, id: &str, weight: Option<Distance>) -> Result<()> {
        let Some(link) = self.links().find(id)? else {
            return reject(ErrorKind::NoSuchEdge, format!("no edge has the id {id:?}"));
        };
        link.weights = link.weights.map(|open| open.and(weight));
        let [u, v] = link.ends;
        self.follow_links(u, v)
    }

    /// Sets or removes all links that lead from `u` to `v`. Only one that needs no id and no measures is added.
    pub(super) fn set_links(
        &mut self,
        u: Vertex,
        v: Vertex,
        weight: Option<Distance>,
    ) -> Result<()> {
        let links = self.links();
        let (direction, has_ids, has_details) =
            (links.schema().direction, links.schema().has_ids, links.schema().has_details());
        if weight.is_some() && links.weight(u, v)?.is_none() {
            if has_details {
                let needs_measures = "a new edge needs its measures: set U V WEIGHT MEASURE...";
                return reject(
                    ErrorKind::NoSuchEdge,
                    if has_ids { NEEDS_ID } else { needs_measures },
                );
            }
            let mut link = Link::between(u, v, String::new(), Vec::new());
            link.set_from(u, weight, direction);
            links.between(u, v)?.push(link);
        }
        let open = links.between(u, v)?.iter_mut().filter(|link| link.weight_from(u).is_some());
        open.for_each(|link| link.set_from(u, weight, direction));
        self.follow_links(u, v)
    }

    fn add(
        &mut self,
        id: Option<&str>,
        ends: [&str; 2],
        weight: Distance,
        measures: &[Distance],
    ) -> Result<()> {
        self.require_measures(measures.len())?;
        if id == Some("") {
            return reject(ErrorKind::Malformed, "an edge's id cannot be empty");
        }
        let weight = Some(self.admit(Some(weight))?);
        let (u, v) = (self.vertex_or_new(ends[0])?, self.vertex_or_new(ends[1])?);
        if u == v {
            return Ok(());
        } else if id.is_none() {
            self.set_links(u, v, None)?;
        }
        let links = self.links();
        let (direction, mut new) = (
            links.schema().direction,
            Link::between(u, v, id.unwrap_or("").into(), measures.into()),
        );
        match id.map(|id| links.find(id)).transpose()?.flatten() {
            Some(link) if link.ends != new.ends || link.weight_from(u).is_some() => {
                let cause = format!(
                    "another edge has the id {:?}; choose a free one, or remove that edge first",
                    new.id
                );
                return reject(ErrorKind::DuplicateName, cause);
            }
            Some(link) if link.measures != measures => {
                let cause = format!(
                    "the edge {:?} has other measures the other way; give the same, or another id",
                    new.id
                );
                return reject(ErrorKind::DuplicateName, cause);
            }
            Some(link) => link.set_from(u, weight, direction),
            None => {
                new.set_from(u, weight, direction);
                links.added.extend(id.map(|id| (canonical(id).into_owned(), new.ends)));
                links
                    .edit
                    .schema
                    .measures
                    .iter_mut()
                    .zip(measures)
                    .for_each(|(all, &value)| all.count(value));
                links.between(u, v)?.push(new);
            }
        }
        self.follow_links(u, v)
    }

    fn require_measures(&self, given: usize) -> Result<()> {
        let names: Vec<_> =
            self.store.schema().into_iter().flat_map(Schema::measure_names).map(excerpt).collect();
        if given == names.len() && self.links.is_some() {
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

    /// Gives the arcs between two vertices the weights of their lightest links.
    fn follow_links(&mut self, u: Vertex, v: Vertex) -> Result<()> {
        self.links().between(u, v)?.retain(|link| link.weights != [None; 2]);
        for [tail, head] in [[u, v], [v, u]] {
            let (weight, head) = (
                self.links().weight(tail, head)?,
                self.links().schema().arrivals.end(head, Side::In),
            );
            self.set(tail, head, weight)?;
        }
        Ok(())
    }

    /// The vertices that may have a link with `v`.
    fn linked_with(&mut self, v: Vertex) -> Result<Vec<Vertex>> {
        let mut ends = Vec::new();
        for number in std::iter::once(v).chain(self.links().schema().arrivals.of(v)) {
            ends.extend(self.edges_at(number)?.into_iter().flatten());
        }
        let arrivals = &self.links().schema().arrivals;
        let mut others: Vec<_> =
            ends.into_iter().map(|end| arrivals.owner(end)).filter(|&end| end != v).collect();
        others.sort_unstable();
        others.dedup();
        Ok(others)
    }

    pub(super) fn remove_links_at(&mut self, v: Vertex) -> Result<()> {
        self.set_no_through(v, false)?;
        self.linked_with(v)?
            .into_iter()
            .try_for_each(|other| self.links().between(v, other).map(Vec::clear))
    }

    /// Moves the arcs that enter `v` to a new arrival, or back.
    fn set_no_through(&mut self, v: Vertex, is_no_through: bool) -> Result<()> {
        let old = self.links().schema().arrivals.of(v);
        if old.is_some() == is_no_through {
            return Ok(());
        }
        let others = self.linked_with(v)?;
        others.iter().try_for_each(|&other| self.set(other, old.unwrap_or(v), None))?;
        let arrival = old.unwrap_or_else(|| self.names.add_nameless(self.store));
        self.set(v, arrival, is_no_through.then_some(Distance::ZERO))?;
        self.removed.extend(old);
        let LinkEdit { schema, arrivals, .. } = &mut self.links().edit;
        arrivals.insert(arrival);
        match is_no_through {
            true => schema.arrivals.insert(v, arrival),
            false => _ = schema.arrivals.remove(v),
        }
        others.into_iter().try_for_each(|other| self.follow_links(v, other))
    }
}

const NEEDS_ID: &str =
    "the store's edges have ids, so a new one needs one too: add-edge ID U V WEIGHT [MEASURE...]";

pub(in crate::update) const NO_ARRIVALS: &str = "the store was built without no-through vertices, and cannot take any; keep paths out of them with ";
