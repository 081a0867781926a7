//! Turns entries into a label and its next hops, in either encoding.

use super::hops::encode_hops;
use crate::graph::Vertex;
use crate::index::bunches::BunchEncoder;
use crate::index::entry::{Encoded, Entry, HubEntry};
use crate::index::hubs::HubEncoder;
use crate::store::{Hierarchy, Kind, Profile};

/// Encodes one label after another in the same scratch space.
pub(crate) enum Encoder<'a> {
    Bunches(BunchEncoder<'a>),
    Hubs(RankingEncoder<'a>),
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(profile: Profile, hierarchy: &'a Hierarchy) -> Self {
        match profile.kind {
            Some(Kind::Bunches) => Self::Bunches(BunchEncoder::new(profile, hierarchy)),
            Some(Kind::Hubs) | Some(Kind::Separators) | None => Self::Hubs(RankingEncoder {
                encoder: HubEncoder::new(profile),
                hierarchy,
                label: Vec::new(),
                hops: Vec::new(),
            }),
        }
    }

    /// Encodes entries in any order, or `None` for a removed vertex.
    pub(crate) fn encode(&mut self, vertex: Vertex, entries: Option<&[Entry]>) -> Encoded<'_> {
        match self {
            Self::Bunches(encoder) => encoder.encode(vertex, entries),
            Self::Hubs(encoder) => encoder.encode(vertex, entries),
        }
    }
}

/// Puts entries in the order of their hubs first.
pub(crate) struct RankingEncoder<'a> {
    encoder: HubEncoder,
    hierarchy: &'a Hierarchy,
    label: Vec<u8>,
    hops: Vec<u8>,
}

impl RankingEncoder<'_> {
    fn encode(&mut self, vertex: Vertex, entries: Option<&[Entry]>) -> Encoded<'_> {
        let ranked = |entry: &Entry| {
            (
                HubEntry { rank: self.hierarchy.rank(entry.center), distance: entry.distance },
                entry.port,
            )
        };
        let mut sorted: Vec<_> = entries.unwrap_or_default().iter().map(ranked).collect();
        sorted.sort_unstable_by_key(|(hub, _)| hub.rank);
        let (hubs, ports): (Vec<HubEntry>, Vec<u32>) = sorted.into_iter().unzip();
        self.label.clear();
        self.encoder.append(vertex, entries.map(|_| &hubs[..]), &mut self.label);
        encode_hops(ports.iter().copied(), &mut self.hops);
        Encoded { label: &self.label, hops: &self.hops }
    }
}
