//! A distance matrix as CSV or TSV: square or triangular, with names on top, at the side, both or
//! neither.

use super::grid::{Grid, Outline, Shape};
use super::margins::Margins;
use crate::error::excerpt;
use crate::input::decode::text::{Head, has_content};
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::csv::{Csv, Row, declared, detect};
use crate::input::parse::headings::{is_row_of, is_spelt_by_r, named_ends, names_a_weight};
use crate::input::settings::Delimiter;

/// The rows that a layout is told from: some titles, a header and a few more.
const SAMPLE: usize = 12;

/// What a table can be read as.
pub(crate) enum Likeness {
    Edges,
    Matrix,
    Both,
}

pub(crate) fn likeness(head: Head, delimiter: Option<Delimiter>) -> Likeness {
    let delimiter = delimiter.or_else(|| declared(head.text)).unwrap_or_else(|| detect(head.text));
    let split = |line| {
        let mut row = Row::default();
        row.split(line, delimiter);
        row
    };
    let lines = head
        .text
        .lines()
        .skip(declared(head.text).is_some().into())
        .filter(|line| has_content(line));
    let rows: Vec<Row> = lines.map(split).filter(|row| row.len() > 0).take(SAMPLE).collect();
    let Some(layout) = Margins::find(&rows, None) else { return Likeness::Edges };

    let (body, headings, points) =
        (&rows[layout.start..], layout.headings(&rows), layout.points(&rows));
    let entry = |row: usize, column: usize| layout.entries(&body[row]).nth(column);
    let is_small_square =
        layout.shape == Shape::Square && points == Some(body.len()) && body.len() <= 3;
    let is_symmetric = || {
        (0..body.len()).all(|row| (0..row).all(|column| entry(row, column) == entry(column, row)))
    };
    if points.is_some_and(|points| body.len() > points) || body.len() < 2 {
        Likeness::Edges
    } else if layout.is_evident(&rows) {
        Likeness::Matrix
    } else if !named_ends(&headings).is_empty() || body.len() < 3 {
        Likeness::Edges
    } else if body.iter().any(|row| row.len() > 3)
        || layout.has_header && layout.shape != Shape::Square
    {
        Likeness::Matrix
    } else if is_small_square && is_symmetric() {
        // Three columns are what an edge list has.
        if layout.has_header && !headings.iter().any(|name| names_a_weight(name)) {
            Likeness::Matrix
        } else {
            Likeness::Both
        }
    } else {
        Likeness::Edges
    }
}

pub(super) fn read(csv: &mut Csv, header: Option<bool>, mut grid: Grid) -> Parsed<Outline> {
    grid.decimals = csv.decimals();
    let rows = csv.peek(SAMPLE)?;
    let layout = Margins::find(rows, header).ok_or_else(|| {
        ParseError::whole("its first rows are no square or triangular matrix with zeros on the diagonal and the same names on both sides")
    })?;
    let headings: Vec<String> = layout.headings(rows).into_iter().map(str::to_owned).collect();
    let heading = |row: usize| headings.get(row).map(String::as_str);
    let may_be_numbered = !layout.is_evident(rows);
    grid.shape = layout.shape;
    grid.points = layout.points(rows);
    if layout.omits_first_row(rows) {
        grid.push(heading(0), std::iter::empty(), rows[layout.start].line)?;
    }
    csv.skip(layout.start);

    let mut row = Row::default();
    while csv.next(&mut row)? {
        let (above, beside) = (heading(grid.rows()), layout.has_row_names.then(|| row.get(0)));
        if let Some((above, beside)) = above.zip(beside).filter(|(above, beside)| {
            !is_row_of(above, beside, may_be_numbered.then(|| grid.rows()))
        }) {
            let cause = format!(
                "the row is named {} and its column {}; put both in one order",
                excerpt(beside),
                excerpt(above)
            );
            return Err(ParseError::at(row.line, cause));
        }
        let is_better = |beside: &&str| above.is_none_or(|above| is_spelt_by_r(above, beside));
        grid.push(beside.filter(is_better).or(above), layout.entries(&row), row.line)?;
    }
    if grid.points == Some(grid.rows() + 1) && grid.next_columns().is_empty() {
        grid.push(heading(grid.rows()), std::iter::empty(), row.line)?;
    }
    grid.points = grid.points.max(Some(headings.len()));
    grid.finish()
}
