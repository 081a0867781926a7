//! A distance matrix as CSV or TSV: square or triangular, with names on top, at the side, both or
//! neither.

use super::grid::{Grid, Outline, Shape, is_zero};
use crate::error::excerpt;
use crate::input::fault::{Fault, Parsed};
use crate::input::headings::{named_ends, names_a_weight};
use crate::input::numbers::looks_numeric;
use crate::input::table::{Delimiter, Row, TextTable, declared, detect};
use crate::input::text::{Head, has_content};

/// The rows that a layout is told from: some titles, a header and a few more.
const SAMPLE: usize = 12;

fn is_entry(cell: &str) -> bool {
    cell == "-" || looks_numeric(cell)
}

fn filled(row: &Row) -> impl Iterator<Item = &str> + Clone {
    row.cells().filter(|cell| !cell.is_empty())
}

#[derive(Clone, Copy)]
struct Margins {
    /// The place of the first row of entries. The header, if any, is just before it.
    start: usize,
    has_header: bool,
    has_row_names: bool,
    shape: Shape,
}

impl Margins {
    fn entries(self, row: &Row) -> impl Iterator<Item = &str> + Clone {
        row.cells().skip(self.has_row_names.into()).filter(|cell| !cell.is_empty())
    }

    /// A triangle without a diagonal may leave out the row that has no entries.
    fn omits_first_row(self, rows: &[Row]) -> bool {
        self.shape == (Shape::Lower { has_diagonal: false })
            && self.entries(&rows[self.start]).count() == 1
    }

    /// The names in the header, without a heading above the row names.
    fn headings(self, rows: &[Row]) -> Vec<&str> {
        if !self.has_header {
            return Vec::new();
        }
        let (header, first_name) = (&rows[self.start - 1], rows[self.start].get(0));
        let has_corner = self.has_row_names
            && header.get(1 + usize::from(self.omits_first_row(rows))) == first_name;
        filled(header).skip((has_corner && !header.get(0).is_empty()).into()).collect()
    }

    /// The first layout that the rows agree with.
    fn find(rows: &[Row], header: Option<bool>) -> Option<Self> {
        let is_text = |row: &&Row| {
            !is_entry(row.get(0))
                && (row.len() == 1 || filled(row).filter(|cell| !is_entry(cell)).count() > 1)
        };
        let titles = rows.iter().take_while(is_text).count();
        let with_names = |has_header, has_row_names| {
            let starts =
                usize::from(has_header)..rows.len().min(titles + 1 + usize::from(has_header));
            starts.filter(move |_| header.is_none_or(|wanted| wanted == has_header)).filter_map(
                move |start| {
                    let layout = Self { start, has_header, has_row_names, shape: Shape::Square };
                    let count = |row| layout.entries(row).count();
                    let starts_with_zero = layout.entries(&rows[start]).next().is_some_and(is_zero);
                    let shape = Shape::guess(
                        count(&rows[start]),
                        rows.get(start + 1).map(count),
                        starts_with_zero,
                    )?;
                    Some(Self { shape, ..layout }).filter(|layout| {
                        layout.has_fitting_names(rows) && layout.has_fitting_entries(rows)
                    })
                },
            )
        };
        let all = [(true, true), (true, false), (false, true), (false, false)]
            .into_iter()
            .flat_map(|(top, side)| with_names(top, side));
        // The first row of a symmetric matrix is its first column too, so numbers on top are a
        // header only if nothing else fits.
        all.min_by_key(|layout| layout.has_header && rows[layout.start - 1].cells().all(is_entry))
    }

    fn has_fitting_names(self, rows: &[Row]) -> bool {
        let (body, headings) = (&rows[self.start..], self.headings(rows));
        let (omitted, points) = (usize::from(self.omits_first_row(rows)), self.points(rows));
        match (self.has_header, self.has_row_names) {
            (true, true) => {
                headings.len() > omitted + 1
                    && !rows[self.start - 1].cells().all(is_entry)
                    && body
                        .iter()
                        .zip(&headings[omitted..])
                        .take(3)
                        .all(|(row, &heading)| row.get(0) == heading)
            }
            (true, false) => points
                .map_or(headings.len() >= body.len() + omitted, |points| points == headings.len()),
            (false, true) => omitted == 0 && body.iter().any(|row| !is_entry(row.get(0))),
            (false, false) => true,
        }
    }

    /// Later rows are checked as they are read, where a fault can be named.
    fn has_fitting_entries(self, rows: &[Row]) -> bool {
        let is_evident = self.has_header && self.has_row_names;
        let numbers = usize::from(self.omits_first_row(rows))..;
        numbers.zip(&rows[self.start..]).take(if is_evident { 1 } else { 4 }).all(
            |(number, row)| {
                let (columns, entries) = (
                    self.shape.columns(number, self.points(rows).unwrap_or(usize::MAX)),
                    self.entries(row),
                );
                let diagonal =
                    number.checked_sub(columns.start).and_then(|at| entries.clone().nth(at));
                entries.clone().count() == columns.len()
                    && entries.take(3).all(is_entry)
                    && (is_evident || diagonal.is_none_or(is_zero))
            },
        )
    }

    fn points(self, rows: &[Row]) -> Option<usize> {
        self.shape.points(self.entries(&rows[self.start]).count())
    }
}

/// What a table can be read as.
pub(in crate::input) enum Likeness {
    Edges,
    Matrix,
    Both,
}

pub(in crate::input) fn table_likeness(head: Head, delimiter: Option<Delimiter>) -> Likeness {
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
    } else if layout.has_header && layout.has_row_names {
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

pub(super) fn read(table: &mut TextTable, header: Option<bool>, mut grid: Grid) -> Parsed<Outline> {
    grid.decimals = table.decimals();
    let rows = table.peek(SAMPLE)?;
    let layout = Margins::find(rows, header).ok_or_else(|| {
        Fault::whole("its first rows are no square or triangular matrix with zeros on the diagonal and the same names on both sides")
    })?;
    let headings: Vec<String> = layout.headings(rows).into_iter().map(str::to_owned).collect();
    let heading = |row: usize| headings.get(row).map(String::as_str);
    grid.shape = layout.shape;
    grid.points = layout.points(rows);
    if layout.omits_first_row(rows) {
        grid.push(heading(0), std::iter::empty(), rows[layout.start].line)?;
    }
    table.skip(layout.start);

    let mut row = Row::default();
    while table.next(&mut row)? {
        let (above, beside) = (heading(grid.rows()), layout.has_row_names.then(|| row.get(0)));
        if let Some((above, beside)) = above.zip(beside).filter(|(above, beside)| above != beside) {
            let cause = format!(
                "the row is named {} and its column {}; put both in one order",
                excerpt(beside),
                excerpt(above)
            );
            return Err(Fault::at(row.line, cause));
        }
        grid.push(beside.or(above), layout.entries(&row), row.line)?;
    }
    if grid.points == Some(grid.rows() + 1) && grid.next_columns().is_empty() {
        grid.push(heading(grid.rows()), std::iter::empty(), row.line)?;
    }
    grid.points = grid.points.max(Some(headings.len()));
    grid.finish()
}
