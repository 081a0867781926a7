//! Tells the names around a matrix in a table from its entries.

use super::grid::{Shape, is_zero};
use crate::input::parse::csv::Row;
use crate::input::parse::headings::is_row_of;
use crate::input::parse::numbers::{is_missing, looks_numeric};

fn is_entry(cell: &str) -> bool {
    cell == "-" || looks_numeric(cell) || !cell.is_empty() && is_missing(cell)
}

fn filled(row: &Row) -> impl Iterator<Item = &str> + Clone {
    row.cells().filter(|cell| !cell.is_empty())
}

#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// The position of the first row of entries. The header, if any, is just before it.
    pub(super) start: usize,
    pub(super) has_header: bool,
    pub(super) has_row_names: bool,
    pub(super) shape: Shape,
    /// The side of a square that has blanks in it. Elsewhere blanks only pad a triangle.
    side: Option<usize>,
}

impl Margins {
    pub(super) fn entries(self, row: &Row) -> impl Iterator<Item = &str> + Clone {
        let first = usize::from(self.has_row_names);
        (first..row.len().max(self.side.map_or(0, |side| first + side)))
            .map(|column| row.get(column))
            .filter(move |cell| self.side.is_some() || !cell.is_empty())
    }

    /// Whether the same names stand on top and at the side, which no edge list has.
    pub(super) fn is_evident(self, rows: &[Row]) -> bool {
        let omitted = usize::from(self.omits_first_row(rows));
        self.has_row_names && self.headings(rows).get(omitted) == Some(&rows[self.start].get(0))
    }

    /// Whether the row taken for the header is numbers, under a row that could be the real one. In a
    /// symmetric matrix, those numbers are down the side too.
    fn is_a_row_too_low(self, rows: &[Row]) -> bool {
        matches!(&rows[..self.start], [.., above, header]
            if above.len() >= header.len() && header.cells().skip(1).all(is_entry))
    }

    /// A square with names on top whose first row has a blank, as on its diagonal.
    fn with_blanks(rows: &[Row], start: usize, has_row_names: bool) -> Option<Self> {
        let mut layout =
            Self { start, has_header: true, has_row_names, shape: Shape::Square, side: None };
        let (body, headings) = (&rows[start..], layout.headings(rows));
        let is_short = layout.entries(&body[0]).count() < headings.len();
        layout.side = Some(headings.len());
        let has_entry = |is_there: fn(&usize, &usize) -> bool| {
            body.iter().enumerate().any(|(number, row)| {
                layout
                    .entries(row)
                    .enumerate()
                    .any(|(column, cell)| is_there(&column, &number) && !cell.is_empty())
            })
        };
        let fits = |(number, row): (usize, &Row)| {
            let diagonal = row.get(number + usize::from(has_row_names));
            if has_row_names {
                headings.get(number) == Some(&row.get(0))
                    && (diagonal.is_empty() || is_zero(diagonal))
            } else {
                diagonal.is_empty() && filled(row).all(is_entry) && row.len() <= headings.len()
            }
        };
        (is_short
            && !layout.is_a_row_too_low(rows)
            && body.iter().enumerate().take(headings.len().min(4)).all(fits)
            && has_entry(usize::lt)
            && has_entry(usize::gt))
        .then_some(layout)
    }

    /// A triangle without a diagonal may leave out the row that has no entries.
    pub(super) fn omits_first_row(self, rows: &[Row]) -> bool {
        self.shape == (Shape::Lower { has_diagonal: false })
            && self.entries(&rows[self.start]).count() == 1
    }

    /// The names in the header, without a heading above the row names.
    pub(super) fn headings(self, rows: &[Row]) -> Vec<&str> {
        if !self.has_header {
            return Vec::new();
        }
        let (header, first_name) = (&rows[self.start - 1], rows[self.start].get(0));
        let has_corner = self.has_row_names
            && header.get(1 + usize::from(self.omits_first_row(rows))) == first_name;
        filled(header).skip((has_corner && !header.get(0).is_empty()).into()).collect()
    }

    /// The first layout that the rows agree with.
    pub(super) fn find(rows: &[Row], header: Option<bool>) -> Option<Self> {
        let is_text = |row: &&Row| {
            !is_entry(row.get(0))
                && (row.len() == 1 || filled(row).filter(|cell| !is_entry(cell)).count() > 1)
        };
        let titles = rows.iter().take_while(is_text).count();
        let mut starts = (1..rows.len().min(titles + 2)).filter(|_| header != Some(false));
        if let Some(layout) = starts.find_map(|start| {
            Self::with_blanks(rows, start, true).or_else(|| Self::with_blanks(rows, start, false))
        }) {
            return Some(layout);
        }
        let with_names = |has_header, has_row_names| {
            let starts =
                usize::from(has_header)..rows.len().min(titles + 1 + usize::from(has_header));
            starts.filter(move |_| header.is_none_or(|wanted| wanted == has_header)).filter_map(
                move |start| {
                    let layout =
                        Self { start, has_header, has_row_names, shape: Shape::Square, side: None };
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
        let is_square = self.shape == Shape::Square && points == Some(headings.len());
        let numbered = |position| Some(position).filter(|_| !self.is_evident(rows));
        match (self.has_header, self.has_row_names) {
            (true, true) => {
                headings.len() > omitted + 1
                    && !self.is_a_row_too_low(rows)
                    && !rows[self.start - 1].cells().all(is_entry)
                    && body.iter().zip(&headings[omitted..]).enumerate().take(3).all(
                        |(position, (row, &heading))| {
                            row.get(0) == heading
                                || is_square && is_row_of(heading, row.get(0), numbered(position))
                        },
                    )
            }
            (true, false) => points
                .map_or(headings.len() >= body.len() + omitted, |points| points == headings.len()),
            (false, true) => omitted == 0 && body.iter().any(|row| !is_entry(row.get(0))),
            (false, false) => true,
        }
    }

    /// Later rows are checked as they are read, where an error can be named.
    fn has_fitting_entries(self, rows: &[Row]) -> bool {
        let is_evident = self.is_evident(rows);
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

    pub(super) fn points(self, rows: &[Row]) -> Option<usize> {
        self.shape.points(self.entries(&rows[self.start]).count())
    }
}
