//! What a user can tell a reader.

use std::fmt;

use encoding_rs::Encoding;

use crate::options::{Column, Format, OneWayCodes};

impl Format {
    pub(crate) fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix | Self::Phylip | Self::Tsplib)
    }
}

impl Column {
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(name),
            Self::Position(_) => None,
        }
    }
}

/// A reader's options, checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Empty, or the two ends and perhaps the weight.
    pub(crate) columns: Vec<Column>,
    /// The weight's column, where the ends are told from the file.
    pub(crate) weight: Option<Column>,
    pub(crate) unweighted: bool,
    /// `None` if the user has not said.
    pub(crate) directed: Option<bool>,
    pub(crate) one_way: Option<Column>,
    pub(crate) one_way_codes: OneWayCodes,
    pub(crate) reverse_weight: Option<Column>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) header: Option<bool>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) skip_invalid: bool,
    pub(crate) names: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) numeric_ids: bool,
    pub(crate) loose_names: bool,
    pub(crate) missing: Vec<String>,
    pub(crate) hash_names: bool,
    pub(crate) edge_ids: Vec<Column>,
    pub(crate) measures: Vec<Column>,
}

impl Settings {
    /// The column or attribute of the weights, if the user has named one.
    pub(crate) fn weight_column(&self) -> Option<&Column> {
        self.weight.as_ref().or(self.columns.get(2))
    }

    /// Naming only the two ends asks for no weights.
    pub(crate) fn ignores_weights(&self) -> bool {
        self.unweighted
            || self.columns.len() == 2 && self.weight.is_none() && self.reverse_weight.is_none()
    }

    /// Whether any option names a column.
    pub(crate) fn names_columns(&self) -> bool {
        !self.columns.is_empty()
            || self.weight.is_some()
            || self.direction_columns().next().is_some()
            || self.detail_columns().next().is_some()
    }

    /// The columns of the id, and then those of the measures.
    pub(crate) fn detail_columns(&self) -> impl Iterator<Item = &Column> {
        self.edge_ids.iter().chain(&self.measures)
    }

    /// The columns that the user has named for the directions.
    pub(crate) fn direction_columns(&self) -> impl Iterator<Item = &Column> {
        self.one_way.iter().chain(&self.reverse_weight)
    }

    /// Whether the user has named this heading or attribute for something other than the weight.
    pub(crate) fn is_taken(&self, heading: &str) -> bool {
        self.direction_columns()
            .chain(self.detail_columns())
            .filter_map(Column::name)
            .any(|name| is_same(name, heading))
    }

    /// Naming a column for the directions asks for them, unless the user says otherwise.
    pub(crate) fn is_directed(&self) -> bool {
        self.directed.unwrap_or(self.direction_columns().next().is_some())
    }
}

/// What separates the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    /// Any run of spaces and tabs.
    Blanks,
    /// An ASCII character.
    Byte(u8),
}

impl Delimiter {
    pub(crate) fn from_char(delimiter: char) -> Option<Self> {
        match delimiter {
            ' ' => Some(Self::Blanks),
            '"' | '\n' | '\r' => None,
            _ => delimiter.is_ascii().then_some(Self::Byte(delimiter as u8)),
        }
    }

    #[inline(always)]
    pub(crate) fn is(self, byte: u8) -> bool {
        match self {
            Self::Blanks => byte == b' ' || byte == b'\t',
            Self::Byte(delimiter) => byte == delimiter,
        }
    }

    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Blanks => b' ',
            Self::Byte(byte) => byte,
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blanks => f.write_str("blanks"),
            Self::Byte(b'\t') => f.write_str("tabs"),
            Self::Byte(b',') => f.write_str("commas"),
            Self::Byte(b';') => f.write_str("semicolons"),
            Self::Byte(byte) => write!(f, "{:?}", char::from(*byte)),
        }
    }
}

/// Whether a heading or a sheet is the one that a user named, in any letter case.
pub(crate) fn is_same(heading: &str, name: &str) -> bool {
    heading.to_lowercase() == name.to_lowercase()
}
