//! Power cuts: of what a write had done, the disk keeps what was synced and any part of the rest.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use distoracle::{Builder, Changes, Graph, Method, Oracle};
use rand::RngExt;

use crate::crashes::{BATCH, LOAD, halted};
use crate::damage::{rounds, star, star_chords};
use crate::model::{Rng, rng};
use crate::support::{Scratch, copy_folder, files_under};

/// The files of a store, by their paths within it.
type Files = BTreeMap<PathBuf, Vec<u8>>;

fn read(store: &Path) -> Files {
    let read =
        |file: PathBuf| (file.strip_prefix(store).unwrap().into(), std::fs::read(file).unwrap());
    files_under(store).into_iter().map(read).collect()
}

/// What the process said that it synced.
struct Synced {
    lines: HashSet<String>,
    contents: HashSet<u32>,
    /// What each file held when it was last synced, by its whole path.
    latest: Files,
    store: PathBuf,
}

impl Synced {
    fn read(log: &Path, store: &Path) -> Self {
        let text = std::fs::read_to_string(log).unwrap_or_default();
        let checksum = |line: &str| line.strip_prefix("data ")?.split(' ').next()?.parse().ok();
        let (lines, contents) = (
            text.lines().map(str::to_owned).collect(),
            text.lines().filter_map(checksum).collect(),
        );
        let copy = |line: &str| {
            let (checksum, path) = line.strip_prefix("data ")?.split_once(' ')?;
            Some((path.into(), std::fs::read(log.with_extension(checksum)).unwrap()))
        };
        let latest = text.lines().filter_map(copy).collect();
        Self { lines, contents, latest, store: store.canonicalize().unwrap() }
    }

    /// A log keeps its name while it is written to. Any other file is replaced, and so must be this very one.
    fn has_name(&self, path: &Path, bytes: &[u8]) -> bool {
        let whole = format!(" {}", self.store.join(path).display());
        let is_named = |line: &String| line.starts_with("name ") && line.ends_with(&whole);
        self.lines.contains(&format!("name {}{whole}", crc32fast::hash(bytes)))
            || path.ends_with("db") && self.lines.iter().any(is_named)
    }
}

/// One state that the disk may be in.
fn cut_power(before: &Files, now: &Files, synced: &Synced, rng: &mut Rng) -> Files {
    let (mut kept, luck) = (Files::new(), [0.5, 0.97, 0.998, 1.0][rng.random_range(0..4)]);
    for (path, new) in now {
        let old = before.get(path);
        let is_named = old.is_some() && path.ends_with("db")
            || path.ancestors().take_while(|part| !part.as_os_str().is_empty()).all(|part| {
                let is_old_folder =
                    part != path && before.keys().any(|known| known.starts_with(part));
                is_old_folder || synced.has_name(part, if part == path { new } else { &[] })
            });
        if old != Some(new) && !is_named && rng.random_bool(0.3) {
            kept.extend(old.map(|old| (path.clone(), old.clone())));
            continue;
        }
        let mut bytes = new.clone();
        // sled syncs its snapshots itself.
        let is_safe = old == Some(new)
            || synced.contents.contains(&crc32fast::hash(new))
            || path.to_string_lossy().contains("snap.");
        let old = synced.latest.get(&synced.store.join(path)).or(old);
        for (at, block) in (0..).step_by(4096).zip(bytes.chunks_mut(4096)).filter(|_| !is_safe) {
            if !rng.random_bool(luck) {
                let stale = old.and_then(|old| old.get(at..)).unwrap_or_default();
                block
                    .iter_mut()
                    .zip(stale.iter().chain(std::iter::repeat(&0)))
                    .for_each(|(byte, stale)| *byte = *stale);
            }
        }
        kept.insert(path.clone(), bytes);
    }
    let removed = before.iter().filter(|&(path, _)| !now.contains_key(path));
    kept.extend(
        removed.filter(|_| rng.random_bool(0.5)).map(|(path, old)| (path.clone(), old.clone())),
    );
    kept
}

const UPDATE: &str = "update store chords --tag new";
const DEFERRED: &str = "update store chords --tag new --defer-labels";

/// Cuts the power at each step of the last of some commands that set all chords to `weight`, and after it.
fn check(graph: &Graph, method: Method, weight: &str, commands: &[&str], steps: &[&str]) {
    let (scratch, rng) = (Scratch::new(), &mut rng(1));
    let oracle = Builder::new().method(method).k(1).build(graph, scratch.path("first")).unwrap();
    oracle.update(&star_chords(1)).unwrap();
    drop(oracle);
    // Opening takes a snapshot, so that the write under test starts from rest.
    drop(Oracle::open(scratch.path("first")).unwrap());
    let chords = (0..60).map(|chord| format!("set {} {} {weight}\n", 2 * chord + 1, 2 * chord + 2));
    scratch.write("chords", chords.collect::<String>());
    let (last, earlier) = commands.split_last().unwrap();
    earlier.iter().for_each(|command| _ = scratch.ok(&command.replace("store", "first"), ""));
    let (store, before) = (scratch.path("store"), read(&scratch.path("first")));
    let mut generations = HashSet::new();

    for step in steps.iter().copied().map(Some).chain([None]) {
        copy_folder(&scratch.path("first"), &store);
        let mut command = scratch.command(last);
        command.env("DISTORACLE_SYNCS", scratch.write("syncs", ""));
        match step {
            Some(step) => {
                let mut child = halted(command, step);
                child.kill().and_then(|()| child.wait()).unwrap();
            }
            None => assert!(command.output().unwrap().status.success()),
        }
        let (now, synced) = (read(&store), Synced::read(&scratch.path("syncs"), &store));
        // Only these steps leave sled's own writes half synced.
        for _ in rounds(if matches!(step, Some("after-batch" | "flushed" | "between-batches")) {
            10
        } else {
            2
        }) {
            let disk = Scratch::new();
            for (path, bytes) in cut_power(&before, &now, &synced, rng) {
                std::fs::create_dir_all(disk.path("store").join(&path).parent().unwrap()).unwrap();
                std::fs::write(disk.path("store").join(path), bytes).unwrap();
            }
            let oracle = Oracle::open(disk.path("store"))
                .unwrap_or_else(|error| panic!("{step:?}: {error}"));
            let generation = oracle.info().generation;
            assert!(generation == 3 || generation == 2 && step.is_some(), "{step:?}");
            assert_eq!(oracle.info().tag.is_some(), generation == 3, "{step:?}");
            for chord in 0..60 {
                let distance = oracle.distance(2 * chord + 1, 2 * chord + 2).unwrap().unwrap();
                assert_eq!(
                    distance.to_string(),
                    if generation == 2 { "1" } else { weight },
                    "{step:?}"
                );
            }
            oracle.update(Changes::new().add_vertex("later")).unwrap();
            drop(oracle);
            let oracle = Oracle::open(disk.path("store")).unwrap();
            assert_eq!(oracle.info().generation, generation + 1);
            oracle.catch_up().and_then(|()| oracle.verify()).unwrap();
            generations.insert(generation);
        }
    }
    assert_eq!(generations.len(), if earlier.is_empty() { 2 } else { 1 });
}

#[test]
fn an_update_in_place_is_whole_or_undone() {
    // These labels are so large that they take several batches.
    check(
        &star(),
        Method::ThorupZwick,
        "2",
        &[UPDATE],
        &[&BATCH[..], &["between-batches"]].concat(),
    );
    check(&star(), Method::HubLabels, "2", &[UPDATE], &BATCH);
    let spokes = (1..2300).flat_map(|v| [(0, v, 3_000_000_000u64), (v, 0, 7)]);
    check(&Graph::from_arcs(spokes).unwrap(), Method::HubLabels, "2", &[UPDATE], &BATCH);
}

#[test]
fn a_swap_is_whole_or_undone() {
    // A weight with decimals makes the update rebuild.
    check(&star(), Method::HubLabels, "2.5", &[UPDATE], &[&LOAD[..], &["before-sweep"]].concat());
}

#[test]
fn deferred_edits_and_their_labels_are_whole_or_undone() {
    check(&star(), Method::ThorupZwick, "2", &[DEFERRED], &BATCH[3..]);
    check(
        &star(),
        Method::ThorupZwick,
        "2",
        &[DEFERRED, "catch-up store"],
        &["after-batch", "labels-torn"],
    );
    check(
        &star(),
        Method::HubLabels,
        "2.5",
        &[DEFERRED, "catch-up store"],
        &[&LOAD[3..], &["edits-repeated"]].concat(),
    );
}

#[test]
fn an_update_syncs_only_the_blobs_that_it_writes() {
    let scratch = Scratch::new();
    drop(Builder::new().k(1).build(&star(), scratch.path("store")).unwrap());
    let blobs = || files_under(&scratch.path("store/db-1/blobs"));
    let old = blobs();
    scratch.write("changes", "add-vertex x");
    let mut command = scratch.command("update store changes");
    assert!(
        command.env("DISTORACLE_SYNCS", scratch.path("syncs")).output().unwrap().status.success()
    );
    let syncs = std::fs::read_to_string(scratch.path("syncs")).unwrap();
    let synced = syncs.lines().filter(|line| line.starts_with("data") && line.contains("blobs"));
    assert!(old.len() > 20);
    assert_eq!(synced.count(), blobs().iter().filter(|blob| !old.contains(blob)).count());
}
