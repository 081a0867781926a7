//! How fast a numeric edge list is read, beside NetworKit, and how that grows with the file.

mod support;

use std::time::Duration;

use distoracle::Graph;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use support::{Fallible, Figures, digits, python, row, scratch, table, time, typical};

fn main() -> Fallible {
    let (folder, mut rng) = (scratch()?, Xoshiro256PlusPlus::seed_from_u64(1));
    let path = folder.path().join("edges.txt");
    table(&["random edges", "ours", "an edge", "NetworKit", "NetworKit / ours"]);
    for edges in [100_000, 1_000_000, 10_000_000] {
        let mut vertex = || rng.random_range(0..edges / 10);
        std::fs::write(
            &path,
            (0..edges).map(|_| format!("{} {}\n", vertex(), vertex())).collect::<String>(),
        )?;
        Graph::read(&path)?;
        let ours = typical(3, || Graph::read(&path));
        let mut peer = Figures::default();
        peer.gather(python("reader").arg(&path), Duration::from_secs(300));
        let theirs = peer.get("networkit");
        row(&[
            edges.to_string(),
            time(ours),
            time(ours / f64::from(edges)),
            time(theirs),
            digits(theirs / ours),
        ]);
    }
    Ok(())
}
