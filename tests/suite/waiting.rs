//! Who waits for whom. A listener holds one side still, so no test depends on speed.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use distoracle::{
    Builder, Changes, Distance, Error, ErrorKind, Event, Method, Mode, Monitor, Oracle, Reader,
};

use crate::model::{Model, name};
use crate::support::{Scratch, source};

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

#[test]
fn a_listener_of_a_new_view_gets_that_error_too() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(3));
    let (inner, (sender, kinds)) = (oracle.clone(), channel());
    let listening = oracle.with_monitor(Monitor::new(move |_| {
        sender.send(inner.apply(Changes::new().add_vertex("x")).unwrap_err().kind()).unwrap();
    }));
    wait(spawn(move || listening.assuming(Changes::new().remove("v0", "v1")).unwrap()));
    assert_eq!(wait(kinds), ErrorKind::Reentrant);
}

/// At the first report of a long call, another thread makes an update and asks a question. The call waits for both.
#[test]
fn no_long_call_holds_up_an_update_or_a_query() {
    let scratch = Scratch::new();
    let rows =
        Model::grid(12).edge_list().lines().map(|edge| format!("{edge} 2\n")).collect::<String>();
    let reader = Reader::new().measure("km".parse().unwrap());
    let graph = reader.graph(source("roads", format!("from to weight km\n{rows}"))).unwrap();
    let all: Vec<String> = (0..144).map(name).collect();
    type Call = fn(&Oracle, &[String]) -> Option<Distance>;
    let calls: [Call; 3] = [
        |oracle, all| oracle.along("km").unwrap().matrix(all, all).unwrap().next().unwrap()[143],
        |oracle, all| Some(oracle.nearest("v0", &all[143..], 1).unwrap()[0].distance),
        |oracle, all| {
            let found = oracle.places(&all[143..]).unwrap().nearest_each(all, 1, None);
            Some(found.unwrap()[0][0].distance)
        },
    ];
    for (call, before) in calls.into_iter().zip([44, 22, 22]) {
        let builder = Builder::new().method(Method::HubLabels).force(true);
        let oracle = builder.build(&graph, scratch.path("store")).unwrap();
        let (other, has_begun) = (oracle.clone(), OnceLock::new());
        let listening = oracle.with_monitor(Monitor::new(move |_| {
            if has_begun.set(()).is_ok() {
                let other = other.clone();
                wait(spawn(move || {
                    other.apply(Changes::new().set_measured("v0", "v143", 1, &[1.into()])).unwrap();
                    assert_eq!(other.distance("v0", "v143").unwrap(), Some(1.into()));
                }));
            }
        }));
        assert_eq!(call(&listening, &all), Some(before.into()));
        assert_eq!(call(&oracle, &all), Some(1.into()));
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
