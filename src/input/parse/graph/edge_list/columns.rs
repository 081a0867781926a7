//! Works out from the first rows of an edge list what its columns hold. Where two readings are
//! equally plausible it refuses, and where one is likelier it warns. Either way it names the option.

use super::header::{Top, distinct, is_numeric_column, usual_width};
use crate::error::{ErrorKind, Message, Remedy, excerpt, message};
use crate::input::error::{ParseError, Parsed, guess_warning, refuse};
use crate::input::parse::collector::Collector;
use crate::input::parse::csv::Row;
use crate::input::parse::directions::Role;
use crate::input::parse::headings::{Ends, column_for, names_a_weight, possible_ends};
use crate::input::parse::numbers::{is_missing, is_timestamp, looks_numeric};
use crate::input::parse::weight_choice::{Choice, Extra, choose};
use crate::input::settings::is_same;
use crate::monitor::NoticeKind;
use crate::options::Column;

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
            None => refuse!("there is no column {name:?}; the columns are {}", list(headings)),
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
    for column in
        (0..width).filter(|at| !has_attributes && (*at < headings.len() || taken.contains(at)))
    {
        let given = (one_way == Some(column)).then_some(Role::OneWay);
        let given = given.or((reverse_weight == Some(column)).then_some(Role::ReverseWeight));
        let name = headings.get(column).unwrap_or(&"");
        let heading = graph.survey.enlist(name, column_for(headings, column), given);
        surveyed.extend(heading.map(|heading| Surveyed { column, heading }));
    }
    let ends = match &settings.columns[..] {
        [u, v, ..] => Ends { u: position(u)?, v: position(v)? },
        _ => choose_ends(top, &[&taken[..], &details].concat(), graph)?,
    };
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
        _ if settings.ignores_weights() => Weights::None,
        Some(column) => Weights::Column(position(column)?),
        None if !headings.is_empty() => choose_weight(headings, rows, ends, &others, graph)?,
        None if width <= 2 + others.len() => Weights::None,
        None if is_konect => Weights::Column(2),
        None if width == 3 + others.len() && !others.contains(&2) => third_as_weight(rows, graph)?,
        None => return Err(too_many_columns(rows, width)),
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
    let is_free = headings.is_empty()
        && (is_konect || width > 2 && (settings.unweighted || settings.names_columns()));
    let width = if is_free
        || settings.unweighted && rows.iter().all(|row| row.cells().skip(2).all(looks_numeric))
    {
        usize::MAX
    } else {
        width
    };
    if let Weights::Column(column) = weights {
        graph.survey.weight = Some(headings.get(column).unwrap_or(&"").to_string());
    }
    if let Some(schema) = &mut graph.builder.schema {
        // A measure that is given by its position goes by its heading.
        let positions = details.iter().skip(settings.edge_ids.len());
        for ((measure, given), &at) in
            schema.measures.iter_mut().zip(&settings.measures).zip(positions)
        {
            measure.name =
                given.name().map_or_else(|| column_for(headings, at).to_string(), Into::into);
        }
    }
    let mut layout = Layout { ends, weights, surveyed, reverse_weight, details, width };
    let used = layout.used();
    layout.surveyed.retain(|own| !used.contains(&own.column) || taken.contains(&own.column));
    if top.has_row_names && settings.columns.is_empty() {
        warn_of_row_names(top, &layout, graph);
    }
    Ok(layout)
}

fn list(headings: &[&str]) -> String {
    headings.iter().take(20).map(|heading| excerpt(heading)).collect::<Vec<_>>().join(", ")
}

fn columns(headings: &[&str], positions: &[usize]) -> Remedy {
    Remedy::Columns(positions.iter().map(|&at| column_for(headings, at)).collect())
}

/// The columns in `taken` hold something else.
fn choose_ends(top: &Top, taken: &[usize], graph: &mut Collector) -> Parsed<Ends> {
    let headings = &top.headings;
    let named: Vec<usize> =
        (0..headings.len()).filter(|at| !headings[*at].is_empty() && !taken.contains(at)).collect();
    let given = graph.settings.weight.as_ref().and_then(Column::name);
    let is_weight =
        |heading| names_a_weight(heading) || given.is_some_and(|name| is_same(name, heading));
    let others: Vec<usize> = named.iter().copied().filter(|&at| !is_weight(headings[at])).collect();
    match (&possible_ends(headings)[..], &others[..]) {
        (&[ends], _) => Ok(ends),
        ([], &[u, v]) => Ok(Ends { u, v }),
        ([], _) if headings.len() <= 2 => Ok(Ends { u: 0, v: 1 }),
        ([], &[u, v, w]) if named.len() == 3 && !headings[u].eq_ignore_ascii_case("id") => {
            if let Some(better) = other_reading(top.edges, [u, v, w]) {
                let guess = format!(
                    "the ends were taken from {}, but {} could hold one",
                    list(&[headings[u], headings[v]]),
                    excerpt(headings[w])
                );
                let ways = [
                    (columns(headings, &better), "reads it so"),
                    (columns(headings, &[u, v]), "confirms them"),
                ];
                graph.warn(NoticeKind::Unused, guess_warning(guess, ways));
            }
            Ok(Ends { u, v })
        }
        _ => Err(ParseError::Here(ErrorKind::Ambiguous.because(message![
            format!("cannot tell which of {} hold the ends of an edge", list(headings)),
            "; name them, and perhaps the weight, with ",
            Remedy::Columns(Vec::new()),
        ]))),
    }
}

/// The ends and perhaps the weight, if the last of three columns looks like an end.
fn other_reading(rows: &[Row], [first, second, third]: [usize; 3]) -> Option<Vec<usize>> {
    let is_word = |row: &Row| !looks_numeric(row.get(third)) && !is_missing(row.get(third));
    let variety = |column| distinct(rows, column);
    match [first, second].map(|column| is_numeric_column(rows, column)) {
        _ if rows.is_empty() || !rows.iter().all(is_word) => None,
        [true, false] if variety(third) >= variety(second) => Some(vec![second, third, first]),
        [false, true] => Some(vec![first, third, second]),
        [false, false] if variety(second) < variety(third) || rows.len() == 1 => {
            Some(vec![first, third])
        }
        _ => None,
    }
}

fn third_as_weight(rows: &[Row], graph: &mut Collector) -> Parsed<Weights> {
    if let Some(better) = other_reading(rows, [0, 1, 2]) {
        return Err(ParseError::Here(ErrorKind::Ambiguous.because(message![
            format!("the third column holds {}, which is no weight", excerpt(rows[0].get(2))),
            "; if it is an end, set ",
            columns(&[], &better)
        ])));
    }
    choose_weight(&["1", "2", "3"], rows, Ends { u: 0, v: 1 }, &[], graph)?;
    Ok(Weights::Column(2))
}

fn too_many_columns(rows: &[Row], width: usize) -> ParseError {
    let is_first_an_id = distinct(rows, 0) == rows.len();
    let examples = (0..=usize::from(is_first_an_id)).map(|u| {
        let weight = (u + 2..width).find(|&column| is_numeric_column(rows, column));
        columns(&[], &[u, u + 1].into_iter().chain(weight).collect::<Vec<_>>())
    });
    ParseError::Here(ErrorKind::Ambiguous.because(message![
        format!("there are {width} columns and no header"),
        "; say which hold the ends and the weight, as in ",
        Message::any_of(examples),
        " (a distance matrix needs zeros on its diagonal, and the same names in the same ",
        "order on both sides)"
    ]))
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
            timestamp: filled().next().filter(|_| filled().all(is_timestamp)),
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
fn warn_of_row_names(top: &Top, layout: &Layout, graph: &mut Collector) {
    let (first, headings) = (&top.edges[0], &top.headings);
    let is_counting =
        top.edges.iter().zip(1..).all(|(row, number)| row.get(0).parse() == Ok(number));
    if first.record().starts_with('"')
        || !is_numeric_column(top.edges, 2)
        || is_counting && headings.len() > 3
    {
        return;
    }
    let guess = format!(
        "the rows have one cell more than the header, and the first of {} was taken for a row name",
        excerpt(first.record())
    );
    let ways = [
        (columns(&[], &[0, 1, 2]), "reads it as an end"),
        (columns(headings, &layout.used()), "confirms it"),
    ];
    graph.warn(NoticeKind::GuessedRow, guess_warning(guess, ways));
}
