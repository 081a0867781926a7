//! Many queries at once: in parallel, and with each label requested well before it is read.

use rayon::prelude::*;

use super::{Oracle, Resolve, ToVertex, finite};
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::Vertex;
use crate::store::Store;

/// How many pairs ahead a label is prefetched. Its address is prefetched twice as far ahead.
const AHEAD: usize = 8;

/// The pairs that are answered under one read lock: a few milliseconds' worth of cold labels.
const CHUNK: usize = 512;

impl Oracle {
    /// The distance of each pair, in order, all from one generation.
    ///
    /// It runs on the current rayon pool. On one thread it is still faster than
    /// single calls, because the waits for memory overlap.
    ///
    /// Integers are names here too. For speed, look names up once with [`vertex`](Self::vertex).
    ///
    #[doc = with_town!()]
    /// let distances = oracle.distances(&[("Quay", "Fort"), ("Quay", "Rock")])?;
    /// assert_eq!(distances, [Some(1.into()), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`distance`](Self::distance), for the first pair that has one, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn distances<V: ToVertex + Sync>(&self, pairs: &[(V, V)]) -> Result<Vec<Option<Distance>>> {
        if self.assumption.is_none() {
            self.preload_for(pairs.len())?;
        }
        let searches = self.searches_graph(self.handle.read().meta().profile);
        let chunk = if searches { 1 } else { CHUNK };
        // Queries are so quick that filling this vector on one thread would slow the batch.
        let mut distances: Vec<_> =
            rayon::iter::repeat_n(None, pairs.len()).with_min_len(4096).collect();
        self.handle.consistently(&self.monitor, || {
            let chunks = pairs.par_chunks(chunk).zip(distances.par_chunks_mut(chunk));
            // The error is the first pair's, whatever the threads did.
            let error = chunks.find_map_first(|(pairs, out)| self.fill(pairs, out).err());
            error.map_or(Ok(()), Err)
        })?;
        Ok(distances)
    }

    /// Reads all labels into memory now, as far as the cache has room, so that no later query
    /// waits for the disk. Batches do this by themselves once they have asked enough.
    ///
    #[doc = with_town!()]
    /// let background = oracle.clone();
    /// std::thread::spawn(move || background.preload()).join().unwrap()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn preload(&self) -> Result<()> {
        const RUN: usize = 1024;
        let numbers = self.handle.read().meta().numbers;
        let stage = self.monitor.stage("loading labels", numbers as usize);
        (0..numbers).into_par_iter().step_by(RUN).try_for_each(|first| {
            self.handle.read().preload(first..numbers.min(first.saturating_add(RUN as Vertex)))?;
            stage.advance(RUN)
        })
    }

    /// Preloads, if these are the pairs with which that begins to pay.
    pub(super) fn preload_for(&self, pairs: usize) -> Result<()> {
        let is_time = self.handle.read().is_time_to_preload(pairs);
        if is_time { self.preload() } else { Ok(()) }
    }

    /// The distance in units from each of `from` to each of `to`, row after row.
    pub(super) fn all_pairs(&self, from: &[Vertex], to: &[Vertex]) -> Result<Vec<u64>> {
        self.preload_for(from.len() + to.len())?;
        let mut cells = vec![0; from.len() * to.len()];
        if cells.is_empty() {
            from.iter().chain(to).try_for_each(|&v| self.handle.read().require_live(v))?;
        }
        cells.par_chunks_mut(CHUNK).enumerate().try_for_each(|(chunk, out)| {
            let cells = (chunk * CHUNK..).take(out.len());
            let pairs: Vec<_> =
                cells.map(|cell| [from[cell / to.len()], to[cell % to.len()]]).collect();
            self.monitor.check()?;
            self.fill_resolved(&self.handle.read(), &pairs, out, |units| units)
        })?;
        Ok(cells)
    }

    fn fill<V: ToVertex>(&self, pairs: &[(V, V)], out: &mut [Option<Distance>]) -> Result<()> {
        self.monitor.check()?;
        if self.assumption.is_some() {
            return pairs
                .iter()
                .zip(out)
                .try_for_each(|((u, v), out)| self.distance(u, v).map(|distance| *out = distance));
        }
        let store = &*self.handle.read();
        let mut resolved = Vec::with_capacity(pairs.len());
        for (u, v) in pairs {
            resolved.push([u.resolve(store)?, v.resolve(store)?]);
        }
        self.fill_resolved(store, &resolved, out, |units| finite(store, units))
    }

    fn fill_resolved<T>(
        &self,
        store: &Store,
        pairs: &[[Vertex; 2]],
        out: &mut [T],
        cell: impl Fn(u64) -> T,
    ) -> Result<()> {
        for (at, (&[u, v], out)) in pairs.iter().zip(out).enumerate() {
            if let Some(&[u, v]) = pairs.get(at + 2 * AHEAD) {
                store.prefetch_span(u, self.side);
                store.prefetch_span(v, self.side.opposite());
            }
            if let Some(&[u, v]) = pairs.get(at + AHEAD) {
                store.prefetch_label(u, self.side);
                store.prefetch_label(v, self.side.opposite());
            }
            *out = cell(self.units(store, u, v)?);
        }
        Ok(())
    }
}
