//! Records as they are on disk, one by one or all in a pass.

use std::borrow::Cow;

use super::{Backend, Store};
use crate::error::Result;
use crate::monitor::{Monitor, Stage};
use crate::store::format::{Key, Keyspace, Records};

impl Store {
    /// Reads every record from disk and checks its checksum.
    pub(crate) fn check_records(&self, monitor: &Monitor) -> Result<()> {
        let stage = monitor.stage("checking records", self.meta.record_count() as usize);
        self.meta.keys().try_for_each(|key| self.record(key).and_then(|_| stage.advance(1)))
    }

    /// Hands `out` every record as it is on disk, in order.
    pub(in crate::store) fn copy_to(&self, out: &impl Records, stage: &Stage) -> Result<()> {
        self.meta.keys().try_for_each(|key| {
            self.record(key)?
                .map_or_else(|| out.leave_out(key), |payload| out.put(key, &payload))?;
            stage.advance(1)
        })
    }

    /// A record as it is on disk, if this generation has it.
    pub(in crate::store) fn record(&self, key: Key) -> Result<Option<Cow<'_, [u8]>>> {
        match &self.backend {
            _ if self.holds(key)? => self.read(key).map(Some),
            Backend::Packed(pack) if pack.record(key) != Some(&[]) => Err(self.malformed(key)),
            _ => Ok(None),
        }
    }

    /// The same from the cache, where that has it in the same form.
    pub(in crate::store) fn cached_record(&self, key: Key) -> Result<Option<Cow<'_, [u8]>>> {
        match key.keyspace {
            Keyspace::Stars => self.record(key),
            _ => self.holds(key)?.then(|| self.fetch(key)).transpose(),
        }
    }
}
