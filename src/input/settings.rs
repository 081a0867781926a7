//! What a user can tell a reader.

use encoding_rs::Encoding;

use super::table::Delimiter;
use crate::options::{Column, Format};

impl Format {
    pub(super) fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix | Self::Phylip | Self::Tsplib)
    }
}

impl Column {
    pub(super) fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(name),
            Self::Position(_) => None,
        }
    }
}

/// A reader's options, checked.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// Empty, or the two ends and perhaps the weight.
    pub(super) columns: Vec<Column>,
    pub(super) unweighted: bool,
    pub(super) delimiter: Option<Delimiter>,
    pub(super) header: Option<bool>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) skip_invalid: bool,
    pub(super) names: Option<String>,
    pub(super) sheet: Option<String>,
    pub(super) numeric_ids: bool,
    pub(super) loose_names: bool,
    pub(super) missing: Vec<String>,
    pub(super) hash_names: bool,
}
