//! What a store remembers for its application, besides the graph and its labels.

use std::sync::Arc;

use crate::archive::Version;
use crate::store::{Meta, Store};

/// The properties that a write sets. What is `None` stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Properties {
    pub(crate) tag: Option<Arc<str>>,
}

impl Properties {
    /// These, and those of `store` for the rest.
    pub(crate) fn or_as_in(&self, store: &Store) -> Self {
        Self { tag: self.tag.clone().or_else(|| store.tag.clone()) }
    }

    pub(crate) fn would_change(&self, store: &Store) -> bool {
        self.or_as_in(store) != Self::default().or_as_in(store)
    }

    /// Notes them in a description, and raises its format if they need that.
    pub(super) fn note_in(&self, meta: &mut Meta) {
        meta.has_tag |= self.tag.is_some();
        if meta.has_tag {
            meta.version = meta.version.max(Version::V5);
        }
    }
}
