//! Gathers what a graph parser finds: vertices, edges, and things to tell the user.

use crate::distance::Distance;
use crate::error::{Cause, Message, Remedy, counted, excerpt, message};
use crate::graph::{Direction, GraphBuilder, Interner, MAX_COUNT, Schema, Vertex, Way};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::directions::Survey;
use crate::input::parse::numbers::{count, is_no_length};
use crate::input::settings::Settings;
use crate::monitor::{Notice, NoticeKind};
use crate::options::Column;

/// How many vertices a file may declare without ever mentioning them. It keeps a few bytes of
/// header from costing gigabytes.
const MAX_UNMENTIONED: u64 = 10_000_000;

pub(crate) struct Collector<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) builder: GraphBuilder,
    /// The direction that the file states for the edges that come next. The builder has the one that it states for all.
    pub(crate) way: Way,
    pub(crate) survey: Survey,
    /// The first value in the one-way column that has no meaning.
    pub(crate) unknown_code: Option<UnknownCode>,
    /// Whether the user's columns have made the two ways of some edge differ.
    pub(crate) has_uneven_edge: bool,
    /// Whether the input calls such an edge undirected, so that its ends may be in any order.
    pub(crate) has_unordered_ends: bool,
    /// Repeats that the format requires, and that are not worth a mention.
    pub(crate) expected_repeats: u64,
    /// For the line that says what was understood.
    pub(crate) details: Vec<String>,
    /// The edges that were left out as invalid, and what was wrong with the first.
    pub(crate) skipped: Option<(u64, String)>,
    pub(crate) warnings: Vec<Notice>,
    /// The vertices that are numbered up to this one are no-through vertices.
    pub(crate) last_zone: Option<u64>,
}

pub(crate) struct UnknownCode {
    pub(crate) text: String,
    pub(crate) line: Option<u64>,
}

/// Vertices that a header declares, numbered from 1.
#[derive(Clone, Copy)]
pub(crate) struct Declared(pub(crate) u64);

impl Declared {
    pub(crate) fn parse(word: Option<&str>) -> Parsed<Self> {
        match count(word, "the number of vertices")? {
            vertices if vertices > MAX_COUNT as u64 => {
                refuse!("{vertices} vertices are declared, and the limit is {MAX_COUNT}")
            }
            vertices => Ok(Self(vertices)),
        }
    }
}

impl<'a> Collector<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Self {
        let direction =
            if settings.is_directed() { Direction::Directed } else { Direction::Undirected };
        let (mut builder, measures) =
            (GraphBuilder::leading(direction), settings.measures.iter().map(Column::to_string));
        let has_details = settings.detail_columns().next().is_some();
        builder.schema =
            has_details.then(|| Schema::new(direction, !settings.edge_ids.is_empty(), measures));
        Self {
            settings,
            builder,
            way: Way::Unstated,
            survey: Survey::default(),
            unknown_code: None,
            has_uneven_edge: false,
            has_unordered_ends: false,
            expected_repeats: 0,
            details: Vec::new(),
            skipped: None,
            warnings: Vec::new(),
            last_zone: None,
        }
    }

    pub(crate) fn warn(&mut self, kind: NoticeKind, message: impl Into<Message>) {
        self.warnings.push(kind.saying(message));
    }

    /// A weight in a format that has no decimal commas; `None` if its edge is to be left out.
    #[inline]
    pub(crate) fn weight(&mut self, word: Option<&str>) -> Parsed<Option<Distance>> {
        if self.settings.unweighted {
            return Ok(Some(Distance::ONE));
        }
        let word = word.unwrap_or_default();
        word.parse().map(Some).or_else(|error| self.bad_weight(word, ParseError::from(error)))
    }

    /// Leaves the edge out if that was asked for, or else adds the ways out to the complaint.
    #[cold]
    pub(crate) fn bad_weight(&mut self, word: &str, error: ParseError) -> Parsed<Option<Distance>> {
        let ParseError::Here(Cause { kind, message }) = error else { return Err(error) };
        let mut message = if word.is_empty() { "the weight is missing".into() } else { message };
        if is_no_length(word) && self.settings.reverse_weight.is_some() {
            return Ok(None);
        }
        if is_no_length(word) && self.settings.skip_invalid {
            self.skip(1, || format!("the weight {}", excerpt(word)));
            return Ok(None);
        }
        if is_no_length(word) {
            let way = match self.survey.way_back() {
                Some(it) => {
                    (Remedy::ReverseWeight(it.column.clone()), "reads such rows as one-way")
                }
                None => (Remedy::SkipInvalid, "leaves such rows out"),
            };
            message = message![message, "; ", way.0, " ", way.1];
        }
        let message = message![message, " (", Remedy::Unweighted, " ignores weights)"];
        Err(ParseError::Here(kind.because(message)))
    }

    pub(crate) fn skip(&mut self, rows: u64, flaw: impl FnOnce() -> String) {
        self.skipped.get_or_insert_with(|| (0, flaw())).0 += rows;
    }

    /// The warning that counts the rows that were left out.
    pub(crate) fn skipped_rows(&self) -> Option<Notice> {
        let (rows, flaw) = self.skipped.as_ref()?;
        let rows = counted(*rows, "invalid row", "invalid rows");
        Some(NoticeKind::Skipped.saying(format!("left out {rows}; the first has {flaw}")))
    }

    /// Adds the edge, unless it is left out.
    #[inline]
    pub(crate) fn join(&mut self, u: Vertex, v: Vertex, weight: Option<Distance>) -> Parsed<()> {
        Ok(weight.map_or(Ok(()), |weight| self.builder.join_as(u, v, weight, self.way))?)
    }

    /// The vertex that a number in a file stands for.
    #[inline]
    pub(crate) fn numbered(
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
    pub(crate) fn complete(&mut self, Declared(last): Declared) -> Parsed<()> {
        let unmentioned = last.saturating_sub(self.builder.names().len() as u64);
        if unmentioned > MAX_UNMENTIONED {
            return Err(ParseError::whole(format!(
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
    pub(crate) fn expect(&mut self, declared: u64, what: &str, found: u64) -> Parsed<()> {
        if found > declared {
            let counts = format!("{declared} {what} are declared, but there are {found}");
            self.warn(NoticeKind::WrongCount, counts + "; all were read");
        }
        if found < declared { Err(ParseError::cut_short(declared, what, found)) } else { Ok(()) }
    }

    /// Names vertices by their labels. One without a label keeps its id, and if names would
    /// repeat, all do.
    pub(crate) fn apply_labels(&mut self, labels: &[Option<String>]) {
        let mut named = Interner::default();
        for (at, id) in self.builder.names().iter().enumerate() {
            let label = labels.get(at).and_then(Option::as_deref);
            let name = label.filter(|label| !label.is_empty()).unwrap_or(id);
            if named.intern_new(name).is_none() {
                let name = excerpt(name);
                let repeat =
                    format!("the label {name} repeats, so vertices are named by their ids");
                return self.warnings.push(NoticeKind::Renamed.saying(repeat));
            }
        }
        self.builder.rename(named);
    }
}
