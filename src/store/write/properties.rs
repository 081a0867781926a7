//! What a store remembers for its application, besides the graph and its labels.

use std::sync::Arc;

use crate::archive::Version;
use crate::options::Mode;
use crate::store::{Meta, Store};

/// The properties that a write sets. What is `None` stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Properties {
    pub(crate) tag: Option<Arc<str>>,
    pub(crate) defers_labels: Option<bool>,
    pub(crate) mode: Option<Mode>,
}

impl Properties {
    /// These, and those of `store` for the rest.
    pub(crate) fn or_as_in(&self, store: &Store) -> Self {
        Self {
            tag: self.tag.clone().or_else(|| store.tag.clone()),
            defers_labels: self.defers_labels.or(Some(store.meta.defers_labels)),
            mode: self.mode.or(store.meta.mode),
        }
    }

    pub(crate) fn would_change(&self, store: &Store) -> bool {
        self.or_as_in(store) != Self::default().or_as_in(store)
    }

    /// Whether a write with these properties leaves slow work on the labels of `store` for later.
    pub(crate) fn defers_in(&self, store: &Store) -> bool {
        self.defers_labels.unwrap_or(store.meta.defers_labels) && store.meta.wants_labels()
    }

    /// Notes them in a description, and raises its format if they need that.
    pub(super) fn note_in(&self, meta: &mut Meta) {
        meta.has_tag |= self.tag.is_some();
        meta.defers_labels = self.defers_labels.unwrap_or(meta.defers_labels);
        meta.mode = self.mode.or(meta.mode);
        if meta.has_tag || meta.defers_labels || meta.mode.is_some() {
            meta.version = meta.version.max(Version::V5);
        }
    }
}
