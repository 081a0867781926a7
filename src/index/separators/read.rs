//! The stars of a store with separator labels, and the labels that are derived from them.

use std::borrow::Cow;

use super::node::TreeNode;
use super::record::{Expander, decode_parent};
use super::tree::Tree;
use super::{Prefetch, StoredLabels, TreeNodes};
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Side, Vertex};
use crate::store::{BLOCK, Key, Keyspace, Kind, LabelCache, Profile, Store, item_range};
use crate::system::prefetch;

impl TreeNodes for Store {
    #[inline(always)]
    fn profile(&self) -> Profile {
        self.meta.profile
    }

    #[inline(always)]
    fn node(&self, v: Vertex) -> Result<TreeNode<'_>> {
        self.require_number(v)?;
        if self.expands_nodes {
            self.item(Keyspace::TreeNodes, v).map(TreeNode)
        } else {
            self.expand_node(v)
        }
    }

    #[cold]
    fn broken(&self) -> Error {
        self.damaged("its shortcuts and labels do not fit together")
    }

    #[inline(always)]
    fn prefetch_node(&self, v: Vertex, step: Prefetch) {
        let Some(block) = self.cache.get(Key::block(Keyspace::TreeNodes, v)) else { return };
        match step {
            Prefetch::Address => prefetch(block.as_ptr().wrapping_add(4 * (v as usize % BLOCK))),
            Prefetch::Bytes => {
                let start = item_range(block, v).map_or(0, |node| node.start);
                (0..3).for_each(|line| prefetch(block.as_ptr().wrapping_add(start + 64 * line)));
            }
        }
    }
}

impl StoredLabels for Store {
    #[inline(always)]
    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        self.fetch(self.label_key(v, side))
    }
}

impl Store {
    #[inline(always)]
    pub(crate) fn has_separators(&self) -> bool {
        self.meta.profile.kind == Kind::Separators
    }

    #[inline(never)]
    fn expand_node(&self, v: Vertex) -> Result<TreeNode<'static>> {
        let (key, mut node) = (Key::block(Keyspace::TreeNodes, v), Vec::new());
        let expanded = Expander::new(&self.meta).node(&self.fetch(key)?, v, &mut node);
        expanded.map(|()| TreeNode(node.into())).ok_or_else(|| self.malformed(key))
    }

    /// The parent of each vertex in the elimination tree.
    pub(crate) fn parents(&self) -> Result<Vec<Vertex>> {
        self.scan_nodes(decode_parent)
    }

    /// Reads one thing of each vertex from its block of stars. This passes the cache by.
    pub(crate) fn scan_nodes<T>(
        &self,
        decode: impl Fn(&[u8], Vertex) -> Option<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for first in (0..self.meta.id_count).step_by(BLOCK) {
            let key = Key::block(Keyspace::TreeNodes, first);
            let block = self.read(key)?;
            for v in (first..self.meta.id_count).take(BLOCK) {
                all.push(decode(&block, v).ok_or_else(|| self.malformed(key))?);
            }
        }
        Ok(all)
    }

    /// The tree of these parents, which come from this store and should fit `graph`.
    pub(crate) fn tree(&self, parents: Vec<Vertex>, graph: &Adjacency) -> Result<Tree> {
        Tree::new(parents).filter(|tree| tree.fits(graph)).ok_or_else(|| self.broken())
    }

    /// An empty cache for the labels of a view that has so many vertex `id_count`.
    pub(crate) fn cache_for_view(&self, id_count: Vertex) -> LabelCache {
        LabelCache::new(
            self.derived.capacity() / 4,
            self.meta.profile.position(id_count, Side::Out),
        )
    }
}
