//! Gathers what a graph parser finds: vertices, edges, and things to tell the user.

use super::fault::{Fault, Parsed, refuse};
use super::numbers::count;
use super::settings::Settings;
use super::text::Text;
use crate::distance::Distance;
use crate::error::{Cause, ErrorKind, Message, Remedy, excerpt, message};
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
            warnings: Vec::new(),
        }
    }

    pub(super) fn warn(&mut self, kind: NoticeKind, message: impl Into<Message>) {
        self.warnings.push(kind.saying(message));
    }

    /// A weight in a format that has no decimal commas.
    #[inline]
    pub(super) fn weight(&self, word: Option<&str>) -> Parsed<Distance> {
        match word {
            _ if self.settings.unweighted => Ok(Distance::ONE),
            Some(word) => word.parse().map_err(|error| with_way_out(Fault::from(error))),
            None => Err(Fault::Here(ErrorKind::InvalidWeight.because("the weight is missing"))),
        }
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
        self.builder.rename(named.names);
    }

    pub(super) fn finish(mut self, text: &Text, monitor: &Monitor) -> Parsed<Graph> {
        if self.builder.names().len() == 0 {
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

/// Adds the remedy to a complaint about a weight.
pub(super) fn with_way_out(fault: Fault) -> Fault {
    match fault {
        Fault::Here(Cause { kind, message }) => Fault::Here(kind.because(message![
            message,
            " (",
            Remedy::Unweighted,
            " ignores weights)"
        ])),
        other => other,
    }
}

pub(super) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
