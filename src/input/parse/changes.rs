//! A list of changes: `set U V WEIGHT`, `remove U V`, `add-vertex U`, `remove-vertex U`, `rename U NEW`.

use crate::error::{Result, excerpt, message};
use crate::graph::{Change, Changes, Numbered};
use crate::input::decode::text::{Text, has_content};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::csv::{CANDIDATES, Csv, Row};
use crate::input::parse::headings::{Ends, names_a_weight, possible_ends};
use crate::input::parse::lists::skip_header;
use crate::input::parse::numbers::{Decimals, looks_numeric};
use crate::input::settings::Delimiter;
use crate::monitor::{Monitor, NoticeKind};

const ACTIONS: [&str; 5] = ["set", "remove", "add-vertex", "remove-vertex", "rename"];

/// What the column of the actions can be called.
const HEADINGS: [&str; 6] = ["op", "operation", "action", "change", "command", "type"];

fn place_of(row: &Row, words: &[&str]) -> Option<usize> {
    row.cells().position(|cell| words.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}

fn is_change(row: &Row) -> bool {
    place_of(row, &ACTIONS).is_some()
}

/// The columns of the action, the two ends and the weight, if this row is a header.
fn read_header(row: &Row) -> Option<Vec<usize>> {
    let action =
        place_of(row, &HEADINGS).filter(|_| row.len() > 1 && !row.cells().any(looks_numeric))?;
    let cells: Vec<&str> = row.cells().collect();
    let weights: Vec<usize> = (0..cells.len()).filter(|&at| names_a_weight(cells[at])).collect();
    Some(match possible_ends(&cells).first().copied() {
        Some(Ends { u, v }) if weights.len() == 1 => vec![action, u, v, weights[0]],
        Some(Ends { u, v }) => [action, u, v]
            .into_iter()
            .chain((0..cells.len()).filter(|at| ![action, u, v].contains(at)))
            .collect(),
        None => (0..cells.len()).collect(),
    })
}

pub(crate) fn read(text: Text, delimiter: Option<Delimiter>, monitor: &Monitor) -> Result<Changes> {
    let mut csv = Csv::new(text, delimiter, 100)?;
    if delimiter.is_none() {
        // The delimiter is the one that sets the first action apart.
        let mut row = Row::default();
        let mut lines = csv.text.unread().lines().filter(|line| has_content(line)).take(100);
        let candidates = || CANDIDATES.into_iter().chain([Delimiter::Blanks]);
        let found = lines.find_map(|line| {
            candidates().find(|&delimiter| row.split(line, delimiter) && is_change(&row))
        });
        csv.delimiter = found.unwrap_or(csv.delimiter);
    }
    let list = read_rows(&mut csv).map_err(|error| csv.text.locate(error))?;
    let (file, decoding) = (csv.text.name(), &csv.text.decoding);
    monitor.warn(
        decoding
            .remark()
            .filter(|_| decoding.is_guess())
            .map(|remark| NoticeKind::GuessedEncoding.saying(remark).about(file)),
    );
    Ok(Changes { file: Some(file.to_owned()), list })
}

fn read_rows(csv: &mut Csv) -> Parsed<Vec<Numbered>> {
    let columns = skip_header(csv, is_change, read_header)?;
    let (mut decimals, mut row, mut list) = (csv.decimals(), Row::default(), Vec::new());
    while csv.next(&mut row)? {
        if row.len() == 1 {
            row.split_again_at_blanks();
        }
        let mut fields: Vec<&str> = match &columns {
            Some(columns) => columns.iter().map(|&column| row.get(column)).collect(),
            None => row.cells().collect(),
        };
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        let change = parse(&fields, &row, &mut decimals).map_err(|error| error.on(row.line))?;
        list.push(Numbered { line: row.line, change });
    }
    decimals.finish().map(|()| list)
}

fn parse(fields: &[&str], row: &Row, decimals: &mut Decimals) -> Parsed<Change> {
    let (action, names) = fields.split_first().unwrap_or((&"", &[]));
    Ok(match (action.to_lowercase().as_str(), names) {
        _ if names.contains(&"") => refuse!("{} has an empty field", excerpt(row.record())),
        ("set", &[u, v]) => Change::Set { u: u.into(), v: v.into(), weight: None },
        ("set", &[u, v, weight]) => Change::Set {
            u: u.into(),
            v: v.into(),
            weight: Some(
                decimals
                    .parse(weight, row.line)
                    .map_err(|error| with_quotes_hint(error, weight))?,
            ),
        },
        ("remove", &[u, v]) => Change::Remove { u: u.into(), v: v.into() },
        ("add-vertex", &[name]) => Change::AddVertex(name.into()),
        ("remove-vertex", &[name]) => Change::RemoveVertex(name.into()),
        ("rename", &[old, name]) => Change::Rename { vertex: old.into(), name: name.into() },
        (action, [_, _, ..]) if ACTIONS.contains(&action) && row.record().contains(' ') => {
            let example =
                if action.ends_with("vertex") { names.join(" ") } else { "Old Square".into() };
            refuse!(
                "{} has too many fields; put a name with spaces in quotes, as in {}",
                excerpt(row.record()),
                excerpt(&example)
            )
        }
        _ => refuse!(
            "{} is none of `set U V WEIGHT`, `remove U V`, `add-vertex U`, `remove-vertex U` and `rename U NEW`",
            excerpt(row.record())
        ),
    })
}

/// A word where the weight should be is often the rest of a name.
fn with_quotes_hint(error: ParseError, weight: &str) -> ParseError {
    match error {
        ParseError::Here(cause) if !looks_numeric(weight) => ParseError::Here(
            cause.kind.because(message![cause.message, "; put a name with spaces in quotes"]),
        ),
        other => other,
    }
}
