//! Reads the tree nodes of a store, and derives labels from them.

use std::borrow::Cow;

use super::TreeNodes;
use super::derive::{derive, rescaled};
use super::label::{SeparatorRef, distance_by_headers};
use super::node::{Prefetch, TreeNode};
use super::record::decode_node;
use super::repair::TreeRepair;
use super::tree::Tree;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Side, Vertex};
use crate::index::label::prefetch_label;
use crate::store::{BLOCK, Cache, Key, Keyspace, Kind, Profile, Store};

/// The elimination tree of a store, perhaps as a repair leaves it.
#[derive(Clone, Copy)]
pub(crate) struct StoredTree<'a> {
    store: &'a Store,
    repair: Option<&'a TreeRepair>,
}

impl<'a> StoredTree<'a> {
    #[inline(always)]
    pub(crate) fn new(store: &'a Store, repair: Option<&'a TreeRepair>) -> Self {
        Self { store, repair }
    }

    pub(super) fn id_count(self) -> Vertex {
        self.repair.map_or(self.store.meta().id_count, |repair| repair.id_count)
    }

    /// The labels that have been derived so far.
    #[inline(always)]
    pub(crate) fn derived(self) -> &'a Cache {
        self.repair.map_or(&self.store.derived, |repair| &repair.derived)
    }

    /// The label of `v`, if it has been derived.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn warm(self, v: Vertex, side: Side) -> Option<SeparatorRef<'a>> {
        let label = self.derived().get(Key::label(self.store.position(v, side)))?;
        // SAFETY: only `label` puts labels in this cache, and it has them from the encoder.
        Some(unsafe { SeparatorRef::assume_valid(label) })
    }

    /// The distance in units, if both labels have been derived and neither vertex is removed.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn warm_distance(self, [u, v]: [Vertex; 2], side: Side) -> Option<u64> {
        let (ours, theirs) =
            (self.store.position(u, side), self.store.position(v, side.opposite()));
        if let Some(ours) = self.derived().header(ours)
            && let Some(theirs) = self.derived().header(theirs)
            // SAFETY: only `label` keeps a label with a header, and gives it its own.
            && let Some(distance) = unsafe { distance_by_headers(ours, theirs) }
        {
            return Some(distance);
        }
        self.distance_by_roots([u, v], side)
    }

    #[inline(never)]
    fn distance_by_roots(self, [u, v]: [Vertex; 2], side: Side) -> Option<u64> {
        let (u, v) = (self.warm(u, side)?, self.warm(v, side.opposite())?);
        [u, v].iter().for_each(|label| prefetch_label(Kind::Separators, label.bytes()));
        (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
    }

    /// The label of `v`, which is derived and kept unless it has been already.
    #[inline]
    pub(crate) fn label(self, v: Vertex, side: Side) -> Result<Cow<'a, [u8]>> {
        let key = Key::label(self.store.position(v, side));
        if let Some(label) = self.derived().get(key) {
            return Ok(label.into());
        }
        let label = derive(&self, v, side)?;
        match self.separator_label(&label)?.header() {
            Some(header) => self.derived().keep_with_header(key, &header, &label),
            None => self.derived().keep(key, &label),
        }
        Ok(label.into())
    }

    /// The same as [`TreeNodes::node`], but the result may outlive this reader.
    #[inline(always)]
    pub(super) fn get(self, v: Vertex) -> Result<TreeNode<'a>> {
        let Some(repair) = self.repair else { return self.stored_node(v) };
        match repair.nodes.get(&v) {
            Some(node) => Ok(node.borrowed()),
            None if repair.factor == 1 => self.stored_node(v),
            None => Ok(self.stored_node(v)?.rescaled(repair.factor)),
        }
    }

    #[inline(always)]
    fn stored_node(self, v: Vertex) -> Result<TreeNode<'a>> {
        let known = self.store.nodes.get(Key::tree_node(v));
        known.map_or_else(|| self.expand_node(v), |node| Ok(TreeNode(node.into())))
    }

    #[inline(never)]
    fn expand_node(self, v: Vertex) -> Result<TreeNode<'static>> {
        let (store, key) = (self.store, Key::block(Keyspace::TreeNodes, v));
        store.require_id(v)?;
        let node = decode_node(&store.fetch(key)?, v, store.meta());
        let node = node.ok_or_else(|| store.malformed(key))?;
        if store.nodes.capacity() > 0 {
            store.nodes.keep(Key::tree_node(v), &node.0);
        }
        Ok(node)
    }

    /// Decodes one field of every stored node, past the cache.
    pub(crate) fn scan<T>(self, decode: impl Fn(&[u8], Vertex) -> Option<T>) -> Result<Vec<T>> {
        let (mut all, id_count) = (Vec::new(), self.store.meta().id_count);
        for first in (0..id_count).step_by(BLOCK) {
            let key = Key::block(Keyspace::TreeNodes, first);
            let block = self.store.read(key)?;
            for v in (first..id_count).take(BLOCK) {
                all.push(decode(&block, v).ok_or_else(|| self.store.malformed(key))?);
            }
        }
        Ok(all)
    }

    /// The tree of these parents, which come from this store and should fit `graph`.
    pub(crate) fn with_parents(self, parents: Vec<Vertex>, graph: &Adjacency) -> Result<Tree> {
        Tree::new(parents).filter(|tree| tree.fits(graph)).ok_or_else(|| self.broken())
    }
}

impl TreeNodes for StoredTree<'_> {
    #[inline(always)]
    fn profile(&self) -> Profile {
        self.repair.map_or(self.store.meta().profile, |repair| repair.profile)
    }

    #[inline(always)]
    fn node(&self, v: Vertex) -> Result<TreeNode<'_>> {
        self.get(v)
    }

    #[inline(always)]
    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        let position = self.store.position(v, side);
        let stored = || self.store.fetch(Key::label(position));
        let Some(repair) = self.repair else { return stored() };
        match repair.labels.get(&position) {
            Some(label) => Ok(label.into()),
            None if repair.factor == 1 => stored(),
            None => {
                Ok(rescaled(&self.separator_label(&stored()?)?, repair.factor, repair.profile)
                    .into())
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, v: Vertex, part: Prefetch) {
        let (cache, key) = (&self.store.nodes, Key::tree_node(v));
        match part {
            Prefetch::Offset => cache.prefetch(key),
            _ => cache.get(key).into_iter().for_each(|node| part.of(node)),
        }
    }

    #[cold]
    fn broken(&self) -> Error {
        self.store.damaged("its shortcuts and labels do not fit together")
    }
}
