//! A first row that was read as an edge, and could be a header.

use crate::error::{Message, Remedy, excerpt};
use crate::graph::GraphBuilder;
use crate::input::error::guess_warning;
use crate::input::parse::csv::Row;
use crate::input::parse::numbers::{is_missing, looks_numeric};
use crate::input::settings::Delimiter;

/// Two whole numbers, which some programs write to say how much follows.
pub(super) struct SizeLine {
    vertices: u64,
    edges: u64,
}

impl SizeLine {
    pub(super) fn of(row: &Row) -> Option<Self> {
        let (vertices, edges) = (row.get(0).parse().ok()?, row.get(1).parse().ok()?);
        (row.len() == 2).then_some(Self { vertices, edges })
    }

    fn describes(&self, edges: u64, graph: &GraphBuilder) -> bool {
        // The row was read as an edge, so its count of edges is among the names too.
        let is_in_range =
            |name: &str| name.parse().is_ok_and(|v: u64| v <= self.vertices || v == edges);
        self.edges == edges && edges > 2 && graph.names().iter().all(is_in_range)
    }
}

/// Whether the row is 0, 1, 2 and so on, as pandas heads columns that have no names.
pub(super) fn is_numbering(row: &Row) -> bool {
    let cells = row.cells().skip(row.get(0).is_empty().into());
    row.len() > 1 && cells.zip(0..).all(|(cell, number)| cell == itoa::Buffer::new().format(number))
}

pub(super) fn is_all_text(row: &Row) -> bool {
    row.len() >= 2
        && !row.cells().any(|cell| looks_numeric(cell) || cell.starts_with('{'))
        && !is_missing(row.get(row.len() - 1))
}

pub(super) struct FirstRow {
    line: u64,
    record: String,
    counts: Option<SizeLine>,
    /// Whether its text alone is reason for doubt.
    is_typical_header: bool,
    /// Whether it is, if the edge that it makes is odd too.
    is_possible_header: bool,
}

impl FirstRow {
    pub(super) fn new(row: &Row, delimiter: Delimiter) -> Self {
        let is_table = delimiter != Delimiter::Blanks;
        let has_words = is_all_text(row) && row.cells().all(|cell| cell.chars().count() > 1);
        Self {
            line: row.line,
            record: excerpt(row.record()),
            counts: SizeLine::of(row),
            is_typical_header: is_numbering(row) && row.len() > 2 && is_table,
            is_possible_header: is_numbering(row) && (is_table || row.len() > 2) || has_words,
        }
    }

    /// With a comment for its header, it can only be the counts.
    pub(super) fn under_comment(self) -> Self {
        Self { is_typical_header: false, is_possible_header: false, ..self }
    }

    /// The warning to give, now that all `rows` have been read.
    pub(super) fn warning(&self, rows: u64, graph: &GraphBuilder) -> Option<Message> {
        let what = if self.counts.as_ref().is_some_and(|counts| counts.describes(rows - 1, graph)) {
            "the numbers of vertices and edges"
        } else if self.is_typical_header || self.is_possible_header && is_first_edge_odd(graph) {
            "a header"
        } else {
            return None;
        };
        let Self { line, record, .. } = self;
        let guess = format!("line {line} was read as an edge, but it could be {what}: {record}");
        Some(guess_warning(
            guess,
            [(Remedy::Header(true), "skips it"), (Remedy::Header(false), "keeps it")],
        ))
    }
}

/// Whether it comes twice running, or touches no other edge while those do touch each other.
fn is_first_edge_odd(graph: &GraphBuilder) -> bool {
    let [[0, 1], others @ ..] = graph.ends() else { return false };
    others.first() == Some(&[0, 1])
        || graph.names().len() - 2 < 2 * others.len()
            && others.as_flattened().iter().all(|&end| end > 1)
}
