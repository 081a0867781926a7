//! Moves an open store from one generation to the next.

use std::ops::Deref;
use std::sync::MutexGuard;

use super::contents::Contents;
use super::patch::Patch;
use crate::error::{Error, Refusal, Result};
use crate::monitor::Monitor;
use crate::store::format::Meta;
use crate::store::handle::Handle;
use crate::store::read::Store;
use crate::store::sled::{Folder, Loader};
use crate::system::parallel::lock;

/// The right to write. One thread has it at a time.
pub(crate) struct Writer<'a> {
    handle: &'a Handle,
    folder: MutexGuard<'a, Option<Folder>>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(handle: &'a Handle) -> Result<Self> {
        handle.revive()?;
        let writer = Self { handle, folder: lock(&handle.folder) };
        writer.folder()?;
        Ok(writer)
    }

    /// The current generation. Let go of it before writing the next.
    pub(crate) fn store(&self) -> impl Deref<Target = Store> {
        self.handle.read()
    }

    fn folder(&self) -> Result<&Folder> {
        self.folder.as_ref().ok_or_else(|| Error::refusal("a packed file", Refusal::Packed))
    }

    /// Applies a patch in one batch, and makes it durable.
    pub(crate) fn commit(&self, patch: Patch) -> Result<()> {
        let folder = self.folder()?;
        let prepared = patch.prepare(&self.store())?;
        let applied = {
            let mut store = self.handle.write();
            // sled may be ahead of our description now, and nobody may see that.
            store.apply(&prepared).inspect_err(|_| store.close())
        };
        applied
            .and_then(|()| self.store().sync())
            .and_then(|()| folder.acknowledge(prepared.meta.generation))
            .inspect_err(|_| drop(self.handle.reload(folder)))
    }

    /// Writes the next generation beside the current one, and swaps it in. It works on the
    /// current thread pool, which must be an isolated one.
    pub(crate) fn replace(
        &self,
        mut contents: Contents,
        max_size: Option<u64>,
        monitor: &Monitor,
    ) -> Result<()> {
        contents.meta.generation = self.store().meta.generation + 1;
        self.swap(contents.meta, max_size, |loader| contents.write(loader, monitor))
    }

    /// Copies the current generation into new files, since sled never gives space back.
    pub(crate) fn compact(&self, monitor: &Monitor) -> Result<()> {
        let meta = self.store().meta;
        let stage = monitor.stage("copying records", meta.record_count() as usize);
        self.swap(meta, None, |loader| {
            self.store().records().try_for_each(|record| {
                let (key, payload) = record?;
                loader.put(key, &payload)?;
                stage.advance(1)
            })
        })
    }

    fn swap(
        &self,
        meta: Meta,
        max_size: Option<u64>,
        fill: impl FnOnce(&Loader) -> Result<()>,
    ) -> Result<()> {
        let folder = self.folder()?;
        let before = folder.manifest()?;
        let store = folder
            .replace_database(&meta, fill, max_size)
            .and_then(|database| Store::on_sled(folder, database, self.handle.cache_bytes))
            .inspect_err(|_| {
                if !folder.manifest().is_ok_and(|now| now == before) {
                    let _ = self.handle.reload(folder);
                }
            })?;
        let old = std::mem::replace(&mut *self.handle.write(), store);
        drop(old);
        folder.sweep()
    }
}
