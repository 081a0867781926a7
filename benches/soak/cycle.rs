//! The dearest single edit: an arc that closes a cycle through most of a graph of dependencies.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use distoracle::{Builder, Changes, Graph, Oracle};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{
    Fallible, Figures, digits, peak_memory, report, row, scratch, size, table, time, timed,
};

const PACKAGES: u32 = 80_000;

/// From one of the oldest packages to one of the newest.
const ARC: (u32, u32, u32) = (0, PACKAGES - 10, 1);

/// Each package depends on up to nine earlier ones, mostly old.
fn dependencies() -> Vec<(u32, u32, u32)> {
    let (rng, mut arcs) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), Vec::new());
    for v in 1..PACKAGES {
        for _ in 0..rng.random_range(1..=9) {
            arcs.push((v, (f64::from(v) * rng.random::<f64>().powi(3)) as u32, 1));
        }
    }
    arcs
}

/// One step, in a process of its own.
pub(crate) fn step(name: &str, store: &Path) -> Fallible {
    let (done, seconds) = timed(|| match name {
        "update" => Oracle::open(store)?
            .apply(Changes::new().set(&ARC.0.to_string(), &ARC.1.to_string(), 1))
            .map(drop),
        _ => {
            let arcs = dependencies().into_iter().chain((name == "after").then_some(ARC));
            Builder::new().force(true).build(&Graph::from_arcs(arcs)?, store).map(drop)
        }
    });
    report(&format!("{name} time"), seconds);
    report(&format!("{name} memory"), peak_memory());
    Ok(done?)
}

pub(crate) fn run() -> Fallible {
    let (folder, mut figures) = (scratch()?, Figures::default());
    for name in ["before", "update", "after"].repeat(3) {
        let mut step = Command::new(std::env::current_exe()?);
        figures
            .gather(step.args(["--step", name]).arg(folder.path().join("store")), Duration::MAX)
            .then_some(())
            .ok_or("a step failed")?;
    }
    table(&["one arc that closes a cycle", "a build with it", "the update", "ratio"]);
    for (what, worded) in [("time", time as fn(f64) -> String), ("memory", size)] {
        let [build, update] =
            ["after", "update"].map(|name| figures.get(&format!("{name} {what}")));
        row(&[what.into(), worded(build), worded(update), digits(update / build)]);
    }
    Ok(())
}
