//! A list of renamed vertices, in LEB128 numbers and texts.

use super::numbers::{put_number, put_text, take_number, take_text};

/// A vertex's old and new name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Renamed {
    /// The name that it had.
    pub from: String,
    /// The name that it has now.
    pub to: String,
}

/// The renames of the latest commits.
#[derive(Default)]
pub(in crate::store) struct RenameLog {
    /// It has all that came after this generation.
    pub(in crate::store) since: u64,
    /// Each with the generation that it made, ascending.
    pub(in crate::store) commits: Vec<(u64, Vec<Renamed>)>,
}

impl RenameLog {
    pub(in crate::store) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        put_number(self.since, &mut out);
        for (generation, renames) in &self.commits {
            put_number(*generation, &mut out);
            put_number(renames.len() as u64, &mut out);
            renames.iter().flat_map(|it| [&it.from, &it.to]).for_each(|it| put_text(it, &mut out));
        }
        out
    }

    pub(in crate::store) fn decode(bytes: &[u8]) -> Option<Self> {
        let at = &mut 0;
        let mut log = Self { since: take_number(bytes, at)?, commits: Vec::new() };
        while *at < bytes.len() {
            let (generation, count) = (take_number(bytes, at)?, take_number(bytes, at)?);
            let mut text = || take_text(bytes, at).map(String::from);
            let renames = (0..count).map(|_| Some(Renamed { from: text()?, to: text()? }));
            log.commits.push((generation, renames.collect::<Option<_>>()?));
        }
        Some(log)
    }
}
