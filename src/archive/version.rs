//! The versions of the stored format.

use std::path::Path;

use crate::error::{Error, Result};

/// The format of a store, a packed file or an exported label. What was read keeps its version, and
/// is written in it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V1 = 1,
    /// Adds hub labels.
    V2 = 2,
    /// Adds directed graphs.
    V3 = 3,
    /// Adds separator labels.
    V4 = 4,
    /// Leaves out the labels of removed vertices.
    V5 = 5,
}

impl Version {
    const ALL: [Self; 5] = [Self::V1, Self::V2, Self::V3, Self::V4, Self::V5];
    const NEWEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The version that the data at `path` declares; `None` for a number that no release gives out.
    pub(crate) fn declared(number: u64, path: &Path) -> Result<Option<Self>> {
        let supported = Self::NEWEST.number();
        if number > supported.into() {
            let found = u32::try_from(number).unwrap_or(u32::MAX);
            return Err(Error::NewerFormat { path: path.to_owned(), found, supported });
        }
        Ok(Self::ALL.into_iter().find(|version| number == u64::from(version.number())))
    }

    pub(crate) fn number(self) -> u32 {
        self as u32
    }
}
