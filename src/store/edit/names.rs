//! The names that some changes give, laid over those of a store.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::error::Result;
use crate::graph::{Names, Vertex, canonical};
use crate::store::Store;

#[derive(Clone, Default)]
pub(crate) struct NameChanges {
    /// The names of new vertices, which take the ids after the store's.
    pub(crate) added: Vec<String>,
    /// The stored vertices that have another name now.
    pub(crate) renamed: BTreeMap<Vertex, String>,
    /// The names that the store's index is wrong about, in canonical form. `None` is no vertex.
    index: HashMap<String, Option<Vertex>>,
}

impl NameChanges {
    /// A vertex that the changes remove is still found.
    #[inline]
    pub(crate) fn find(&self, store: &Store, name: &str) -> Result<Option<Vertex>> {
        self.index.get(&*canonical(name)).map_or_else(|| store.find(name), |&v| Ok(v))
    }

    pub(crate) fn name<'a>(&'a self, store: &'a Store, v: Vertex) -> Result<Cow<'a, str>> {
        let added = v.checked_sub(store.meta().id_count).and_then(|at| self.added.get(at as usize));
        added.or_else(|| self.renamed.get(&v)).map_or_else(|| store.name(v), |name| Ok(name.into()))
    }

    /// The names of all vertex ids.
    pub(crate) fn all(&self, store: &Store) -> Result<Names> {
        (0..store.meta().id_count + self.added.len() as Vertex)
            .map(|v| self.name(store, v))
            .collect()
    }

    /// Adds an id that no name leads to.
    pub(crate) fn add_nameless(&mut self, store: &Store) -> Vertex {
        self.added.push(String::new());
        store.meta().id_count + self.added.len() as Vertex - 1
    }

    pub(crate) fn add(&mut self, store: &Store, name: &str) -> Vertex {
        let v = store.meta().id_count + self.added.len() as Vertex;
        self.added.push(name.into());
        self.index.insert(canonical(name).into_owned(), Some(v));
        v
    }

    pub(crate) fn rename(&mut self, store: &Store, v: Vertex, name: &str) -> Result<()> {
        self.index.insert(canonical(&self.name(store, v)?).into_owned(), None);
        self.index.insert(canonical(name).into_owned(), Some(v));
        match v.checked_sub(store.meta().id_count) {
            Some(at) => self.added[at as usize] = name.into(),
            None if store.name(v)? == name => _ = self.renamed.remove(&v),
            None => _ = self.renamed.insert(v, name.into()),
        }
        Ok(())
    }
}
