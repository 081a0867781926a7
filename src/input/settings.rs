//! What a user can tell a reader.

use std::fmt;

use encoding_rs::Encoding;

use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::options::{Column, Format, OneWayCodes, ReadOption};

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

/// A reader's options, by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) format: Option<Format>,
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
    pub(crate) kinds: Option<[String; 2]>,
    /// Why the delimiter or the encoding cannot be used. Setting an option cannot fail, so this waits for the reading.
    refusal: Option<String>,
}

impl Settings {
    pub(super) fn new(options: &[ReadOption]) -> Self {
        let mut all = Self::default();
        for option in options.iter().cloned() {
            match option {
                ReadOption::Format(format) => all.format = Some(format),
                ReadOption::Columns(columns) => all.columns = columns,
                ReadOption::Weight(column) => all.weight = Some(column),
                ReadOption::Unweighted => all.unweighted = true,
                ReadOption::Directed(directed) => all.directed = Some(directed),
                ReadOption::OneWay(column) => all.one_way = Some(column),
                ReadOption::OneWayCodes(codes) => all.one_way_codes = codes,
                ReadOption::ReverseWeight(column) => all.reverse_weight = Some(column),
                ReadOption::Delimiter(it) => {
                    all.delimiter = Delimiter::from_char(it)
                        .or_else(|| all.refuse(format!("{it:?} cannot be a delimiter")))
                }
                ReadOption::Header(header) => all.header = Some(header),
                ReadOption::Encoding(name) => all.encoding = all.encoding_named(&name),
                ReadOption::SkipInvalid => all.skip_invalid = true,
                ReadOption::Names(attribute) => all.names = Some(attribute),
                ReadOption::Sheet(name) => all.sheet = Some(name),
                ReadOption::NumericIds => all.numeric_ids = true,
                ReadOption::LooseNames => all.loose_names = true,
                ReadOption::Missing(markers) => all.missing = markers,
                ReadOption::HashNames => all.hash_names = true,
                ReadOption::EdgeIds(columns) => all.edge_ids = columns,
                ReadOption::Measure(column) => all.measures.push(column),
                ReadOption::Kinds(kinds) if kinds.iter().any(String::is_empty) => {
                    all.kinds = all.refuse("each of the two kinds needs a name".into())
                }
                ReadOption::Kinds(kinds) => all.kinds = Some(kinds),
            }
        }
        all
    }

    fn encoding_named(&mut self, name: &str) -> Option<&'static Encoding> {
        let label = name.to_lowercase().replace("latin-", "latin").replace("utf16", "utf-16");
        Encoding::for_label_no_replacement(label.as_bytes()).or_else(|| {
            self.refuse(format!(
                "{name:?} is no known encoding; try utf-8, utf-16le or windows-1252"
            ))
        })
    }

    fn refuse<T>(&mut self, cause: String) -> Option<T> {
        self.refusal.get_or_insert(cause);
        None
    }

    /// Fails if an option is invalid, or contradicts another.
    pub(super) fn check(&self) -> Result<()> {
        if !matches!(self.columns.len(), 0 | 2 | 3) {
            return Err(Error::unsupported("", Unsupported::ColumnCount));
        }
        if let (Some(one), Some(other)) = (&self.weight, self.columns.get(2))
            && !is_same(&one.to_string(), &other.to_string())
        {
            let message = format!("the weight is given as both {one} and {other}; give one");
            return Err(Error::refused(ErrorKind::InvalidOption, message));
        }
        if let Some(column) = self.reverse_weight.clone().filter(|_| self.unweighted) {
            let (one, other) = (Remedy::ReverseWeight(column), Remedy::Unweighted);
            let message = message![one, " contradicts ", other, "; leave one out"];
            return Err(Error::refused(ErrorKind::InvalidOption, message));
        }
        self.refusal.clone().map_or(Ok(()), |cause| Err(Error::invalid_option(cause)))
    }

    pub(super) fn require_no_kinds(&self, input: &str) -> Result<()> {
        let Some(kinds) = self.kinds.clone().map(Remedy::Kinds) else { return Ok(()) };
        let message = message![format!("{input} is no table of edges; leave out "), kinds];
        Err(Error::refused(ErrorKind::InvalidOption, message))
    }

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
