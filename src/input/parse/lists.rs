//! Lists of pairs and of vertices.
//!
//! Their names should be vertices of a store, and asking which are settles what would otherwise be
//! ambiguous: the delimiter, and whether the first row is a header.

use std::cmp::Reverse;

use crate::error::{Result, excerpt};
use crate::input::decode::text::{Text, has_content};
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::csv::{CANDIDATES, Csv, Row};
use crate::input::parse::headings::{Ends, Fit, fit_for_vertices, possible_ends};
use crate::input::settings::Delimiter;
use crate::monitor::{Monitor, NoticeKind};

/// A header is looked for among this many rows.
const MAX_TITLE_ROWS: usize = 12;

/// Opens a list whose rows start with `width` names. Only what has already arrived is looked at.
fn open(
    text: Text,
    delimiter: Option<Delimiter>,
    width: usize,
    is_vertex: &dyn Fn(&str) -> bool,
) -> Result<Csv> {
    let mut csv = Csv::new(text, delimiter, 1)?;
    if delimiter.is_none() {
        let lines = csv.text.unread().lines().filter(|line| has_content(line));
        let mut row = Row::default();
        let mut has_names = |line: &str, delimiter| {
            row.split(line, delimiter)
                && row.cells().take(width + 2).filter(|cell| is_vertex(cell)).count() >= width
        };
        let lines = lines.take(2 * MAX_TITLE_ROWS);
        let mut known = |delimiter| lines.clone().filter(|line| has_names(line, delimiter)).count();
        let others = CANDIDATES.into_iter().chain([Delimiter::Blanks]);
        let best = others.rev().chain([csv.delimiter]).max_by_key(|&delimiter| known(delimiter));
        csv.delimiter = best.unwrap_or(csv.delimiter);
    }
    Ok(csv)
}

/// Passes over a header and the titles above it, and returns what `read_header` makes of it.
/// Anything else that is no data stays, to be reported.
pub(crate) fn skip_header<T>(
    csv: &mut Csv,
    is_data: impl Fn(&Row) -> bool,
    read_header: impl Fn(&Row) -> Option<T>,
) -> Parsed<Option<T>> {
    let mut found = None;
    for count in 1..=MAX_TITLE_ROWS {
        match csv.peek(count)?.get(count - 1) {
            Some(row) if !is_data(row) => {
                found = read_header(row).map(|header| (count, header)).or(found)
            }
            _ => break,
        }
        // Whoever writes the list may be waiting for an answer to this row.
        if !csv.has_unread_row() {
            break;
        }
    }
    Ok(found.map(|(count, header)| {
        csv.skip(count);
        header
    }))
}

/// A stream of vertex pairs, from [`Reader::pairs`](crate::Reader::pairs).
pub struct Pairs {
    csv: Csv,
    ends: Ends,
    row: Row,
}

/// One line of a list of pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pair<'a> {
    /// The first name.
    pub u: &'a str,
    /// The second name.
    pub v: &'a str,
    /// The line it is on, from 1.
    pub line: u64,
}

impl Pairs {
    pub(crate) fn new(
        text: Text,
        delimiter: Option<Delimiter>,
        is_vertex: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let mut csv = open(text, delimiter, 2, is_vertex)?;
        let read_header = |row: &Row| {
            let cells: Vec<&str> = row.cells().collect();
            possible_ends(&cells).first().copied()
        };
        let is_data = |row: &Row| is_vertex(row.get(0)) && is_vertex(row.get(1));
        let ends =
            skip_header(&mut csv, is_data, read_header).map_err(|error| csv.text.locate(error))?;
        Ok(Self { csv, ends: ends.unwrap_or(Ends { u: 0, v: 1 }), row: Row::default() })
    }

    /// The next pair; `None` at the end. Further columns are ignored.
    ///
    /// # Errors
    ///
    /// [`Malformed`](crate::ErrorKind::Malformed) for a line without two names,
    /// [`Io`](crate::ErrorKind::Io) and [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn next_pair(&mut self) -> Result<Option<Pair<'_>>> {
        let Self { csv, ends, row } = self;
        if !csv.next(row).map_err(|error| csv.text.locate(error))? {
            return Ok(None);
        }
        let (u, v) = (row.get(ends.u), row.get(ends.v));
        if u.is_empty() || v.is_empty() {
            let cause = format!("{} does not name two vertices", excerpt(row.record()));
            return Err(csv.text.locate(ParseError::at(row.line, cause)));
        }
        Ok(Some(Pair { u, v, line: row.line }))
    }

    /// Whether the next pair has already arrived. If not, answer those so far before asking for it:
    /// the program at the other end may be waiting for them.
    pub fn is_ready(&self) -> bool {
        self.csv.is_ready()
    }
}

impl std::fmt::Debug for Pairs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pairs").field("name", &self.csv.text.name()).finish_non_exhaustive()
    }
}

/// A name from a list of vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// The name.
    pub name: String,
    /// The line it is on, from 1.
    pub line: u64,
}

pub(crate) fn vertices(
    text: Text,
    delimiter: Option<Delimiter>,
    is_vertex: &dyn Fn(&str) -> bool,
    monitor: &Monitor,
) -> Result<Vec<Listed>> {
    let mut csv = open(text, delimiter, 1, is_vertex)?;
    let mut read = || {
        let is_data = |row: &Row| is_vertex(row.record()) || is_vertex(row.get(0));
        let column = match skip_header(&mut csv, is_data, read_headings)? {
            Some(headings) => Some(choose_column(&headings, &mut csv, is_vertex, monitor)?),
            None => None,
        };
        let (mut row, mut listed) = (Row::default(), Vec::new());
        let mut may_warn = column.is_none();
        while csv.next(&mut row)? {
            // "York Road" is never taken for "York", with a second column.
            let is_whole = is_vertex(row.record())
                || csv.delimiter == Delimiter::Blanks && row.len() > 1 && column.is_none();
            let name = if is_whole { row.record() } else { row.get(column.unwrap_or(0)) };
            if may_warn && !is_whole && row.cells().take(10).skip(1).any(is_vertex) {
                may_warn = false;
                let unused = format!(
                    "of the vertices on line {}, {}, only the first was used; put each on a line of its own, \
                     or head the right column \"vertex\"",
                    row.line,
                    excerpt(row.record())
                );
                monitor.tell(NoticeKind::Unused.saying(unused).about(csv.text.name()));
            }
            listed.push(Listed { name: name.to_owned(), line: row.line });
        }
        Ok(listed)
    };
    read().map_err(|error| csv.text.locate(error))
}

/// The cells of a row that could be the header of a list of vertices.
fn read_headings(row: &Row) -> Option<Vec<String>> {
    // Alone on its line, "node 17" is a misspelt name.
    let is_fitting = |cell: &str| {
        fit_for_vertices(cell) >= Fit::Possible
            && (row.len() > 1 || !cell.contains(char::is_numeric))
    };
    row.cells().any(is_fitting).then(|| row.cells().map(str::to_owned).collect())
}

/// The column of the vertices. A list's own ids are often small numbers, and so are vertices too.
fn choose_column(
    headings: &[String],
    csv: &mut Csv,
    is_vertex: &dyn Fn(&str) -> bool,
    monitor: &Monitor,
) -> Parsed<usize> {
    const SAMPLE: usize = 50;
    let rows = csv.peek(SAMPLE)?;
    let known = |at: usize| rows.iter().filter(|row| is_vertex(row.get(at))).count();
    let fit = |at: usize| fit_for_vertices(&headings[at]);
    let mut columns: Vec<_> =
        (0..headings.len().min(200)).filter(|&at| fit(at) > Fit::Not).collect();
    // Under a plain heading, names that are no vertices are errors, and no reason to look elsewhere.
    columns.sort_by_cached_key(|&at| Reverse((fit(at) >= Fit::Plain, known(at), fit(at))));
    let chosen = columns.first().copied().unwrap_or(0);
    let is_rival = |&&at: &&usize| {
        let is_spoken_for = fit(chosen) == Fit::Plain && fit(at) != Fit::Plain;
        at != chosen && !is_spoken_for && !headings[at].is_empty() && 2 * known(at) > rows.len()
    };
    if let Some(&rival) = columns.iter().find(is_rival) {
        let guess = format!(
            "the vertices were taken from the column {}, but {} holds vertices too; head the right one \
             \"vertex\", and the other \"note\"",
            excerpt(&headings[chosen]),
            excerpt(&headings[rival])
        );
        monitor.tell(NoticeKind::Unused.saying(guess).about(csv.text.name()));
    }
    Ok(chosen)
}
