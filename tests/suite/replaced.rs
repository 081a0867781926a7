//! A store's folder is swapped, removed or restored while it is open.

use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Changes, Error, Event, Graph, Monitor, Oracle};

use crate::model::{Model, ONE};
use crate::sharing::{Finally, Peer};
use crate::support::{Scratch, assert_mentions, files_under};

fn shell(scratch: &Scratch, script: &str) {
    let mut shell = Command::new("sh");
    let ran = shell.args(["-ec", script]).current_dir(scratch.path("")).output().unwrap();
    assert!(ran.status.success(), "{script}: {ran:?}");
}

fn contents(folder: &Path) -> Vec<Vec<u8>> {
    files_under(folder).into_iter().map(|file| std::fs::read(file).unwrap()).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>) {
    assert_mentions(outcome.unwrap_err(), &["removed or replaced", "open it again"]);
}

/// Questions look at the folder once in a few milliseconds.
fn first_error<T>(ask: impl Fn() -> Result<T, Error>) -> Result<T, Error> {
    for _ in 0..1000 {
        ask()?;
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    ask()
}

/// Opens "store" while its old handles live, as the refusal advises.
fn assert_whole(scratch: &Scratch, model: &Model) {
    let oracle = Oracle::open(scratch.path("store")).unwrap();
    oracle.verify().unwrap();
    assert_eq!(&Model::from_graph(&oracle.graph().unwrap()), model);
    oracle.apply(Changes::new().add_vertex("more")).and(oracle.verify()).unwrap();
}

/// A handle that does not share, one that shares and has its turn, and one that has given its turn away.
fn each_handle(test: impl Fn(&Scratch, Oracle)) {
    for (is_shared, is_idle) in [(false, false), (true, false), (true, true)] {
        let scratch = Scratch::new();
        let oracle = scratch.build(Builder::new().k(1).shared(is_shared), &Model::grid(5));
        assert_eq!(oracle.distance("v0", "v1").unwrap(), Some(1.into()));
        is_idle.then(|| scratch.ok("info store", ""));
        test(&scratch, oracle);
    }
}

#[test]
fn a_handle_neither_reads_nor_writes_another_store_at_its_path() {
    let other = Model::grid(4);
    for swap in
        ["mv store old; mv other store", "rm -r store; mv other store", "cp -a other/. store/"]
    {
        each_handle(|scratch, oracle| {
            drop(Builder::new().k(1).build(&other.graph(), scratch.path("other")).unwrap());
            let view = oracle.assuming(Changes::new().set("v0", "v1", 3)).unwrap();
            let places = oracle.places(&["v1"]).unwrap();
            shell(scratch, swap);
            let before = contents(&scratch.path("store"));
            assert_refused(oracle.apply(Changes::new().set("v0", "v1", 2)));
            assert_refused(oracle.apply(Changes::new().set("v0", "v1", 0.5)));
            assert_refused(oracle.compact());
            assert_refused(Builder::new().rebuild(&oracle));
            assert_refused(first_error(|| oracle.distance("v0", "v1")));
            assert_refused(view.distance("v0", "v1"));
            assert_refused(places.nearest("v0", 1, None));
            assert_refused(oracle.pack(scratch.path("pack")));
            assert!(contents(&scratch.path("store")) == before, "{swap}");
            assert_whole(scratch, &other);
            assert_refused(oracle.distance("v0", "v1"));
        });
    }
}

#[test]
fn a_store_that_is_only_gone_answers_from_memory_and_can_be_built_again() {
    each_handle(|scratch, oracle| {
        shell(scratch, "rm -r store");
        assert_refused(oracle.apply(Changes::new().add_vertex("x")));
        assert_eq!(oracle.distance("v0", "v1").unwrap(), Some(1.into()));
        scratch.ok("build - store", "v0 v1 9");
        assert_refused(first_error(|| oracle.distance("v0", "v1")));
    });
}

#[test]
fn a_swap_in_the_middle_of_a_rebuild_harms_neither_store() {
    let (scratch, [old, other]) = (Scratch::new(), [Model::grid(20), Model::grid(4)]);
    let oracle = scratch.build(Builder::new().k(1), &old);
    // Its database then has the number that the rebuild takes.
    for _ in 0..2 {
        drop(Builder::new().force(true).build(&other.graph(), scratch.path("other")).unwrap());
    }
    let (folder, before) = (scratch.path(""), contents(&scratch.path("other")));
    let swapping = Monitor::new(move |event| {
        if matches!(event, Event::Progress { stage: "writing labels", fraction: 0.0, .. }) {
            let rename = |from, to| std::fs::rename(folder.join(from), folder.join(to));
            rename("store", "old").and_then(|()| rename("other", "store")).unwrap();
        }
    });
    assert_refused(Builder::new().monitor(swapping).rebuild(&oracle));
    drop(oracle);
    assert!(contents(&scratch.path("store")) == before);
    shell(&scratch, "rm -r store; mv old store");
    assert_whole(&scratch, &old);
}

#[test]
fn a_restored_backup_that_counts_the_same_generations_again_is_not_taken_for_the_old_state() {
    for edits in [1, 2] {
        let (scratch, mut model) = (Scratch::new(), Model::grid(6));
        let app = scratch.build(Builder::new().k(1).shared(true), &model);
        shell(&scratch, "cp -a store backup");
        app.apply(Changes::new().set("v0", "v35", 1)).and(app.preload()).unwrap();
        scratch.ok("info store", "");
        shell(&scratch, "cp -a backup/. store/");
        for v in (5..).take(edits) {
            scratch.ok("update store -", &format!("set v{v} v30 1"));
            model.set(v, 30, ONE);
        }
        // With more commits than it knows of, the handle cannot tell, and follows them from an empty cache.
        let outcome = app.apply(Changes::new().set("v2", "v20", 1));
        match edits {
            1 => assert_refused(outcome),
            _ => outcome.map(|_| model.set(2, 20, ONE)).unwrap(),
        }
        assert_whole(&scratch, &model);
    }
}

/// A tool that copies only what differs replaces the log, and leaves the manifest alone.
#[test]
fn a_copy_of_the_same_generation_is_written_to_in_the_place_of_the_old_files() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(5));
    let oracle = scratch.build(Builder::new().k(1), &model);
    shell(&scratch, "cd store/db-1; cp -a db copy; mv copy db");
    oracle.apply(Changes::new().set("v0", "v24", 1)).unwrap();
    model.set(0, 24, ONE);
    drop(oracle);
    assert_whole(&scratch, &model);
}

#[test]
fn copying_a_backup_over_a_store_kills_no_reader() {
    let (scratch, model) = (Scratch::new(), Model::grid(5));
    let app = scratch.build(Builder::new().k(1).shared(true), &model);
    app.distance("v0", "v24").unwrap();
    scratch.ok("info store", "");
    shell(&scratch, "cp -a store backup");
    let is_over = OnceLock::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while is_over.get().is_none() {
                match app.distance("v0", "v24") {
                    Ok(distance) => assert_eq!(distance, Some(8.into())),
                    refused => assert_refused(refused),
                }
            }
        });
        let _ends_the_reader = Finally(&is_over);
        shell(&scratch, "for i in $(seq 100); do cp -a backup/. store/; done");
    });
    assert_whole(&scratch, &model);
}

#[test]
fn a_view_follows_a_build_that_starts_counting_again() {
    let scratch = Scratch::new();
    scratch.ok("build - store -k 1", "a b 1\nb c 1\nc d 1\nd e 1");
    scratch.write("changes", "set a b 2");
    let mut window = Peer::start(scratch.command("query store --pairs - --assuming changes"));
    assert_eq!(window.ask("a", "e"), "5");
    scratch.ok("info store", "");
    std::fs::remove_file(scratch.path("store/manifest")).unwrap();
    scratch.ok("build - store -k 1 --force", "e d 10\nd c 10\nc b 10\nb a 10\nx a 10");
    assert_eq!(window.ask("a", "e"), "32");
}

/// The two ways of docs/embedding.md.
#[cfg(target_os = "linux")]
#[test]
fn a_store_in_use_is_backed_up_and_restored() {
    let scratch = Scratch::new();
    let graph = Graph::from_edges([("a", "b", 1), ("b", "c", 2)]).unwrap();
    let app = Builder::new().k(1).shared(true).build(&graph, scratch.path("store")).unwrap();
    scratch.ok("pack store backup.pack", "");
    shell(&scratch, "flock store/lock cp -a store backup");
    app.apply(Changes::new().remove_vertex("b")).unwrap();
    scratch.ok("update store --graph - --fresh", &scratch.ok("export backup.pack -", ""));
    assert_eq!(app.distance("a", "c").unwrap(), Some(3.into()));

    app.apply(Changes::new().remove_vertex("b")).unwrap();
    shell(&scratch, "cp -a backup new; mv store old; mv new store");
    assert_refused(first_error(|| app.distance("a", "c")));
    let app = OpenOptions::new().shared(true).open(scratch.path("store")).unwrap();
    assert_eq!(app.distance("a", "c").unwrap(), Some(3.into()));
}
