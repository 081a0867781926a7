//! Real processes, killed or failed at each named step of each write.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};
use std::time::Duration;

use distoracle::builder::Order;
use distoracle::{Builder, Method, Oracle};

use crate::methods::bound_of;
use crate::model::{Model, ONE, Weights, rng};
use crate::support::{Ran, Scratch, assert_mentions, listing};

pub(crate) const LOAD: [&str; 6] =
    ["loading", "loaded", "reopened", "before-draft", "before-manifest", "after-manifest"];
pub(crate) const BATCH: [&str; 6] =
    ["before-draft", "before-batch", "after-batch", "flushed", "before-manifest", "after-manifest"];
const PUBLISH: [&str; 2] = ["before-publish", "after-publish"];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Kill,
    FullDisk,
}

pub(crate) fn halted(mut command: Command, step: &str) -> Child {
    let mut child = command.env("DISTORACLE_HALT", step).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(
        lines.any(|line| line.unwrap().starts_with("halted")),
        "{command:?} never reaches {step}"
    );
    child
}

/// Returns whether the command reported success, unless it was killed.
pub(crate) fn stop_at(scratch: &Scratch, arguments: &str, step: &str, stop: Stop) -> Option<bool> {
    match stop {
        Stop::Kill => {
            let mut child = halted(scratch.command(arguments), step);
            child.kill().and_then(|()| child.wait()).unwrap();
            None
        }
        Stop::FullDisk => {
            let ran = Ran::from(
                scratch.command(arguments).env("DISTORACLE_FAIL", step).output().unwrap(),
            );
            let is_told = ran.err.contains("no storage space") || step == "before-sweep";
            assert!(matches!(ran.code, Some(0 | 1)) && is_told, "{arguments} at {step}: {ran:?}");
            Some(ran.code == Some(0))
        }
    }
}

/// A kind of store.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    method: Method,
    order: Order,
    is_directed: bool,
}

const KINDS: [Kind; 3] = [
    Kind { method: Method::ThorupZwick, order: Order::Auto, is_directed: false },
    Kind { method: Method::HubLabels, order: Order::Separators, is_directed: false },
    Kind { method: Method::HubLabels, order: Order::Importance, is_directed: true },
];

impl Kind {
    /// A command, with the option that it needs if it reads the graph "new".
    fn reading(self, command: &str) -> String {
        let option = if self.is_directed && command.contains("new") { " --directed" } else { "" };
        format!("{command}{option}")
    }
}

fn each_stop<'a>(steps: &'a [&'a str]) -> impl Iterator<Item = (Kind, &'a str, Stop)> {
    let stops = |step| KINDS.map(|kind| [(kind, step, Stop::Kill), (kind, step, Stop::FullDisk)]);
    steps.iter().copied().flat_map(stops).flatten()
}

/// A store of the first graph, and the second in a file called "new".
fn prepare(Kind { method, order, is_directed }: Kind, weight: u64) -> (Scratch, [Model; 2]) {
    let (scratch, grid) = (Scratch::new(), Model::grid(6));
    let old = if is_directed { grid.directed(&mut rng(1), Weights::Unit) } else { grid };
    let mut new = old.clone();
    new.set(0, 35, weight);
    drop(scratch.build(Builder::new().method(method).order(order), &old));
    scratch.write("new", new.edge_list());
    (scratch, [old, new])
}

/// Checks that the store is one generation, whole and with nothing left over, and returns which.
fn survivor(scratch: &Scratch, generations: &[Model; 2]) -> usize {
    let oracle = Oracle::open(scratch.path("store")).unwrap();
    let which = oracle.info().generation as usize - 1;
    assert_eq!(Model::from_graph(&oracle.graph().unwrap()), generations[which]);
    generations[which].check(&oracle, bound_of(oracle.info().method));
    oracle.verify().unwrap();
    // Commands that write share the store, which takes one more file.
    assert_eq!(listing(&scratch.path("store")).iter().filter(|&name| name != "turns").count(), 3);
    assert_eq!(listing(&scratch.path("")), ["new", "store"]);
    which
}

#[test]
fn a_swap_leaves_the_old_generation_until_the_manifest_names_the_new() {
    // A weight with decimals makes the update rebuild.
    for (arguments, advances) in [
        ("build new store --force", true),
        ("update store --graph new", true),
        ("compact store", false),
    ] {
        for (kind, step, stop) in each_stop(&[&LOAD[..], &["before-sweep"]].concat()) {
            let (scratch, generations) = prepare(kind, 1500);
            if !advances {
                // Compaction keeps a copy only if that is no larger.
                scratch.write("store/db-1/slack", [0; 1000]);
            }
            let is_committed = ["after-manifest", "before-sweep"].contains(&step);
            assert!(
                stop_at(&scratch, &kind.reading(arguments), step, stop)
                    .is_none_or(|told| told == is_committed)
            );
            assert_eq!(
                survivor(&scratch, &generations),
                usize::from(is_committed && advances),
                "{arguments}, {step}, {stop:?}"
            );
        }
    }
}

#[test]
fn a_rebuild_leaves_the_old_method_until_the_manifest_names_the_new() {
    for (kind, step, stop) in each_stop(&LOAD) {
        let (scratch, [old, _]) = prepare(kind, ONE);
        let other = KINDS[usize::from(kind != KINDS[1])].method;
        stop_at(&scratch, &format!("rebuild store --method {other}"), step, stop);
        let which = survivor(&scratch, &[old.clone(), old]);
        assert_eq!(which, usize::from(step == "after-manifest"), "{step}, {stop:?}");
        assert_eq!(
            Oracle::open(scratch.path("store")).unwrap().info().method,
            [kind.method, other][which]
        );
    }
}

#[test]
fn an_update_in_place_is_all_or_nothing() {
    for (kind, step, stop) in each_stop(&BATCH) {
        let (scratch, generations) = prepare(kind, ONE);
        let told = stop_at(&scratch, &kind.reading("update store --graph new"), step, stop);
        let is_committed = survivor(&scratch, &generations) == 1;
        let is_right = match told {
            Some(told) => told == is_committed && told == step.ends_with("manifest"),
            None => step == "after-batch" || is_committed == BATCH[3..].contains(&step),
        };
        assert!(is_right, "{step}, {stop:?}");
        scratch.ok(&kind.reading("update store --graph new"), "");
        assert_eq!(survivor(&scratch, &generations), 1);
    }
}

#[test]
fn a_reload_of_stored_separator_labels_is_all_or_nothing_however_large() {
    for (steps, changed) in [(BATCH, 30), (LOAD, usize::MAX)] {
        for (step, stop) in
            steps.into_iter().flat_map(|step| [(step, Stop::Kill), (step, Stop::FullDisk)])
        {
            let (scratch, rng) = (Scratch::new(), &mut rng(1));
            let old = Model::grid(24).directed(rng, Weights::Unit);
            let mut new = old.clone();
            new.edges.values_mut().take(changed).for_each(|weight| *weight *= 2);
            (0..if changed > 30 { 400 } else { 1 }).for_each(|v| new.set(v, 600 + v, ONE));
            drop(scratch.build(Builder::new().order(Order::Separators), &old));
            scratch.write("new", new.edge_list());
            let told = stop_at(&scratch, "update store --graph new --directed", step, stop);
            let oracle = Oracle::open(scratch.path("store")).unwrap();
            let is_committed = oracle.info().generation == 2;
            assert!(
                told.is_none_or(|told| told == is_committed)
                    && (is_committed || step != "after-manifest")
            );
            assert_eq!(
                Model::from_graph(&oracle.graph().unwrap()),
                if is_committed { new } else { old }
            );
            oracle.verify().unwrap();
        }
    }
}

#[test]
fn a_commit_of_several_batches_is_all_or_nothing_even_if_taking_it_back_is_killed() {
    let steps = ["before-batch", "flushed", "between-batches", "after-batch", "before-manifest"];
    for (step, stop) in
        steps.into_iter().flat_map(|step| [(step, Stop::Kill), (step, Stop::FullDisk)])
    {
        let scratch = Scratch::new();
        let old = Model::unweighted((0..30_000).map(|v| (v, v + 1)));
        let mut new = old.clone();
        new.edges.values_mut().step_by(20).for_each(|weight| *weight *= 2);
        drop(scratch.build(Builder::new().method(Method::Search), &old));
        scratch.write("new", new.edge_list());
        let told = stop_at(&scratch, "update store --graph new", step, stop);
        if step == "between-batches" && told.is_none() {
            stop_at(&scratch, "info store", step, Stop::Kill);
        }
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        let is_committed = oracle.info().generation == 2;
        assert!(told.is_none_or(|told| told == is_committed), "{step}, {stop:?}");
        assert!(
            step == "after-batch" || is_committed == (step == "before-manifest"),
            "{step}, {stop:?}"
        );
        assert!(
            Model::from_graph(&oracle.graph().unwrap()) == if is_committed { new } else { old }
        );
        assert!(!scratch.path("store/db-1/journal").exists());
        oracle.verify().unwrap();
    }
}

#[test]
fn a_failed_build_leaves_what_a_killed_commit_needs_to_be_taken_back() {
    // These steps also fail as the build tries to take the commit back.
    for step in ["between-batches", "flushed"] {
        let scratch = Scratch::new();
        let old = Model::unweighted((0..30_000).map(|v| (v, v + 1)));
        let mut new = old.clone();
        new.edges.values_mut().step_by(20).for_each(|weight| *weight *= 2);
        drop(scratch.build(Builder::new().method(Method::Search), &old));
        scratch.write("new", new.edge_list());
        stop_at(&scratch, "update store --graph new", "between-batches", Stop::Kill);
        let mut build = scratch.command("build new store --force --max-size 1KB --method search");
        assert!(!build.env("DISTORACLE_FAIL", step).output().unwrap().status.success());
        let mut build = scratch.command("build new store --force --method search");
        assert!(!build.env("DISTORACLE_FAIL", "flushed").output().unwrap().status.success());
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        assert!(Model::from_graph(&oracle.graph().unwrap()) == old);
        oracle.verify().unwrap();
    }
}

#[test]
fn a_rename_that_was_killed_misleads_no_view() {
    let (scratch, _) = prepare(KINDS[1], ONE);
    let app =
        distoracle::oracle::OpenOptions::new().shared(true).open(scratch.path("store")).unwrap();
    let places = app.places(&["v1"]).unwrap();
    scratch.write("changes", "rename v1 other");
    stop_at(&scratch, "update store changes", "before-batch", Stop::Kill);
    scratch.ok("update store -", "add-vertex other");
    assert_eq!(places.nearest_vertices("v0", 1, None).unwrap()[0].name, "v1");
}

#[test]
fn an_update_stands_whatever_becomes_of_the_compaction_after_it() {
    for (kind, step, stop) in each_stop(&["loading", "loaded", "reopened", "before-sweep"]) {
        let (scratch, generations) = prepare(kind, ONE);
        scratch.write("store/db-1/waste", vec![0; 24 << 20]);
        assert_ne!(
            stop_at(&scratch, &kind.reading("update store --graph new"), step, stop),
            Some(false)
        );
        assert_eq!(survivor(&scratch, &generations), 1, "{step}, {stop:?}");
        scratch.ok("update store - --no-compact", "add-vertex v99");
        let is_compact =
            || scratch.json("info store --json")["reclaimable_bytes"].as_u64() < Some(1 << 20);
        assert_eq!(is_compact(), step == "before-sweep", "{step}, {stop:?}");
        scratch.ok("update store -", "remove-vertex v99");
        assert!(is_compact());
    }
}

#[test]
fn a_first_build_appears_whole_or_not_at_all() {
    for (kind, step, stop) in each_stop(&[&LOAD[..], &PUBLISH].concat()) {
        let (scratch, [_, new]) = prepare(kind, ONE);
        std::fs::remove_dir_all(scratch.path("store")).unwrap();
        let told = stop_at(
            &scratch,
            &kind.reading(&format!("build new store --method {}", kind.method)),
            step,
            stop,
        );
        assert_eq!(scratch.path("store").exists(), told.unwrap_or(step == "after-publish"));
        if !scratch.path("store").exists() {
            scratch.ok(&kind.reading("build new store"), "");
        }
        assert_eq!(survivor(&scratch, &[new, Model::default()]), 0);
    }
}

#[test]
fn a_packed_file_is_the_old_one_or_the_new() {
    for (kind, step, stop) in each_stop(&[&["packed-records"][..], &PUBLISH].concat()) {
        let (scratch, generations) = prepare(kind, ONE);
        scratch.ok("pack store pack", "");
        scratch.ok(&kind.reading("update store --graph new"), "");
        let direct =
            kind.reading(&format!("build new pack --packed --force --method {}", kind.method));
        stop_at(&scratch, if kind == KINDS[0] { "pack store pack" } else { &direct }, step, stop);
        generations[usize::from(step == "after-publish")]
            .check(&Oracle::open(scratch.path("pack")).unwrap(), bound_of(kind.method));
        scratch.ok("pack store pack", "");
        assert_eq!(listing(&scratch.path("")), ["new", "pack", "store"]);
    }
}

#[test]
fn an_acknowledged_update_survives_a_kill_at_any_moment() {
    KINDS.into_iter().for_each(kill_updates);
}

fn kill_updates(kind: Kind) {
    let (scratch, mut acknowledged) = (prepare(kind, ONE).0, Vec::new());
    let start = std::time::Instant::now();
    scratch.ok("update store -", "set v0 first 1");
    let usual = start.elapsed();
    for round in 0..60 {
        let mut child = scratch.command("update store -").spawn().unwrap();
        writeln!(
            child.stdin.take().unwrap(),
            "set v{} x{round} 1\nset x{round} y{round} 1",
            round % 36
        )
        .unwrap();
        if round % 10 == 9 {
            child.wait().unwrap();
        }
        std::thread::sleep(usual * round / 50);
        child.kill().unwrap();
        if !child.wait_with_output().unwrap().stdout.is_empty() {
            acknowledged.push(round);
        }
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        let has = |name: String| oracle.find(&name).unwrap().is_some();
        assert_eq!(has(format!("x{round}")), has(format!("y{round}")));
        assert!(acknowledged.iter().all(|round| has(format!("y{round}"))));
        oracle.verify().unwrap();
    }
    assert!((6..60).contains(&acknowledged.len()));
}

/// A limit on file size makes real writes fail, inside sled as well.
#[cfg(unix)]
#[test]
fn real_failed_writes_leave_a_whole_generation() {
    for arguments in
        ["build new store --force", "update store --graph new", "compact store", "pack store pack"]
    {
        let mut failures = 0;
        for (blocks, kind) in
            [0, 1, 8, 40, 600].into_iter().flat_map(|n| KINDS.map(|kind| (n, kind)))
        {
            let (scratch, generations) = prepare(kind, ONE);
            let arguments = kind.reading(arguments);
            let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}");
            let mut shell = Command::new("sh");
            shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_distoracle")])
                .current_dir(scratch.path(""));
            let ran = Ran::from(shell.output().unwrap());
            assert!(
                matches!(ran.code, Some(0 | 1))
                    && !ran.err.contains("damaged")
                    && !ran.err.contains("panicked"),
                "{ran:?}"
            );
            failures += usize::from(ran.code == Some(1));
            let _ = std::fs::remove_file(scratch.path("pack"));
            let advances = ran.code == Some(0) && arguments.contains("new");
            assert_eq!(survivor(&scratch, &generations), usize::from(advances), "{ran:?}");
        }
        assert!(failures > 0, "{arguments}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_trace_of_a_build() {
    let scratch = Scratch::new();
    scratch.write("new", Model::grid(300).edge_list());
    let mut child = scratch.command("build new store").spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.starts_with("predicted size")));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_mentions(lines.collect::<String>(), &["cancelled"]);
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(listing(&scratch.path("")), ["new"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_cancels_a_build_unless_it_is_ignored() {
    for (wrapper, code) in [("env", 1), ("nohup", 0)] {
        let scratch = Scratch::new();
        scratch.write("new", Model::grid(150).edge_list());
        let mut command = Command::new(wrapper);
        // Whoever runs the tests may be ignoring hangups too.
        command.args((wrapper == "env").then_some("--default-signal=HUP"));
        command
            .args([env!("CARGO_BIN_EXE_distoracle"), "build", "new", "store"])
            .current_dir(scratch.path(""));
        let mut child = command
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("predicted size")));
        Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code), "{wrapper}");
    }
}

#[test]
fn a_second_process_waits_says_so_and_is_pointed_to_pack() {
    let (scratch, _) = prepare(KINDS[0], ONE);
    let mut holder = halted(scratch.command("update store --graph new"), "before-batch");
    assert_mentions(
        scratch.fails("query store v0 v1 --wait 0.5", ""),
        &["waiting up to 0.5 s", "in use", "distoracle pack"],
    );
    let waiter = scratch.command("query store v0 v1 --mode exact").spawn().unwrap();
    std::thread::sleep(Duration::from_millis(100));
    holder.kill().and_then(|()| holder.wait()).unwrap();
    assert_eq!(Ran::from(waiter.wait_with_output().unwrap()).out, "1\n");
}
