//! What only Windows does: an open file stands in the way of others.

use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use distoracle::{Builder, Changes, Oracle};

use crate::model::Model;
use crate::support::Scratch;

/// Runs `work` while `file` is held for a moment, as a scanner holds it: others may only read.
fn while_scanned(file: &Path, work: impl FnOnce()) {
    const SHARE_READ: u32 = 1;
    let held = std::fs::File::options().read(true).share_mode(SHARE_READ).open(file).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || (std::thread::sleep(Duration::from_millis(1500)), drop(held)));
        work();
    });
}

#[test]
fn renames_wait_out_a_scanner() {
    let scratch = Scratch::new();
    drop(scratch.build(Builder::new(), &Model::grid(2)));
    let (manifest, pack) = (scratch.path("store/manifest"), scratch.path("pack"));
    while_scanned(&manifest, || drop(scratch.build(Builder::new(), &Model::grid(3))));

    let oracle = Oracle::open(scratch.path("store")).unwrap();
    oracle.pack(&pack).unwrap();
    while_scanned(&manifest, || _ = oracle.update(Changes::new().add_vertex("x")).unwrap());
    assert!(std::fs::read_to_string(manifest).unwrap().contains("generation 3"));
    while_scanned(&pack, || _ = oracle.pack(&pack).unwrap());
    assert_eq!(Oracle::open(pack).unwrap().info().vertices, 10);
}
