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
use crate::input::parse::headings::{kind_named, names_ids};
use crate::input::parse::joining::Directions;
use crate::input::parse::numbers::{Decimals, looks_numeric};
use crate::input::settings::Delimiter;
use crate::monitor::NoticeKind;
use columns::{Layout, Surveyed, Weights, choose_columns};
use first_row::FirstRow;
use header::{Top, is_numeric_column, resembles_edge};
use preamble::Preamble;

/// The rows that the delimiter and the columns are told from.
pub(super) const SAMPLE: usize = 100;

pub(super) fn read(csv: &mut Csv, graph: &mut Collector) -> Parsed<()> {
    csv.peek(SAMPLE)?;
    let preamble = Preamble::new(&csv.preamble);
    let Header { layout, first_row, kinds } = read_header(csv, graph, preamble.is_konect)?;
    let sides = preamble.is_bipartite.then(|| ["left", "right"].map(String::from));
    let mut edges = Edges {
        layout,
        kinds: graph.settings.kinds.clone().or(sides).filter(|[u, v]| u != v),
        decimals: csv.decimals(),
        attribute: WeightAttribute::new(graph.settings),
        more_targets: None,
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
    header.into_iter().chain(dropped).for_each(|it| graph.warn(NoticeKind::GuessedRow, it));
    if let Some(line) = edges.more_targets {
        let guess = format!("cells after the third were read as more targets, as on line {line}");
        graph.warn(NoticeKind::GuessedEnds, guess);
    }
    edges.decimals.finish()?;
    edges.attribute.finish(graph)?;

    graph.builder.way = preamble.way;
    if csv.later_comments > 0 {
        graph.details.push(counted(csv.later_comments, "comment", "comments") + " among the edges");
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
    let untold = kinds.filter(|_| graph.settings.kinds.is_none());
    if let Some([u, v]) = untold.filter(|[u, v]| u != v && graph.builder.do_ends_overlap()) {
        let guess = format!("some ids occur both for {u} and for {v}, and became one vertex");
        let [two, one] = [v, u.clone()].map(|second| Remedy::Kinds([u.clone(), second]));
        let ways = [(two, "keeps them apart"), (one, "confirms that they are one kind")];
        graph.warn(NoticeKind::GuessedEnds, guess_warning(guess, ways));
    }
    if preamble.is_bipartite && graph.settings.kinds.is_none() {
        let note = "its two sides are numbered apart, so vertices are named left:N and right:N";
        graph.warn(NoticeKind::Renamed, note);
    }
    match preamble.edges {
        Some(declared) if preamble.is_konect => graph.expect(declared, "edges", rows)?,
        // It is only a comment, and goes stale when the file is edited.
        Some(declared) if rows < declared => {
            let counts = format!("a comment speaks of {declared} edges, but there are {rows}");
            graph.warn(NoticeKind::WrongCount, counts + "; is the file cut short?");
        }
        _ => {}
    }
    Ok(())
}

struct Header {
    layout: Layout,
    /// If it is only a guess that this is an edge.
    first_row: Option<FirstRow>,
    /// The two kinds of thing that the headings name.
    kinds: Option<[String; 2]>,
}

/// Passes over the title and the header, and says what was made of them.
fn read_header(csv: &mut Csv, graph: &mut Collector, is_konect: bool) -> Parsed<Header> {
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
    // The same name under two headings is the same thing. The same number or id need not be.
    let has_ids = |&at: &usize| names_ids(&name(at)) || is_numeric_column(edges, at);
    let kind = |at| kind_named(headings.get(Some(at).filter(has_ids)?)?);
    let kinds = kind(layout.ends.u).zip(kind(layout.ends.v)).map(Into::into);
    let skipped = above.len();
    csv.skip(skipped);
    Ok(Header { layout, first_row: first, kinds })
}

struct Edges {
    layout: Layout,
    /// What the names of the two ends start with.
    kinds: Option<[String; 2]>,
    decimals: Decimals,
    attribute: WeightAttribute,
    /// The first line that has several targets.
    more_targets: Option<u64>,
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
                "{} has {} fields where the other lines have {width}; a list of neighbours needs a line for each edge, \
                 and a name that holds the delimiter needs double quotes",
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
        let (u, v) = (self.vertex(0, u, graph), self.vertex(1, v, graph));
        if self.layout.has_relation && row.cells().last() != Some(".") {
            for target in row.cells().skip(3).filter(|cell| !cell.is_empty()) {
                let more = self.vertex(1, target, graph);
                graph.join_by(u, more, weight, &directions)?;
                self.more_targets.get_or_insert(row.line);
            }
        }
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
    fn vertex(&self, end: usize, name: &str, graph: &mut Collector) -> Vertex {
        match &self.kinds {
            Some(kinds) => graph.builder.vertex(&format!("{}:{name}", kinds[end])),
            None => graph.builder.vertex(name),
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
        let message = message![flaw, "; ", Remedy::SkipInvalid, " leaves such rows out"];
        return Err(ParseError::here(message));
    }
    graph.skip(1, || format!("an empty end, on line {}", row.line));
    Ok(())
}
