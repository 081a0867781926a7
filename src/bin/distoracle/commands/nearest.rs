use std::io::Write;
use std::path::PathBuf;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{Answering, TextOptions};
use crate::output::{Tabbed, print};

/// Print the listed vertices that are nearest to one, with their distances
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  distoracle nearest roads.store Harbour --among shops.txt -n 3"
)]
pub(crate) struct Nearest {
    #[command(flatten)]
    store: Answering,
    /// The vertex to measure from
    u: String,
    /// The candidates: one vertex a line, or - for standard input
    #[arg(long, value_name = "FILE")]
    among: PathBuf,
    /// How many to print
    #[arg(short, default_value_t = 5)]
    n: usize,
    #[command(flatten)]
    input: TextOptions,
}

impl Nearest {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.store.open(console)?;
        let among = self.input.vertices(&self.among, &oracle, console)?;
        let nearest = oracle.nearest(&self.u, &among, self.n)?;
        if nearest.is_empty() && self.n > 0 {
            console.note(&format!("none of the listed vertices can be reached from {:?}", self.u));
        }
        print(|out| {
            Ok(nearest
                .iter()
                .try_for_each(|near| writeln!(out, "{}\t{}", Tabbed(&near.name), near.distance))?)
        })
    }
}
