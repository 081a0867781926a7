//! Makes a separator label from the labels of higher vertices.

use super::borrowed::{SeparatorRef, widened};
use super::layout::{NARROW_END, NARROW_NO_WAY, NO_WAY, SeparatorLabel, Turn};
use super::vector::lower;
use crate::archive::{Stored, U32, U64, append_root};
use crate::graph::Vertex;
use crate::label::profile::{Profile, StoredProfile};

/// The entries of a label in the making, by depth. They stay narrow for as long as they can.
pub(crate) enum Entries {
    Narrow(Vec<U32>),
    Wide(Vec<u64>),
}

fn narrowed(distance: u64) -> Option<U32> {
    let fits = distance < NARROW_END.into() || distance >= NO_WAY;
    fits.then(|| (distance.min(NARROW_NO_WAY.into()) as u32).into())
}

impl Entries {
    /// No path to the `higher` first hubs, and then these distances.
    pub(crate) fn new(higher: usize, distances: &[u64]) -> Self {
        let mut narrow = Vec::with_capacity(higher + distances.len());
        narrow.resize(higher, NARROW_NO_WAY.into());
        narrow.extend(distances.iter().map_while(|&distance| narrowed(distance)));
        if narrow.len() == higher + distances.len() {
            return Self::Narrow(narrow);
        }
        Self::Wide([&vec![NO_WAY; higher], distances].concat())
    }

    #[inline]
    pub(crate) fn get(&self, depth: usize) -> u64 {
        match self {
            Self::Narrow(narrow) => widened(narrow[depth].get()),
            Self::Wide(wide) => wide[depth],
        }
    }

    /// Takes the ways through the vertex of `label`, which is `distance` away, wherever they are shorter.
    #[inline]
    pub(crate) fn lower(&mut self, distance: u64, label: &SeparatorRef) {
        if let Self::Narrow(narrow) = self {
            match label.narrow().filter(|_| distance < NARROW_END.into()) {
                Some(onward) => return lower(narrow, distance as u32, onward),
                None => *self = Self::Wide(narrow.iter().map(|e| widened(e.get())).collect()),
            }
        }
        if let Self::Wide(wide) = self {
            for (depth, entry) in wide.iter_mut().enumerate().take(label.len()) {
                *entry = (*entry).min(distance + label.entry(depth));
            }
        }
    }

    /// The label. It is narrow whenever it can be, so equal labels have equal bytes.
    pub(crate) fn encode(
        self,
        profile: Profile,
        vertex: Vertex,
        is_removed: bool,
        turns: impl Iterator<Item = Turn>,
    ) -> Vec<u8> {
        let is_too_far = |entry: &U32| (NARROW_END..NARROW_NO_WAY).contains(&entry.get());
        let (narrow, wide): (_, Vec<U64>) = match self {
            Self::Narrow(narrow) if narrow.iter().fold(false, |any, e| any | is_too_far(e)) => {
                (Vec::new(), narrow.iter().map(|entry| widened(entry.get()).into()).collect())
            }
            Self::Narrow(narrow) => (narrow, Vec::new()),
            Self::Wide(wide) => match Self::new(0, &wide) {
                Self::Narrow(narrow) => (narrow, Vec::new()),
                Self::Wide(wide) => (Vec::new(), wide.into_iter().map(U64::from).collect()),
            },
        };
        let turns: Vec<_> = turns.map(Turn::stored).collect();
        let mut label = Vec::with_capacity(64 + 4 * narrow.len() + 8 * (wide.len() + turns.len()));
        let root = SeparatorLabel {
            turns: Stored(&turns),
            narrow: Stored(&narrow),
            wide: Stored(&wide),
            vertex: vertex.into(),
            removed: is_removed,
            profile: StoredProfile::new(profile),
        };
        append_root(&root, &mut label);
        label
    }
}
