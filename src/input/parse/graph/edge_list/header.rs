//! Works out from the first rows of an edge list where its header is.

use foldhash::HashSet;

use super::first_row::{SizeLine, is_all_text, is_numbering};
use crate::error::{ErrorKind, Message, Remedy, excerpt, message};
use crate::input::error::{ParseError, Parsed, with_values};
use crate::input::parse::csv::Row;
use crate::input::parse::headings::{
    Ends, column_for, could_be_weight, named_ends, names_a_weight, names_ids, possible_ends,
    twin_ends,
};
use crate::input::parse::numbers::{is_missing, looks_numeric};
use crate::input::settings::{Settings, is_same};
use crate::options::Column;

/// A header is looked for among this many rows.
const MAX_TITLE_ROWS: usize = 12;

/// The first rows, taken apart.
pub(super) struct Top<'a> {
    /// Titles and then the header, unless that is a comment.
    pub(super) above: &'a [Row],
    /// Empty if there is no header.
    pub(super) headings: Vec<&'a str>,
    pub(super) edges: &'a [Row],
    /// Whether each row starts with a name of its own, which has no heading, as R writes them.
    pub(super) has_row_names: bool,
}

impl<'a> Top<'a> {
    /// `comment` is the last one above the rows: numpy and SNAP write the header as one.
    pub(super) fn new(rows: &'a [Row], comment: &'a Row, settings: &Settings) -> Parsed<Self> {
        let is_commented = rows.first().is_some_and(|first| is_header_of(comment, first, settings));
        let is_edge = |row: &Row| row.len() > 2 && !is_all_text(row) && !is_numbering(row);
        let header = match settings.header {
            Some(true) if is_commented && is_edge(&rows[0]) => None,
            _ => find_header(rows, settings)?,
        };
        let (above, edges) = rows.split_at(header.map_or(0, |at| at + 1));
        let mut headings = match above.last() {
            Some(header) if SizeLine::of(header).is_none() => cells(header),
            None if is_commented => cells(comment),
            _ => Vec::new(),
        };
        let has_row_names =
            !headings.is_empty() && above.last().is_some_and(|header| has_row_names(header, edges));
        if has_row_names {
            headings.insert(0, "");
        }
        Ok(Self { above, headings, edges, has_row_names })
    }

    /// Each with a few of its values.
    pub(super) fn columns(&self) -> String {
        let values = |at| self.edges.iter().map(move |row| row.get(at));
        let column = |at| with_values(&column_for(&self.headings, at), values(at));
        let width = self.headings.len().max(usual_width(self.edges));
        (0..width.min(20)).map(column).collect::<Vec<_>>().join(", ")
    }

    /// A question that only the user can answer.
    pub(super) fn ask_for_columns(&self, doubt: &str) -> Message {
        let shown = format!("{doubt}; the columns are {}", self.columns());
        message![shown, "; name the ends, and perhaps the weight, with ", Remedy::Columns(vec![])]
    }

    /// Whether the rows are like `cat is_a mammal`. Only some may have more cells, unless that is the full stop of N-Triples.
    pub(super) fn has_triples(&self) -> bool {
        self.edges.iter().any(|row| row.len() == 3 || row.get(3) == ".")
            && self.edges.iter().all(|row| row.len() > 2 && !looks_numeric(row.get(1)))
    }

    /// Whether their middle is a few repeated words, between two columns that are alike.
    pub(super) fn has_relation_in_the_middle(&self) -> bool {
        let (rows, words) = (self.edges, distinct(self.edges, 1));
        let is_alike = |row: &Row| match looks_numeric(row.get(2)) {
            true => [0, 2].iter().all(|&at| row.get(at).parse::<u64>().is_ok()),
            false => !row.get(2).starts_with('{') && !is_missing(row.get(2)),
        };
        let is_repeated = 2 * words <= rows.len() && words < distinct(rows, 2);
        self.has_triples() && rows.iter().all(is_alike) && (is_repeated || rows[0].get(3) == ".")
    }
}

fn is_header_of(comment: &Row, first: &Row, settings: &Settings) -> bool {
    let headings = cells(comment);
    // Under a comment such as `u v x`, a third column of numbers stays the weight.
    let has_twins = !possible_ends(&headings).is_empty()
        && (headings.len() != 3 || could_be_weight(headings[2]));
    let is_asked_for = settings.header == Some(true) && is_all_text(comment);
    headings.len() == first.len()
        && (named_ends(&headings).len() == 1
            || has_twins
            || is_asked_for
            || has_wanted(comment, settings))
}

fn has_wanted(row: &Row, settings: &Settings) -> bool {
    let wanted = settings
        .columns
        .iter()
        .chain(&settings.weight)
        .chain(settings.direction_columns())
        .chain(settings.detail_columns())
        .find_map(Column::name);
    wanted.is_some_and(|name| row.cells().any(|cell| is_same(cell, name)))
}

fn has_row_names(header: &Row, edges: &[Row]) -> bool {
    let is_row_name =
        |row: &Row| row.record().starts_with('"') || row.get(0).parse::<u64>().is_ok();
    usual_width(edges) == header.len() + 1
        && !header.is_padded()
        && edges.iter().all(is_row_name)
        && distinct(edges, 0) == edges.len()
}

pub(super) fn distinct(rows: &[Row], column: usize) -> usize {
    rows.iter().map(|row| row.get(column)).collect::<HashSet<_>>().len()
}

/// The most common number of cells, and of two as common the earlier.
pub(super) fn usual_width(rows: &[Row]) -> usize {
    let widths = rows.iter().map(Row::len).filter(|&width| width > 1);
    widths
        .clone()
        .rev()
        .max_by_key(|&width| widths.clone().filter(|&other| other == width).count())
        .unwrap_or(2)
}

fn cells(row: &Row) -> Vec<&str> {
    row.cells().collect()
}

pub(super) fn is_numeric_column(rows: &[Row], column: usize) -> bool {
    !rows.is_empty() && rows.iter().all(|row| looks_numeric(row.get(column)))
}

/// The position of the header among `rows`. Rows before it are titles.
fn find_header(rows: &[Row], settings: &Settings) -> Parsed<Option<usize>> {
    let early = &rows[..rows.len().min(MAX_TITLE_ROWS)];
    let is_known = |at: &usize| {
        let (row, below) = (&rows[*at], &rows[at + 1..]);
        let is_weight = |(column, cell)| {
            names_a_weight(cell) && is_numeric_column(&below[..below.len().min(1)], column)
        };
        is_all_text(row)
            && (!named_ends(&cells(row)).is_empty()
                || ["parent", "child"]
                    .iter()
                    .all(|role| row.cells().any(|cell| is_same(cell, role)))
                || row.len() > 2 && row.cells().enumerate().any(is_weight)
                || (0..2)
                    .all(|column| names_ids(row.get(column)) && is_numeric_column(below, column)))
    };
    // Of two candidates in a row, the first is a title such as "Distances from town to town".
    let known =
        (0..early.len()).filter(is_known).find(|at| at + 1 == early.len() || !is_known(&(at + 1)));
    let first_full = early.iter().position(|row| row.len() > 1);
    match (settings.header, early.iter().position(|row| has_wanted(row, settings)), known) {
        (Some(false), ..) => Ok(None),
        (_, Some(at), _) => Ok(Some(at)),
        (Some(true), _, known) => Ok(known.or(first_full)),
        (None, _, Some(at)) => confirm_known(rows, at),
        (None, _, None) => first_full.map_or(Ok(None), |at| judge_unknown(rows, at, settings)),
    }
}

fn reappears(rows: &[Row], at: usize) -> bool {
    rows[at + 1..]
        .iter()
        .flat_map(Row::cells)
        .any(|cell| rows[at].cells().take(2).any(|name| name == cell))
}

fn ambiguous<T>(row: &Row) -> Parsed<T> {
    let message = message![
        excerpt(row.record()),
        " could be a header or an edge; say which with ",
        Message::any_of([true, false].map(Remedy::Header))
    ];
    Err(ParseError::At(row.line, ErrorKind::Ambiguous.because(message)))
}

/// Whether a row above the header has the shape of those below it.
pub(super) fn resembles_edge(title: &Row, edge: &Row) -> bool {
    title.cells().map(looks_numeric).eq(edge.cells().map(looks_numeric))
}

fn confirm_known(rows: &[Row], at: usize) -> Parsed<Option<usize>> {
    let edges_above = rows
        .get(at + 1)
        .map_or(0, |edge| rows[..at].iter().filter(|row| resembles_edge(row, edge)).count());
    if edges_above > 1 || rows[at].len() == 2 && reappears(rows, at) {
        ambiguous(&rows[at])
    } else {
        Ok(Some(at))
    }
}

/// Judges a first row whose words mean nothing to us by how it differs from the rows below.
fn judge_unknown(rows: &[Row], at: usize, settings: &Settings) -> Parsed<Option<usize>> {
    let (row, below) = (&rows[at], &rows[at + 1..]);
    // pandas and R leave the heading of their row numbers empty.
    if row.get(0).is_empty()
        && is_numeric_column(below, 0)
        && (is_all_text(row) || is_numbering(row))
    {
        return Ok(Some(at));
    }
    // Two numbers above weighted edges are likely their counts.
    if row.len() == 2
        && row.cells().all(looks_numeric)
        && below.len() > 1
        && below.iter().all(|edge| edge.len() == 3)
    {
        return ambiguous(row);
    }
    if !is_all_text(row) || below.is_empty() || reappears(rows, at) {
        return Ok(None);
    }
    let numeric = (0..row.len()).filter(|&column| is_numeric_column(below, column)).count();
    let twins = twin_ends(&cells(row));
    let stem = |name: &str| {
        name.trim_end_matches(char::is_numeric).chars().rev().skip(1).collect::<String>()
    };
    let has_kin = |ends: &Ends| {
        below.iter().flat_map(Row::cells).any(|cell| stem(cell) == stem(row.get(ends.u)))
    };
    match numeric {
        0 if twins.iter().all(has_kin) => Ok(None),
        // One hub among numbered vertices, say.
        1 if row.len() == 2
            && twins.is_empty()
            && settings.columns.is_empty()
            && below.len() < 3 =>
        {
            Ok(None)
        }
        1.. if !twins.is_empty() || numeric > 2 => Ok(Some(at)),
        _ => ambiguous(row),
    }
}
