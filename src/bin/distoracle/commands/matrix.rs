use std::io::Write;
use std::path::PathBuf;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{Answering, TextOptions};
use crate::output::{OrInf, print, spreadsheet_cell};

/// Print the distances from many vertices to many, as CSV
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  distoracle matrix roads.store --from depots.txt --to shops.txt > distances.csv"
)]
pub(crate) struct Matrix {
    #[command(flatten)]
    store: Answering,
    /// The rows: one vertex a line, or - for standard input [default: all vertices]
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// The columns, likewise
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,
    #[command(flatten)]
    input: TextOptions,
}

impl Matrix {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.store.open(console)?;
        let from = self.input.vertices(self.from.as_deref(), &oracle, console)?;
        // Standard input can be read only once.
        let to = if self.to == self.from {
            from.clone()
        } else {
            self.input.vertices(self.to.as_deref(), &oracle, console)?
        };
        let rows = oracle.matrix(&from, &to)?;
        print(|out| {
            for &v in &to {
                write!(out, ",{}", spreadsheet_cell(&oracle.name(v)?))?;
            }
            writeln!(out)?;
            for (&u, row) in from.iter().zip(rows) {
                write!(out, "{}", spreadsheet_cell(&oracle.name(u)?))?;
                row.into_iter().try_for_each(|distance| write!(out, ",{}", OrInf(distance)))?;
                writeln!(out)?;
            }
            Ok(())
        })
    }
}
