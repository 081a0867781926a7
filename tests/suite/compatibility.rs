//! Files that a release wrote must open, whole, in every later one.
//!
//! Never write a folder under tests/fixtures again. A new format version gets a new folder.

use std::path::{Path, PathBuf};

use distoracle::{Changes, Label, Method, Mode, Oracle};

use crate::methods::bound_of;
use crate::model::{Model, ONE};
use crate::support::{Scratch, copy_folder};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1").join(name)
}

/// Opening a store writes to it, so the tests open copies.
fn open_both(scratch: &Scratch, name: &str) -> [Oracle; 2] {
    copy_folder(&fixture(&format!("{name}.store")), &scratch.path("store"));
    [scratch.path("store"), fixture(&format!("{name}.pack"))].map(|path| {
        let oracle = Oracle::open(path).unwrap();
        oracle.verify().unwrap();
        assert_eq!(oracle.info().format_version, 1);
        oracle
    })
}

/// Each was built from a 6 by 6 grid, and then updated, so that it has a removed vertex, an added
/// one, and for Thorup-Zwick, records that were written in place.
fn graph_of(method: Method) -> Model {
    let mut model = Model::grid(6);
    model.vertices.remove(&35);
    model.edges.retain(|&(_, v), _| v != 35);
    model.set(36, 37, ONE);
    if matches!(method, Method::ThorupZwick | Method::Stretch2) {
        model.set(0, 1, 2500);
    }
    model
}

#[test]
fn version_1_opens_answers_and_takes_an_update_for_every_method() {
    for &method in Method::ALL {
        let bound = bound_of(method);
        let (scratch, mut model) = (Scratch::new(), graph_of(method));
        let [store, pack] = open_both(&scratch, method.name());
        for oracle in [&store, &pack] {
            assert_eq!((oracle.info().method, oracle.info().generation), (method, 2));
            model.check(oracle, bound);
        }
        store.update(Changes::new().set("v37", "v7", 1)).unwrap();
        model.set(37, 7, ONE);
        model.check(&store, bound);
        store.verify().unwrap();
    }
}

/// Six points on a line, at 0, 1.5, 3 and so on, with k = 1.
#[test]
fn a_version_1_matrix_opens_and_answers() {
    for oracle in open_both(&Scratch::new(), "matrix") {
        assert_eq!(oracle.distance(2, 5).unwrap().unwrap().to_string(), "4.5");
    }
}

#[test]
fn a_packed_file_can_be_compiled_in_and_its_labels_exported() {
    let oracle =
        Oracle::from_bytes(&include_bytes!("../fixtures/v1/thorup-zwick.pack")[..]).unwrap();
    let [u, v] = ["v0", "v34"].map(|name| oracle.label(name).unwrap());
    assert!(u.starts_with(b"DOL\x01"));
    assert_eq!(
        Label::new(&u).unwrap().distance(&Label::new(&v).unwrap(), Mode::Lookup).unwrap(),
        oracle.distance("v0", "v34").unwrap()
    );
}
