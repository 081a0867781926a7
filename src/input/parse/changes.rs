//! A list of changes, one a line.

use crate::error::{Result, excerpt, message};
use crate::graph::{Change, Changes, InputEdgeChange, Numbered};
use crate::input::decode::text::{Text, has_content};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::csv::{CANDIDATES, Csv, Row};
use crate::input::parse::headings::{Ends, is_in, names_a_weight, possible_ends};
use crate::input::parse::lists::skip_header;
use crate::input::parse::numbers::{Decimals, is_no_length, looks_numeric};
use crate::input::settings::Delimiter;
use crate::monitor::{Monitor, NoticeKind};

const ACTIONS: &str = "set remove add-vertex remove-vertex rename set-edge remove-edge add-edge";

/// What the column of the edges' ids can be called.
const ID_HEADINGS: &str = "id edge edge_id edge-id link_id";

/// What the column of the actions can be called.
const HEADINGS: &str = "op operation action change command type";

fn place_of(row: &Row, words: &str) -> Option<usize> {
    row.cells().position(|cell| words.split(' ').any(|word| cell.eq_ignore_ascii_case(word)))
}

fn is_change(row: &Row) -> bool {
    place_of(row, ACTIONS).is_some()
}

/// The columns in the order of a change's fields.
struct Header {
    /// The action, the two ends and the weight.
    by_ends: Vec<usize>,
    /// With the id after the action, and all other columns at the end as measures.
    by_id: Vec<usize>,
}

impl Header {
    /// `None` if the row is no header.
    fn read(row: &Row) -> Option<Self> {
        let action =
            place_of(row, HEADINGS).filter(|_| row.len() > 1 && !row.cells().any(looks_numeric))?;
        let cells: Vec<&str> = row.cells().collect();
        let weights: Vec<usize> =
            (0..cells.len()).filter(|&at| names_a_weight(cells[at])).collect();
        let then_the_rest = |first: &[usize]| {
            [first, &(0..cells.len()).filter(|at| !first.contains(at)).collect::<Vec<_>>()].concat()
        };
        let by_ends = match possible_ends(&cells).first().copied() {
            Some(Ends { u, v }) if weights.len() == 1 => vec![action, u, v, weights[0]],
            Some(Ends { u, v }) => then_the_rest(&[action, u, v]),
            None => then_the_rest(&[]),
        };
        let id = place_of(row, ID_HEADINGS);
        let others = by_ends.iter().copied().filter(|&at| at != action && Some(at) != id);
        let by_id =
            then_the_rest(&[action].into_iter().chain(id).chain(others).collect::<Vec<_>>());
        Some(Self { by_ends, by_id })
    }

    fn fields<'a>(&self, row: &'a Row) -> Vec<&'a str> {
        let cells =
            |columns: &[usize]| columns.iter().map(|&column| row.get(column)).collect::<Vec<_>>();
        match &*row.get(self.by_id[0]).to_lowercase() {
            "add-edge" => cells(&self.by_id),
            "set-edge" | "remove-edge" => {
                cells(&self.by_id).into_iter().filter(|cell| !cell.is_empty()).collect()
            }
            _ => cells(&self.by_ends),
        }
    }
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
    let guess = decoding.remark().filter(|_| decoding.is_guess());
    monitor.warn(guess.map(|remark| NoticeKind::GuessedEncoding.saying(remark).about(file)));
    Ok(Changes { file: Some(file.to_owned()), list })
}

fn read_rows(csv: &mut Csv) -> Parsed<Vec<Numbered>> {
    let header = skip_header(csv, is_change, Header::read)?;
    let (mut decimals, mut row, mut list) = (csv.decimals(), Row::default(), Vec::new());
    while csv.next(&mut row)? {
        if row.len() == 1 {
            row.split_again_at_blanks();
        }
        let mut fields =
            header.as_ref().map_or_else(|| row.cells().collect(), |it| it.fields(&row));
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        let change = parse(&fields, &row, &mut decimals).map_err(|error| error.on(row.line))?;
        list.push(Numbered { line: row.line, change });
    }
    decimals.finish().map(|()| list)
}

fn parse(fields: &[&str], row: &Row, decimals: &mut Decimals) -> Parsed<Change> {
    let (action, names) = fields.split_first().unwrap_or((&"", &[]));
    let mut number =
        |text: &str| decimals.parse(text, row.line).map_err(|error| with_quotes_hint(error, text));
    let mut add = |id: Option<&str>, u: &str, v: &str, numbers: &[&str]| -> Parsed<Change> {
        let mut measures = numbers.iter().map(|text| number(text)).collect::<Parsed<Vec<_>>>()?;
        let (id, weight) = (id.map(Into::into), (!numbers.is_empty()).then(|| measures.remove(0)));
        Ok(InputEdgeChange::Add { id, u: u.into(), v: v.into(), weight, measures }.into())
    };
    Ok(match (action.to_lowercase().as_str(), names) {
        _ if names.contains(&"") => refuse!("{} has an empty field", excerpt(row.record())),
        ("set", &[u, v]) => Change::Set { u: u.into(), v: v.into(), weight: None },
        ("set", &[u, v, weight]) => {
            Change::Set { u: u.into(), v: v.into(), weight: Some(number(weight)?) }
        }
        ("set", [u, v, numbers @ ..]) if numbers.iter().all(|text| looks_numeric(text)) => {
            add(None, u, v, numbers)?
        }
        ("add-edge", [id, u, v, ..]) => add(Some(id), u, v, &names[3..])?,
        ("set-edge", &[id, weight]) => {
            InputEdgeChange::Set { id: id.into(), weight: number(weight)? }.into()
        }
        ("remove-edge", &[id]) => InputEdgeChange::Remove { id: id.into() }.into(),
        ("add-edge", _) => {
            refuse!("{} is not `add-edge ID U V WEIGHT [MEASURE...]`", excerpt(row.record()))
        }
        ("remove", &[u, v]) => Change::Remove { u: u.into(), v: v.into() },
        ("add-vertex", &[name]) => Change::AddVertex(name.into()),
        ("remove-vertex", &[name]) => Change::RemoveVertex(name.into()),
        ("rename", &[old, name]) => Change::Rename { vertex: old.into(), name: name.into() },
        (action, [_, _, ..]) if is_in(ACTIONS, action) && row.record().contains(' ') => {
            let example =
                if action.ends_with("vertex") { names.join(" ") } else { "Old Square".into() };
            refuse!(
                "{} has too many fields; put a name with spaces in quotes, as in {}",
                excerpt(row.record()),
                excerpt(&example)
            )
        }
        _ => refuse!(
            "{} is none of `set U V WEIGHT`, `remove U V`, `add-vertex U`, `remove-vertex U`, `rename U NEW`, \
             `set-edge ID WEIGHT`, `remove-edge ID` and `add-edge ID U V WEIGHT`",
            excerpt(row.record())
        ),
    })
}

/// A word where the weight should be is often the rest of a name.
fn with_quotes_hint(error: ParseError, weight: &str) -> ParseError {
    match error {
        ParseError::Here(cause) if !looks_numeric(weight) && !is_no_length(weight) => {
            ParseError::Here(
                cause.kind.because(message![cause.message, "; put a name with spaces in quotes"]),
            )
        }
        other => other,
    }
}
