//! What a program can learn from an error or a warning without reading it.

use std::sync::mpsc::channel;

use distoracle::{
    Builder, Centers, Changes, DistanceMatrix, Error, ErrorKind, Event, Graph, Label, Method, Mode,
    Monitor, NoticeKind, Oracle, Reader, Remedy,
};

use crate::model::Model;
use crate::support::{Scratch, assert_mentions, describe, flagged, source};

#[test]
fn causes_that_share_a_variant_have_kinds_of_their_own() {
    let scratch = Scratch::new();
    let weighted = Graph::from_edges([("a", "b", 2)]).unwrap();
    let grid = scratch.build(Builder::new(), &Model::grid(3));
    let small = Builder::new().build(&weighted, scratch.path("small")).unwrap();
    let points = DistanceMatrix::from_fn(["a", "b"], |_, _| 1).unwrap();
    let matrix = Builder::new().build_matrix(&points, scratch.path("matrix")).unwrap();
    grid.pack(scratch.path("pack")).unwrap();
    let labels = [grid.label("v0").unwrap(), small.label("a").unwrap()];
    let [ours, theirs] = labels.each_ref().map(|bytes| Label::new(bytes).unwrap());
    let (last, new) = (*grid.vertices().unwrap().last().unwrap(), scratch.path("new"));
    let with = |method| Builder::new().method(method);

    for (error, kind) in [
        (matrix.path("a", "b").err(), ErrorKind::NeedsGraph),
        (with(Method::Stretch2).build_matrix(&points, &new).err(), ErrorKind::NeedsGraph),
        (ours.distance(&ours, Mode::Exact).err(), ErrorKind::NeedsGraph),
        (with(Method::BaswanaSen).build(&weighted, &new).err(), ErrorKind::NeedsUnweighted),
        (Oracle::open(scratch.path("pack")).unwrap().compact().err(), ErrorKind::ReadOnly),
        (small.distance(last, "a").err(), ErrorKind::OtherStore),
        (ours.distance(&theirs, Mode::Tight).err(), ErrorKind::OtherStore),
        (DistanceMatrix::from_fn(["a", "a"], |_, _| 1).err(), ErrorKind::DuplicateName),
        (with(Method::Stretch2).centers(Centers::Whp).check(&new).err(), ErrorKind::InvalidOption),
        ("fast".parse::<Mode>().err(), ErrorKind::InvalidOption),
    ] {
        // Programs written against the first release match on this variant.
        assert!(matches!(error, Some(Error::Unsupported(_))), "{error:?}");
        assert_eq!(error.as_ref().map(Error::kind), Some(kind), "{error:?}");
        flagged(error.unwrap());
    }

    let read = |text: &str| Graph::read(source("file", text)).err();
    for (error, kind) in [
        (grid.update(Changes::new().remove("v0", "v8")).err(), ErrorKind::NoSuchEdge),
        (grid.update(Changes::new().remove("v0", "x")).err(), ErrorKind::UnknownVertex),
        (grid.update(Changes::new().set("v0", "x", -1)).err(), ErrorKind::InvalidWeight),
        (read("a b 1\nb c -1"), ErrorKind::InvalidWeight),
        (read("u,v\nParis,Lyon"), ErrorKind::Ambiguous),
        (read("p sp 2 1\na 0 2 4"), ErrorKind::Malformed),
    ] {
        assert!(matches!(error, Some(Error::Input { .. })), "{error:?}");
        assert_eq!(error.as_ref().map(Error::kind), Some(kind), "{error:?}");
    }
    let error = Builder::new().max_size(10).build(&weighted, &new).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OverLimit);
}

#[test]
fn a_program_can_apply_each_remedy_and_try_again() {
    let table = || source("trips.csv", "id,from,to,toll,minutes\n1,a,b,3,20\n");
    let message = Graph::read(table()).unwrap_err().message();
    let retry = |remedy: &Remedy| match remedy.clone() {
        Remedy::Columns(columns) => Reader::new().columns(columns),
        Remedy::Unweighted => Reader::new().unweighted(true),
        other => panic!("{other:?}"),
    };
    let graphs = message.remedies().map(|remedy| describe(&retry(remedy).graph(table()).unwrap()));
    assert_eq!(graphs.collect::<Vec<_>>(), ["a-b 3", "a-b 20", "a-b 1"]);
}

#[test]
fn a_listener_gets_each_warning_once_as_text_or_as_data() {
    let heard = |monitor: fn(Box<dyn Fn(Event) + Send + Sync>) -> Monitor| {
        let (sender, events) = channel();
        let reader =
            Reader::new().monitor(monitor(Box::new(move |event| sender.send(event).unwrap())));
        reader.graph(source("file", "9 3\n5 6\n6 7\n7 8\n")).unwrap();
        events.try_iter().filter(|event| !matches!(event, Event::Progress { .. })).collect()
    };
    let [texts, notices]: [Vec<Event>; 2] = [heard(Monitor::new), heard(Monitor::with_notices)];
    let ([Event::Understood(_), Event::Warning(text)], [Event::Notice(_), Event::Notice(notice)]) =
        (&texts[..], &notices[..])
    else {
        panic!("{texts:?} and {notices:?}");
    };
    assert_eq!((&notice.to_string(), notice.kind), (text, NoticeKind::GuessedRow));
    assert!(notice.message.remedies().eq(&[true, false].map(Remedy::Header)));
}

#[test]
fn a_build_refuses_an_absurd_number_of_threads() {
    let graph = Graph::from_edges([(1, 2, 1)]).unwrap();
    let error = Builder::new().threads(100_000).build_in_memory(&graph).unwrap_err();
    assert_mentions(error, &["100000 threads", "--threads"]);
}
