//! A store that real processes share: they edit it, ask it, and are killed.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;

use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Oracle};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, rng, thousandths};
use crate::support::{Scratch, assert_mentions};

const PATIENCE: Duration = Duration::from_secs(120);

fn shared(scratch: &Scratch) -> Oracle {
    OpenOptions::new().shared(true).wait(PATIENCE).open(scratch.path("store")).unwrap()
}

/// A process, and its output.
pub(crate) struct Peer(Child, BufReader<ChildStdout>);

impl Peer {
    pub(crate) fn start(mut command: Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::inherit())
            .spawn()
            .unwrap();
        let out = BufReader::new(child.stdout.take().unwrap());
        Self(child, out)
    }

    /// Empty at the end.
    fn line(&mut self) -> String {
        let mut line = String::new();
        self.1.read_line(&mut line).map(|_| line).unwrap()
    }

    /// For `query --pairs -`.
    pub(crate) fn ask(&mut self, u: &str, v: &str) -> String {
        writeln!(self.0.stdin.as_mut().unwrap(), "{u} {v}").unwrap();
        self.line().trim_end().rsplit('\t').next().unwrap().into()
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn each_process_sees_the_commits_of_the_others() {
    for seed in 0..4 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), Model::grid(4));
        let method = [Method::HubLabels, Method::Search, Method::ThorupZwick][seed as usize % 3];
        let app =
            scratch.build(Builder::new().method(method).k(1).shared(true).wait(PATIENCE), &model);
        let mut window = Peer::start(scratch.command("query store --pairs - --wait 120"));
        for step in 0..8 {
            let changes = model.change(rng, Weights::Decimal);
            if step % 2 == 0 {
                app.apply(&changes).unwrap();
            } else {
                // A loop keeps a vertex that has no edge.
                let loops: String =
                    model.vertices.iter().map(|v| format!("v{v} v{v} 1\n")).collect();
                scratch.ok(
                    "update store --graph - --undirected --wait 120",
                    &(model.edge_list() + &loops),
                );
            }
            let chore =
                ["compact store", "rebuild store", "pack store pack", "verify store"][step % 4];
            scratch.ok(&format!("{chore} --wait 120"), "");
            model.check(&app, |distance| distance);
            let truth = model.distances();
            for (u, v) in model.pairs().step_by(17) {
                assert_eq!(
                    window.ask(&name(u), &name(v)).parse().ok().map(thousandths),
                    truth[u][v]
                );
            }
        }
    }
}

#[test]
fn views_places_and_walks_follow_another_process() {
    let scratch = Scratch::new();
    let app = scratch.build(Builder::new().method(Method::HubLabels).shared(true), &Model::grid(3));
    let (view, places) =
        (app.assuming(Changes::new().set("v0", "v8", 1)).unwrap(), app.places(&["v8"]).unwrap());
    scratch.ok("update store -", "rename v8 end\nremove-vertex v4\nset v0 v1 7");
    assert_eq!(view.distance("v0", "end").unwrap(), Some(1.into()));
    assert_eq!(places.nearest("v1", 1, None).unwrap()[0].distance, 3.into());
    let mut walk = app.walk();
    walk.next().unwrap().unwrap();
    scratch.ok("rebuild store", "");
    assert_eq!(walk.next().unwrap().unwrap_err().kind(), ErrorKind::OtherStore);
    assert_eq!(places.nearest("v1", 1, None).unwrap()[0].distance, 3.into());
    scratch.ok("build - store --force", "v0 v1 9\nv1 end 9");
    assert_eq!(
        (app.distance("v0", "end").unwrap(), app.generation().unwrap()),
        (Some(18.into()), 4)
    );
}

#[test]
fn views_and_places_follow_renames_that_they_never_saw() {
    let scratch = Scratch::new();
    let graph = Graph::from_edges([("a", "b", 1), ("b", "c", 1), ("a", "c", 9)]).unwrap();
    let app = Builder::new().k(1).shared(true).build(&graph, scratch.path("store")).unwrap();
    let view = app.assuming(Changes::new().remove("a", "b")).unwrap();
    let places = app.places(&["b"]).unwrap();
    let check = |name: &str| {
        assert_eq!(view.distance("a", "c").unwrap(), Some(9.into()));
        assert_eq!(places.nearest_vertices("a", 1, None).unwrap()[0].name, name);
    };
    app.apply(Changes::new().rename("b", "B")).and(Builder::new().rebuild(&app)).unwrap();
    check("B");
    // The second rename comes with a rebuild, for its decimals.
    for changes in ["rename B x", "rename x y\nset c B 0.5"] {
        scratch.ok("update store -", changes);
        scratch.ok("rebuild store", "");
    }
    check("y");

    let many =
        |line: &str| -> String { (0..10_001).map(|v| line.replace('#', &v.to_string())).collect() };
    scratch.ok("rebuild store --method search", "");
    scratch.ok("update store -", &many("add-vertex p#\n"));
    scratch.ok("update store -", &many("rename p# q#\n"));
    scratch.ok("update store -", "rename y z");
    assert_mentions(view.distance("a", "c").unwrap_err(), &["renamed", "make them again"]);
    let view = app.assuming(Changes::new().remove("a", "z")).unwrap();
    assert_eq!(view.distance("a", "c").unwrap(), Some(9.into()));
}

#[test]
fn a_waiter_that_never_takes_the_store_keeps_nobody_from_it() {
    let scratch = Scratch::new();
    let app = scratch.build(Builder::new().shared(true), &Model::grid(2));
    // This is what a command holds that was suspended while it waited.
    let queue = std::fs::File::options().write(true).open(scratch.path("store/turns")).unwrap();
    queue.lock().unwrap();
    for weight in 2..5 {
        scratch.ok("update store -", &format!("set v0 v1 {weight}"));
        app.apply(Changes::new().set("v2", "v3", weight)).unwrap();
        assert_eq!(app.weight("v0", "v1").unwrap(), Some(weight.into()));
    }
}

#[cfg(feature = "failpoints")]
#[test]
fn each_oracle_has_its_own_wait_and_one_that_is_locked_out_says_so() {
    let scratch = Scratch::new();
    let patient = scratch.build(Builder::new().shared(true).wait(Duration::MAX), &Model::grid(2));
    let options = OpenOptions::new().shared(true).wait(Duration::ZERO);
    let impatient = options.open(scratch.path("store")).unwrap();
    scratch.write("changes", "add-vertex new");
    let mut writer =
        crate::crashes::halted(scratch.command("update store changes"), "after-manifest");
    for oracle in [impatient, patient.with_wait(Duration::ZERO)] {
        let info = oracle.with_snapshot(|snapshot| Ok::<_, distoracle::Error>(snapshot.info()));
        assert_eq!(info.unwrap_err().kind(), ErrorKind::Locked);
    }
    writer.kill().and_then(|()| writer.wait()).unwrap();
    assert_eq!(patient.info().vertices, 5);
}

#[test]
fn a_batch_of_piped_pairs_is_of_one_generation() {
    let scratch = Scratch::new();
    let app = scratch
        .build(Builder::new().method(Method::Search).shared(true).wait(PATIENCE), &Model::grid(2));
    let is_over = OnceLock::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for weight in (0..1000).cycle().take_while(|_| is_over.get().is_none()) {
                app.apply(Changes::new().set("far", "v0", weight)).unwrap();
            }
        });
        let _ends_the_writer = Finally(&is_over);
        let mut window = Peer::start(
            scratch.command("query store --pairs - --bounds --skip-unknown --wait 120"),
        );
        assert_eq!(window.ask("v0", "v1"), "1");
        for _ in 0..20 {
            // One write of less than a page arrives whole, and so is one batch.
            let batch = "far v3\n".repeat(500) + "v0 v0\n";
            window.0.stdin.as_mut().unwrap().write_all(batch.as_bytes()).unwrap();
            let lines: Vec<_> = std::iter::repeat_with(|| window.line())
                .take_while(|it| it.starts_with("far"))
                .collect();
            assert!(
                lines.iter().all(|line| *line == lines[0]) && lines.len() % 500 == 0,
                "{lines:?}"
            );
        }
    });
}

#[test]
fn an_oracle_that_does_not_share_keeps_its_lock_and_sharing_is_the_way_out() {
    let scratch = Scratch::new();
    let alone = scratch.build(Builder::new(), &Model::grid(2));
    let app = shared(&scratch);
    assert_mentions(
        scratch.fails("pack store pack --wait 0.3", ""),
        &["in use", "opens the store as shared"],
    );
    drop(alone);
    scratch.ok("update store -", "set v0 v1 0");
    let alone = Oracle::open(scratch.path("store")).unwrap();
    assert_eq!(alone.weight("v0", "v1").unwrap(), Some(0.into()));
    scratch.fails("info store --wait 0.3", "");
    drop(alone);
    scratch.ok("pack store pack", "");
    let replaced = Builder::new().force(true).build(&Model::grid(2).graph(), scratch.path("store"));
    assert_mentions(replaced.unwrap_err(), &["this very process"]);
    app.verify().unwrap();
}

#[cfg(unix)]
#[test]
fn a_store_that_was_removed_is_not_mixed_with_its_successor() {
    let scratch = Scratch::new();
    let old = scratch.build(Builder::new().shared(true), &Model::grid(2));
    scratch.ok("info store", "");
    std::fs::remove_dir_all(scratch.path("store")).unwrap();
    scratch.ok("build - store", "v0 v1 9");
    assert_mentions(
        old.apply(Changes::new().add_vertex("x")).unwrap_err(),
        &["removed or replaced", "open it again"],
    );
    assert_eq!(shared(&scratch).distance("v0", "v1").unwrap(), Some(9.into()));
}

/// Each editor has two edges, which hang on far corners of a grid. Its update number n gives both the weight n, and
/// adds a vertex that is named after it.
const EDITORS: usize = 3;
const SIDE: usize = 24;

fn ends(editor: usize) -> [String; 2] {
    [format!("first {editor}"), format!("last {editor}")]
}

fn edit(editor: usize, number: u64) -> Changes {
    let ([first, last], mut changes) = (ends(editor), Changes::new());
    changes
        .set(&first, "v0", number)
        .set(&last, &name(SIDE * SIDE - 1), number)
        .add_vertex(&format!("{editor} {number}"));
    changes
}

/// The number of an editor's last update, by one question that reads both of its edges.
fn progress(oracle: &Oracle, editor: usize, is_table: bool) -> u64 {
    let [first, last] = ends(editor);
    let distance = match is_table {
        true => {
            let row = oracle.matrix(&["v0"], &[first, last]).unwrap().next().unwrap();
            let [near, far] = [row[0], row[1]].map(|cell| thousandths(cell.unwrap()));
            assert_eq!(far - near, 2 * (SIDE as u64 - 1) * ONE, "two generations in one table");
            near + far
        }
        false => thousandths(oracle.distance(&first, &last).unwrap().unwrap()),
    };
    let both = distance / ONE - 2 * (SIDE as u64 - 1);
    assert_eq!(both % 2, 0, "two generations in one distance");
    both / 2
}

/// Not a test by itself: the next one runs it as a process that edits without a pause, and reports each commit.
fn run_editor(store: &str, editor: usize) -> ! {
    let oracle = OpenOptions::new().shared(true).wait(PATIENCE).open(store).unwrap();
    loop {
        let number = progress(&oracle, editor, false) + 1;
        oracle.apply(&edit(editor, number)).unwrap();
        println!("\ncommitted {number}");
        match number % 23 {
            7 => oracle.compact().unwrap(),
            15 => Builder::new().rebuild(&oracle).unwrap(),
            _ => {}
        }
    }
}

#[test]
fn busy_processes_lose_no_update_starve_no_other_and_survive_kills() {
    if let Some((editor, store)) =
        std::env::var("DISTORACLE_EDITOR").unwrap_or_default().split_once(' ')
    {
        run_editor(store, editor.parse().unwrap());
    }
    let (scratch, rng) = (Scratch::new(), &mut rng(1));
    let oracle = scratch.build(Builder::new().method(Method::HubLabels), &Model::grid(SIDE));
    (0..EDITORS).for_each(|editor| _ = oracle.apply(&edit(editor, 0)).unwrap());
    drop(oracle);
    let start = |editor: usize| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "sharing::busy_processes"]);
        command.env("DISTORACLE_EDITOR", format!("{editor} {}", scratch.path("store").display()));
        Peer::start(command)
    };
    // With no cache, each question needs the files.
    let options = OpenOptions::new().shared(true).wait(PATIENCE).cache_bytes(0);
    let (app, is_over) = (&options.open(scratch.path("store")).unwrap(), &OnceLock::new());
    std::thread::scope(|scope| {
        for is_table in [false, true] {
            scope.spawn(move || {
                let mut seen = [0; EDITORS];
                for editor in (0..EDITORS).cycle().take_while(|_| is_over.get().is_none()) {
                    let before =
                        std::mem::replace(&mut seen[editor], progress(app, editor, is_table));
                    assert!(before <= seen[editor]);
                }
            });
        }
        let _ends_the_readers = Finally(is_over);
        let mut editors: Vec<_> = (0..EDITORS).map(start).collect();
        for round in 0..18 {
            let editor = round % EDITORS;
            let committed = loop {
                let line = editors[editor].line();
                assert!(!line.is_empty(), "editor {editor} has failed");
                if let Some(number) = line.trim().strip_prefix("committed ") {
                    break number.parse::<u64>().unwrap();
                }
            };
            assert!(progress(app, editor, false) >= committed);
            std::thread::sleep(Duration::from_millis(rng.random_range(0..150)));
            assert!(editors[editor].0.try_wait().unwrap().is_none(), "editor {editor} has failed");
            editors[editor].0.kill().and_then(|()| editors[editor].0.wait()).unwrap();
            editors[editor] = start(editor);
        }
    });
    let updates: u64 = (0..EDITORS).map(|editor| 3 + progress(app, editor, true)).sum();
    assert!(updates >= 27 && app.info().vertices == (SIDE * SIDE) as u64 + updates, "{updates}");
    app.verify().unwrap();
}

pub(crate) struct Finally<'a>(pub(crate) &'a OnceLock<()>);

impl Drop for Finally<'_> {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}
