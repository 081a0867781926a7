//! The ways out of an error or a warning.

use std::fmt;

use crate::options::{Column, Format, Method, OneWayCodes};

/// An option or an action that a [`Message`](crate::error::Message) points to.
///
/// It prints as a few neutral words. A program can word it as its own flag, argument or button, or
/// simply apply it and try again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [`Reader::unweighted`](crate::Reader::unweighted).
    Unweighted,
    /// [`Reader::format`](crate::Reader::format), with the format if one is suggested.
    Format(Option<Format>),
    /// [`Reader::columns`](crate::Reader::columns), with the columns if any are suggested.
    Columns(Vec<Column>),
    /// [`Reader::header`](crate::Reader::header), with this value.
    Header(bool),
    /// [`Reader::encoding`](crate::Reader::encoding).
    Encoding,
    /// [`Builder::k`](crate::Builder::k), with this value.
    K(u32),
    /// [`Builder::method`](crate::Builder::method), with this value.
    Method(Method),
    /// [`Builder::centers`](crate::Builder::centers).
    Centers,
    /// [`Builder::threads`](crate::Builder::threads).
    Threads,
    /// [`Builder::force`](crate::Builder::force).
    Force,
    /// [`Builder::build`](crate::Builder::build).
    Build,
    /// A build with [`Builder::force`](crate::Builder::force), over the store that is there.
    ForcedBuild,
    /// [`Oracle::apply`](crate::Oracle::apply).
    Update,
    /// [`Oracle::pack`](crate::Oracle::pack).
    Pack,
    /// [`Reader::skip_invalid`](crate::Reader::skip_invalid).
    SkipInvalid,
    /// [`Reader::names`](crate::Reader::names), with this attribute.
    Names(String),
    /// [`Reader::sheet`](crate::Reader::sheet), with this name.
    Sheet(String),
    /// [`Reader::numeric_ids`](crate::Reader::numeric_ids).
    NumericIds,
    /// [`Reader::loose_names`](crate::Reader::loose_names).
    LooseNames,
    /// [`Reader::missing`](crate::Reader::missing), with this marker.
    Missing(String),
    /// [`Reader::hash_names`](crate::Reader::hash_names).
    HashNames,
    /// [`Reader::weight`](crate::Reader::weight), with this column.
    Weight(Column),
    /// [`Reader::directed`](crate::Reader::directed), with this value.
    Directed(bool),
    /// [`Reader::one_way`](crate::Reader::one_way), with this column.
    OneWay(Column),
    /// [`Reader::reverse_weight`](crate::Reader::reverse_weight), with this column.
    ReverseWeight(Column),
    /// [`Reader::one_way_codes`](crate::Reader::one_way_codes), with these codes.
    OneWayCodes(OneWayCodes),
    /// Several options that work only together.
    Together(Vec<Remedy>),
    /// [`Reader::edge_ids`](crate::Reader::edge_ids), with the columns if any are suggested.
    EdgeIds(Vec<Column>),
    /// [`Reader::measure`](crate::Reader::measure), with this column.
    Measure(Column),
    /// [`Oracle::largest_component`](crate::Oracle::largest_component).
    LargestComponent,
    /// [`Builder::rebuild`](crate::Builder::rebuild).
    Rebuild,
    /// [`Oracle::catch_up`](crate::Oracle::catch_up).
    CatchUp,
    /// [`Builder::defer_labels`](crate::Builder::defer_labels).
    DeferLabels,
    /// [`Reader::kinds`](crate::Reader::kinds), with these two.
    Kinds([String; 2]),
    /// An option of a reader whose value only the user can tell, by its name on the command line, such as `weight`.
    Option(&'static str),
}

impl Remedy {
    /// All of them, or the one if there are no more.
    pub(crate) fn all_of(remedies: impl IntoIterator<Item = Self>) -> Self {
        let remedies: Vec<_> = remedies.into_iter().collect();
        <[Self; 1]>::try_from(remedies).map_or_else(Self::Together, |[only]| only)
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unweighted => f.write_str("the unweighted option"),
            Self::Format(None) => f.write_str("the format"),
            Self::Format(Some(format)) => write!(f, "the format {format}"),
            Self::Columns(columns) if columns.is_empty() => f.write_str("the columns option"),
            Self::Columns(columns) => {
                let name = |column: &Column| column.to_string().escape_debug().to_string();
                write!(f, "the columns {}", columns.iter().map(name).collect::<Vec<_>>().join(","))
            }
            Self::Header(true) => f.write_str("the header option"),
            Self::Header(false) => f.write_str("the no-header option"),
            Self::Encoding => f.write_str("the encoding option"),
            Self::K(k) => write!(f, "k = {k}"),
            Self::Method(method) => write!(f, "the method {method}"),
            Self::Centers => f.write_str("the choice of centers"),
            Self::Threads => f.write_str("the number of threads"),
            Self::Force | Self::ForcedBuild => f.write_str("a forced build"),
            Self::Build => f.write_str("a build"),
            Self::Rebuild => f.write_str("a rebuild"),
            Self::CatchUp => f.write_str("the catch-up function"),
            Self::DeferLabels => f.write_str("the option to defer labels"),
            Self::Kinds([u, v]) => write!(f, "the kinds {u:?} and {v:?}"),
            Self::Option(name) => write!(f, "the {name} option"),
            Self::Update => f.write_str("an update"),
            Self::Pack => f.write_str("the pack function"),
            Self::SkipInvalid => f.write_str("the option to skip invalid rows"),
            Self::Names(attribute) => write!(f, "taking names from {attribute:?}"),
            Self::Sheet(name) => write!(f, "the sheet {name:?}"),
            Self::NumericIds => f.write_str("the option for numeric ids"),
            Self::LooseNames => f.write_str("the option for loose names"),
            Self::Missing(marker) => write!(f, "declaring {marker:?} a missing value"),
            Self::Weight(column) => write!(f, "taking weights from {:?}", column.to_string()),
            Self::Directed(true) => f.write_str("the directed option"),
            Self::Directed(false) => f.write_str("the undirected option"),
            Self::OneWay(column) => write!(f, "taking directions from {:?}", column.to_string()),
            Self::ReverseWeight(column) => {
                write!(f, "taking reverse weights from {:?}", column.to_string())
            }
            Self::OneWayCodes(codes) => write!(f, "the one-way codes {:?}", codes.to_string()),
            Self::Together(all) => {
                f.write_str(&all.iter().map(Self::to_string).collect::<Vec<_>>().join(" and "))
            }
            Self::EdgeIds(columns) if columns.is_empty() => f.write_str("the option for edge ids"),
            Self::EdgeIds(columns) => {
                write!(f, "taking edge ids from {}", Self::Columns(columns.clone()))
            }
            Self::Measure(column) => write!(f, "keeping the measure {:?}", column.to_string()),
            Self::LargestComponent => f.write_str("the largest-component function"),
            Self::HashNames => f.write_str("the option for names that start with #"),
        }
    }
}
