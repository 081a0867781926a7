//! Places the rows of a matrix, whatever its shape and whatever file they come from.

use std::fmt;
use std::ops::Range;

use crate::distance::Distance;
use crate::error::{ErrorKind, Remedy, excerpt, message};
use crate::graph::{Interner, Names, Stripe, Vertex, Visit};
use crate::input::decode::text::{MAX_COLUMNS, too_many};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::numbers::{Decimals, is_infinite, is_missing};
use crate::options::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Square,
    Lower { has_diagonal: bool },
    Upper { has_diagonal: bool },
}

impl Shape {
    /// Tells the shape from the number of entries in the first two rows. `starts_with_zero` if the
    /// first entry could be on the diagonal.
    pub(super) fn guess(
        first: usize,
        second: Option<usize>,
        starts_with_zero: bool,
    ) -> Option<Self> {
        match second {
            None if first <= 1 => Some(Self::Lower { has_diagonal: starts_with_zero }),
            Some(second) if second == first && first > 0 => Some(Self::Square),
            Some(second) if second == first + 1 && first <= 1 => {
                Some(Self::Lower { has_diagonal: starts_with_zero })
            }
            Some(second) if second + 1 == first => {
                Some(Self::Upper { has_diagonal: starts_with_zero })
            }
            _ => None,
        }
    }

    /// The columns that a row has entries for, among `points`.
    pub(super) fn columns(self, row: usize, points: usize) -> Range<usize> {
        match self {
            Self::Square => 0..points,
            Self::Lower { has_diagonal } => 0..row + usize::from(has_diagonal),
            Self::Upper { has_diagonal } => (row + usize::from(!has_diagonal)).min(points)..points,
        }
    }

    /// The number of points, if the length of the first row tells it.
    pub(super) fn points(self, first: usize) -> Option<usize> {
        match self {
            Self::Square => Some(first),
            Self::Lower { .. } => None,
            Self::Upper { has_diagonal } => Some(first + usize::from(!has_diagonal)),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Square => "square",
            Self::Lower { .. } => "lower triangle",
            Self::Upper { .. } => "upper triangle",
        })
    }
}

/// What a pass over a matrix finds besides its entries.
pub(crate) struct Outline {
    pub(crate) names: Names,
    pub(crate) shape: Shape,
}

pub(super) struct Grid<'a, 'v> {
    pub(super) shape: Shape,
    /// `None` for a lower triangle that does not say, which ends where its file does.
    pub(super) points: Option<usize>,
    pub(super) decimals: Decimals,
    /// TSPLIB marks the diagonal with a large number.
    pub(super) ignores_diagonal: bool,
    half: bool,
    names: Interner,
    distances: Vec<Option<Distance>>,
    visit: &'a mut Visit<'v>,
}

impl<'a, 'v> Grid<'a, 'v> {
    pub(super) fn new(half: bool, visit: &'a mut Visit<'v>) -> Self {
        Self {
            shape: Shape::Square,
            points: None,
            decimals: Decimals::default(),
            ignores_diagonal: false,
            half,
            names: Interner::default(),
            distances: Vec::new(),
            visit,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.names.names.len()
    }

    /// The columns that the next row must have entries for.
    pub(super) fn next_columns(&self) -> Range<usize> {
        self.shape.columns(self.rows(), self.points.unwrap_or(usize::MAX))
    }

    /// Takes the next row. One without a name is called by its number, from 1.
    pub(super) fn push<'c>(
        &mut self,
        name: Option<&str>,
        cells: impl Iterator<Item = &'c str>,
        line: u64,
    ) -> Parsed<()> {
        self.position(name, cells, line).map_err(|error| error.on(line))
    }

    fn position<'c>(
        &mut self,
        name: Option<&str>,
        cells: impl Iterator<Item = &'c str>,
        line: u64,
    ) -> Parsed<()> {
        let (row, columns) = (self.rows(), self.next_columns());
        if self.points == Some(row) {
            refuse!("there are more rows than the matrix's {row} points");
        }
        let name = name.map_or_else(|| (row + 1).to_string(), str::to_owned);
        if self.names.intern_new(&name).is_none() {
            refuse!("two rows are named {}", excerpt(&name));
        }
        self.distances.clear();
        let mut found = 0;
        for (column, cell) in (columns.start..).zip(cells) {
            found += 1;
            if found > MAX_COLUMNS {
                return Err(ParseError::Here(too_many("columns")));
            }
            if self.half && self.shape == Shape::Square && column > row {
                continue;
            }
            let distance = match self.decimals.parse(cell, line) {
                _ if column == row && self.ignores_diagonal => Some(Distance::ZERO),
                Ok(distance) => Some(distance),
                Err(_)
                    if column == row && (cell == "-" || is_missing(cell) || is_infinite(cell)) =>
                {
                    Some(Distance::ZERO)
                }
                Err(_) if is_infinite(cell) => None,
                Err(_) if is_missing(cell) => {
                    return Err(ParseError::Here(ErrorKind::InvalidWeight.because(message![
                        format!(
                            "the row of {} lacks the distance in column {}",
                            excerpt(&name),
                            column + 1
                        ),
                        "; if a missing value means no edge, set ",
                        Remedy::Format(Some(Format::Adjacency))
                    ])));
                }
                Err(error) => return Err(error),
            };
            if let Some(distance) = distance.filter(|&d| column == row && d != Distance::ZERO) {
                refuse!(
                    "the distance from {} to itself is {distance}, not 0; is this a matrix of similarities?",
                    excerpt(&name)
                );
            }
            self.distances.push(distance);
        }
        if found != columns.len() {
            refuse!(
                "row {} has {found} entries, where this {} matrix needs {}",
                row + 1,
                self.shape,
                columns.len()
            );
        }
        Ok((self.visit)(Stripe {
            from: row as Vertex,
            first: columns.start as Vertex,
            distances: &self.distances,
        })?)
    }

    pub(super) fn finish(self) -> Parsed<Outline> {
        match (self.rows(), self.points) {
            (0, _) => Err(ParseError::whole("there are no distances in it")),
            (rows, Some(points)) if rows < points => {
                Err(ParseError::cut_short(points as u64, "rows", rows as u64))
            }
            _ => self
                .decimals
                .finish()
                .map(|()| Outline { names: self.names.names, shape: self.shape }),
        }
    }
}

/// Whether a cell could be on the diagonal.
pub(super) fn is_zero(cell: &str) -> bool {
    cell == "-" || cell.replace(',', ".").parse() == Ok(0.0)
}
