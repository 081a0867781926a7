//! Moves vertices in the elimination tree until each new edge joins a vertex to one of its ancestors.
//!
//! If neither end is above the other, they lie in two branches. Either one branch is *hung* under the end in
//! the other, or one end is *lifted* above both. Whichever adds fewer label entries is done.

use foldhash::HashMap;

use crate::error::Result;
use crate::graph::{NO_VERTEX, Vertex};
use crate::index::separators::TreeNodes;
use crate::index::separators::node::STORED_SIZE;
use crate::index::separators::read::StoredTree;
use crate::index::separators::record::decode_parent;
use crate::monitor::Monitor;
use crate::store::{Edit, Store};

/// The tree after an edit, as its differences from the stored one.
pub(super) struct Placement<'a> {
    stored: StoredTree<'a>,
    /// The parents of vertices that are new or have moved.
    parents: HashMap<Vertex, Option<Vertex>>,
    /// For a rebuild, the parent of every vertex, which is much quicker to look up. A repair leaves it empty.
    all_parents: Vec<Vertex>,
    pub(super) children: HashMap<Vertex, Vec<Vertex>>,
    /// Subtree sizes. They only guide the choices, so they may be a little off.
    sizes: HashMap<Vertex, u32>,
}

/// The parent of each vertex after an edit. `None` if the tree would be far too deep.
pub(crate) fn parents_after(
    store: &Store,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<Option<Vec<Vertex>>> {
    let mut placement = Placement::new(store, edit);
    placement.all_parents = placement.stored.scan(decode_parent)?;
    placement.all_parents.resize(edit.id_count(store) as usize, NO_VERTEX);
    Ok(placement.join_all(store, edit, None, monitor)?.then_some(placement.all_parents))
}

impl<'a> Placement<'a> {
    /// The stored tree, with each new vertex on its own.
    pub(super) fn new(store: &'a Store, edit: &Edit) -> Self {
        let added = (store.meta().id_count..).take(edit.names.added.len());
        Self {
            stored: StoredTree::new(store, None),
            parents: added.clone().map(|v| (v, None)).collect(),
            all_parents: Vec::new(),
            children: added.clone().map(|v| (v, Vec::new())).collect(),
            sizes: added.map(|v| (v, 1)).collect(),
        }
    }

    /// Places the new edges. It gives up if their ends have more ancestors than all labels had entries, since a new
    /// order is then both better and quicker. It also does once it sees that more than `most_moved` vertices move.
    pub(super) fn join_all(
        &mut self,
        store: &Store,
        edit: &Edit,
        most_moved: Option<usize>,
        monitor: &Monitor,
    ) -> Result<bool> {
        let mut allowed = store.meta().counts.entries.saturating_add(1 << 20);
        for (joined, edge) in edit.edges.iter().filter(|edge| edge.before.is_none()).enumerate() {
            monitor.check()?;
            // Counting them takes long, so it is done ever more rarely.
            if let Some(most) = most_moved.filter(|_| joined >= 16 && joined.is_power_of_two())
                && self.new_depths(most)?.is_none()
            {
                return Ok(false);
            }
            let chains = [self.ancestors(edge.u)?, self.ancestors(edge.v)?];
            let Some(left) = allowed.checked_sub((chains[0].len() + chains[1].len()) as u64) else {
                return Ok(false);
            };
            allowed = left;
            self.join(chains)?;
        }
        Ok(true)
    }

    pub(super) fn parent(&self, v: Vertex) -> Result<Option<Vertex>> {
        if let Some(&parent) = self.all_parents.get(v as usize) {
            return Ok(Some(parent).filter(|&parent| parent != NO_VERTEX));
        }
        self.parents.get(&v).map_or_else(|| Ok(self.stored.node(v)?.parent()), |&parent| Ok(parent))
    }

    pub(super) fn children_of(&self, v: Vertex) -> Result<Vec<Vertex>> {
        let stored = || Ok(self.stored.node(v)?.children().collect());
        self.children.get(&v).map_or_else(stored, |children| Ok(children.clone()))
    }

    fn size(&self, v: Vertex) -> Result<u32> {
        self.sizes
            .get(&v)
            .map_or_else(|| Ok(self.stored.node(v)?.tree_position().size), |&size| Ok(size))
    }

    /// A vertex and its ancestors.
    fn ancestors(&self, v: Vertex) -> Result<Vec<Vertex>> {
        let mut chain = vec![v];
        while let Some(parent) = self.parent(chain[chain.len() - 1])? {
            if chain.len() > self.stored.id_count() as usize + self.parents.len() {
                return Err(self.stored.broken());
            }
            chain.push(parent);
        }
        Ok(chain)
    }

    fn join(&mut self, mut chains: [Vec<Vertex>; 2]) -> Result<()> {
        let shared =
            chains[0].iter().rev().zip(chains[1].iter().rev()).take_while(|(a, b)| a == b).count();
        let fork = chains[0].get(chains[0].len() - shared).copied();
        chains.iter_mut().for_each(|chain| chain.truncate(chain.len() - shared));
        let (Some(&a), Some(&b)) = (chains[0].last(), chains[1].last()) else { return Ok(()) };
        // `chain` leads from an end to the top of the larger branch, or of two large ones the nearer top.
        let [first, second] = &chains;
        let is_first = (self.size(a)?, second.len()) >= (self.size(b)?, first.len());
        let (chain, large, small) = if is_first { (first, a, b) } else { (second, b, a) };
        let (end, size) = (chain[0], self.size(small)?);

        let is_hung = end == large
            || size < STORED_SIZE && self.has_at_least(large, size as usize * (chain.len() - 1))?;
        if !is_hung {
            self.children_of(end)?
                .into_iter()
                .try_for_each(|child| self.set_parent(child, Some(chain[1])))?;
            self.set_parent(end, fork)?;
            self.set_parent(large, Some(end))?;
            self.sizes.insert(end, self.size(large)?);
        }
        for &above in if is_hung { chain } else { &chain[..1] } {
            match self.size(above)? {
                STORED_SIZE => break,
                before => self.sizes.insert(above, STORED_SIZE.min(before + size)),
            };
        }
        self.set_parent(small, Some(end))
    }

    /// Whether the subtree of `root` has so many vertices.
    fn has_at_least(&self, root: Vertex, wanted: usize) -> Result<bool> {
        let (mut counted, mut waiting) = (0, vec![root]);
        while counted < wanted
            && let Some(v) = waiting.pop()
        {
            match self.size(v)? {
                STORED_SIZE => waiting.extend(self.children_of(v)?),
                size => counted += size.saturating_sub(1) as usize,
            }
            counted += 1;
        }
        Ok(counted >= wanted)
    }

    fn set_parent(&mut self, v: Vertex, parent: Option<Vertex>) -> Result<()> {
        if let Some(old) = self.parent(v)? {
            self.children_to_change(old)?.retain(|&child| child != v);
        }
        if let Some(new) = parent {
            self.children_to_change(new)?.push(v);
        }
        self.parents.insert(v, parent);
        if let Some(own) = self.all_parents.get_mut(v as usize) {
            *own = parent.unwrap_or(NO_VERTEX);
        }
        Ok(())
    }

    fn children_to_change(&mut self, v: Vertex) -> Result<&mut Vec<Vertex>> {
        if !self.children.contains_key(&v) {
            self.children.insert(v, self.children_of(v)?);
        }
        Ok(self.children.entry(v).or_default())
    }

    /// The depths of the vertices that are new or have moved, and of all below them; `None` if they are
    /// more than `most`.
    pub(super) fn new_depths(&self, most: usize) -> Result<Option<HashMap<Vertex, u32>>> {
        let mut depths = HashMap::default();
        for &moved in self.parents.keys() {
            if depths.contains_key(&moved) {
                continue;
            }
            let mut waiting = vec![(moved, self.ancestors(moved)?.len() as u32 - 1)];
            while let Some((v, depth)) = waiting.pop() {
                if depths.len() >= most {
                    return Ok(None);
                } else if depths.insert(v, depth).is_none() {
                    waiting
                        .extend(self.children_of(v)?.into_iter().map(|child| (child, depth + 1)));
                }
            }
        }
        Ok(Some(depths))
    }
}
