//! Bulk-loads a new database, by writing the pages of sled's B-link tree straight into its log.
//!
//! Inserting the records would log each of them about three times, and take most of the time of a build. Here each is
//! written once. sled then opens the log as any other, and from there on it alone writes to it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use super::database::store_of;
use super::log::{LogWriter, PageKind, SEGMENT, push_number};
use crate::archive::{CHECKSUM_LEN, checksum};
use crate::error::{At, Result};
use crate::store::disk::failpoint;
use crate::store::format::{Key, Keyspace, Records};
use crate::system::parallel::lock;

/// A read merges a leaf that has fewer records than this into its neighbour, which is a write.
const FEWEST_RECORDS: usize = 4;

/// sled splits a leaf above 16 records, and the last of a run takes those that are too few for another.
const FULL_LEAF: usize = 16 - (FEWEST_RECORDS - 1);

/// sled reads and rewrites whole leaves, so those of large records that are wanted one at a time are kept short.
const SHORT_LEAF: usize = 8;

/// sled splits an index page above 256 children, and merges it below 64.
const INDEX_CHILDREN: usize = 200;

/// The pages that sled keeps for itself: the names of its trees, and a counter.
const TREES: u64 = 0;
const COUNTER: u64 = 1;

/// Takes the records of a new database, from any thread. They should come in long runs of consecutive keys.
pub(crate) struct Loader {
    folder: PathBuf,
    log: LogWriter,
    /// The records in a leaf of labels or next hops. All other leaves are full.
    label_leaf: usize,
    /// The next page number. sled allows no gaps in them.
    pages: AtomicU64,
    /// By the key that would continue it.
    runs: Mutex<BTreeMap<Key, Run>>,
}

/// A page as its parent and its left sibling know it. The first of a level has no lower bound.
#[derive(Clone, Copy)]
struct PageRef {
    lowest: Option<Key>,
    number: u64,
}

/// Records with consecutive keys. A leaf names the next one, so the last few records wait until that is known.
#[derive(Default)]
struct Run {
    /// The last of these is not written yet.
    leaves: Vec<PageRef>,
    keys: Vec<Key>,
    /// The waiting records as a leaf holds them, and the length of each.
    values: Vec<u8>,
    lengths: Vec<usize>,
}

impl Loader {
    /// `folder` is empty. Full leaves suit labels of which each query reads many that lie near each other.
    pub(super) fn new(folder: &Path, has_full_leaves: bool) -> io::Result<Self> {
        let conf = format!("segment_size: {SEGMENT}\nuse_compression: false\nversion: 0.34\n");
        let crc = crc32fast::hash(conf.as_bytes()).to_le_bytes();
        fs::write(folder.join("conf"), [conf.as_bytes(), &crc].concat())?;
        let (log, pages) = (LogWriter::create(folder)?, (COUNTER + 1).into());
        let label_leaf = if has_full_leaves { FULL_LEAF } else { SHORT_LEAF };
        Ok(Self { folder: folder.to_owned(), log, label_leaf, pages, runs: Mutex::default() })
    }

    /// Joins the runs, and puts the index over their leaves. Nothing is synced.
    pub(super) fn finish(mut self) -> io::Result<()> {
        let runs = std::mem::take(self.runs.get_mut().unwrap_or_else(PoisonError::into_inner));
        let mut all = Run { leaves: vec![self.new_page(None)], ..Run::default() };
        for mut run in runs.into_values() {
            if let Some(&next) = run.leaves.first() {
                let count = all.keys.len();
                self.write_leaf(&mut all, count, Some(next))?;
                all.leaves.append(&mut run.leaves);
            }
            all.keys.append(&mut run.keys);
            all.values.append(&mut run.values);
            all.lengths.append(&mut run.lengths);
            self.write_full_leaves(&mut all)?;
        }
        let count = all.keys.len();
        self.write_leaf(&mut all, count, None)?;

        // sled needs an index page for a root, even over a single leaf.
        let mut level = self.write_index_level(&all.leaves)?;
        while level.len() > 1 {
            level = self.write_index_level(&level)?;
        }
        let mut trees = Vec::new();
        push_bytes(b"__sled__default", &mut trees);
        push_number(level[0].number, &mut trees);
        self.log.append(PageKind::Trees, TREES, &trees)?;
        self.log.append(PageKind::Counter, COUNTER, &[0])?;
        self.log.finish()
    }

    fn add(&self, key: Key, payload: Option<&[u8]>) -> Result<()> {
        let mut run = lock(&self.runs).remove(&key).unwrap_or_default();
        if let Some(payload) = payload {
            let start = run.values.len();
            push_number((CHECKSUM_LEN + payload.len()) as u64, &mut run.values);
            run.values.extend(checksum(&key.bytes(), payload));
            run.values.extend_from_slice(payload);
            run.keys.push(key);
            run.lengths.push(run.values.len() - start);
            self.write_full_leaves(&mut run).at(store_of(&self.folder))?;
        }
        lock(&self.runs).insert(Key { index: key.index + 1, ..key }, run);
        Ok(())
    }

    fn new_page(&self, lowest: Option<Key>) -> PageRef {
        PageRef { lowest, number: self.pages.fetch_add(1, Relaxed) }
    }

    fn write_full_leaves(&self, run: &mut Run) -> io::Result<()> {
        let size =
            |first: &Key| if first.keyspace.is_of_labels() { self.label_leaf } else { FULL_LEAF };
        while let Some(size) = run.keys.first().map(size)
            && run.keys.len() >= size + FEWEST_RECORDS
        {
            if run.leaves.is_empty() {
                run.leaves.push(self.new_page(Some(run.keys[0])));
            }
            let next = self.new_page(Some(run.keys[size]));
            self.write_leaf(run, size, Some(next))?;
            run.leaves.push(next);
        }
        Ok(())
    }

    /// Writes the last leaf of a run, with the first `count` waiting records.
    fn write_leaf(&self, run: &mut Run, count: usize, next: Option<PageRef>) -> io::Result<()> {
        let leaf = run.leaves[run.leaves.len() - 1];
        let len: usize = run.lengths.drain(..count).sum();
        let mut page = Vec::with_capacity(len + 128);
        start_page(leaf, next, false, run.keys.drain(..count).map(Some), &mut page);
        page.extend_from_slice(run.values.drain(..len).as_slice());
        self.log.append(PageKind::Node, leaf.number, &page)
    }

    /// Writes the index pages over `children`, all about equally full.
    fn write_index_level(&self, children: &[PageRef]) -> io::Result<Vec<PageRef>> {
        let count = children.len().div_ceil(INDEX_CHILDREN);
        let start = |at: usize| at * children.len() / count;
        let level = Vec::from_iter((0..count).map(|at| self.new_page(children[start(at)].lowest)));
        for (at, &parent) in level.iter().enumerate() {
            let (own, mut page) = (&children[start(at)..start(at + 1)], Vec::new());
            let keys = own.iter().map(|child| child.lowest);
            start_page(parent, level.get(at + 1).copied(), true, keys, &mut page);
            own.iter().for_each(|child| push_number(child.number, &mut page));
            self.log.append(PageKind::Node, parent.number, &page)?;
        }
        Ok(level)
    }
}

impl Records for Loader {
    fn put(&self, key: Key, payload: &[u8]) -> Result<()> {
        if key == Key::label(0) || key == Key::block(Keyspace::TreeNodes, 0) {
            failpoint::reach("loading", &self.folder)?;
        }
        self.add(key, Some(payload))
    }

    fn leave_out(&self, key: Key) -> Result<()> {
        self.add(key, None)
    }
}

/// All of a page but its values or its children, which follow the keys.
fn start_page(
    own: PageRef,
    next: Option<PageRef>,
    is_index: bool,
    keys: impl ExactSizeIterator<Item = Option<Key>>,
    page: &mut Vec<u8>,
) {
    push_number(next.map_or(0, |next| next.number), page);
    // Neither a child nor the page itself is being merged, and no prefix is left out of its keys.
    page.extend([0; 3]);
    push_key(own.lowest, page);
    push_key(next.and_then(|next| next.lowest), page);
    page.push(is_index.into());
    push_number(keys.len() as u64, page);
    keys.for_each(|key| push_key(key, page));
}

fn push_key(key: Option<Key>, page: &mut Vec<u8>) {
    push_bytes(key.map(Key::bytes).as_ref().map_or(&[], |bytes| bytes), page);
}

fn push_bytes(bytes: &[u8], page: &mut Vec<u8>) {
    push_number(bytes.len() as u64, page);
    page.extend_from_slice(bytes);
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};
    use rayon::prelude::*;

    use super::*;
    use crate::archive::add_checksum;

    /// sled is the reference: it must find each record, change nothing in doing so, and take edits.
    #[test]
    fn sled_reads_and_edits_what_was_loaded() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        // The records, the length of a run, and the bytes of a record at most.
        let cases = [(0, 1, 1), (3, 1, 9), (900, 5, 3000), (70, 30, 40_000), (400_000, 999, 4)];
        for ((count, run, longest), has_full_leaves) in
            cases.into_iter().flat_map(|case| [(case, false), (case, true)])
        {
            let folder = tempfile::tempdir().unwrap();
            let mut record = |index: u32| {
                let key = Key { keyspace: Keyspace::ALL[(3 * index / count) as usize], index };
                (key, rng.random_bool(0.9).then(|| vec![index as u8; rng.random_range(0..longest)]))
            };
            let records: Vec<_> = (0..count).map(&mut record).collect();
            let mut runs: Vec<_> = records.chunks(run).collect();
            runs.shuffle(&mut rng);
            let loader = Loader::new(folder.path(), has_full_leaves).unwrap();
            runs.par_iter().for_each(|run| {
                for (key, payload) in *run {
                    loader.add(*key, payload.as_deref()).unwrap();
                }
            });
            loader.finish().unwrap();

            let stored = |(key, payload): &(Key, Option<Vec<u8>>)| {
                Some((key.bytes().to_vec(), add_checksum(&key.bytes(), payload.as_ref()?)))
            };
            let mut expected: BTreeMap<_, _> = records.iter().filter_map(stored).collect();
            let db = sled::Config::new().path(folder.path()).flush_every_ms(None).open().unwrap();
            for (key, value) in expected.iter().step_by(1 + count as usize / 9000) {
                assert_eq!(db.get(key).unwrap().unwrap(), value);
            }
            assert_eq!(db.flush().unwrap(), 0);
            for index in 0..300 {
                let key = Key::label(rng.random_range(0..=count)).bytes();
                db.insert(key, vec![7; index]).unwrap();
                expected.insert(key.into(), vec![7; index]);
            }
            let found = db.iter().map(Result::unwrap).map(|(k, v)| (k.to_vec(), v.to_vec()));
            assert!(found.eq(expected));
        }
    }
}
