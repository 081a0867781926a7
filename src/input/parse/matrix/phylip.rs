//! PHYLIP distance matrices: a count, then a named row for each point. Rows may wrap.

use super::grid::{Grid, Outline, Shape, is_zero};
use crate::input::decode::text::{Head, Text, has_content, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Declared;
use crate::input::parse::numbers::looks_numeric;

/// In strict PHYLIP a name fills exactly this many characters, and may hold blanks.
const NAME_WIDTH: usize = 10;

pub(crate) fn recognises(head: Head) -> bool {
    let mut lines = head.text.lines().filter(|line| has_content(line));
    let points = lines.next().and_then(|line| trim(line).parse::<usize>().ok());
    let (first, second) = (lines.next(), lines.next());
    // A bare triangle of whole numbers starts with one number too.
    let is_bare = |line: Option<&str>, len| {
        line.is_some_and(|line| {
            line.split([' ', '\t', ',', ';'])
                .filter(|cell| !cell.is_empty())
                .map(looks_numeric)
                .eq(vec![true; len])
        })
    };
    points.is_some_and(|points| points > 0)
        && first.is_some()
        && !(is_bare(first, 2) && (second.is_none() || is_bare(second, 3)))
}

/// A row with its wrapped lines, before its name is told from its entries.
struct RawRow {
    line: u64,
    first: String,
    wrapped: String,
}

struct NamedRow {
    line: u64,
    name: String,
    entries: String,
}

impl NamedRow {
    /// Unless the file `is_fixed`, each row shows for itself where its name ends.
    fn new(row: &RawRow, is_fixed: bool) -> Self {
        let text = row.first.as_str();
        let strict = text.char_indices().nth(NAME_WIDTH).map(|(at, _)| text.split_at(at));
        let first_word = trim(text).split_ascii_whitespace().next().unwrap_or_default();
        let is_strict = |&(name, rest): &(&str, &str)| {
            let next = rest.split_ascii_whitespace().next().unwrap_or_default();
            let is_apart = name.ends_with(' ') || rest.starts_with([' ', '\t']);
            let holds_entry = name
                .split_ascii_whitespace()
                .skip(1)
                .any(|word| word.contains('.') && looks_numeric(word));
            next.contains('.')
                && looks_numeric(next)
                && !holds_entry
                && !name.contains('\t')
                && (is_apart || first_word.len() > NAME_WIDTH && next.find('.') == Some(1))
        };
        let split = if is_fixed { strict.or(Some((text, ""))) } else { strict.filter(is_strict) };
        let (name, entries) = split.unwrap_or_else(|| {
            let text = trim(text);
            let mut words = text.split_ascii_whitespace().skip(1);
            let entry = words.find(|word| looks_numeric(word));
            text.split_at(
                entry.map_or(text.len(), |word| word.as_ptr().addr() - text.as_ptr().addr()),
            )
        });
        Self {
            line: row.line,
            name: trim(name).to_owned(),
            entries: [entries, &row.wrapped].concat(),
        }
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        trim(&self.entries).split_ascii_whitespace()
    }
}

/// A wrapped line starts with a number that is indented or has a point; a name does neither.
fn is_wrapped(line: &str) -> bool {
    let first = line.split_ascii_whitespace().next().unwrap_or_default();
    looks_numeric(first) && (line.starts_with([' ', '\t']) || first.contains('.'))
}

fn next_row(text: &mut Text) -> Parsed<Option<RawRow>> {
    let mut row: Option<RawRow> = None;
    loop {
        let number = text.line() + 1;
        let Some(line) = text.head(1, |_| true)?.text.lines().next() else { return Ok(row) };
        match &mut row {
            _ if !has_content(line) => {}
            None => row = Some(RawRow { line: number, first: line.into(), wrapped: String::new() }),
            Some(row) if is_wrapped(line) => row.wrapped.extend([" ", line]),
            Some(_) => return Ok(row),
        }
        text.next_line()?;
    }
}

pub(super) fn read(text: &mut Text, mut grid: Grid) -> Parsed<Outline> {
    let points = loop {
        match text.next_line()? {
            Some(line) if has_content(line) => break Declared::parse(Some(trim(line)))?.0 as usize,
            Some(_) => {}
            None => refuse!("a PHYLIP matrix starts with its number of points"),
        }
    };
    let raw: Vec<RawRow> =
        std::iter::from_fn(|| next_row(text).transpose()).take(3).collect::<Parsed<_>>()?;
    if raw.is_empty() {
        return Err(ParseError::cut_short(points as u64, "rows", 0));
    }
    let named = |is_fixed| raw.iter().map(|row| NamedRow::new(row, is_fixed)).collect::<Vec<_>>();
    // In `Pop 1`, only the width of the column says that the number is part of the name.
    let is_fixed = !fit(&named(false), points) && fit(&named(true), points);
    let rows = named(is_fixed);
    let first = &rows[0];
    (grid.points, grid.shape) = (Some(points), shape_of(&rows, points));
    if grid.next_columns().len() != first.entries().count() {
        let cause = format!(
            "a first line with one number starts a PHYLIP matrix, but this row does not fit one of {points} points; if it is an edge list, remove the count"
        );
        return Err(ParseError::at(first.line, cause));
    }
    let rest = std::iter::from_fn(|| next_row(text).transpose());
    for row in
        rows.into_iter().map(Ok).chain(rest.map(|row| row.map(|row| NamedRow::new(&row, is_fixed))))
    {
        let row = row?;
        grid.push(Some(&row.name), row.entries(), row.line)?;
    }
    grid.finish()
}

fn shape_of(rows: &[NamedRow], points: usize) -> Shape {
    let len = rows[0].entries().count();
    let second = rows.get(1).map(|row| row.entries().count());
    match Shape::guess(len, second, rows[0].entries().next().is_some_and(is_zero)) {
        Some(Shape::Upper { .. }) => Shape::Upper { has_diagonal: len == points },
        Some(Shape::Lower { .. }) => Shape::Lower { has_diagonal: len == 1 },
        _ => Shape::Square,
    }
}

/// Whether the first rows have distinct names, the right lengths and zeros on the diagonal.
fn fit(rows: &[NamedRow], points: usize) -> bool {
    let shape = shape_of(rows, points);
    rows.iter().enumerate().all(|(number, row)| {
        let columns = shape.columns(number, points);
        let diagonal = number.checked_sub(columns.start).and_then(|at| row.entries().nth(at));
        row.entries().count() == columns.len()
            && diagonal.is_none_or(is_zero)
            && rows[..number].iter().all(|other| other.name != row.name)
    })
}
