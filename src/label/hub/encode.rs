//! Turns hubs into a label.

use super::layout::{Ceiling, HubEntry, HubLabel, TOP_RANKS};
use crate::archive::append_root;
use crate::graph::{Direction, Vertex};
use crate::label::profile::{Profile, StoredProfile};

/// Encodes one label after another in the same scratch space.
pub(crate) struct HubEncoder {
    profile: Profile,
    ranks: Vec<u64>,
    distances: Vec<u64>,
}

impl HubEncoder {
    pub(crate) fn new(profile: Profile) -> Self {
        Self { profile, ranks: Vec::new(), distances: Vec::new() }
    }

    /// Appends the label of a vertex with these hubs, highest first, or `None` if it was removed.
    pub(crate) fn append(&mut self, vertex: Vertex, hubs: Option<&[HubEntry]>, out: &mut Vec<u8>) {
        let Self { ranks, distances, .. } = self;
        ranks.clear();
        ranks.extend(hubs.unwrap_or_default().iter().map(|hub| u64::from(hub.rank)));
        distances.clear();
        distances.extend(hubs.unwrap_or_default().iter().map(|hub| hub.distance));
        let [top_end, short_end] =
            [TOP_RANKS as u64, 1 << 16].map(|end| ranks.partition_point(|&rank| rank < end));
        let mut top = [0u64; TOP_RANKS / 64];
        for &rank in &ranks[..top_end] {
            top[rank as usize / 64] |= 1 << (rank % 64);
        }
        let label = HubLabel {
            top: top.map(Into::into),
            top_distances: distances[..top_end].into(),
            short_keys: ranks[top_end..short_end].into(),
            long_keys: ranks[short_end..].into(),
            key_distances: distances[top_end..].into(),
            reach: match self.profile.direction {
                Direction::Undirected => {
                    Ceiling::of(distances[top_end..].iter().copied().max().unwrap_or(0))
                }
                Direction::Directed => Ceiling::none(),
            },
            vertex: vertex.into(),
            removed: hubs.is_none(),
            profile: StoredProfile::new(self.profile),
        };
        append_root(&label, out);
    }
}
