//! Works out from the first rows of an edge list where its header is and what its columns hold.
//! Where two readings are plausible, it refuses and names the flag for each.

use crate::error::{ErrorKind, Message, Remedy, excerpt, message};
use crate::input::fault::{Fault, Parsed, refuse};
use crate::input::headings::{
    Ends, Extra, named_ends, names_a_weight, pick_weight, possible_ends, twin_ends,
};
use crate::input::numbers::looks_numeric;
use crate::input::settings::Settings;
use crate::input::table::Row;
use crate::options::Column;

/// A header is looked for among this many rows.
const MAX_TITLE_ROWS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    None,
    Column(usize),
    /// The third cell holds attributes, as networkx writes them.
    Attributes,
}

pub(super) struct Layout {
    pub(super) ends: Ends,
    pub(super) weights: Weights,
    /// No row may have more cells.
    pub(super) width: usize,
}

fn cells(row: &Row) -> Vec<&str> {
    row.cells().collect()
}

fn is_all_text(row: &Row) -> bool {
    row.len() >= 2 && !row.cells().any(|cell| looks_numeric(cell) || cell.starts_with('{'))
}

fn is_numeric_column(rows: &[Row], column: usize) -> bool {
    !rows.is_empty() && rows.iter().all(|row| looks_numeric(row.get(column)))
}

/// The place of the header among `rows`. Rows before it are titles.
pub(super) fn find_header(rows: &[Row], settings: &Settings) -> Parsed<Option<usize>> {
    let wanted: Vec<&str> = settings.columns.iter().filter_map(Column::name).collect();
    let early = &rows[..rows.len().min(MAX_TITLE_ROWS)];
    let has_wanted =
        |row: &Row| wanted.first().is_some_and(|name| row.cells().any(|cell| is_same(cell, name)));
    let is_known = |at: &usize| {
        let (row, below) = (&rows[*at], &rows[at + 1..]);
        let is_weight = |(column, cell)| {
            names_a_weight(cell) && is_numeric_column(&below[..below.len().min(1)], column)
        };
        is_all_text(row)
            && (!named_ends(&cells(row)).is_empty()
                || row.len() > 2 && row.cells().enumerate().any(is_weight))
    };
    // Of two candidates in a row, the first is a title such as "Distances from town to town".
    let known =
        (0..early.len()).filter(is_known).find(|at| at + 1 == early.len() || !is_known(&(at + 1)));
    let first_full = early.iter().position(|row| row.len() > 1);
    match (settings.header, early.iter().position(has_wanted), known) {
        (Some(false), ..) => Ok(None),
        (_, Some(at), _) => Ok(Some(at)),
        (Some(true), _, known) => Ok(known.or(first_full)),
        (None, _, Some(at)) => confirm_known(rows, at),
        (None, _, None) => first_full.map_or(Ok(None), |at| judge_unknown(rows, at, settings)),
    }
}

fn is_same(heading: &str, name: &str) -> bool {
    heading.to_lowercase() == name.to_lowercase()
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
    Err(Fault::At(row.line, ErrorKind::Ambiguous.because(message)))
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

/// `headings` is empty if there is no header. In a KONECT file, a fourth column is a time.
pub(super) fn choose_columns(
    headings: &[&str],
    rows: &[Row],
    settings: &Settings,
    is_konect: bool,
) -> Parsed<Layout> {
    let width = if headings.is_empty() { usual_width(rows) } else { headings.len() };
    let has_attributes =
        rows.first().is_some_and(|row| row.len() == 3 && row.get(2).starts_with('{'));
    let place = |column: &Column| match column {
        Column::Position(position) if (1..=width).contains(position) => Ok(position - 1),
        Column::Position(position) => {
            refuse!("there is no column {position}; the columns are 1 to {width}")
        }
        Column::Name(name) => match headings.iter().position(|heading| is_same(heading, name)) {
            Some(place) => Ok(place),
            None if headings.is_empty() => {
                refuse!("no header names a column {name:?}; give positions from 1")
            }
            None => refuse!("there is no column {name:?}; the columns are {}", list(headings)),
        },
    };
    let ends = match &settings.columns[..] {
        [u, v, ..] => Ends { u: place(u)?, v: place(v)? },
        _ => choose_ends(headings)?,
    };
    let weights = match settings.columns.get(2) {
        _ if settings.unweighted || settings.columns.len() == 2 => Weights::None,
        _ if has_attributes => Weights::Attributes,
        Some(column) => Weights::Column(place(column)?),
        None if !headings.is_empty() => weight_by_heading(headings, rows, ends)?,
        None if width <= 2 => Weights::None,
        None if width == 3 || is_konect => Weights::Column(2),
        None => {
            let examples = [[1, 2, 3], [2, 3, 4]].map(|places| places.map(Column::from).into());
            return Err(Fault::Here(ErrorKind::Ambiguous.because(message![
                format!("there are {width} columns and no header"),
                "; say which hold the ends and the weight, as in ",
                Message::any_of(examples.map(Remedy::Columns)),
                " (a distance matrix needs zeros on its diagonal, and the same names in the same ",
                "order on both sides)"
            ])));
        }
    };
    if ends.u == ends.v || [ends.u, ends.v].map(Weights::Column).contains(&weights) {
        let twice = message![Remedy::Columns(Vec::new()), " names one column twice"];
        return Err(Fault::Here(ErrorKind::InvalidOption.because(twice)));
    }
    // Columns that the user has chosen to ignore may come and go.
    let is_free = headings.is_empty()
        && (is_konect || width > 2 && (settings.unweighted || !settings.columns.is_empty()));
    let width = if is_free
        || settings.unweighted && rows.iter().all(|row| row.cells().skip(2).all(looks_numeric))
    {
        usize::MAX
    } else {
        width
    };
    Ok(Layout { ends, weights, width })
}

/// The most common number of cells, and of two as common the earlier.
fn usual_width(rows: &[Row]) -> usize {
    let widths = rows.iter().map(Row::len).filter(|&width| width > 1);
    widths
        .clone()
        .rev()
        .max_by_key(|&width| widths.clone().filter(|&other| other == width).count())
        .unwrap_or(2)
}

fn list(headings: &[&str]) -> String {
    headings.iter().take(20).map(|heading| excerpt(heading)).collect::<Vec<_>>().join(", ")
}

fn choose_ends(headings: &[&str]) -> Parsed<Ends> {
    let named = possible_ends(headings);
    let others: Vec<usize> = (0..headings.len())
        .filter(|&at| !headings[at].is_empty() && !names_a_weight(headings[at]))
        .collect();
    match (&named[..], &others[..]) {
        (&[ends], _) => Ok(ends),
        ([], &[u, v]) => Ok(Ends { u, v }),
        ([], _)
            if headings.len() <= 2
                || headings.len() == 3
                    && others.len() == 3
                    && !headings[0].eq_ignore_ascii_case("id") =>
        {
            Ok(Ends { u: 0, v: 1 })
        }
        _ => Err(Fault::Here(ErrorKind::Ambiguous.because(message![
            format!("cannot tell which of {} hold the ends of an edge", list(headings)),
            "; name them with ",
            Remedy::Columns(Vec::new()),
            " U,V[,W]"
        ]))),
    }
}

fn weight_by_heading(headings: &[&str], rows: &[Row], ends: Ends) -> Parsed<Weights> {
    let columns: Vec<usize> =
        (0..headings.len()).filter(|&column| column != ends.u && column != ends.v).collect();
    let extra = |&column: &usize| {
        let filled = rows.iter().map(|row| row.get(column)).filter(|cell| !cell.is_empty());
        Extra {
            name: headings[column],
            is_numeric: 2 * filled.clone().filter(|cell| looks_numeric(cell)).count()
                >= filled.count().max(1),
        }
    };
    let extras: Vec<Extra> = columns.iter().map(extra).collect();
    let picked =
        pick_weight(&extras, [ends.u, ends.v].map(|at| Column::Name(headings[at].into())))?;
    Ok(picked.map_or(Weights::None, |at| Weights::Column(columns[at])))
}
