//! Damaged files give the right answer or an error that says so: no wrong distance, and no panic.

use std::cell::OnceCell;

use distoracle::builder::Order;
use distoracle::oracle::Nearby;
use distoracle::{
    Builder, Changes, Distance, Error, ErrorKind, Graph, Method, Mode, Oracle, Result, Step,
};
use rand::RngExt;

use crate::forgery::Forgery;
use crate::model::{Model, ONE, Weights, name, rng};
use crate::support::{Scratch, assert_mentions, copy_folder, files_under};

/// More rounds than CI has time for can be asked for with `DISTORACLE_FUZZ=100`, say.
pub(crate) fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("DISTORACLE_FUZZ").map_or(1, |times| times.parse().unwrap())
}

/// A distance, a path, a distance in a view, and the nearest places.
type Answers = Vec<Result<(Option<Distance>, Option<Vec<Step>>, Option<Distance>, Vec<Nearby>)>>;

fn ask(oracle: &Oracle, vertices: usize) -> Answers {
    let (view, all) = (OnceCell::new(), OnceCell::new());
    let answer = |v: usize| {
        let (asked, u, v) =
            (oracle.with_mode(Mode::ALL[v % 3]), name(v), name((v * 7 + 3) % vertices));
        let view = made(&view, || {
            oracle.assuming(Changes::new().set("v1", "v14", 1).remove_vertex("v0").add_vertex("v0"))
        })?;
        // So many sources make it prepare the places.
        let places =
            made(&all, || oracle.places(&(0..vertices).step_by(2).map(name).collect::<Vec<_>>()))?;
        let nearest = places.nearest_each(&[&u; 7], 2, None)?.swap_remove(0);
        Ok((asked.distance(&u, &v)?, asked.path(&u, &v)?, view.distance(&u, &v)?, nearest))
    };
    (0..vertices).map(answer).collect()
}

fn made<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}

/// A grid for each kind of label.
fn subjects(side: usize) -> [(Builder, Model); 4] {
    let grid = Model::grid(side);
    let one_way = grid.directed(&mut rng(0), Weights::Small);
    let hubs = |order| Builder::new().order(order);
    [
        (Builder::new(), grid.clone()),
        (hubs(Order::Importance), grid),
        (hubs(Order::Importance), one_way.clone()),
        (hubs(Order::Separators), one_way),
    ]
}

/// Checks every answer, and returns whether the damage was noticed.
fn is_noticed(opened: Result<Oracle>, expected: &Answers) -> bool {
    let is_reported = |error: Error| {
        // A flipped version number cannot be told from a newer one, and the message says so.
        assert!(matches!(error, Error::Damaged { .. } | Error::NewerFormat { .. }), "{error:?}");
        assert_mentions(error, &["damaged", "again"]);
        true
    };
    let oracle = match opened {
        Ok(oracle) => oracle,
        Err(error) => return is_reported(error),
    };
    let mut has_failed = false;
    for (answer, expected) in ask(&oracle, expected.len()).into_iter().zip(expected) {
        match answer {
            Ok(answer) => assert_eq!(&answer, expected.as_ref().unwrap()),
            Err(error) => has_failed = is_reported(error),
        }
    }
    let is_refused = oracle.verify().is_err_and(is_reported);
    assert!(is_refused || !has_failed, "verify missed what a query met");
    is_refused
}

fn packed(builder: Builder, model: &Model) -> Vec<u8> {
    let scratch = Scratch::new();
    scratch.build(builder, model).pack(scratch.path("pack")).unwrap();
    std::fs::read(scratch.path("pack")).unwrap()
}

#[test]
fn any_flipped_bit_or_cut_in_a_packed_file_is_noticed() {
    subjects(4).into_iter().for_each(|(builder, model)| flip_and_cut(packed(builder, &model)));
}

fn flip_and_cut(bytes: Vec<u8>) {
    let expected = ask(&Oracle::from_bytes(bytes.clone()).unwrap(), 16);
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(is_noticed(Oracle::from_bytes(flipped), &expected), "byte {at}");
        assert!(
            is_noticed(Oracle::from_bytes(bytes[..at.max(1)].to_vec()), &expected),
            "cut at {at}"
        );
    }
}

fn pack_with_links(model: &Model) -> Vec<u8> {
    let column = |name: &str| name.parse().unwrap();
    let reader =
        distoracle::Reader::new().edge_ids(["source", "target"].map(column)).measure(column("km"));
    let (mut records, mut bytes) = (reader.records("the grid").unwrap(), Vec::new());
    for &(u, v) in model.edges.keys() {
        records.edge(&name(u), &name(v), &[("weight", "1"), ("km", "2.5")]).unwrap();
    }
    let graph = records.finish().unwrap().with_no_through(["v4", "v12"]).unwrap();
    Builder::new().build_to(&graph, &mut bytes).map(|_| bytes).unwrap()
}

/// Mangles records and then mends their checksums, so that the readers behind those are reached.
#[test]
fn a_packed_file_that_lies_causes_no_panic_and_fails_to_verify() {
    let model = Model::grid(5);
    let arcs = model
        .edges
        .iter()
        .flat_map(|(&(u, v), &weight)| [((u, v), weight), ((v, u), weight + ONE)]);
    let directed = Model { edges: arcs.collect(), is_directed: true, ..model.clone() };
    let packs = Method::ALL.iter().map(|&method| packed(Builder::new().method(method), &model));
    let importance = || Builder::new().order(Order::Importance);
    let more = [(importance(), &model), (importance(), &directed), (Builder::new(), &directed)];
    let packs = packs.chain(more.map(|(builder, model)| packed(builder, model)));
    let packs: Vec<_> = packs.chain([pack_with_links(&model)]).map(Forgery::new).collect();
    let mut caught = 0;
    for seed in rounds(4000) {
        let (rng, pack) = (&mut rng(seed), &packs[seed as usize % packs.len()]);
        let records = pack.record_count();
        let record = rng.random_range(
            [0..3, 0..records, records.saturating_sub(6)..records][seed as usize / 8 % 3].clone(),
        );
        let edits: Vec<_> = (0..rng.random_range(1..4))
            .map(|_| {
                (
                    rng.random_range(0..1 << 20),
                    [0, 1, 0x80, 0xFF, rng.random()][rng.random_range(0..5)],
                )
            })
            .collect();
        let bytes = pack.with(record, &edits);

        let Ok(oracle) = Oracle::from_bytes(bytes) else { continue };
        let names: Vec<_> = (0..25).map(name).collect();
        drop((
            ask(&oracle, 25),
            oracle.info(),
            oracle.graph(),
            oracle.evaluate(1, 0),
            oracle.trees_of("v3"),
        ));
        let closed =
            oracle.assuming(distoracle::Changes::new().remove_by_id("v0:v1").remove_vertex("v4"));
        for oracle in closed.iter().chain([&oracle]) {
            let sums = oracle.along("km").and_then(|km| km.matrix(&names, &names));
            drop((sums, oracle.path_edges("v0", "v24"), oracle.largest_component()));
        }
        for &mode in Mode::ALL {
            drop((
                oracle.with_mode(mode).matrix(&names, &names).map(Iterator::count),
                oracle.with_mode(mode).answer("v0", "v24"),
            ));
        }
        if oracle.verify().is_err() {
            caught += 1;
        } else if let Ok(Some(distance)) = oracle.with_mode(Mode::Exact).distance("v0", "v24") {
            // Without a stored label, only the description has the decimals, and any number of them is sound.
            let unit = oracle.weight("v0", "v1").ok().flatten().map_or(1.0, Distance::to_f64);
            assert!(distance == 8.into() || distance.to_f64() == 8.0 * unit, "seed {seed}");
        }
    }
    assert!(caught > rounds(4000).end / 2, "{caught}");
}

#[test]
fn stars_and_stored_labels_that_lie_cause_no_panic_and_fail_to_verify() {
    let grid = Model::grid(16);
    let models = [grid.directed(&mut rng(0), Weights::Small), grid];
    let packs =
        models.each_ref().map(|model| packed(Builder::new().order(Order::Separators), model));
    let (packs, names) = (packs.map(Forgery::new), Vec::from_iter((0..300).map(|v| name(v % 256))));
    let table = |oracle: &Oracle| oracle.matrix(&names[..60], &names).map(Vec::from_iter);
    let truths = models.each_ref().map(|model| {
        table(&Builder::new().order(Order::Importance).build_in_memory(&model.graph()).unwrap())
            .unwrap()
    });
    for seed in rounds(600) {
        let (rng, pack) = (&mut rng(seed), &packs[seed as usize % 2]);
        // The labels follow the description and the order, and the eight blocks of stars come last.
        let record = rng.random_range(if seed % 8 < 2 {
            2..12
        } else {
            pack.record_count() - 8..pack.record_count()
        });
        let edit =
            (rng.random_range(0..1 << 20), [0, 1, 2, 0x7F, rng.random()][rng.random_range(0..5)]);
        let oracle = Oracle::from_bytes(pack.with(record, &[edit])).unwrap();
        let nearest =
            oracle.places(&names[..20]).and_then(|places| places.nearest_each(&names, 3, None));
        drop((ask(&oracle, 40), nearest, oracle.trees_of("v3")));
        let cells = table(&oracle);
        assert!(
            oracle.verify().is_err() || cells.unwrap() == truths[seed as usize % 2],
            "seed {seed}"
        );
    }
}

#[test]
fn flipped_bits_cuts_and_missing_files_in_a_store_never_give_a_wrong_answer() {
    // At this size, separator labels have stored ones too.
    subjects(15).into_iter().for_each(|(builder, model)| damage_a_store(builder, model));
}

fn damage_a_store(builder: Builder, mut model: Model) {
    let scratch = Scratch::new();
    let oracle = scratch.build(builder, &model);
    // Updates leave records after sled's snapshot, where it rolls damage back without a word.
    for v in 0..6 {
        model.set(v, v + 1, Weights::Small.draw(&mut rng(v as u64)));
        oracle.update_to(&model.graph()).unwrap();
    }
    let expected = ask(&oracle, 144);
    drop(oracle);
    let mut noticed = 0;
    for seed in rounds(120) {
        let (rng, copy) = (&mut rng(seed), scratch.path(&format!("copy-{seed}")));
        copy_folder(&scratch.path("store"), &copy);
        if seed % 2 == 0 {
            drop(Oracle::open(&copy).unwrap());
        }
        let files = files_under(&copy);
        let file = files
            .iter()
            .find(|file| file.ends_with("db") && rng.random_bool(0.6))
            .unwrap_or(&files[seed as usize / 2 % files.len()]);
        let mut bytes = std::fs::read(file).unwrap();
        // The rest of sled's last segment is padding.
        let used = bytes
            .iter()
            .rposition(|&byte| byte != bytes[bytes.len() - 2])
            .map_or(bytes.len(), |last| last + 1);
        match rng.random_range(0..8) {
            0 => std::fs::remove_file(file).unwrap(),
            1 | 2 => std::fs::write(file, &bytes[..rng.random_range(0..used)]).unwrap(),
            _ => {
                bytes[rng.random_range(0..used)] ^= 1 << rng.random_range(0..8);
                std::fs::write(file, bytes).unwrap();
            }
        }
        noticed += u64::from(is_noticed(Oracle::open(&copy), &expected));
        std::fs::remove_dir_all(copy).unwrap();
    }
    assert!(noticed > rounds(120).end / 3, "{noticed}");
}

#[test]
fn a_database_behind_its_manifest_is_damage_and_a_forced_build_mends_it() {
    let scratch = Scratch::new();
    drop(scratch.build(Builder::new(), &Model::grid(3)));
    copy_folder(&scratch.path("store/db-1"), &scratch.path("stale"));
    Oracle::open(scratch.path("store")).unwrap().update(Changes::new().add_vertex("x")).unwrap();
    copy_folder(&scratch.path("stale"), &scratch.path("store/db-1"));
    assert_mentions(
        Oracle::open(scratch.path("store")).unwrap_err(),
        &["damaged", "generation 2", "build --force"],
    );
    std::fs::remove_file(scratch.path("store/manifest")).unwrap();
    scratch.build(Builder::new(), &Model::grid(3)).verify().unwrap();
}

#[test]
fn an_unfinished_snapshot_is_no_damage() {
    let scratch = Scratch::new();
    drop(scratch.build(Builder::new(), &Model::grid(3)));
    scratch.write("store/db-1/snap.00000000FFFFFFFF.generating", "");
    Oracle::open(scratch.path("store")).unwrap().verify().unwrap();
}

/// Its labels at k = 1 are so long that sled keeps its leaves in blob files.
pub(crate) fn star() -> Graph {
    Graph::from_edges((1..2300).map(|v| (0, v, 3_000_000_000u64))).unwrap()
}

pub(crate) fn star_chords(weight: u32) -> Changes {
    let mut changes = Changes::new();
    for chord in 0..60 {
        changes.set(&(2 * chord + 1).to_string(), &(2 * chord + 2).to_string(), weight);
    }
    changes
}

#[test]
fn a_lost_blob_or_a_hole_in_the_log_is_reported_and_nothing_is_touched() {
    let scratch = Scratch::new();
    let oracle = Builder::new().k(1).build(&star(), scratch.path("store")).unwrap();
    let blobs = || files_under(&scratch.path("store/db-1/blobs"));
    oracle.update(&star_chords(1)).unwrap();
    let (older, log) = (blobs(), scratch.path("store/db-1/db"));
    let old_log = std::fs::read(&log).unwrap();
    (2..5).for_each(|weight| _ = oracle.update(&star_chords(weight)).unwrap());
    drop(oracle);
    let is_noticed = |copy: &str| match Oracle::open(scratch.path(copy)) {
        Err(error) => error.kind() == ErrorKind::Damaged,
        Ok(oracle) => {
            (1..120).step_by(2).fold(false, |noticed, v| match oracle.distance(v, v + 1) {
                Ok(distance) => {
                    assert_eq!(distance, Some(4.into()));
                    noticed
                }
                Err(error) => noticed | (error.kind() == ErrorKind::Damaged),
            })
        }
    };

    let mut noticed = 0;
    for blob in blobs().iter().filter(|blob| !older.contains(blob)).step_by(2) {
        copy_folder(&scratch.path("store"), &scratch.path("copy"));
        let lost = scratch.path("copy/db-1/blobs").join(blob.file_name().unwrap());
        std::fs::remove_file(&lost).unwrap();
        if is_noticed("copy") {
            noticed += 1;
            std::fs::copy(blob, lost).unwrap();
            assert!(!is_noticed("copy"));
        }
    }
    assert!(noticed > 0);

    let new_log = std::fs::read(&log).unwrap();
    let written = (0..new_log.len())
        .step_by(400_009)
        .filter(|&at| old_log.get(at..at + 64) != new_log.get(at..at + 64));
    let holes = written.filter(|&at| {
        copy_folder(&scratch.path("store"), &scratch.path("copy"));
        let mut bytes = new_log.clone();
        bytes[at] ^= 1;
        scratch.write("copy/db-1/db", bytes);
        is_noticed("copy")
    });
    assert!(holes.count() > 2);
}

#[test]
fn a_backup_can_be_copied_over_its_store() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(6));
    let (store, backup) = (scratch.path("store"), scratch.path("backup"));
    drop(scratch.build(Builder::new(), &model));
    for round in 0..4 {
        model.set(round, 35, ONE);
        Oracle::open(&store).unwrap().update_to(&model.graph()).unwrap();
        if round % 2 == 0 {
            drop(Oracle::open(&store).unwrap());
        }
        copy_folder(&store, &backup);
        for later in 0..3 {
            let oracle = Oracle::open(&store).unwrap();
            oracle.update(Changes::new().remove_vertex(&name(10 + later))).unwrap();
            if round == 3 && later == 1 {
                oracle.compact().unwrap();
            }
        }
        for file in files_under(&backup) {
            let copy = store.join(file.strip_prefix(&backup).unwrap());
            std::fs::create_dir_all(copy.parent().unwrap())
                .and_then(|()| std::fs::copy(file, copy))
                .unwrap();
        }
        let oracle = Oracle::open(&store).unwrap();
        assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
        oracle.verify().unwrap();
    }
}

/// The name and the bytes of each file under a folder.
fn contents(folder: &std::path::Path) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let read = |file| (std::path::PathBuf::from(&file), std::fs::read(file).unwrap());
    files_under(folder).into_iter().map(read).collect()
}

#[test]
fn sled_has_let_go_of_a_store_that_is_closed() {
    let scratch = Scratch::new();
    drop(Builder::new().k(1).build(&star(), scratch.path("store")).unwrap());
    for weight in 1..12 {
        Oracle::open(scratch.path("store")).unwrap().update(&star_chords(weight)).unwrap();
        let log = std::fs::File::open(scratch.path("store/db-1/db")).unwrap();
        log.try_lock().unwrap();
        log.unlock().unwrap();
    }
}

#[test]
fn opening_a_damaged_store_makes_it_no_worse() {
    let scratch = Scratch::new();
    let oracle = Builder::new().k(1).build(&star(), scratch.path("store")).unwrap();
    let (folder, copy) = (scratch.path("store/db-1"), scratch.path("copy"));
    let built = contents(&folder);
    (1..12).for_each(|weight| _ = oracle.update(&star_chords(weight)).unwrap());
    drop(oracle);
    // Each file, and the place of a byte that the updates wrote.
    let mut places = Vec::new();
    for (file, bytes) in contents(&folder) {
        let old = built.iter().find(|(other, _)| *other == file).map_or(&[][..], |old| &old.1);
        let written: Vec<_> = (0..bytes.len()).filter(|&at| old.get(at) != bytes.get(at)).collect();
        let last = written.iter().rfind(|&&at| bytes[at] != 0);
        places.extend(last.map(|&at| (file.clone(), at)));
    }
    let mut refused = 0;
    for (file, at) in places.iter().rev().step_by(places.len() / 12 + 1) {
        copy_folder(&scratch.path("store"), &copy);
        let file = copy.join("db-1").join(file.strip_prefix(&folder).unwrap());
        let mut bytes = std::fs::read(&file).unwrap();
        bytes[*at] ^= 1;
        std::fs::write(&file, bytes).unwrap();
        let before = contents(&copy);
        match Oracle::open(&copy) {
            // Only a replaced blob is harmless, and whether any is left depends on sled's own threads.
            Ok(oracle) => assert_eq!(oracle.distance(1, 2).unwrap(), Some(11.into())),
            Err(error) => {
                assert!(
                    error.kind() == ErrorKind::Damaged && contents(&copy) == before,
                    "{file:?}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_stray_file_named_like_a_snapshot_is_no_damage() {
    let scratch = Scratch::new();
    drop(scratch.build(Builder::new(), &Model::grid(3)));
    for name in ["snap.tmp", "snap.bad", "snap.0000000000000001.bak", "snap."] {
        scratch.write(&format!("store/db-1/{name}"), "notes");
        Oracle::open(scratch.path("store")).unwrap().verify().unwrap();
    }
    assert_eq!(std::fs::read(scratch.path("store/db-1/stray-snap.tmp")).unwrap(), b"notes");
}
