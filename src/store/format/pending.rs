//! What a description says while its labels lag behind its graph.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use super::{Counts, Kind, Meta, Profile};
use crate::archive::{U32, U64};
use crate::options::{Method, Mode};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pending {
    /// The generation at which its backlog began. No other backlog of this store has the same.
    pub(in crate::store) since: u64,
    /// The number of its [backlog](super::Backlog) records: one for each edit.
    pub(in crate::store) backlog: u32,
    /// `None` if it holds no labels at all.
    pub(in crate::store) stale: Option<StaleLabels>,
}

/// Labels that fit the graph as it was before the backlog. They are kept to be repaired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::store) struct StaleLabels {
    kind: Kind,
    id_count: u32,
    counts: Counts,
    /// Set while a repair of several commits has written only some of them. They then fit no graph.
    pub(in crate::store) is_torn: bool,
}

impl Meta {
    /// The generation that users see. Labels that arrive late change no distance, so they do not count.
    pub(crate) fn graph_generation(&self) -> u64 {
        self.generation.saturating_sub(self.label_commits)
    }

    /// Whether its method has labels, or may have once [`Method::Auto`] chooses again.
    pub(crate) fn wants_labels(&self) -> bool {
        self.profile.method != Method::Search || self.request.is_auto()
    }

    pub(super) fn stale_labels(&self) -> Option<StaleLabels> {
        self.pending?.stale
    }

    /// The kind of the label records that it has, be they stale or not.
    pub(crate) fn stored_kind(&self) -> Option<Kind> {
        self.profile.kind.or_else(|| self.stale_labels().map(|stale| stale.kind))
    }

    /// Whether it has stale labels that a repair can start from.
    pub(crate) fn can_be_repaired(&self) -> bool {
        self.stale_labels().is_some_and(|stale| !stale.is_torn)
    }

    /// The description of the graph that its label records were made for.
    pub(in crate::store) fn of_labels(&self) -> Self {
        let Some(StaleLabels { kind, id_count, counts, .. }) = self.stale_labels() else {
            return *self;
        };
        let profile = Profile { kind: Some(kind), ..self.profile };
        Self { profile, id_count, counts, pending: None, ..*self }
    }

    /// Its backlog, or else the empty one that its next deferred edit would add to.
    pub(in crate::store) fn pending_or_new(&self) -> Pending {
        let Self { id_count, counts, .. } = *self;
        let stale =
            self.profile.kind.map(|kind| StaleLabels { kind, id_count, counts, is_torn: false });
        self.pending.unwrap_or(Pending { since: self.generation, backlog: 0, stale })
    }

    /// The same description, with its labels out of reach.
    pub(crate) fn with_pending(self, pending: Pending) -> Self {
        let (profile, counts) =
            (Profile { kind: None, ..self.profile }, Counts { entries: 0, ..self.counts });
        Self { profile, counts, pending: Some(pending), ..self }
    }

    pub(in crate::store) fn without_stale_labels(self) -> Self {
        Self { pending: self.pending.map(|pending| Pending { stale: None, ..pending }), ..self }
    }
}

const MODES: [Option<Mode>; 4] = [None, Some(Mode::Lookup), Some(Mode::Tight), Some(Mode::Exact)];

/// From format version 5 on, a description starts with this archive.
#[derive(Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(C)]
pub(super) struct StoredState {
    has_tag: u8,
    defers_labels: u8,
    /// Its position in [`MODES`].
    mode: u8,
    has_short_searches: u8,
    label_commits: U64,
    is_pending: u8,
    since: U64,
    backlog: U32,
    /// If so, the profile has their kind.
    has_stale_labels: u8,
    is_torn: u8,
    stale_id_count: U32,
    stale_counts: [U64; 4],
}

impl StoredState {
    pub(super) fn new(meta: &Meta) -> Self {
        let Pending { since, backlog, stale } = meta.pending.unwrap_or_default();
        Self {
            has_tag: meta.has_tag.into(),
            defers_labels: meta.defers_labels.into(),
            mode: MODES.iter().position(|&mode| mode == meta.mode).unwrap_or(0) as u8,
            has_short_searches: meta.has_short_searches.into(),
            label_commits: meta.label_commits.into(),
            is_pending: meta.pending.is_some().into(),
            since: since.into(),
            backlog: backlog.into(),
            has_stale_labels: stale.is_some().into(),
            is_torn: stale.is_some_and(|stale| stale.is_torn).into(),
            stale_id_count: stale.map_or(0, |stale| stale.id_count).into(),
            stale_counts: stale.map_or_else(Counts::default, |stale| stale.counts).stored(),
        }
    }

    /// `None` if it does not fit the rest of the description.
    pub(super) fn added_to(&self, meta: Meta) -> Option<Meta> {
        let meta = Meta {
            has_tag: self.has_tag != 0,
            defers_labels: self.defers_labels != 0,
            mode: *MODES.get(usize::from(self.mode))?,
            has_short_searches: self.has_short_searches != 0,
            label_commits: self.label_commits.get(),
            ..meta
        };
        let stale = match self.has_stale_labels {
            0 => None,
            _ => Some(StaleLabels {
                kind: meta.profile.kind?,
                id_count: Some(self.stale_id_count.get()).filter(|&it| it <= meta.id_count)?,
                counts: Counts::from_stored(self.stale_counts),
                is_torn: self.is_torn != 0,
            }),
        };
        let pending = Pending { since: self.since.get(), backlog: self.backlog.get(), stale };
        Some(if self.is_pending != 0 { meta.with_pending(pending) } else { meta })
    }
}
