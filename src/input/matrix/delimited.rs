//! A distance matrix as CSV or TSV: square or triangular, with names on top, at the side, both or
//! neither.

use super::grid::{Grid, Outline, Shape, is_zero};
use crate::error::excerpt;
use crate::input::fault::{Fault, Parsed};
use crate::input::headings::{named_ends, names_a_weight};
use crate::input::numbers::looks_numeric;
use crate::input::table::{Delimiter, Row, Table, detect};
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
struct Layout {
    /// The place of the first row of entries. The header, if any, is just before it.
    start: usize,
    has_header: bool,
    has_row_names: bool,
    shape: Shape,
}

impl Layout {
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
        let Some(header) =
            self.start.checked_sub(1).filter(|_| self.has_header).map(|at| &rows[at])
        else {
            return Vec::new();
        };
        let first_name = rows[self.start].get(0);
        let has_corner = self.has_row_names
            && (header.get(0).is_empty()
                || header.get(0) != first_name && header.get(1) == first_name);
        header.cells().skip(has_corner.into()).filter(|cell| !cell.is_empty()).collect()
    }

    /// The first layout that all of the rows agree with.
    fn find(rows: &[Row], header: Option<bool>) -> Option<Self> {
        let is_title = |row: &Row| {
            !filled(row).skip(1).any(is_entry)
                || !is_entry(row.get(0)) && filled(row).filter(|cell| !is_entry(cell)).count() > 1
        };
        let titles = rows
            .iter()
            .take_while(|row| is_title(row) && !(row.len() == 1 && is_entry(row.get(0))))
            .count();
        let choices = [(true, true), (true, false), (false, true), (false, false)];
        let starts = 0..rows.len().min(titles + 2);
        choices
            .into_iter()
            .filter(|&(has_header, _)| header.is_none_or(|wanted| wanted == has_header))
            .find_map(|(has_header, has_row_names)| {
                starts
                    .clone()
                    .filter(|&start| if has_header { start > 0 } else { start <= titles })
                    .find_map(|start| {
                        let layout =
                            Self { start, has_header, has_row_names, shape: Shape::Square };
                        let count = |row| layout.entries(row).count();
                        let starts_with_zero =
                            layout.entries(&rows[start]).next().is_some_and(is_zero);
                        let shape = Shape::guess(
                            count(&rows[start]),
                            rows.get(start + 1).map(count),
                            starts_with_zero,
                        )?;
                        Some(Self { shape, ..layout })
                            .filter(|layout| layout.fits(rows, header.is_some()))
                    })
            })
    }

    fn fits(self, rows: &[Row], is_header_given: bool) -> bool {
        let (body, headings) = (&rows[self.start..], self.headings(rows));
        let points = self.shape.points(self.entries(&body[0]).count());
        let offset = usize::from(self.omits_first_row(rows));
        let is_sound = |(at, row): (usize, &Row)| {
            let columns = self.shape.columns(at + offset, points.unwrap_or(usize::MAX));
            let mut entries = self.entries(row);
            entries.clone().count() == columns.len()
                && entries.clone().take(4).any(is_entry) == !columns.is_empty()
                && (!columns.contains(&(at + offset))
                    || entries.nth(at + offset - columns.start).is_some_and(is_zero))
        };
        let names_agree = |(at, row): (usize, &Row)| {
            headings.get(at + offset).is_none_or(|&heading| heading == row.get(0))
        };
        let is_named = match (self.has_header, self.has_row_names) {
            (true, true) => {
                headings.len() > offset.min(body.len() - 1)
                    && body.iter().enumerate().all(names_agree)
            }
            (true, false) => {
                points.is_none_or(|points| points == headings.len())
                    && (is_header_given
                        || headings.len() > 1 && headings.iter().any(|cell| !is_entry(cell))
                        || self.shape == Shape::Square)
            }
            (false, true) => {
                body.iter().any(|row| !is_entry(row.get(0))) || self.shape == Shape::Square
            }
            (false, false) => true,
        };
        // Later rows are checked as they are read, where a fault can be named.
        is_named && body.iter().enumerate().take(4).all(is_sound)
    }
}

/// What a table can be read as.
pub(in crate::input) enum Likeness {
    Edges,
    Matrix,
    Both,
}

pub(in crate::input) fn table_likeness(head: Head, delimiter: Option<Delimiter>) -> Likeness {
    let lines: Vec<&str> = head
        .text
        .lines()
        .filter(|line| {
            has_content(line) && !line.trim_start_matches('"').to_lowercase().starts_with("sep=")
        })
        .take(SAMPLE)
        .collect();
    let delimiter = delimiter.unwrap_or_else(|| detect(&lines.join("\n")));
    let mut rows: Vec<Row> = lines
        .iter()
        .map(|line| {
            let mut row = Row::default();
            row.split(line, delimiter);
            row
        })
        .collect();
    rows.retain(|row| row.len() > 0);
    let Some(layout) = Layout::find(&rows, None) else { return Likeness::Edges };
    let (body, headings) = (&rows[layout.start..], layout.headings(&rows));
    let points = layout.shape.points(layout.entries(&body[0]).count());
    let is_edge_header = !named_ends(&headings).is_empty()
        || headings.len() == 3 && headings.iter().any(|name| names_a_weight(name));
    let is_mirrored = |row: usize| {
        (0..row).all(|column| {
            layout.entries(&body[row]).nth(column) == layout.entries(&body[column]).nth(row)
        })
    };
    match points {
        Some(points) if body.len() > points => Likeness::Edges,
        _ if layout.has_header && layout.has_row_names && body.len() > 1 => Likeness::Matrix,
        _ if is_edge_header || body.len() < 3 && body[0].len() < 4 => Likeness::Edges,
        Some(points)
            if layout.shape == Shape::Square && points + usize::from(layout.has_row_names) <= 3 =>
        {
            match body.len() == points && (0..points).all(is_mirrored) {
                true if layout.has_header => Likeness::Matrix,
                true => Likeness::Both,
                false => Likeness::Edges,
            }
        }
        _ => Likeness::Matrix,
    }
}

pub(super) fn read(table: &mut Table, header: Option<bool>, mut grid: Grid) -> Parsed<Outline> {
    grid.decimals = table.decimals();
    let rows = table.peek(SAMPLE)?;
    let layout = Layout::find(rows, header).ok_or_else(|| {
        Fault::Whole("its first rows are no square or triangular matrix with zeros on the diagonal and the same names on both sides".into())
    })?;
    let headings: Vec<String> = layout.headings(rows).into_iter().map(str::to_owned).collect();
    let heading = |row: usize| headings.get(row).map(String::as_str);
    grid.shape = layout.shape;
    grid.points = layout.shape.points(layout.entries(&rows[layout.start]).count());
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
            return Err(Fault::At(row.line, cause));
        }
        grid.push(beside.or(above), layout.entries(&row), row.line)?;
    }
    if grid.points == Some(grid.rows() + 1) && grid.next_columns().is_empty() {
        grid.push(heading(grid.rows()), std::iter::empty(), row.line)?;
    }
    grid.points = grid.points.max(Some(headings.len()));
    grid.finish()
}
