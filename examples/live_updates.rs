//! One thread edits the graph while another answers from the same store.
//!
//!     cargo run --example live_updates

use std::sync::mpsc;

use distoracle::update::Update;
use distoracle::{Builder, Changes, Graph, Mode};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let graph = Graph::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.csv"))?;
    let oracle = Builder::new().build(&graph, folder.path().join("town.store"))?;

    // Ids stay valid through updates, and a clone sees each one without reopening.
    let (from, to) = (oracle.vertex("Harbour")?, oracle.vertex("Hospital")?);
    let reader = oracle.with_mode(Mode::Exact);
    let (news, inbox) = mpsc::sync_channel::<(&str, Update)>(0);
    let (done, wait) = mpsc::sync_channel(0);
    let watcher = std::thread::spawn(move || -> distoracle::Result<()> {
        for (what, update) in inbox {
            let km = reader.distance(from, to)?.map_or("no way".into(), |km| format!("{km} km"));
            println!("{what}: {km} ({}, {} labels written)", update.outcome, update.labels_written);
            let _ = done.send(());
        }
        Ok(())
    });

    for (what, changes) in [
        ("at first", &mut Changes::new()),
        ("Stone Bridge closed", Changes::new().remove_vertex("Stone Bridge")),
        ("a ferry opens", Changes::new().set("Harbour", "Pier", 0.2).set("Pier", "Hospital", 1.5)),
    ] {
        news.send((what, oracle.apply(changes)?.update))?;
        wait.recv()?;
    }
    drop(news);
    Ok(watcher.join().expect("the watcher does not panic")?)
}
