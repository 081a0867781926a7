//! Deferred labels and long writes between real processes, which are halted, killed or out of disk space.

use std::time::Duration;

use distoracle::oracle::{LabelState, OpenOptions};
use distoracle::{Builder, Changes, Oracle};

use crate::crashes::{BATCH, LOAD, Stop, halted, stop_at};
use crate::damage::{star, star_chords};
use crate::deferred::{await_state, on_demand};
use crate::model::{Model, ONE, stretch};
use crate::support::{Scratch, assert_mentions, copy_folder, listing};

fn shared() -> OpenOptions {
    OpenOptions::new().shared(true).wait(Duration::from_secs(120))
}

fn idle(scratch: &Scratch) -> Oracle {
    shared().auto_catch_up(false).open(scratch.path("store")).unwrap()
}

fn each_stop(steps: &[&'static str]) -> Vec<(&'static str, Stop)> {
    steps.iter().flat_map(|&step| [(step, Stop::Kill), (step, Stop::FullDisk)]).collect()
}

#[test]
fn commands_leave_labels_pending_say_so_and_catch_up() {
    let scratch = Scratch::new();
    scratch.write("new", Model::grid(4).edge_list());
    let facts = || {
        let info = scratch.json("info store --json");
        format!("{} {} {}", info["label_state"], info["tag"], info["generation"])
    };
    assert_mentions(
        scratch.ok("build new store --defer-labels --tag one", ""),
        &["labels are pending"],
    );
    assert_mentions(
        scratch.ok("update store -", "set v0 v15 2"),
        &["labels left pending", "generation 2"],
    );
    let ran = scratch.run("query store v1 v15", "");
    assert_eq!(ran.out, "3\n");
    assert_mentions(ran.err, &["labels are pending", "distoracle catch-up"]);
    assert_eq!(facts(), r#""pending" "one" 2"#);
    assert_mentions(
        scratch.ok("info store", ""),
        &["deferred labels pending", "tag             one"],
    );
    scratch.ok("verify store", "");

    assert_mentions(scratch.ok("catch-up store", ""), &["labelled store", "d <= answer <= 5d"]);
    assert_mentions(scratch.ok("catch-up store", ""), &["no labels are pending"]);
    scratch.ok("update store --tag two", "");
    assert_eq!(facts(), r#""ready" "two" 3"#);
    for needs_labels in
        ["pack store pack", "eval store", "trees store trees", "update store --no-defer-labels"]
    {
        scratch.ok("rebuild store", "");
        assert!(facts().starts_with(r#""pending" "two""#));
        scratch.ok(needs_labels, "");
        assert!(facts().starts_with(r#""ready" "two""#), "{needs_labels}");
    }
    scratch.ok("rebuild store", "");
    assert!(facts().starts_with(r#""ready""#));
}

#[test]
fn labels_that_lack_memory_fail_for_all_to_see_and_the_way_out_works() {
    let scratch = Scratch::new();
    drop(scratch.build(on_demand(), &Model::grid(4)));
    assert_mentions(scratch.fails("catch-up store --max-memory 1KB", ""), &["memory"]);
    let info = scratch.json("info store --json");
    assert_eq!(info["label_state"], "failed");
    assert_mentions(info["label_failure"].as_str().unwrap(), &["memory"]);
    assert_mentions(scratch.run("query store v0 v1", "").err, &["warning:", "memory", "catch-up"]);
    scratch.ok("catch-up store", "");
    assert_eq!(scratch.json("info store --json")["label_state"], "ready");
}

#[test]
fn a_deferred_edit_and_its_tag_are_committed_together() {
    // A weight with decimals has the graph written anew.
    for (weight, steps) in [(ONE, &BATCH[..]), (1500, &LOAD[1..])] {
        for (step, stop) in each_stop(steps) {
            let (scratch, mut model) = (Scratch::new(), Model::grid(5));
            drop(scratch.build(on_demand().tag("old"), &model));
            scratch.write("changes", format!("set v0 v24 {}", weight as f64 / 1000.0));
            let told = stop_at(&scratch, "update store changes --tag new", step, stop);
            let oracle = idle(&scratch);
            let is_committed = oracle.info().tag.unwrap() == "new";
            assert!(told.is_none_or(|told| told == is_committed), "{step}, {stop:?}");
            assert!(is_committed || step != "after-manifest");
            is_committed.then(|| model.set(0, 24, weight));
            model.check(&oracle, |d| d);
            oracle.catch_up().and_then(|()| oracle.verify()).unwrap();
            model.check(&oracle, stretch(3));
        }
    }
}

#[test]
fn catching_up_loses_no_edit_and_no_tag_wherever_it_stops() {
    let first = Scratch::new();
    let oracle = on_demand().k(1).build(&star(), first.path("store")).unwrap();
    oracle.catch_up().and_then(|()| oracle.with_tag("kept").apply(&star_chords(1))).unwrap();
    drop(oracle);
    let in_place = [&BATCH[..], &["labels-torn"]].concat();
    let swapped = [&LOAD[..], &["edits-repeated", "before-sweep"]].concat();
    for (is_repaired, steps) in [(true, in_place), (false, swapped)] {
        for (step, stop) in each_stop(&steps) {
            let scratch = Scratch::new();
            match is_repaired {
                true => copy_folder(&first.path("store"), &scratch.path("store")),
                false => drop(
                    scratch
                        .build(on_demand(), &Model::grid(3))
                        .with_tag("kept")
                        .apply(&star_chords(1)),
                ),
            }
            stop_at(&scratch, "catch-up store", step, stop);
            let oracle = idle(&scratch);
            for _ in 0..2 {
                assert_eq!(
                    (oracle.info().tag.unwrap(), oracle.info().generation),
                    ("kept".into(), 2)
                );
                assert_eq!(oracle.distance(119, 120).unwrap(), Some(1.into()), "{step}, {stop:?}");
                oracle.catch_up().unwrap();
            }
            oracle.verify().unwrap();
            let files = listing(&scratch.path("store"));
            assert_eq!(
                files.iter().filter(|name| name.starts_with("db-")).count(),
                1,
                "{step}, {stop:?}"
            );
        }
    }
}

#[test]
fn one_process_makes_the_labels_and_another_takes_over_when_it_dies() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(5));
    drop(scratch.build(on_demand(), &model));
    let mut first = halted(scratch.command("catch-up store"), "loaded");
    let app = shared().open(scratch.path("store")).unwrap();
    app.apply(Changes::new().set("v0", "v24", 1)).unwrap();
    model.set(0, 24, ONE);
    assert!(!app.wait_for_labels(Some(Duration::from_millis(100))).unwrap());
    assert_eq!(scratch.json("info store --json")["label_state"], "building");
    model.check(&app, |d| d);

    first.kill().and_then(|()| first.wait()).unwrap();
    await_state(&app, LabelState::Ready);
    model.check(&app, stretch(3));
    // It also makes the labels that a command leaves pending.
    scratch.ok("update store -", "set v1 v23 0.5");
    await_state(&app, LabelState::Ready);
    app.verify().unwrap();
}

#[test]
fn an_app_catches_up_after_a_command_has_begun_to_defer() {
    let scratch = Scratch::new();
    let app = scratch.build(Builder::new().shared(true), &Model::grid(3));
    scratch.ok("update store - --defer-labels", "set v0 v8 0.5");
    assert_eq!(app.distance("v0", "v8").unwrap().unwrap().to_string(), "0.5");
    await_state(&app, LabelState::Ready);
}

#[test]
fn no_rebuild_or_compaction_keeps_other_processes_from_reading() {
    for command in
        ["rebuild store", "compact store", "update store changes", "update store --graph new"]
    {
        for step in ["loading", "loaded", "reopened"] {
            let (scratch, model) = (Scratch::new(), Model::grid(4));
            drop(scratch.build(Builder::new(), &model));
            scratch.write("changes", "set v0 v15 0.5");
            let edges = model.edges.keys().map(|(u, v)| format!("v{u} v{v} 1\n"));
            scratch.write("new", edges.collect::<String>() + "v0 v15 0.5");
            let mut writer = halted(scratch.command(command), step);
            assert_eq!(
                scratch.ok("query store v0 v15 --mode exact", ""),
                "6\n",
                "{command}, {step}"
            );
            model.check(&idle(&scratch), stretch(3));
            assert_mentions(scratch.fails("update store changes --wait 0.1", ""), &["in use"]);
            writer.kill().and_then(|()| writer.wait()).unwrap();
            scratch.ok("update store changes", "");
        }
    }
}
