//! Names by vertex, and vertices by name.

use std::borrow::Cow;

use super::Store;
use crate::error::{Error, Result};
use crate::graph::{Vertex, is_same_name, plain_number};
use crate::store::format::{Key, Keyspace, NameSlot};

impl Store {
    /// The name of a vertex. A removed vertex keeps its name, but is not found by it.
    pub(crate) fn name(&self, v: Vertex) -> Result<Cow<'_, str>> {
        self.require_id(v)?;
        let name = match self.item(Keyspace::Names, v)? {
            Cow::Borrowed(bytes) => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Cow::Owned(bytes) => String::from_utf8(bytes).ok().map(Cow::Owned),
        };
        name.ok_or_else(|| self.malformed(Key::block(Keyspace::Names, v)))
    }

    #[inline(always)]
    pub(crate) fn prefetch_name(&self, v: Vertex) {
        self.prefetch_item(Keyspace::Names, v);
    }

    pub(crate) fn find(&self, name: &str) -> Result<Option<Vertex>> {
        let wanted = NameSlot::new(name, 0);
        let bucket = self.fetch(wanted.bucket(Keyspace::NameIndex, self.meta.name_buckets))?;
        for v in wanted.candidates(&bucket, self.meta.name_buckets) {
            if v < self.meta.id_count
                && (*self.item(Keyspace::Names, v)? == *name.as_bytes()
                    || is_same_name(&self.name(v)?, name))
            {
                return Ok(Some(v));
            }
        }
        Ok(None)
    }

    /// The vertex with this name, or an error that suggests close names.
    #[inline]
    pub(crate) fn vertex(&self, name: &str) -> Result<Vertex> {
        match self.find(name)? {
            Some(v) => Ok(v),
            None => Err(Error::UnknownVertex {
                name: name.to_owned(),
                suggestions: self.close_names(name)?,
            }),
        }
    }

    /// Up to three names within a few typing mistakes of `name`, whatever their letter case,
    /// and first any that is the same number.
    #[cold]
    fn close_names(&self, name: &str) -> Result<Vec<String>> {
        const LONGEST: usize = 200;
        let wanted = name.trim().to_lowercase();
        let length = wanted.chars().count();
        let allowed = (length / 3).min(3);
        let (number, mut close) = (plain_number(&wanted), Vec::new());
        for v in (0..self.meta.id_count).take_while(|_| length <= LONGEST) {
            let other = self.name(v)?;
            if number.is_some() && plain_number(&other) == number && self.find(&other)? == Some(v) {
                close.push((0, other.into_owned()));
            } else if other.chars().count().abs_diff(length) <= allowed {
                let mistakes = strsim::osa_distance(&wanted, &other.to_lowercase());
                if mistakes <= allowed && self.find(&other)? == Some(v) {
                    close.push((mistakes, other.into_owned()));
                }
            }
        }
        close.sort_unstable();
        Ok(close.into_iter().take(3).map(|(_, name)| name).collect())
    }
}
