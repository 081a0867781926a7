//! Goes from an edit to a backlog, and back.

use super::{Edit, Effect, InputEdgeEdit, NameChanges, Reweighted};
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Edge, Vertex};
use crate::store::format::Backlog;
use crate::store::{Key, Keyspace, Store, StoredGraph};

impl Backlog {
    pub(in crate::store) fn of(edit: &Edit) -> Self {
        let owners = edit.input_edges.iter().flat_map(|input_edges| input_edges.owned.keys());
        Self {
            edges: edit.edges.iter().map(|edge| ([edge.u, edge.v], edge.before)).collect(),
            vertices: edit
                .removed
                .iter()
                .chain(edit.names.renamed.keys())
                .chain(owners)
                .copied()
                .collect(),
        }
    }

    /// The backlog of `store`, from the record `first` on.
    pub(in crate::store) fn read(store: &Store, first: u32) -> Result<Self> {
        let mut backlog = Self::default();
        for index in first..store.meta.len(Keyspace::Backlog) {
            let key = Key { keyspace: Keyspace::Backlog, index };
            backlog
                .add(&store.read(key)?, store.meta.id_count)
                .ok_or_else(|| store.malformed(key))?;
        }
        Ok(backlog)
    }

    /// The graph of `store` as it was before, when it had so many vertex ids.
    pub(in crate::store) fn undone(&self, store: &Store, id_count: Vertex) -> Result<StoredGraph> {
        let StoredGraph { adjacency, hierarchy, removed } = &**store.graph()?;
        let kept = adjacency.edges().filter(|edge| !self.edges.contains_key(&[edge.u, edge.v]));
        let former =
            self.edges.iter().filter_map(|(&[u, v], &weight)| Some(Edge { u, v, weight: weight? }));
        let edges: Vec<_> = kept.chain(former).collect();
        let is_whole = edges.iter().all(|edge| edge.u.max(edge.v) < id_count);
        store.require(is_whole, || "its backlog does not fit its graph".into())?;
        Ok(StoredGraph {
            adjacency: Adjacency::new(
                adjacency.direction(),
                id_count as usize,
                edges.iter().copied(),
            ),
            hierarchy: hierarchy.truncated(id_count),
            removed: (0..id_count)
                .map(|v| removed[v as usize] && !self.vertices.contains(&v))
                .collect(),
        })
    }

    /// The edit that leads to `store` from the graph before, which had so many vertex ids. It renames each vertex that
    /// it touches, perhaps to the name that it had.
    pub(in crate::store) fn redone(&self, store: &Store, id_count: Vertex) -> Result<Edit> {
        let (graph, profile, added) =
            (store.graph()?, store.meta.profile, id_count..store.meta.id_count);
        let edges = self.edges.iter().map(|(&[u, v], &before)| Reweighted {
            u,
            v,
            before,
            after: graph.adjacency.weight(u, v),
        });
        let (name, mut names) = (|v| store.name(v).map(String::from), NameChanges::default());
        names.added = added.clone().map(name).collect::<Result<_>>()?;
        names.renamed =
            self.vertices.range(..id_count).map(|&v| Ok((v, name(v)?))).collect::<Result<_>>()?;
        let input_edges = store.schema().map(|schema| -> Result<_> {
            Ok(InputEdgeEdit {
                schema: schema.clone(),
                owned: self
                    .vertices
                    .iter()
                    .map(|&v| Ok((v, store.owned_by(v)?)))
                    .collect::<Result<_>>()?,
                splits: added
                    .chain(self.vertices.iter().copied())
                    .filter(|&v| schema.splits.is_split(v))
                    .collect(),
                effect: Effect::default(),
            })
        });
        Ok(Edit {
            scale: profile.scale,
            direction: profile.direction,
            edges: edges.filter(|edge| edge.before != edge.after).collect(),
            names,
            removed: self.vertices.iter().copied().filter(|&v| graph.removed[v as usize]).collect(),
            input_edges: input_edges.transpose()?,
            first_no_through: Vec::new(),
        })
    }
}
