//! An index that is built on the first run, and only opened on later ones.
//!
//!     cargo run --example persistent -- Harbour Observatory

use distoracle::{Builder, Error, Graph, Mode, Oracle};

fn main() -> distoracle::Result<()> {
    let store = std::env::temp_dir().join("distoracle-town.store");
    let oracle = match Oracle::open(&store) {
        Err(Error::NotFound { .. }) => {
            println!("building {}", store.display());
            let graph = Graph::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.csv"))?;
            Builder::new().build(&graph, &store)?
        }
        opened => opened?,
    };

    let mut names = std::env::args().skip(1);
    let from = names.next().unwrap_or_else(|| "Harbour".into());
    let to = names.next().unwrap_or_else(|| "Observatory".into());
    let Some(answer) = oracle.answer(&from, &to)? else {
        println!("no road leads from {from} to {to}");
        return Ok(());
    };
    println!("between {} and {} km, from two labels", answer.lower_bound, answer.distance);
    for step in oracle.with_mode(Mode::Exact).path(&from, &to)?.unwrap_or_default() {
        println!("{:>6} km  {}", step.distance, step.name);
    }
    Ok(())
}
