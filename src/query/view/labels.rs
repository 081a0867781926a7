//! The labels and stars that a query sees: a view's own if it has any, and otherwise the store's.

use std::borrow::Cow;

use super::OwnLabels;
use super::scene::Snapshot;
use crate::error::{Error, Result};
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::{
    CenterKey, Entries, HubEncoder, LabelRef, Prefetch, SeparatorRef, TreeNode, TreeNodes,
    prefetch_label,
};
use crate::store::{Kind, Profile};

impl<'a> Snapshot<'a> {
    #[inline(always)]
    fn own_labels(self) -> Option<&'a OwnLabels> {
        self.overlay?.labels.as_ref()
    }

    /// Whether its labels are those of its graph. A view without any of its own has to search.
    #[inline(always)]
    pub(crate) fn has_labels(self) -> bool {
        self.overlay.is_none_or(|overlay| overlay.labels.is_some())
    }

    /// The label of `v`, if it is in memory already.
    #[inline(always)]
    pub(crate) fn warm_label(self, v: Vertex, side: Side) -> Option<&'a [u8]> {
        match self.own_labels() {
            Some(own) => own.cache.get(self.store.meta().profile.position(v, side)),
            None => self.store.warm_label(v, side),
        }
    }

    /// Likewise, if it is a separator label.
    #[inline(always)]
    pub(crate) fn warm_separators(self, v: Vertex, side: Side) -> Option<SeparatorRef<'a>> {
        let cache = self.own_labels().map_or(&self.store.derived, |own| &own.cache);
        cache.parsed(self.store.meta().profile.position(v, side))
    }

    #[inline]
    pub(crate) fn label(self, v: Vertex, side: Side) -> Result<Cow<'a, [u8]>> {
        match self.own_labels() {
            Some(own) => own.cache.label(&own.repair.over(self.store), v, side),
            None => self.store.label(v, side),
        }
    }

    /// The label of an entry of a list. A place that was removed gets one that shares no center with any other.
    pub(crate) fn place_label(self, v: Vertex, side: Side) -> Result<Cow<'a, [u8]>> {
        if v != NO_VERTEX {
            return self.label(v, side);
        }
        let (profile, mut label) = (self.profile(), Vec::new());
        match profile.kind {
            Kind::Separators => {
                label = Entries::new(0, &[]).encode(profile, v, false, std::iter::empty())
            }
            Kind::Hubs => HubEncoder::new(profile).append(v, Some(&[]), &mut label),
            // Bunches are compared as bytes, and these give no distance.
            Kind::Bunches | Kind::Unlabelled => {}
        }
        Ok(label.into())
    }

    /// Reads the label of a vertex that is still in the graph.
    #[inline]
    pub(crate) fn parse<'l>(self, label: &'l [u8]) -> Result<LabelRef<'l>> {
        match LabelRef::new(self.store.meta().profile.kind, label) {
            Some(label) if label.is_removed() => Err(self.gone(label.vertex())),
            label => label.ok_or_else(|| self.store.damaged("a label is malformed")),
        }
    }

    /// Starts loading where the label of `v` is.
    #[inline(always)]
    pub(crate) fn prefetch_span(self, v: Vertex, side: Side) {
        match self.own_labels() {
            Some(own) => own.cache.prefetch(self.store.meta().profile.position(v, side)),
            None => self.store.prefetch_span(v, side),
        }
    }

    /// Starts loading the part of a label that a query reads first, if the label is in memory.
    #[inline(always)]
    pub(crate) fn prefetch_label(self, v: Vertex, side: Side) {
        if let Some(label) = self.warm_label(v, side) {
            prefetch_label(self.store.meta().profile.kind, label);
        }
    }

    /// Hands `read` the label of an entry of a list.
    #[inline(always)]
    pub(crate) fn with_label<T>(
        self,
        v: Vertex,
        side: Side,
        read: impl FnOnce(LabelRef) -> T,
    ) -> Result<T> {
        let warm = self.store.has_separators().then(|| self.warm_separators(v, side)).flatten();
        match self.overlay {
            _ if let Some(label) = warm.filter(|it| !it.is_removed()) => {
                Ok(read(LabelRef::Separators(label)))
            }
            None if v != NO_VERTEX => self.store.with_label(v, side, read),
            _ => self.parse(&self.place_label(v, side)?).map(read),
        }
    }

    /// The vertex that a label's center is.
    pub(crate) fn center(self, center: CenterKey) -> Result<Vertex> {
        match center {
            // A new vertex has its number for a rank.
            CenterKey::Hub(rank) if self.is_added(rank) => Ok(rank),
            _ => self.store.center(center),
        }
    }
}

impl TreeNodes for Snapshot<'_> {
    fn profile(&self) -> Profile {
        Profile { scale: self.scale(), ..self.store.meta().profile }
    }

    #[inline(always)]
    fn node(&self, v: Vertex) -> Result<TreeNode<'_>> {
        match self.own_labels() {
            Some(own) => own.repair.node(self.store, v),
            None => self.store.node(v),
        }
    }

    fn broken(&self) -> Error {
        self.store.broken()
    }

    #[inline(always)]
    fn prefetch_node(&self, v: Vertex, step: Prefetch) {
        self.store.prefetch_node(v, step);
    }
}
