//! The options that a store's graph was read with. Each is its code, the number of its values, and those: a length
//! and UTF-8. The numbers are in LEB128.

use super::numbers::{put_number, put_text, take_number, take_text};
use crate::options::{Column, Flow, Format, ReadOption};

fn column_text(column: &Column) -> String {
    match column {
        Column::Position(position) => position.to_string(),
        Column::Name(name) => format!("={name}"),
    }
}

fn column(text: &str) -> Option<Column> {
    text.strip_prefix('=')
        .map(|name| Column::Name(name.into()))
        .or_else(|| text.parse().ok().map(Column::Position))
}

fn spelt(option: &ReadOption) -> (u64, Vec<String>) {
    match option {
        ReadOption::Format(format) => (0, vec![format.to_string()]),
        ReadOption::Columns(columns) => (1, columns.iter().map(column_text).collect()),
        ReadOption::Weight(column) => (2, vec![column_text(column)]),
        ReadOption::Unweighted => (3, vec![]),
        ReadOption::Directed(directed) => (4, vec![directed.to_string()]),
        ReadOption::OneWay(column) => (5, vec![column_text(column)]),
        ReadOption::OneWayCodes(codes) => {
            (6, codes.iter().flat_map(|(value, flow)| [value.into(), flow.to_string()]).collect())
        }
        ReadOption::ReverseWeight(column) => (7, vec![column_text(column)]),
        ReadOption::Delimiter(delimiter) => (8, vec![delimiter.to_string()]),
        ReadOption::Header(header) => (9, vec![header.to_string()]),
        ReadOption::Encoding(name) => (10, vec![name.clone()]),
        ReadOption::SkipInvalid => (11, vec![]),
        ReadOption::Names(attribute) => (12, vec![attribute.clone()]),
        ReadOption::Sheet(name) => (13, vec![name.clone()]),
        ReadOption::NumericIds => (14, vec![]),
        ReadOption::LooseNames => (15, vec![]),
        ReadOption::Missing(markers) => (16, markers.clone()),
        ReadOption::HashNames => (17, vec![]),
        ReadOption::EdgeIds(columns) => (18, columns.iter().map(column_text).collect()),
        ReadOption::Measure(column) => (19, vec![column_text(column)]),
    }
}

fn option(code: u64, values: &[&str]) -> Option<ReadOption> {
    let meaning = |&[value, flow]: &[&str; 2]| {
        Some((value.to_owned(), *Flow::ALL.iter().find(|it| it.name() == flow)?))
    };
    Some(match (code, values) {
        (0, &[name]) => ReadOption::Format(*Format::ALL.iter().find(|it| it.name() == name)?),
        (1, _) => ReadOption::Columns(values.iter().copied().map(column).collect::<Option<_>>()?),
        (2, [text]) => ReadOption::Weight(column(text)?),
        (3, []) => ReadOption::Unweighted,
        (4, [text]) => ReadOption::Directed(text.parse().ok()?),
        (5, [text]) => ReadOption::OneWay(column(text)?),
        (6, _) => ReadOption::OneWayCodes(
            values.as_chunks().0.iter().map(meaning).collect::<Option<_>>()?,
        ),
        (7, [text]) => ReadOption::ReverseWeight(column(text)?),
        (8, [text]) => ReadOption::Delimiter(text.parse().ok()?),
        (9, [text]) => ReadOption::Header(text.parse().ok()?),
        (10, &[name]) => ReadOption::Encoding(name.into()),
        (11, []) => ReadOption::SkipInvalid,
        (12, &[attribute]) => ReadOption::Names(attribute.into()),
        (13, &[name]) => ReadOption::Sheet(name.into()),
        (14, []) => ReadOption::NumericIds,
        (15, []) => ReadOption::LooseNames,
        (16, _) => ReadOption::Missing(values.iter().map(|&marker| marker.into()).collect()),
        (17, []) => ReadOption::HashNames,
        (18, _) => ReadOption::EdgeIds(values.iter().copied().map(column).collect::<Option<_>>()?),
        (19, [text]) => ReadOption::Measure(column(text)?),
        _ => return None,
    })
}

pub(in crate::store) fn encode_read_options(options: &[ReadOption]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (code, values) in options.iter().map(spelt) {
        put_number(code, &mut bytes);
        put_number(values.len() as u64, &mut bytes);
        values.iter().for_each(|value| put_text(value, &mut bytes));
    }
    bytes
}

/// `None` if the record is malformed.
pub(in crate::store) fn decode_read_options(bytes: &[u8]) -> Option<Vec<ReadOption>> {
    let (mut options, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let (code, count) = (take_number(bytes, &mut at)?, take_number(bytes, &mut at)?);
        let value = |_| take_text(bytes, &mut at);
        options.push(option(code, &(0..count).map(value).collect::<Option<Vec<_>>>()?)?);
    }
    Some(options)
}
