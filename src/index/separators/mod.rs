//! The elimination tree and its shortcuts, from which separator labels are derived. It is a customizable
//! contraction hierarchy (Dibbelt, Strasser and Wagner).
//!
//! Every edge joins a vertex to one of its ancestors in the tree. A vertex has a *shortcut* to its parent,
//! and to each ancestor that has an edge into its subtree. The shortcut's weight is that of the shortest way
//! through vertices below both ends. So only the weights of shortcuts depend on those of the graph.
//!
//! A vertex's shortcuts and its place in the tree are its [`TreeNode`]. Builds, updates and views make stars
//! and labels with the same code, and differ only in where they keep them.

mod build;
mod customize;
mod derive;
mod forecast;
mod label;
mod measures;
mod nearest;
mod node;
mod order;
mod path;
mod read;
mod record;
mod repair;
mod table;
mod tree;
mod vector;

use std::borrow::Cow;

pub(crate) use build::SeparatorLabels;
pub(super) use forecast::SeparatorForecast;
pub(crate) use label::{Entries, NO_PATH, SeparatorRef};
pub(crate) use measures::{MeasuredShortcuts, Sweep};
pub(crate) use nearest::Nearest;
pub(crate) use node::TreeNode;
pub(super) use order::dissect;
pub(super) use path::{next_hop, unpack};
pub(crate) use read::StoredTree;
pub(super) use record::decode_parent;
pub(crate) use record::{decode_is_stored, encode_node};
pub(crate) use repair::{TreeRepair, parents_after};
pub(crate) use table::Columns;
pub(crate) use tree::Tree;

use crate::error::{Error, Result};
use crate::graph::{Side, Vertex};
use crate::store::Profile;

/// The stars of one graph, wherever they are kept.
pub(crate) trait TreeNodes {
    fn profile(&self) -> Profile;

    fn node(&self, v: Vertex) -> Result<TreeNode<'_>>;

    /// The label of a vertex whose node [says that it is stored](TreeNode::is_stored).
    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>>;

    /// The error for stars and labels that do not fit together.
    fn broken(&self) -> Error;

    /// The star of `v`, which another has at this depth. Checking that keeps every walk in a damaged tree short.
    #[inline(always)]
    fn node_at(&self, v: Vertex, depth: u32) -> Result<TreeNode<'_>> {
        self.node(v)
            .and_then(|node| if node.depth() == depth { Ok(node) } else { Err(self.broken()) })
    }

    /// Likewise for a child.
    #[inline(always)]
    fn child(&self, v: Vertex, parent: Vertex, depth: u32) -> Result<TreeNode<'_>> {
        let node = self.node_at(v, depth)?;
        if node.parent() == Some(parent) { Ok(node) } else { Err(self.broken()) }
    }

    #[inline(always)]
    fn separator_label<'a>(&self, label: &'a [u8]) -> Result<SeparatorRef<'a>> {
        SeparatorRef::new(label).ok_or_else(|| self.broken())
    }
}
