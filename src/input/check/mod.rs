//! Stage 5: checks what a parser found as a whole, and tells the user what was understood.

mod census;
mod directions;
pub(super) mod matrix;
mod names;

use super::error::{ParseError, Parsed, guess_warning};
use super::parse::collector::Collector;
use crate::error::{Message, Remedy, counted, excerpt, message};
use crate::graph::{ArcLists, Arcs, Assembled, Edge, Graph, Vertex, Way};
use crate::monitor::{Monitor, Notice, NoticeKind};
use directions::{Reading, Verdict};

/// A file without a graph in it was misread, most likely. The warnings may say how.
pub(super) fn require_vertices(found: &Collector, name: &str, monitor: &Monitor) -> Parsed<()> {
    let is_kept = |name: &str| !found.settings.missing.iter().any(|marker| marker == name);
    if found.builder.names().iter().any(is_kept) {
        return Ok(());
    }
    let warnings = found.warnings.iter().cloned().chain(found.skipped_rows());
    monitor.warn(warnings.map(|warning| warning.about(name)));
    Err(ParseError::whole("there are no vertices or edges in it"))
}

/// `name` is the input's, and `encoding` what there is to say about its text.
pub(super) fn graph(
    mut found: Collector,
    name: &str,
    encoding: Option<Message>,
    monitor: &Monitor,
) -> Parsed<Graph> {
    found.warnings.extend(found.skipped_rows());
    found.warnings.extend(names::apply_settings(&mut found.builder, found.settings)?);
    found.warnings.extend(names::check(&found.builder));
    directions::require_understood(&found)?;
    let is_unordered = found.builder.way == Way::TwoWay && found.has_uneven_edge;
    let assembled =
        found.builder.assemble().map_err(|error| ParseError::Whole(error.to_cause()))?;
    let reading = Reading {
        assembled: &assembled,
        survey: &found.survey,
        settings: found.settings,
        has_unordered_ends: found.has_unordered_ends || is_unordered,
    };
    let Verdict { warning, to_keep_directions } = reading.judge();
    found.warnings.extend(warning.map(|warning| NoticeKind::Directed.saying(warning)));
    let repeats = assembled.repeats.saturating_sub(found.expected_repeats);
    let parallel = (repeats > 0).then(|| parallel_edges(&assembled)).flatten();
    found.warnings.extend(mirrored_rows(&assembled));
    let Assembled { mut graph, loops, written, .. } = assembled;
    let first = written.edges().next().map(|Edge { u, v, weight }| {
        let [u, v] = [u, v].map(|end| excerpt(graph.names.get(end)));
        format!("; the first edge is from {u} to {v}, of weight {}", graph.scale.distance(weight))
    });
    graph.no_through = found.last_zone.map(|last| {
        let is_zone = |&v: &Vertex| {
            graph.names.get(v).parse().is_ok_and(|number| (1..=last).contains(&number))
        };
        graph.adjacency.vertices().filter(is_zone).collect()
    });
    found.details.extend(graph.has_edge_ids().then(|| "edge ids".into()));
    found.details.extend(graph.measures().map(|name| format!("the measure {}", excerpt(name))));
    let counts = format!(
        "; {}, {}, {}; dropped {} and {}",
        counted(graph.vertex_count() as u64, "vertex", "vertices"),
        match graph.is_directed() {
            true => counted(graph.edge_count() as u64, "directed edge", "directed edges"),
            false => counted(graph.edge_count() as u64, "edge", "edges"),
        },
        if graph.is_weighted() { "weighted" } else { "unweighted" },
        counted(loops, "loop", "loops"),
        counted(repeats, "repeat", "repeats"),
    );
    let encoding = encoding.map(|remark| message![", ", remark]);
    let summary = message![
        found.details.join(", "),
        encoding.unwrap_or_default(),
        counts,
        first.unwrap_or_default()
    ];
    let notices =
        [NoticeKind::Understood.saying(summary)].into_iter().chain(parallel).chain(found.warnings);
    notices.for_each(|notice| monitor.tell(notice.about(name)));
    Ok(Graph { to_keep_directions, ..graph })
}

/// A note, if some repeats are not merely the ways back of an undirected graph.
fn parallel_edges(Assembled { graph, written, .. }: &Assembled) -> Option<Notice> {
    let is_lost = |edge: &Edge| graph.adjacency.weight(edge.u, edge.v) < Some(edge.weight);
    let example = written.edges().find(is_lost).map(|edge| {
        let [u, v] = [edge.u, edge.v].map(|end| excerpt(graph.names.get(end)));
        format!(", such as those between {u} and {v}")
    });
    let example = example.or(graph.is_directed().then(String::new))?;
    let note = format!(
        "parallel edges became one{example}; the lightest weight stays, and a change to the edge applies to all ("
    );
    Some(NoticeKind::Understood.saying(message![note, Remedy::EdgeIds(Vec::new()), " keeps each)"]))
}

/// With ids each two-way row is an edge of its own. That is wrong for a table with a row for each way.
fn mirrored_rows(Assembled { graph, written, .. }: &Assembled) -> Option<Notice> {
    let mut backs = written.ways_back(Way::ImpliedBack).peekable();
    backs.peek().filter(|_| graph.has_edge_ids())?;
    let rows = ArcLists::new(written.vertices, written.edges());
    let guess = "each two-way row became an edge that leads both ways, though each also has a row for its way back";
    let way =
        (Remedy::Directed(true), "in the place of the one-way column reads each row as one way");
    let is_mirrored = backs.all(|arc| rows.port(arc.u, arc.v).is_some());
    is_mirrored.then(|| NoticeKind::Directed.saying(guess_warning(guess.into(), [way])))
}
