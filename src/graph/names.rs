//! Vertex names in one buffer, and their numbering as they are first met.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::arcs::{NO_VERTEX, Vertex};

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
    by_text: HashTable<Vertex>,
    hasher: RandomState,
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
        let hash = |name: &str| hasher.hash_one(canonical(name));
        let entry = by_text.entry(
            hash(name),
            |&v| is_same_name(names.get(v), name),
            |&v| hash(names.get(v)),
        );
        *entry.or_insert_with(|| names.push(name)).get()
    }

    pub(crate) fn find(&self, name: &str) -> Option<Vertex> {
        match small_number(name) {
            Some(number) => self.by_number.get(number).copied().filter(|&v| v != NO_VERTEX),
            None => self
                .by_text
                .find(self.hasher.hash_one(canonical(name)), |&v| {
                    is_same_name(self.names.get(v), name)
                })
                .copied(),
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
