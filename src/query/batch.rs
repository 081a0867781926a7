//! Many queries at once: in parallel, and with each label requested well before it is read.

use rayon::prelude::*;

use super::Context;
use crate::distance::{Distance, INFINITY};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, ToVertex, Vertex};
use crate::index::Labels;
use crate::system::parallel;

/// How many pairs ahead a label is prefetched. Its address is prefetched twice as far ahead.
const AHEAD: usize = 8;

/// The pairs that one thread answers at a time: a few milliseconds' worth of cold labels.
const CHUNK: usize = 512;

impl Context {
    pub(crate) fn distances<V: ToVertex + Sync>(
        &self,
        pairs: &[(V, V)],
    ) -> Result<Vec<Option<Distance>>> {
        self.with_snapshot_on_pool(|context| {
            let is_quick = context.read(|snapshot| Ok(context.labels(snapshot).is_some()))?;
            context.preload_for(pairs.len())?;
            let chunk = if is_quick { CHUNK } else { 1 };
            in_chunks(pairs, chunk, |pairs, out| context.fill(pairs, out))
        })
    }

    /// Brings all labels into memory, as far as the cache has room.
    pub(crate) fn preload(&self) -> Result<()> {
        const RUN: usize = 1024;
        let id_count =
            self.connection.read(&self.monitor, |store| match store.meta().has_labels() {
                true => Ok(store.meta().id_count),
                false => store.graph().map(|_| 0),
            })?;
        let stage = self.monitor.stage("loading labels", id_count as usize);
        let load = |first: Vertex| {
            let end = first.saturating_add(RUN as Vertex);
            self.connection.read(&self.monitor, |store| {
                Labels::of(store)
                    .map_or(Ok(()), |it| it.preload(first..end.min(store.meta().id_count)))
            })?;
            stage.advance(RUN)
        };
        parallel::on_current_pool(|| (0..id_count).into_par_iter().step_by(RUN).try_for_each(load))
    }

    /// Preloads all labels once enough pairs have been asked for that to pay off.
    pub(crate) fn preload_for(&self, pairs: usize) -> Result<()> {
        let is_time = self.read(|it| {
            Ok(it.overlay.is_none() && it.labels().is_some_and(|it| it.is_time_to_preload(pairs)))
        })?;
        if is_time { self.preload() } else { Ok(()) }
    }

    /// The distance in units from each of `from` to each of `to`, row after row, by labels. Those of the shorter list
    /// are held, so each label is read once however small the cache is.
    pub(crate) fn all_pairs(&self, from: &[Vertex], to: &[Vertex]) -> Result<Vec<u64>> {
        self.preload_for(from.len() + to.len())?;
        if from.len() >= to.len() {
            return self.each_to_few(from, self.side, to);
        }
        let columns = self.each_to_few(to, self.side.opposite(), from)?;
        let row = |row| columns.iter().copied().skip(row).step_by(from.len());
        Ok((0..from.len()).flat_map(row).collect())
    }

    /// For each of `many` in turn, the distances between its label on this `side` and each of `few`.
    fn each_to_few(&self, many: &[Vertex], side: Side, few: &[Vertex]) -> Result<Vec<u64>> {
        if few.is_empty() {
            let live = many.iter().filter(|&&v| v != NO_VERTEX);
            self.read(|snapshot| live.clone().try_for_each(|&v| snapshot.require_live(v)))?;
            return Ok(Vec::new());
        }
        let held: Vec<Vec<u8>> = self.read_labels(|labels| {
            few.iter().map(|&v| Ok(labels.place_bytes(v, side.opposite())?.into_owned())).collect()
        })?;
        let mode = self.read(|snapshot| Ok(self.mode(snapshot)))?;
        let (mut cells, chunk) =
            (vec![INFINITY; many.len() * few.len()], CHUNK.div_ceil(few.len()));
        let chunks = many.par_chunks(chunk).zip(cells.par_chunks_mut(chunk * few.len()));
        chunks.try_for_each(|(many, cells)| {
            self.monitor.check()?;
            self.read_labels(|labels| {
                let parsed = few.iter().zip(&held);
                let parsed =
                    parsed.map(|(&v, it)| (v != NO_VERTEX).then(|| labels.parse(it)).transpose());
                let held = parsed.collect::<Result<Vec<_>>>()?;
                for (at, (&v, cells)) in many.iter().zip(cells.chunks_mut(few.len())).enumerate() {
                    many.get(at + 2 * AHEAD).inspect(|&&later| labels.prefetch_offset(later, side));
                    many.get(at + AHEAD).inspect(|&&soon| labels.prefetch(soon, side));
                    if v != NO_VERTEX {
                        labels.with(v, side, |label| {
                            for (cell, other) in cells.iter_mut().zip(&held) {
                                other.inspect(|other| *cell = label.estimate(other, mode));
                            }
                        })?;
                    }
                }
                Ok(())
            })
        })?;
        Ok(cells)
    }

    fn fill<V: ToVertex>(&self, pairs: &[(V, V)], out: &mut [Option<Distance>]) -> Result<()> {
        self.monitor.check()?;
        self.read(|snapshot| {
            let mut resolved = Vec::with_capacity(pairs.len());
            for (u, v) in pairs {
                resolved.push(self.ends(snapshot, u.reference(), v.reference())?);
            }
            for (at, (&ends, out)) in resolved.iter().zip(&mut *out).enumerate() {
                if let Some((labels, &[u, v])) = snapshot.labels().zip(resolved.get(at + 2 * AHEAD))
                {
                    labels.prefetch_offset(u, self.side);
                    labels.prefetch_offset(v, self.side.opposite());
                }
                if let Some(&soon) = resolved.get(at + AHEAD) {
                    self.prefetch(snapshot, soon);
                }
                *out = snapshot.scale().finite(self.distance(snapshot, ends)?);
            }
            Ok(())
        })
    }
}

/// Has `fill` answer so many pairs at a time, on all threads.
pub(crate) fn in_chunks<P: Sync>(
    pairs: &[P],
    chunk: usize,
    fill: impl Fn(&[P], &mut [Option<Distance>]) -> Result<()> + Sync,
) -> Result<Vec<Option<Distance>>> {
    // Queries are so quick that filling this vector on one thread would slow the batch.
    let mut distances: Vec<_> =
        rayon::iter::repeat_n(None, pairs.len()).with_min_len(4096).collect();
    let chunks = pairs.par_chunks(chunk).zip(distances.par_chunks_mut(chunk));
    // The error is the first pair's, whatever the threads did.
    let error = chunks.find_map_first(|(pairs, out)| fill(pairs, out).err());
    error.map_or(Ok(distances), Err)
}
