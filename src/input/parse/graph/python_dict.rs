//! The attributes that networkx writes after an edge: `{'weight': 2.5, 'kind': 'road'}`.

use super::attributes::Attribute;
use crate::error::excerpt;
use crate::input::decode::text::MAX_COLUMNS;
use crate::input::error::{Parsed, refuse};

pub(super) fn parse(dict: &str) -> Parsed<Vec<Attribute>> {
    if dict.is_empty() {
        return Ok(Vec::new());
    }
    let inner = dict.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let items = inner.and_then(|inner| split_outside(inner, ','));
    let attribute = |item: &str| match split_outside(item, ':')?[..] {
        [name, value] => {
            Some(Attribute { name: plain(name).to_owned(), value: plain(value).to_owned() })
        }
        _ => None,
    };
    match items.and_then(|items| {
        items.into_iter().filter(|item| !item.trim().is_empty()).map(attribute).collect()
    }) {
        Some(attributes) => Ok(attributes),
        None => refuse!("{} is not a set of attributes like {{'weight': 2}}", excerpt(dict)),
    }
}

/// Splits at each `mark` that is outside quotes and brackets; `None` if those do not balance,
/// or the parts are too many.
fn split_outside(text: &str, mark: char) -> Option<Vec<&str>> {
    let (mut parts, mut start, mut depth, mut quote) = (Vec::new(), 0, 0usize, None);
    let mut letters = text.char_indices();
    while let Some((at, letter)) = letters.next() {
        match (quote, letter) {
            (Some(_), '\\') => _ = letters.next(),
            (Some(open), _) if open == letter => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.checked_sub(1)?,
            (None, _) if parts.len() > MAX_COLUMNS => return None,
            (None, _) if letter == mark && depth == 0 => {
                parts.push(&text[std::mem::replace(&mut start, at + 1)..at])
            }
            (None, _) => {}
        }
    }
    parts.push(&text[start..]);
    (depth == 0 && quote.is_none()).then_some(parts)
}

/// A value without its quotes, or a wrapper like `np.float64(...)`.
fn plain(value: &str) -> &str {
    let value = value.trim();
    let is_wrapped = ["np.", "numpy.", "Decimal("].iter().any(|start| value.starts_with(start));
    let inside =
        value.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')')).filter(|_| is_wrapped);
    inside.unwrap_or(value).trim_matches(['\'', '"'])
}
