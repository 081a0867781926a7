//! Stage 5: checks what a parser found as a whole, and tells the user what was understood.

mod census;
mod directions;
pub(super) mod matrix;
mod names;

use super::error::{ParseError, Parsed};
use super::parse::collector::Collector;
use crate::error::{Message, counted, message};
use crate::graph::{Assembled, Graph};
use crate::monitor::{Monitor, NoticeKind};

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
    found.warnings.extend(names::mend(&mut found.builder, found.settings)?);
    found.warnings.extend(names::check(&found.builder));
    found.require_direction_columns()?;
    let are_open = directions::are_open(found.settings);
    let Assembled { graph, loops, repeats, asymmetry } =
        found.builder.assemble(are_open).map_err(|error| ParseError::Whole(error.to_cause()))?;
    let warning = directions::warning(&graph, asymmetry, found.seen).filter(|_| are_open);
    found.warnings.extend(warning.map(|warning| NoticeKind::Directed.saying(warning)));
    let counts = format!(
        "; {}, {}, {}; dropped {} and {}",
        counted(graph.vertex_count() as u64, "vertex", "vertices"),
        match graph.is_directed() {
            true => counted(graph.edge_count() as u64, "directed edge", "directed edges"),
            false => counted(graph.edge_count() as u64, "edge", "edges"),
        },
        if graph.is_weighted() { "weighted" } else { "unweighted" },
        counted(loops, "loop", "loops"),
        counted(repeats.saturating_sub(found.expected_repeats), "repeat", "repeats"),
    );
    let encoding = encoding.map(|remark| message![", ", remark]);
    let summary = message![found.details.join(", "), encoding.unwrap_or_default(), counts];
    let notices = [NoticeKind::Understood.saying(summary)].into_iter().chain(found.warnings);
    notices.for_each(|notice| monitor.tell(notice.about(name)));
    Ok(graph)
}
