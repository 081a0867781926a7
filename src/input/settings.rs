//! What a user can tell a reader.

use std::str::FromStr;

use encoding_rs::Encoding;

use super::table::Delimiter;
use crate::error::{Error, Result};
use crate::options::named_enum;

named_enum! {
    /// A file format. A reader tells it from the content unless it is given one.
    Format {
        /// An edge a line: SNAP, KONECT and networkx lists, CSV and TSV.
        EdgeList = "edge-list",
        /// DIMACS `.gr` and `.col`, and PACE.
        Dimacs = "dimacs",
        /// METIS adjacency lists.
        Metis = "metis",
        /// A sparse Matrix Market file.
        MatrixMarket = "matrix-market",
        /// GraphML. It needs the `graphml` feature.
        GraphMl = "graphml",
        /// GML.
        Gml = "gml",
        /// Pajek.
        Pajek = "pajek",
        /// A distance matrix as CSV or TSV, square or triangular.
        Matrix = "matrix",
        /// A PHYLIP distance matrix.
        Phylip = "phylip",
        /// A TSPLIB file with explicit distances.
        Tsplib = "tsplib",
    }
}

impl Format {
    pub(super) fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix | Self::Phylip | Self::Tsplib)
    }
}

/// A column of a table. Text that is a number parses as a position, and any other as a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// Its place, from 1.
    Position(usize),
    /// Its heading, in any letter case; or the name of an edge attribute.
    Name(String),
}

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "" => Err(Error::unsupported("a column needs a name or a position")),
            text => Ok(text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Position)),
        }
    }
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self::Position(position)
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
#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// Empty, or the two ends and perhaps the weight.
    pub(super) columns: Vec<Column>,
    pub(super) unweighted: bool,
    pub(super) delimiter: Option<Delimiter>,
    pub(super) header: Option<bool>,
    pub(super) encoding: Option<&'static Encoding>,
}
