//! An edge a row: SNAP, KONECT, TNTP and networkx lists, CSV and TSV.

mod columns;
mod first_row;
mod header;
mod preamble;

use super::attributes::{Attribute, WeightAttribute};
use super::python_dict;
use crate::distance::Distance;
use crate::error::{Message, Remedy, counted, excerpt, message};
use crate::graph::Vertex;
use crate::input::error::{ParseError, Parsed, guess_warning, refuse};
use crate::input::parse::collector::Collector;
use crate::input::parse::csv::{Csv, Row};
use crate::input::parse::directions::Cell;
use crate::input::parse::joining::Directions;
use crate::input::parse::numbers::{Decimals, looks_numeric};
use crate::input::settings::Delimiter;
use crate::monitor::NoticeKind;
use columns::{Layout, Surveyed, Weights, choose_columns};
use first_row::FirstRow;
use header::{Top, resembles_edge};
use preamble::Preamble;

/// The rows that the delimiter and the columns are told from.
pub(super) const SAMPLE: usize = 100;

pub(super) fn read(csv: &mut Csv, graph: &mut Collector) -> Parsed<()> {
    csv.peek(SAMPLE)?;
    let preamble = Preamble::new(&csv.preamble);
    let (layout, first_row) = read_header(csv, graph, preamble.is_konect)?;
    let mut edges = Edges {
        layout,
        is_bipartite: preamble.is_bipartite,
        decimals: csv.decimals(),
        attribute: WeightAttribute::new(graph.settings),
    };
    // Hand-made files mix tabs and spaces. Where names have spaces, one cell is just one name.
    let has_spaced_name = |row: &Row| row.len() > 1 && row.cells().any(|cell| cell.contains(' '));
    let may_mix_blanks =
        csv.delimiter == Delimiter::Byte(b'\t') && !csv.peek(SAMPLE)?.iter().any(has_spaced_name);
    let (mut row, mut rows) = (Row::default(), 0);
    while csv.next(&mut row)? {
        if row.len() == 1 && may_mix_blanks {
            row.split_again_at_blanks();
        }
        edges.add(&row, graph).map_err(|error| error.on(row.line))?;
        rows += 1;
    }
    let dropped = edges.dropped_row(&csv.row_like_comments, rows, graph);
    let header = first_row.and_then(|first| first.warning(rows, &graph.builder));
    header
        .into_iter()
        .chain(dropped)
        .for_each(|warning| graph.warn(NoticeKind::GuessedRow, warning));
    edges.decimals.finish()?;
    edges.attribute.finish(graph)?;

    graph.builder.way = preamble.way;
    if csv.later_comments > 0 {
        graph.details.push(format!(
            "{} among the edges",
            counted(csv.later_comments, "comment", "comments")
        ));
    }
    match preamble.last_zone {
        Some(last) if graph.settings.is_directed() => {
            graph.last_zone = Some(last);
            graph.details.push(format!("the vertices 1 to {last} are no-through vertices"));
        }
        Some(last) => {
            let zones = format!(
                "<FIRST THRU NODE> makes the vertices 1 to {last} zones, which no path may pass, but they were \
                 read as plain vertices, so a distance can be too short"
            );
            let way = (Remedy::Directed(true), "keeps paths out of them");
            graph.warn(NoticeKind::Unused, guess_warning(zones, [way]));
        }
        None => {}
    }
    if preamble.is_bipartite {
        graph.warn(
            NoticeKind::Renamed,
            "its two sides are numbered apart, so vertices are named left:N and right:N",
        );
    }
    match preamble.edges {
        Some(declared) if preamble.is_konect => graph.expect(declared, "edges", rows)?,
        // It is only a comment, and goes stale when the file is edited.
        Some(declared) if rows < declared => {
            graph.warn(NoticeKind::WrongCount, format!(
"a comment speaks of {declared} edges, but there are {rows}; is the file cut short?"
            ));
        }
        _ => {}
    }
    Ok(())
}

/// Passes over the title and the header, and says what was made of them. Gives the first row too, if
/// it is only a guess that it is an edge.
fn read_header(
    csv: &mut Csv,
    graph: &mut Collector,
    is_konect: bool,
) -> Parsed<(Layout, Option<FirstRow>)> {
    let (mut comment, delimiter) = (Row::default(), csv.delimiter);
    comment.split(csv.preamble.last().map_or("", String::as_str), delimiter);
    let top = Top::new(csv.peek(SAMPLE)?, &comment, graph.settings)?;
    let Top { above, ref headings, edges, .. } = top;
    let line = above.last().or(edges.first()).map_or(1, |row| row.line);
    let layout = choose_columns(&top, is_konect, graph).map_err(|error| error.on(line))?;

    let name = |column: usize| {
        let heading = headings.get(column).filter(|heading| !heading.is_empty());
        heading.map_or_else(|| (column + 1).to_string(), |name| name.escape_debug().to_string())
    };
    graph.details.extend([
        format!("split at {delimiter}"),
        if above.is_empty() { "no header".into() } else { format!("header on line {line}") },
        format!("columns {}", layout.used().into_iter().map(name).collect::<Vec<_>>().join(",")),
    ]);
    let titles = above.iter().rev().skip(1);
    for title in
        titles.filter(|title| edges.first().is_some_and(|edge| resembles_edge(title, edge)))
    {
        let guess = format!(
            "line {} is above the header, and was taken as a title: {}; if it is an edge, move it below",
            title.line,
            excerpt(title.record())
        );
        graph.warn(NoticeKind::GuessedRow, guess);
    }
    let is_guess = graph.settings.header.is_none() && above.is_empty();
    let first = edges.first().filter(|_| is_guess).map(|row| FirstRow::new(row, delimiter));
    let first = first.map(|first| if headings.is_empty() { first } else { first.under_comment() });
    let skipped = above.len();
    csv.skip(skipped);
    Ok((layout, first))
}

struct Edges {
    layout: Layout,
    is_bipartite: bool,
    decimals: Decimals,
    attribute: WeightAttribute,
}

impl Edges {
    #[inline]
    fn add(&mut self, row: &Row, graph: &mut Collector) -> Parsed<()> {
        let Layout { ends, weights, reverse_weight, width, .. } = self.layout;
        let (u, v) = (row.get(ends.u), row.get(ends.v));
        if u.is_empty() || v.is_empty() {
            return without_ends(row, graph);
        }
        if row.len() > width {
            refuse!(
                "{} has {} fields where the other lines have {width}; quote names that hold the delimiter",
                excerpt(row.record()),
                row.len()
            );
        }
        let cell = |&Surveyed { column, heading }| Cell { heading, text: row.get(column) };
        let cells = self.layout.surveyed.iter().map(cell).collect();
        let mut directions = Directions { cells, reverse_weight: None, line: Some(row.line) };
        if let Some(column) = reverse_weight {
            directions.reverse_weight = self.weight(row, column, graph)?;
        }
        let mut attributes = Vec::new();
        let weight = match weights {
            Weights::None => Some(Distance::ONE),
            Weights::Attributes => {
                attributes = python_dict::parse(row.get(2))?;
                directions = graph.directions_among(Attribute::pairs(&attributes))?;
                self.attribute.weight(&attributes, graph)?
            }
            Weights::Column(column) => self.weight(row, column, graph)?,
        };
        if weight.is_none() && graph.settings.reverse_weight.is_none() {
            return Ok(());
        }
        let (u, v) = (self.vertex("left", u, graph), self.vertex("right", v, graph));
        if weights == Weights::Attributes {
            graph.detail_among(u, v, weight, Attribute::pairs(&attributes))?;
        } else if !self.layout.details.is_empty() {
            let cells: Vec<_> = self.layout.details.iter().map(|&column| row.get(column)).collect();
            graph.detail(&cells, Some(row.line), |cell| self.decimals.parse(cell, row.line))?;
        }
        graph.join_by(u, v, weight, &directions)
    }

    #[inline]
    fn weight(
        &mut self,
        row: &Row,
        column: usize,
        graph: &mut Collector,
    ) -> Parsed<Option<Distance>> {
        let cell = row.get(column);
        self.decimals.parse(cell, row.line).map(Some).or_else(|error| graph.bad_weight(cell, error))
    }

    /// A warning, if comments have the shape of the rows and one of their names.
    fn dropped_row(&self, comments: &[Row], rows: u64, graph: &Collector) -> Option<Message> {
        let Layout { ends, weights, width, .. } = self.layout;
        let is_edge = |row: &&Row| {
            let (u, v) = (row.get(ends.u), row.get(ends.v));
            let is_familiar = [u, v].iter().any(|end| graph.builder.find(end).is_some());
            let fits = match weights {
                _ if rows == 0 => true,
                Weights::Column(column) => row.len() <= width && looks_numeric(row.get(column)),
                Weights::Attributes => row.get(2).starts_with('{'),
                Weights::None => row.len() <= width && (is_familiar || v.starts_with('#')),
            };
            !v.is_empty() && fits
        };
        let mut dropped = comments.iter().filter(is_edge);
        let (first, more) = (dropped.next()?, dropped.count());
        let more = if more > 0 { format!(", like {more} more") } else { String::new() };
        let guess = format!(
            "line {} was dropped as a comment{more}, but it could be an edge: {}",
            first.line,
            excerpt(first.record())
        );
        Some(guess_warning(guess, [(Remedy::HashNames, "reads it as one")]))
    }

    #[inline]
    fn vertex(&self, side: &str, name: &str, graph: &mut Collector) -> Vertex {
        if self.is_bipartite {
            graph.builder.vertex(&format!("{side}:{name}"))
        } else {
            graph.builder.vertex(name)
        }
    }
}

/// A row that has its delimiters lacks a value, and one without them is malformed.
#[cold]
fn without_ends(row: &Row, graph: &mut Collector) -> Parsed<()> {
    let flaw = format!("{} does not name two vertices", excerpt(row.record()));
    if row.len() < 2 && !row.is_padded() {
        return Err(ParseError::here(flaw));
    }
    if !graph.settings.skip_invalid {
        return Err(ParseError::here(message![
            flaw,
            "; ",
            Remedy::SkipInvalid,
            " leaves such rows out"
        ]));
    }
    graph.skip(1, || format!("an empty end, on line {}", row.line));
    Ok(())
}
