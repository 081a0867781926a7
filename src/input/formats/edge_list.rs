//! An edge a row: SNAP, KONECT and networkx lists, CSV and TSV.

use super::attributes::WeightAttribute;
use super::layout::{Layout, Weights, choose_columns, find_header, resembles_edge};
use super::python_dict;
use crate::distance::Distance;
use crate::error::{ErrorKind, Remedy, excerpt, message};
use crate::graph::Vertex;
use crate::input::collector::{Collector, counted, with_way_out};
use crate::input::fault::{Fault, Parsed, refuse};
use crate::input::headings::named_ends;
use crate::input::numbers::Decimals;
use crate::input::table::{Delimiter, Row, TextTable};
use crate::monitor::NoticeKind;

/// The rows that the delimiter and the columns are told from.
pub(super) const SAMPLE: usize = 100;

pub(super) fn read(table: &mut TextTable, graph: &mut Collector) -> Parsed<()> {
    table.peek(SAMPLE)?;
    let preamble = Preamble::new(&table.preamble);
    let layout = read_header(table, graph, preamble.is_konect)?;
    let mut edges = Edges {
        layout,
        is_bipartite: preamble.is_bipartite,
        decimals: table.decimals(),
        attribute: WeightAttribute::new(graph.settings),
    };
    // Hand-made files mix tabs and spaces. Where names have spaces, one cell is just one name.
    let has_spaced_name = |row: &Row| row.len() > 1 && row.cells().any(|cell| cell.contains(' '));
    let may_mix_blanks = table.delimiter == Delimiter::Byte(b'\t')
        && !table.peek(SAMPLE)?.iter().any(has_spaced_name);
    let counts =
        table.peek(1)?.first().and_then(SizeLine::of).filter(|_| graph.settings.header.is_none());
    let (mut row, mut rows) = (Row::default(), 0);
    while table.next(&mut row)? {
        if row.len() == 1 && may_mix_blanks {
            row.split_again_at_blanks();
        }
        edges.add(&row, graph).map_err(|fault| fault.on(row.line))?;
        rows += 1;
    }
    edges.decimals.finish()?;
    edges.attribute.finish(graph)?;

    if let Some(SizeLine { line, .. }) = counts.filter(|counts| counts.describe(rows - 1, graph)) {
        let doubt = " was read as an edge, but it could be the numbers of vertices and edges; ";
        graph.warn(
            NoticeKind::GuessedRow,
            message![format!("line {line}"), doubt, Remedy::Header(true), " skips it"],
        );
    }
    graph.is_directed = preamble.is_directed;
    if table.later_comments > 0 {
        graph.details.push(format!(
            "{} among the edges",
            counted(table.later_comments, "comment", "comments")
        ));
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

/// Passes over the title and the header, and says what was made of them.
fn read_header(table: &mut TextTable, graph: &mut Collector, is_konect: bool) -> Parsed<Layout> {
    // numpy and SNAP write the header as a comment.
    let mut commented = Row::default();
    commented.split(table.preamble.last().map_or("", String::as_str), table.delimiter);
    graph.details.push(format!("split at {}", table.delimiter));

    let rows = table.peek(SAMPLE)?;
    let header = find_header(rows, graph.settings)?;
    let (above, below) = rows.split_at(header.map_or(0, |at| at + 1));
    let mut headings: Vec<&str> = above.last().unwrap_or(&commented).cells().collect();
    let is_usable =
        named_ends(&headings).len() == 1 && below.first().map(Row::len) == Some(headings.len());
    if header.is_none() && !is_usable || above.last().and_then(SizeLine::of).is_some() {
        headings.clear();
    }
    let line = above.last().or(below.first()).map_or(1, |row| row.line);
    let layout = choose_columns(&headings, below, graph.settings, is_konect)
        .map_err(|fault| fault.on(line))?;

    let weight = if let Weights::Column(column) = layout.weights { Some(column) } else { None };
    let name = |column: usize| {
        headings
            .get(column)
            .map_or_else(|| (column + 1).to_string(), |name| name.escape_debug().to_string())
    };
    let used: Vec<String> =
        [layout.ends.u, layout.ends.v].into_iter().chain(weight).map(name).collect();
    graph.details.push(if header.is_some() {
        format!("header on line {line}")
    } else {
        "no header".into()
    });
    graph.details.push(format!("columns {}", used.join(",")));
    for title in above
        .iter()
        .rev()
        .skip(1)
        .filter(|title| below.first().is_some_and(|edge| resembles_edge(title, edge)))
    {
        graph.warn(
            NoticeKind::GuessedRow,
            format!(
                "line {} is above the header, and was taken as a title: {}",
                title.line,
                excerpt(title.record())
            ),
        );
    }
    let skipped = above.len();
    table.skip(skipped);
    Ok(layout)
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
        let Layout { ends, weights, width } = self.layout;
        let (u, v) = (row.get(ends.u), row.get(ends.v));
        if u.is_empty() || v.is_empty() {
            refuse!("{} does not name two vertices", excerpt(row.record()));
        }
        if row.len() > width {
            refuse!(
                "{} has {} fields where the other lines have {width}; quote names that hold the delimiter",
                excerpt(row.record()),
                row.len()
            );
        }
        let weight = match weights {
            Weights::None => Distance::ONE,
            Weights::Attributes => self.attribute.weight(&python_dict::parse(row.get(2))?)?,
            Weights::Column(column) if row.get(column).is_empty() => {
                let missing = "the weight is missing, and other lines have one";
                return Err(with_way_out(Fault::Here(ErrorKind::InvalidWeight.because(missing))));
            }
            Weights::Column(column) => {
                self.decimals.parse(row.get(column), row.line).map_err(with_way_out)?
            }
        };
        let (u, v) = (self.vertex("left", u, graph), self.vertex("right", v, graph));
        Ok(graph.builder.join(u, v, weight)?)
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

/// A first row of two whole numbers, which some programs write to say how much follows.
struct SizeLine {
    line: u64,
    vertices: u64,
    edges: u64,
}

impl SizeLine {
    fn of(row: &Row) -> Option<Self> {
        let (vertices, edges) = (row.get(0).parse().ok()?, row.get(1).parse().ok()?);
        (row.len() == 2).then_some(Self { line: row.line, vertices, edges })
    }

    fn describe(&self, edges: u64, graph: &Collector) -> bool {
        // The row was read as an edge, so its count of edges is among the names too.
        let is_in_range =
            |name: &str| name.parse().is_ok_and(|v: u64| v <= self.vertices || v == edges);
        self.edges == edges && edges > 2 && graph.builder.names().iter().all(is_in_range)
    }
}

/// What the opening comments of a SNAP or KONECT file say.
struct Preamble {
    is_konect: bool,
    is_directed: bool,
    is_bipartite: bool,
    edges: Option<u64>,
}

impl Preamble {
    fn new(comments: &[String]) -> Self {
        let first_word =
            |at: usize| comments.get(at).and_then(|comment| comment.split_whitespace().next());
        let kind = first_word(0).filter(|kind| matches!(*kind, "sym" | "asym" | "bip"));
        let snap_edges = |comment: &String| {
            comment.strip_prefix("Nodes:")?.split_once("Edges:")?.1.trim().parse().ok()
        };
        Self {
            is_konect: kind.is_some(),
            is_directed: kind == Some("asym")
                || comments.iter().any(|comment| comment.to_lowercase().starts_with("directed")),
            is_bipartite: kind == Some("bip"),
            edges: kind
                .and(first_word(1))
                .and_then(|word| word.parse().ok())
                .or_else(|| comments.iter().find_map(snap_edges)),
        }
    }
}
