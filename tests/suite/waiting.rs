//! Who waits for whom. These tests count answers, and hold nothing to a time.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use distoracle::{Builder, Changes, Error, ErrorKind, Event, Mode, Monitor, Oracle};

use crate::model::{Model, name};
use crate::support::Scratch;

/// Runs `work` on a thread of its own, so that a deadlock fails the test and does not hang it.
fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Receiver<T> {
    let (sender, result) = channel();
    std::thread::spawn(move || sender.send(work()));
    result
}

fn wait<T>(result: Receiver<T>) -> T {
    result.recv_timeout(Duration::from_secs(300)).expect("it is stuck")
}

#[test]
fn a_listener_may_query_but_gets_an_error_for_a_call_that_would_wait_for_it() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(12));
    let other = Builder::new().build(&Model::grid(2).graph(), scratch.path("other")).unwrap();
    let (inner, pack, kinds) =
        (oracle.clone(), scratch.path("pack"), Arc::new(Mutex::new(Vec::new())));
    let heard = kinds.clone();
    let listening = oracle.with_monitor(Monitor::new(move |event| {
        if let Event::Progress { fraction: 0.0, .. } = event {
            let changes = Changes::new().add_vertex("x").clone();
            inner
                .distance("v0", "v9")
                .and(inner.matrix(&["v0"], &["v1"]))
                .and(other.update(&changes))
                .unwrap();
            let errors = [
                inner.update(&changes).err(),
                inner.compact().err(),
                inner.verify().err(),
                inner.pack(&pack).err(),
            ];
            heard.lock().unwrap().extend(errors.map(|error| error.map(|error| error.kind())));
        }
    }));
    wait(spawn(move || {
        // A new decimal makes it a rebuild, which has progress to report.
        listening.update(Changes::new().set("v0", "v1", 0.5)).unwrap();
        listening.verify().and(listening.compact()).unwrap();
    }));
    let kinds = kinds.lock().unwrap();
    assert!(
        kinds.len() > 12 && kinds.iter().all(|kind| *kind == Some(ErrorKind::Reentrant)),
        "{kinds:?}"
    );
}

/// Updates come without a pause, so each long call has to run again and keeps the next one waiting.
#[test]
fn no_long_call_holds_single_queries_up() {
    let (scratch, side) = (Scratch::new(), 70);
    let oracle = scratch.build(Builder::new(), &Model::grid(side));
    let all: Vec<String> = (0..side * side).map(name).cycle().take(1_500_000).collect();
    let calls: [fn(&Oracle, &[String]); 3] = [
        |oracle, all| {
            let pairs: Vec<_> = all.iter().zip(all.iter().step_by(37)).take(8000).collect();
            oracle.with_mode(Mode::Exact).distances(&pairs).unwrap();
        },
        |oracle, all| _ = oracle.matrix(all, all).unwrap(),
        |oracle, all| _ = oracle.nearest("v0", &[all, all].concat(), 3).unwrap(),
    ];
    for (round, call) in calls.into_iter().enumerate() {
        let is_over = OnceLock::new();
        let (mut answers, mut updates) = (Vec::new(), 0);
        std::thread::scope(|scope| {
            scope.spawn(|| (call(&oracle, &all), is_over.set(())));
            scope.spawn(|| {
                while is_over.get().is_none() {
                    oracle
                        .update(Changes::new().add_vertex(&format!("{round} {updates}")))
                        .unwrap();
                    updates += 1;
                }
            });
            while is_over.get().is_none() {
                oracle.distance("v0", "v1").unwrap();
                answers.push(oracle.info().generation);
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        // While the call runs again the generation stands still, and queries must go on.
        let longest_stand = answers.chunk_by(|a, b| a == b).map(<[u64]>::len).max().unwrap_or(0);
        assert!(
            updates > 1 && longest_stand > 20,
            "call {round}: {updates} updates, {longest_stand}"
        );
    }
}

#[test]
fn a_process_never_waits_for_a_store_that_it_holds_itself() {
    let (scratch, model) = (Scratch::new(), Model::grid(3));
    let (path, oracle) = (scratch.path("store"), scratch.build(Builder::new(), &model));
    let is_own = |error| matches!(error, Error::Locked { by_this_process: true, .. });
    let patient = Builder::new().force(true).wait(Duration::MAX);
    let (builder, graph, target) = (patient.clone(), model.graph(), path.clone());
    assert!(is_own(wait(spawn(move || builder.build(&graph, target).unwrap_err()))));

    drop(oracle);
    let (sender, opened) = channel();
    let opening = Monitor::new(move |event| {
        if let Event::Predicted { .. } = event {
            sender.send(Oracle::open(&path).unwrap_err()).unwrap();
        }
    });
    scratch.build(patient.monitor(opening), &model);
    assert!(is_own(wait(opened)));
}

#[test]
fn a_wait_for_another_writer_and_the_rows_of_a_matrix_can_be_cancelled() {
    let scratch = Scratch::new();
    let (oracle, monitor) = (scratch.build(Builder::new(), &Model::grid(6)), Monitor::default());
    let cancelled = oracle.with_monitor(monitor.clone()).with_mode(Mode::Exact);
    let mut rows = cancelled.matrix(&["v0"], &["v1"]).unwrap();
    monitor.cancel();
    assert_eq!(rows.try_next().unwrap_err().kind(), ErrorKind::Cancelled);

    let (sender, kinds) = channel();
    let while_verifying = Monitor::new(move |_| {
        let waiter = cancelled.clone();
        sender.send(wait(spawn(move || waiter.compact().unwrap_err().kind()))).unwrap();
    });
    oracle.with_monitor(while_verifying).verify().unwrap();
    assert_eq!(wait(kinds), ErrorKind::Cancelled);
}
