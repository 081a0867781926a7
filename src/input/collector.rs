//! Gathers what a graph parser finds: vertices, edges, and things to tell the user.

use super::fault::{Fault, Parsed, refuse};
use super::naming;
use super::numbers::{count, is_no_length};
use super::settings::Settings;
use super::text::Text;
use crate::distance::Distance;
use crate::error::{Cause, Message, Remedy, excerpt, message};
use crate::graph::{Assembled, Graph, GraphBuilder, Interner, MAX_COUNT, Vertex};
use crate::monitor::{Monitor, Notice, NoticeKind};

/// How many vertices a file may declare without ever mentioning them. It keeps a few bytes of
/// header from costing gigabytes.
const MAX_UNMENTIONED: u64 = 10_000_000;

pub(super) struct Collector<'a> {
    pub(super) settings: &'a Settings,
    pub(super) builder: GraphBuilder,
    /// Whether the file says that it is.
    pub(super) is_directed: bool,
    /// Repeats that the format requires, and that are not worth a mention.
    pub(super) expected_repeats: u64,
    /// For the line that says what was understood.
    pub(super) details: Vec<String>,
    /// The edges that were left out as invalid, and what was wrong with the first.
    skipped: Option<(u64, String)>,
    warnings: Vec<Notice>,
}

/// Vertices that a header declares, numbered from 1.
#[derive(Clone, Copy)]
pub(super) struct Declared(pub(super) u64);

impl Declared {
    pub(super) fn parse(word: Option<&str>) -> Parsed<Self> {
        match count(word, "the number of vertices")? {
            vertices if vertices > MAX_COUNT as u64 => {
                refuse!("{vertices} vertices are declared, and the limit is {MAX_COUNT}")
            }
            vertices => Ok(Self(vertices)),
        }
    }
}

impl<'a> Collector<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        let builder = GraphBuilder::new();
        Self {
            settings,
            builder,
            is_directed: false,
            expected_repeats: 0,
            details: Vec::new(),
            skipped: None,
            warnings: Vec::new(),
        }
    }

    pub(super) fn warn(&mut self, kind: NoticeKind, message: impl Into<Message>) {
        self.warnings.push(kind.saying(message));
    }

    /// A weight in a format that has no decimal commas; `None` if its edge is to be left out.
    #[inline]
    pub(super) fn weight(&mut self, word: Option<&str>) -> Parsed<Option<Distance>> {
        if self.settings.unweighted {
            return Ok(Some(Distance::ONE));
        }
        let word = word.unwrap_or_default();
        word.parse().map(Some).or_else(|error| self.bad_weight(word, Fault::from(error)))
    }

    /// Leaves the edge out if that was asked for, or else adds the ways out to the complaint.
    #[cold]
    pub(super) fn bad_weight(&mut self, word: &str, fault: Fault) -> Parsed<Option<Distance>> {
        let Fault::Here(Cause { kind, message }) = fault else { return Err(fault) };
        let mut message = if word.is_empty() { "the weight is missing".into() } else { message };
        if is_no_length(word) && self.settings.skip_invalid {
            self.skip(1, || format!("the weight {}", excerpt(word)));
            return Ok(None);
        }
        if is_no_length(word) {
            message = message![message, "; ", Remedy::SkipInvalid, " leaves such rows out"];
        }
        let message = message![message, " (", Remedy::Unweighted, " ignores weights)"];
        Err(Fault::Here(kind.because(message)))
    }

    pub(super) fn skip(&mut self, rows: u64, flaw: impl FnOnce() -> String) {
        self.skipped.get_or_insert_with(|| (0, flaw())).0 += rows;
    }

    /// Adds the edge, unless it is left out.
    #[inline]
    pub(super) fn join(&mut self, u: Vertex, v: Vertex, weight: Option<Distance>) -> Parsed<()> {
        Ok(weight.map_or(Ok(()), |weight| self.builder.join(u, v, weight))?)
    }

    /// The vertex that a number in a file stands for.
    #[inline]
    pub(super) fn numbered(
        &mut self,
        word: Option<&str>,
        Declared(last): Declared,
    ) -> Parsed<Vertex> {
        let Some(word) = word else { refuse!("a vertex is missing") };
        match word.parse::<u64>() {
            Ok(number) if (1..=last).contains(&number) => {
                Ok(self.builder.vertex(word.trim_start_matches(['0', '+'])))
            }
            _ => refuse!("the vertex {} is not in the declared range 1 to {last}", excerpt(word)),
        }
    }

    /// Adds the declared vertices that no line mentioned.
    pub(super) fn complete(&mut self, Declared(last): Declared) -> Parsed<()> {
        let unmentioned = last.saturating_sub(self.builder.names().len() as u64);
        if unmentioned > MAX_UNMENTIONED {
            return Err(Fault::whole(format!(
                "{last} vertices are declared and {unmentioned} of them never appear, of which the \
                 limit is {MAX_UNMENTIONED}; correct the header"
            )));
        }
        if unmentioned > 0 {
            (1..=last).for_each(|number| self.builder.add_vertex(&number.to_string()));
        }
        Ok(())
    }

    /// Refuses a file that has fewer lines than it declares.
    pub(super) fn expect(&mut self, declared: u64, what: &str, found: u64) -> Parsed<()> {
        if found > declared {
            self.warn(
                NoticeKind::WrongCount,
                format!("{declared} {what} are declared, but there are {found}; all were read"),
            );
        }
        if found < declared { Err(Fault::cut_short(declared, what, found)) } else { Ok(()) }
    }

    /// Names vertices by their labels. One without a label keeps its id, and if names would
    /// repeat, all do.
    pub(super) fn apply_labels(&mut self, labels: &[Option<String>]) {
        let mut named = Interner::default();
        for (at, id) in self.builder.names().iter().enumerate() {
            let name = labels
                .get(at)
                .and_then(Option::as_deref)
                .filter(|label| !label.is_empty())
                .unwrap_or(id);
            if named.intern_new(name).is_none() {
                let repeat = format!(
                    "the label {} repeats, so vertices are named by their ids",
                    excerpt(name)
                );
                return self.warnings.push(NoticeKind::Renamed.saying(repeat));
            }
        }
        self.builder.rename(named);
    }

    pub(super) fn finish(mut self, text: &Text, monitor: &Monitor) -> Parsed<Graph> {
        if let Some((rows, flaw)) = self.skipped.take() {
            let rows = counted(rows, "invalid row", "invalid rows");
            self.warn(NoticeKind::Skipped, format!("left out {rows}; the first has {flaw}"));
        }
        self.warnings.extend(naming::mend(&mut self.builder, self.settings)?);
        self.warnings.extend(naming::check(&self.builder));
        if self.builder.names().len() == 0 {
            monitor.warn(self.warnings.into_iter().map(|warning| warning.about(text.name())));
            return Err(Fault::whole("there are no vertices or edges in it"));
        }
        let one_way = if self.is_directed { self.builder.one_way_arcs() } else { 0 };
        if one_way > 0 {
            let arcs = counted(one_way, "one-way arc", "one-way arcs");
            self.warn(NoticeKind::Directed, format!(
"the graph is directed and was read as undirected: {arcs} can now be used both ways"
            ));
        }
        let Assembled { graph, loops, repeats } =
            self.builder.assemble().map_err(|error| Fault::Whole(error.to_cause()))?;
        let counts = format!(
            "; {}, {}, {}; dropped {} and {}",
            counted(graph.vertex_count() as u64, "vertex", "vertices"),
            counted(graph.edge_count() as u64, "edge", "edges"),
            if graph.is_weighted() { "weighted" } else { "unweighted" },
            counted(loops, "loop", "loops"),
            counted(repeats.saturating_sub(self.expected_repeats), "repeat", "repeats"),
        );
        let encoding = text.decoding.remark().map(|remark| message![", ", remark]);
        let summary = message![self.details.join(", "), encoding.unwrap_or_default(), counts];
        let notices = [NoticeKind::Understood.saying(summary)].into_iter().chain(self.warnings);
        notices.for_each(|notice| monitor.tell(notice.about(text.name())));
        Ok(graph)
    }
}

pub(super) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
