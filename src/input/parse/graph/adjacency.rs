//! A table of edge weights, with names on top, at the side, both or neither. Zero, a blank, `inf` and
//! a missing value mean that there is no edge.

use crate::distance::Distance;
use crate::error::{Remedy, excerpt, message};
use crate::graph::{Interner, Vertex, Way};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Collector;
use crate::input::parse::csv::{Csv, Row};
use crate::input::parse::headings::{is_row_of, is_spelt_by_r};
use crate::input::parse::numbers::{Decimals, is_infinite, is_missing, looks_numeric};

fn truth(cell: &str) -> Option<bool> {
    cell.to_lowercase().parse().ok()
}

fn is_name(cell: &str) -> bool {
    !(is_missing(cell) || cell == "-" || looks_numeric(cell) || truth(cell).is_some())
}

#[derive(Default)]
struct Matrix {
    /// The vertices, in the order of the columns.
    names: Interner,
    has_header: bool,
    has_row_names: bool,
    /// The names at the side, where they are better than those on top.
    labels: Vec<Option<String>>,
    decimals: Decimals,
    rows: usize,
    /// The most entries in a row.
    widest: usize,
    /// The edges above the diagonal, and those below it.
    triangles: [u64; 2],
}

pub(super) fn read(csv: &mut Csv, graph: &mut Collector) -> Parsed<()> {
    let decimals = csv.decimals();
    let rows = csv.peek(12)?;
    let titles = rows.iter().take_while(|row| row.len() == 1 && is_name(row.get(0))).count();
    let [first, rest @ ..] = &rows[titles..] else { return Ok(()) };
    let mut matrix = Matrix::new(first, rest, graph.settings.header, decimals)?;
    csv.skip(titles + usize::from(matrix.has_header));

    let (mut row, mut last_line) = (Row::default(), None);
    while csv.next(&mut row)? {
        // A row of blanks is never seen, and without names the next would take its place.
        if !matrix.has_row_names
            && last_line.replace(row.line).is_some_and(|last| last + 1 < row.line)
        {
            let cause = "the row is empty; write 0 where there is no edge";
            return Err(ParseError::at(row.line - 1, cause));
        }
        matrix.add(&row, graph).map_err(|error| error.on(row.line))?;
    }
    // A lower triangle may leave out its diagonal.
    let is_lower = matrix.triangles[0] == 0;
    if !matrix.has_header && matrix.rows > matrix.widest + usize::from(is_lower) {
        return Err(ParseError::whole(message![
            format!("there are {} rows and {} columns", matrix.rows, matrix.widest),
            ", and only a square matrix is a graph (if the first row is a header, set ",
            Remedy::Header(true),
            ")"
        ]));
    }
    let Matrix { names, rows, triangles: [above, below], decimals, labels, .. } = matrix;
    if rows < names.names.len() {
        return Err(ParseError::cut_short(names.names.len() as u64, "rows", rows as u64));
    }
    // One triangle alone is how an undirected graph is often written.
    graph.builder.way = if above.min(below) > 0 { Way::OneWay } else { Way::Unstated };
    graph.expected_repeats = if graph.settings.is_directed() { 0 } else { above.min(below) };
    graph.builder.rename(names);
    graph.apply_labels(&labels);
    decimals.finish()
}

impl Matrix {
    fn new(first: &Row, rest: &[Row], header: Option<bool>, decimals: Decimals) -> Parsed<Self> {
        let second = rest.first().unwrap_or(first);
        let counts_from = |start: usize| {
            first.len() > 2
                && first.cells().zip(start..).all(|(cell, number)| cell.parse() == Ok(number))
        };
        let has_header = header.unwrap_or_else(|| {
            first.cells().skip(1).any(is_name)
                || first.get(0).is_empty() && is_row_of(first.get(1), second.get(0), Some(0))
                // The numbers that pandas writes on top, where they are not also the first column.
                || (counts_from(0) || counts_from(1)) && (rest.len() == first.len() || second.get(0) != first.get(1))
        });
        let body = if has_header { second } else { first };
        let has_row_names = is_name(body.get(0))
            || has_header
                && (first.get(0).is_empty()
                    || body.len() > first.len()
                    || is_name(first.get(0)) && first.get(1) == body.get(0));
        let mut names = Interner::default();
        if has_header {
            let has_corner =
                has_row_names && (first.get(0).is_empty() || body.len() <= first.len());
            for name in first.cells().skip(has_corner.into()) {
                if name.is_empty() || names.intern_new(name).is_none() {
                    let cause = format!("the heading {} is empty or repeats", excerpt(name));
                    return Err(ParseError::at(first.line, cause));
                }
            }
        }
        Ok(Self { names, has_header, has_row_names, decimals, ..Self::default() })
    }

    fn add(&mut self, row: &Row, graph: &mut Collector) -> Parsed<()> {
        let cells = row.cells().skip(self.has_row_names.into());
        let width = cells.clone().count();
        while !self.has_header && self.names.names.len() < width.max(self.rows + 1) {
            self.names.intern(&(self.names.names.len() + 1).to_string());
        }
        let side = self.names.names.len();
        if width > side || self.rows == side {
            refuse!("this row does not fit a matrix of {side} by {side}");
        }
        self.widest = self.widest.max(width);
        let u = self.vertex_of(row)?;
        for (v, cell) in (0..).zip(cells).filter(|&(v, _)| v != u) {
            if let Some(weight) = self.weight(cell, row.line, graph)? {
                self.triangles[usize::from(v < u)] += 1;
                graph.builder.join(u, v, weight)?;
            }
        }
        self.rows += 1;
        Ok(())
    }

    /// Where there are names on both sides, rows may come in any order.
    fn vertex_of(&mut self, row: &Row) -> Parsed<Vertex> {
        let (name, position) = (row.get(0), self.rows as Vertex);
        let heading = self.names.names.get(position);
        if !self.has_row_names {
            Ok(position)
        } else if !self.has_header || is_spelt_by_r(heading, name) {
            self.labels.resize(self.rows, None);
            self.labels.push(Some(name.to_owned()));
            Ok(position)
        } else {
            let by_position = || is_row_of(heading, name, Some(self.rows)).then_some(position);
            let missing = || ParseError::here(format!("the row {} has no column", excerpt(name)));
            self.names.find(name).or_else(by_position).ok_or_else(missing)
        }
    }

    fn weight(&mut self, cell: &str, line: u64, graph: &mut Collector) -> Parsed<Option<Distance>> {
        if matches!(cell, "0" | "-") || is_missing(cell) || is_infinite(cell) {
            return Ok(None);
        }
        let weight = match self.decimals.parse(cell, line) {
            Ok(weight) => Some(weight).filter(|&weight| weight != Distance::ZERO),
            Err(error) => match truth(cell) {
                Some(is_edge) => is_edge.then_some(Distance::ONE),
                None if graph.settings.unweighted => Some(Distance::ONE),
                None => graph.bad_weight(cell, error)?,
            },
        };
        Ok(weight.map(|weight| if graph.settings.unweighted { Distance::ONE } else { weight }))
    }
}
