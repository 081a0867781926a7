//! A list of changes: `set U V WEIGHT`, `remove U V`, `add-vertex U`, `remove-vertex U`.

use super::fault::{Parsed, refuse};
use super::lists::skip_header;
use super::numbers::{Decimals, looks_numeric};
use super::table::{CANDIDATES, Delimiter, Row, Table};
use super::text::{Text, has_content};
use crate::changes::{Change, Changes, Numbered};
use crate::error::{Result, excerpt};
use crate::monitor::Monitor;

const ACTIONS: [&str; 4] = ["set", "remove", "add-vertex", "remove-vertex"];

fn is_change(row: &Row) -> bool {
    ACTIONS.iter().any(|action| row.get(0).eq_ignore_ascii_case(action))
}

pub(super) fn read(text: Text, delimiter: Option<Delimiter>, monitor: &Monitor) -> Result<Changes> {
    let mut table = Table::new(text, delimiter, 100)?;
    if delimiter.is_none() {
        // Whatever follows the first action is the delimiter.
        let mut row = Row::default();
        let mut lines = table.text.unread().lines().filter(|line| has_content(line)).take(100);
        let candidates = || CANDIDATES.into_iter().chain([Delimiter::Blanks]);
        let found = lines.find_map(|line| {
            candidates().find(|&delimiter| row.split(line, delimiter) && is_change(&row))
        });
        table.delimiter = found.unwrap_or(table.delimiter);
    }
    let list = read_rows(&mut table).map_err(|fault| table.text.locate(fault))?;
    let (file, decoding) = (table.text.name(), &table.text.decoding);
    monitor.warn(
        decoding.remark().filter(|_| decoding.is_guess()).map(|remark| format!("{file}: {remark}")),
    );
    Ok(Changes { file: Some(file.to_owned()), list })
}

fn read_rows(table: &mut Table) -> Parsed<Vec<Numbered>> {
    const HEADINGS: [&str; 6] = ["op", "operation", "action", "change", "command", "type"];
    let is_header = |row: &Row| {
        row.len() > 1
            && HEADINGS.iter().any(|name| row.get(0).eq_ignore_ascii_case(name))
            && !row.cells().any(looks_numeric)
    };
    skip_header(table, is_change, |row| is_header(row).then_some(()))?;
    let (mut decimals, mut row, mut list) = (table.decimals(), Row::default(), Vec::new());
    while table.next(&mut row)? {
        if row.len() == 1 {
            let record = row.record().to_owned();
            row.split(&record, Delimiter::Blanks);
        }
        let change = parse(&row, &mut decimals).map_err(|fault| fault.on(row.line))?;
        list.push(Numbered { line: row.line, change });
    }
    decimals.finish().map(|()| list)
}

fn parse(row: &Row, decimals: &mut Decimals) -> Parsed<Change> {
    let names: Vec<&str> = row.cells().skip(1).collect();
    Ok(match (row.get(0).to_lowercase().as_str(), &names[..]) {
        _ if names.contains(&"") => refuse!("{} has an empty field", excerpt(row.record())),
        ("set", &[u, v]) => Change::Set { u: u.into(), v: v.into(), weight: None },
        ("set", &[u, v, weight]) => Change::Set {
            u: u.into(),
            v: v.into(),
            weight: Some(decimals.parse(weight, row.line)?),
        },
        ("remove", &[u, v]) => Change::Remove { u: u.into(), v: v.into() },
        ("add-vertex", &[name]) => Change::AddVertex(name.into()),
        ("remove-vertex", &[name]) => Change::RemoveVertex(name.into()),
        _ => refuse!(
            "{} is none of `set U V WEIGHT`, `remove U V`, `add-vertex U` and `remove-vertex U`",
            excerpt(row.record())
        ),
    })
}
