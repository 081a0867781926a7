//! Vertex names in one buffer, and their numbering as they are first met.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::arcs::{NO_VERTEX, Vertex};
use crate::distance::Distance;

/// The form in which names are compared. Unicode can spell "ö" as one character or as two, systems
/// differ in which they write, and nobody can see the difference.
#[inline]
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

#[inline]
pub(crate) fn is_same_name(one: &str, other: &str) -> bool {
    one == other || canonical(one) == canonical(other)
}

/// The name of each vertex.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, v: Vertex) -> &str {
        let start = if v == 0 { 0 } else { self.ends[v as usize - 1] };
        &self.text[start..self.ends[v as usize]]
    }

    pub(crate) fn push(&mut self, name: &str) -> Vertex {
        self.text.push_str(name);
        self.ends.push(self.text.len());
        self.ends.len() as Vertex - 1
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len() as Vertex).map(|v| self.get(v))
    }

    /// The memory that it holds.
    pub(crate) fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..])
    }

    pub(crate) fn text_len(&self) -> usize {
        self.text.len()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        for name in names {
            all.push(name.as_ref());
        }
        all
    }
}

/// Gives each distinct name the next vertex number, and keeps its first spelling.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    pub(crate) names: Names,
    /// Most graphs name their vertices with small numbers, which need no hashing.
    by_number: Vec<Vertex>,
    by_text: HashTable<Hashed>,
    hasher: RandomState,
}

/// A vertex with the hash of its name, so that the table can grow without reading any name.
#[derive(Clone, Copy, Debug)]
struct Hashed {
    hash: u32,
    vertex: Vertex,
}

/// The table takes some bits from each end of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Interner {
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> Vertex {
        let Self { names, by_number, by_text, hasher } = self;
        if let Some(number) = small_number(name) {
            if number >= by_number.len() {
                by_number.resize(number + 1, NO_VERTEX);
            }
            if by_number[number] == NO_VERTEX {
                by_number[number] = names.push(name);
            }
            return by_number[number];
        }
        let hash = hasher.hash_one(canonical(name)) as u32;
        let is_it = |it: &Hashed| it.hash == hash && is_same_name(names.get(it.vertex), name);
        let entry = by_text.entry(widened(hash), is_it, |it| widened(it.hash));
        entry.or_insert_with(|| Hashed { hash, vertex: names.push(name) }).get().vertex
    }

    pub(crate) fn find(&self, name: &str) -> Option<Vertex> {
        match small_number(name) {
            Some(number) => self.by_number.get(number).copied().filter(|&v| v != NO_VERTEX),
            None => {
                let hash = widened(self.hasher.hash_one(canonical(name)) as u32);
                let is_it = |it: &Hashed| is_same_name(self.names.get(it.vertex), name);
                self.by_text.find(hash, is_it).map(|it| it.vertex)
            }
        }
    }

    /// Numbers a name that must be new.
    pub(crate) fn intern_new(&mut self, name: &str) -> Option<Vertex> {
        let next = self.names.len() as Vertex;
        (self.intern(name) == next).then_some(next)
    }
}

/// The value of a name of up to seven digits. `007` is text: it is another vertex than `7`.
#[inline]
fn small_number(name: &str) -> Option<usize> {
    match name.as_bytes() {
        [] | [b'0', _, ..] => None,
        digits if digits.len() > 7 => None,
        digits => digits.iter().try_fold(0, |value, digit| {
            digit.is_ascii_digit().then(|| value * 10 + usize::from(digit - b'0'))
        }),
    }
}

/// The plain spelling of a name that is a number: `2` for `2.0`, `002` and `2e+00`.
pub(crate) fn plain_number(name: &str) -> Option<Cow<'_, str>> {
    if !name.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) {
        return None;
    }
    if !name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(name.into());
    }
    let unsigned = name.strip_prefix('-').unwrap_or(name);
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "+"));
    // `12e4` is likelier a hexadecimal id, and more digits than these would be rounded.
    let is_number = (digits.contains('.') || exponent.starts_with(['+', '-']))
        && digits.trim_matches(['0', '.', '+']).replace('.', "").len() <= 19;
    let value: Distance = unsigned.parse().ok().filter(|_| is_number)?;
    let sign = if name.starts_with('-') && value != Distance::ZERO { "-" } else { "" };
    Some(format!("{sign}{value}").into())
}

/// A name in lower case, with single plain spaces and nothing invisible.
pub(crate) fn loose_name(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase()) {
        return name.into();
    }
    let visible = canonical(name).replace(['\u{AD}', '\u{200B}', '\u{2060}', '\u{FEFF}'], "");
    visible.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_exactly_a_number_has_a_plain_spelling() {
        for (name, plain) in [
            ("2.0", Some("2")),
            ("007", Some("7")),
            ("1e+05", Some("100000")),
            ("-0.000000000000000000e+00", Some("0")),
            ("-1.50", Some("-1.5")),
            ("9000000000000000001.0", Some("9000000000000000001")),
            ("123456789012345678901234", Some("123456789012345678901234")),
            ("0.12345678901234567890123", None),
            ("12e4", None),
            ("1.2.3", None),
            ("-", None),
        ] {
            assert_eq!(plain_number(name).as_deref(), plain, "{name}");
        }
    }
}
