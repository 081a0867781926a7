//! Stage 5: checks what a parser found as a whole, and tells the user what was understood.

mod census;
pub(super) mod matrix;
mod names;

use super::decode::text::Text;
use super::error::{ParseError, Parsed};
use super::parse::collector::Collector;
use crate::error::{counted, message};
use crate::graph::{Assembled, Graph};
use crate::monitor::{Monitor, NoticeKind};

pub(super) fn graph(mut found: Collector, text: &Text, monitor: &Monitor) -> Parsed<Graph> {
    if let Some((rows, flaw)) = found.skipped.take() {
        let rows = counted(rows, "invalid row", "invalid rows");
        found.warn(NoticeKind::Skipped, format!("left out {rows}; the first has {flaw}"));
    }
    found.warnings.extend(names::mend(&mut found.builder, found.settings)?);
    found.warnings.extend(names::check(&found.builder));
    if found.builder.names().len() == 0 {
        monitor.warn(found.warnings.into_iter().map(|warning| warning.about(text.name())));
        return Err(ParseError::whole("there are no vertices or edges in it"));
    }
    let one_way = if found.is_directed { found.builder.one_way_arcs() } else { 0 };
    if one_way > 0 {
        let arcs = counted(one_way, "one-way arc", "one-way arcs");
        found.warn(
            NoticeKind::Directed,
            format!(
                "the graph is directed and was read as undirected: {arcs} can now be used both ways"
            ),
        );
    }
    let Assembled { graph, loops, repeats } =
        found.builder.assemble().map_err(|error| ParseError::Whole(error.to_cause()))?;
    let counts = format!(
        "; {}, {}, {}; dropped {} and {}",
        counted(graph.vertex_count() as u64, "vertex", "vertices"),
        counted(graph.edge_count() as u64, "edge", "edges"),
        if graph.is_weighted() { "weighted" } else { "unweighted" },
        counted(loops, "loop", "loops"),
        counted(repeats.saturating_sub(found.expected_repeats), "repeat", "repeats"),
    );
    let encoding = text.decoding.remark().map(|remark| message![", ", remark]);
    let summary = message![found.details.join(", "), encoding.unwrap_or_default(), counts];
    let notices = [NoticeKind::Understood.saying(summary)].into_iter().chain(found.warnings);
    notices.for_each(|notice| monitor.tell(notice.about(text.name())));
    Ok(graph)
}
