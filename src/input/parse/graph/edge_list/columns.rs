//! Works out from the first rows of an edge list what its columns hold. Where two readings are
//! equally plausible it refuses, and where one is likelier it warns. Either way it asks, and names the option.

use super::header::{Top, is_numeric_column, usual_width};
use crate::error::{ErrorKind, Remedy, message};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Collector;
use crate::input::parse::csv::Row;
use crate::input::parse::directions::Role;
use crate::input::parse::headings::{
    Ends, column_for, names_a_relation, names_a_weight, possible_ends,
};
use crate::input::parse::numbers::{is_missing, is_timestamp, looks_numeric};
use crate::input::parse::weight_choice::{Choice, Extra, choose};
use crate::input::settings::is_same;
use crate::monitor::NoticeKind;
use crate::options::Column;

const NO_MATRIX: &str = "it is no distance matrix, with zeros on its diagonal and the same names on both sides, but has";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    None,
    Column(usize),
    /// The third cell holds attributes, as networkx writes them.
    Attributes,
}

pub(super) struct Layout {
    pub(super) ends: Ends,
    pub(super) weights: Weights,
    /// The columns that speak of directions.
    pub(super) surveyed: Vec<Surveyed>,
    /// Only if the user has named it.
    pub(super) reverse_weight: Option<usize>,
    /// Those of the id and the measures.
    pub(super) details: Vec<usize>,
    /// No row may have more cells.
    pub(super) width: usize,
    /// Whether a relation stands between the ends. Further cells of a longer row are then more targets.
    pub(super) has_relation: bool,
}

/// A column, and the position of its heading in the survey.
pub(super) struct Surveyed {
    pub(super) column: usize,
    pub(super) heading: usize,
}

impl Layout {
    /// The columns that are read.
    pub(super) fn used(&self) -> Vec<usize> {
        let weight = if let Weights::Column(column) = self.weights { Some(column) } else { None };
        [self.ends.u, self.ends.v].into_iter().chain(weight).collect()
    }
}

/// In a KONECT file, the third column is the weight and a fourth is a time.
pub(super) fn choose_columns(top: &Top, is_konect: bool, graph: &mut Collector) -> Parsed<Layout> {
    let (headings, rows, settings) = (&top.headings[..], top.edges, graph.settings);
    let width = if headings.is_empty() { usual_width(rows) } else { headings.len() };
    let has_attributes =
        rows.first().is_some_and(|row| row.len() == 3 && row.get(2).starts_with('{'));
    let position = |column: &Column| match column {
        Column::Position(position) if (1..=width).contains(position) => Ok(position - 1),
        Column::Position(position) => {
            refuse!("there is no column {position}; the columns are 1 to {width}")
        }
        Column::Name(name) => match headings
            .iter()
            .position(|heading| is_same(heading, name) || name.strip_prefix('#') == Some(heading))
        {
            Some(position) => Ok(position),
            None if headings.is_empty() => {
                refuse!("no header names a column {name:?}; give positions from 1")
            }
            None => refuse!("there is no column {name:?}; the columns are {}", top.columns()),
        },
    };
    let named = |column: &Option<Column>| {
        column.as_ref().filter(|_| !has_attributes).map(position).transpose()
    };
    let (one_way, reverse_weight) = (named(&settings.one_way)?, named(&settings.reverse_weight)?);
    let taken: Vec<usize> = one_way.into_iter().chain(reverse_weight).collect();
    let details = settings.detail_columns().filter(|_| !has_attributes).map(position);
    let details = details.collect::<Parsed<Vec<_>>>()?;
    let mut surveyed = Vec::new();
    let is_surveyed = |at: &usize| !has_attributes && (*at < headings.len() || taken.contains(at));
    for column in (0..width).filter(is_surveyed) {
        let given = (one_way == Some(column)).then_some(Role::OneWay);
        let given = given.or((reverse_weight == Some(column)).then_some(Role::ReverseWeight));
        let name = headings.get(column).unwrap_or(&"");
        let heading = graph.survey.enlist(name, column_for(headings, column), given);
        surveyed.extend(heading.map(|heading| Surveyed { column, heading }));
    }
    let ends = match &settings.columns[..] {
        [u, v, ..] => Ends { u: position(u)?, v: position(v)? },
        _ if headings.is_empty() => ends_without_header(top, graph),
        _ => choose_ends(top, &[&taken[..], &details].concat(), graph)?,
    };
    let is_unweighted = headings.is_empty() && settings.weight_column().is_none();
    let has_relation = is_unweighted && ends == Ends { u: 0, v: 2 } && top.has_triples();
    // An id of several columns may hold the ends.
    let mut others = [&taken[..], &details].concat();
    others.retain(|&at| at != ends.u && at != ends.v);
    others.sort_unstable();
    others.dedup();
    let weights = match settings.weight_column() {
        _ if has_attributes
            && (!settings.ignores_weights() || settings.detail_columns().next().is_some()) =>
        {
            Weights::Attributes
        }
        _ if settings.ignores_weights() || has_relation => Weights::None,
        Some(column) => Weights::Column(position(column)?),
        None if !headings.is_empty() => choose_weight(headings, rows, ends, &others, graph)?,
        None if width <= 2 + others.len() => Weights::None,
        None if is_konect => Weights::Column(2),
        None if width == 3 + others.len() && !others.contains(&2) => third_as_weight(top, graph)?,
        None => return Err(ambiguous(top, &format!("{NO_MATRIX} {width} columns and no header"))),
    };
    if ends.u == ends.v
        || [ends.u, ends.v].map(Weights::Column).contains(&weights)
        || (taken.iter().chain(details.iter().filter(|_| settings.edge_ids.len() < 2)))
            .any(|&at| at == ends.u || at == ends.v)
    {
        let twice = message![Remedy::Columns(Vec::new()), " names one column twice"];
        return Err(ParseError::Here(ErrorKind::InvalidOption.because(twice)));
    }
    // Columns that the user has chosen to ignore may come and go.
    let has_chosen = width > 2 && (settings.unweighted || settings.names_columns());
    let is_free = headings.is_empty() && (is_konect || has_relation || has_chosen)
        || settings.unweighted && rows.iter().all(|row| row.cells().skip(2).all(looks_numeric));
    let width = if is_free { usize::MAX } else { width };
    if let Weights::Column(column) = weights {
        graph.survey.weight = Some(headings.get(column).unwrap_or(&"").to_string());
    }
    if let Some(schema) = &mut graph.builder.schema {
        // A measure that is given by its position goes by its heading.
        let given = settings.measures.iter().zip(details.iter().skip(settings.edge_ids.len()));
        for (measure, (given, &at)) in schema.measures.iter_mut().zip(given) {
            measure.name = given.name().map_or(column_for(headings, at).to_string(), Into::into);
        }
    }
    let mut layout =
        Layout { ends, weights, surveyed, reverse_weight, details, width, has_relation };
    let used = layout.used();
    layout.surveyed.retain(|own| !used.contains(&own.column) || taken.contains(&own.column));
    if top.has_row_names && settings.columns.is_empty() {
        warn_of_row_names(top, graph);
    }
    Ok(layout)
}

fn ends_without_header(top: &Top, graph: &mut Collector) -> Ends {
    let times = |at| top.edges.iter().filter(|row| is_timestamp(row.get(at))).count();
    if graph.settings.weight.is_none() && top.has_relation_in_the_middle() {
        if is_numeric_column(top.edges, 2) {
            doubt(top, "the second column was taken for a relation", graph);
        }
        return Ends { u: 0, v: 2 };
    } else if usual_width(top.edges) > 2 && times(0) == top.edges.len() && times(1) == 0 {
        doubt(top, "the first column was taken for an end, but seems to hold times", graph);
    }
    Ends { u: 0, v: 1 }
}

/// The columns in `taken` hold something else.
fn choose_ends(top: &Top, taken: &[usize], graph: &mut Collector) -> Parsed<Ends> {
    let headings = &top.headings;
    let named: Vec<usize> =
        (0..headings.len()).filter(|at| !headings[*at].is_empty() && !taken.contains(at)).collect();
    let given = graph.settings.weight.as_ref().and_then(Column::name);
    let is_weight =
        |heading| names_a_weight(heading) || given.is_some_and(|name| is_same(name, heading));
    let is_other = |&at: &usize| {
        !is_weight(headings[at]) && (named.len() < 3 || !names_a_relation(headings[at]))
    };
    let others: Vec<usize> = named.iter().copied().filter(is_other).collect();
    match (&possible_ends(headings)[..], &others[..]) {
        (&[ends], _) => Ok(ends),
        ([], &[u, v]) => Ok(Ends { u, v }),
        ([], _) if headings.len() <= 2 => Ok(Ends { u: 0, v: 1 }),
        ([], &[u, v, w]) if named.len() == 3 && !headings[u].eq_ignore_ascii_case("id") => {
            if has_words(top.edges, w) && ![u, v].iter().all(|&at| is_numeric_column(top.edges, at))
            {
                doubt(top, "the ends were taken from the first two columns", graph);
            }
            Ok(Ends { u, v })
        }
        _ => Err(ambiguous(top, "cannot tell which columns hold the ends of an edge")),
    }
}

fn ambiguous(top: &Top, doubt: &str) -> ParseError {
    ParseError::Here(ErrorKind::Ambiguous.because(top.ask_for_columns(doubt)))
}

fn doubt(top: &Top, guess: &str, graph: &mut Collector) {
    graph.warn(NoticeKind::GuessedEnds, top.ask_for_columns(guess));
}

fn has_words(rows: &[Row], column: usize) -> bool {
    rows.iter().all(|row| !looks_numeric(row.get(column)) && !is_missing(row.get(column)))
}

fn third_as_weight(top: &Top, graph: &mut Collector) -> Parsed<Weights> {
    if has_words(top.edges, 2) {
        return Err(ambiguous(top, "the third column holds no weights"));
    }
    choose_weight(&["1", "2", "3"], top.edges, Ends { u: 0, v: 1 }, &[], graph)?;
    Ok(Weights::Column(2))
}

fn choose_weight(
    headings: &[&str],
    rows: &[Row],
    ends: Ends,
    taken: &[usize],
    graph: &mut Collector,
) -> Parsed<Weights> {
    let positions: Vec<usize> = (0..headings.len())
        .filter(|&at| at != ends.u && at != ends.v && !taken.contains(&at))
        .collect();
    let extra = |&at: &usize| {
        let filled = || rows.iter().map(|row| row.get(at)).filter(|cell| !cell.is_empty());
        let numbers = filled().filter(|cell| looks_numeric(cell)).count();
        Extra {
            name: headings[at],
            column: column_for(headings, at),
            is_numeric: 2 * numbers
                >= filled().filter(|cell| looks_numeric(cell) || !is_missing(cell)).count().max(1),
            values: filled().collect(),
        }
    };
    let extras: Vec<Extra> = positions.iter().map(extra).collect();
    let ends = [ends.u, ends.v].map(|at| column_for(headings, at));
    let Some(Choice { at, warning }) = choose(&extras, &ends, &graph.survey)? else {
        return Ok(Weights::None);
    };
    warning.into_iter().for_each(|warning| graph.warn(NoticeKind::GuessedWeight, warning));
    Ok(Weights::Column(positions[at]))
}

/// The header could instead lack the heading of a last column.
fn warn_of_row_names(top: &Top, graph: &mut Collector) {
    let is_counting = top.edges.iter().zip(1..).all(|(row, n)| row.get(0).parse() == Ok(n));
    let is_plain = top.edges[0].record().starts_with('"') || is_counting && top.headings.len() > 3;
    if !is_plain && is_numeric_column(top.edges, 2) {
        let guess =
            "the rows have one cell more than the header, and the first was taken for a row name";
        graph.warn(NoticeKind::GuessedRow, top.ask_for_columns(guess));
    }
}
