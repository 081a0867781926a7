//! TSPLIB files with explicit distances. Points are numbered from 1.

use super::grid::{Grid, Outline, Shape};
use crate::error::excerpt;
use crate::input::decode::text::{Head, Text, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Declared;

fn field(line: &str) -> (&str, &str) {
    let (key, value) = line.split_once(':').unwrap_or((line, ""));
    (trim(key), trim(value))
}

pub(crate) fn recognises(head: Head) -> bool {
    let has = |wanted: &str| {
        head.text.lines().take(50).map(field).any(|(key, value)| key == wanted && !value.is_empty())
    };
    has("DIMENSION") && (has("EDGE_WEIGHT_TYPE") || has("EDGE_WEIGHT_FORMAT") || has("TYPE"))
}

pub(super) fn read(text: &mut Text, mut grid: Grid) -> Parsed<Outline> {
    let points = read_specification(text, &mut grid)?;
    grid.points = Some(points);
    grid.ignores_diagonal = true;
    // Rows are not lines here: the numbers just run on.
    let (mut row, mut len) = (String::new(), 0);
    loop {
        let number = text.line() + 1;
        let line = text
            .next_line()?
            .map(trim)
            .filter(|line| !line.starts_with(|first: char| first.is_ascii_uppercase()));
        let Some(line) = line else { return grid.finish() };
        for word in line.split_ascii_whitespace() {
            if grid.rows() == points {
                refuse!("there are more numbers than a matrix of {points} points holds");
            }
            if grid.rows() == 0 && grid.next_columns().is_empty() {
                grid.push(None, std::iter::empty(), number)?;
            }
            row.extend([word, " "]);
            len += 1;
            while grid.rows() < points && len == grid.next_columns().len() {
                grid.push(None, row.split_ascii_whitespace(), number)?;
                row.clear();
                len = 0;
            }
        }
    }
}

/// Reads up to the distances, sets the grid's shape, and returns the number of points.
fn read_specification(text: &mut Text, grid: &mut Grid) -> Parsed<usize> {
    let (mut points, mut shape) = (None, None);
    while let Some(line) = text.next_line()? {
        match field(line) {
            ("DIMENSION", value) => points = Some(Declared::parse(Some(value))?.0 as usize),
            ("EDGE_WEIGHT_TYPE", value) if value != "EXPLICIT" => {
                refuse!(
                    "the distances are {}, and only EXPLICIT ones are supported",
                    excerpt(value)
                )
            }
            // By symmetry, one triangle by columns is the other by rows.
            ("EDGE_WEIGHT_FORMAT", value) => {
                shape = Some(match value {
                    "FULL_MATRIX" => Shape::Square,
                    "LOWER_ROW" | "UPPER_COL" => Shape::Lower { has_diagonal: false },
                    "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => Shape::Lower { has_diagonal: true },
                    "UPPER_ROW" | "LOWER_COL" => Shape::Upper { has_diagonal: false },
                    "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => Shape::Upper { has_diagonal: true },
                    _ => refuse!("{} is no layout of explicit distances", excerpt(value)),
                });
            }
            ("EDGE_WEIGHT_SECTION", _) => {
                let Some((points, shape)) = points.zip(shape) else {
                    refuse!("DIMENSION and EDGE_WEIGHT_FORMAT must come before the distances");
                };
                grid.shape = shape;
                return Ok(points);
            }
            _ => {}
        }
    }
    Err(ParseError::whole("it has no EDGE_WEIGHT_SECTION"))
}
