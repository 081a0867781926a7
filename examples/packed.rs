//! Packs an index into one read-only file, as you would before shipping it with an application.
//!
//!     cargo run --example packed

use distoracle::{Builder, Graph, Oracle};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("town.pack");
    let graph = Graph::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.csv"))?;
    let bytes = Builder::new().build(&graph, folder.path().join("town.store"))?.pack(&file)?;
    println!("packed into {bytes} bytes");

    // Any number of processes can map the file. To compile it in instead, write
    // `Oracle::from_bytes(include_bytes!("town.pack").as_slice())`.
    for oracle in [Oracle::open(&file)?, Oracle::from_bytes(std::fs::read(&file)?)?] {
        for near in oracle.nearest("Station", &["School", "Hospital", "Library", "Seal Rock"], 2)? {
            println!("{} is {} km from the station", near.name, near.distance);
        }
    }
    Ok(())
}
