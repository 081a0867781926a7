use std::io::Write;
use std::path::PathBuf;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{Answering, ListOptions};
use crate::output::{OrInf, print, spreadsheet_cell, write_each};

/// The rows whose labels are held in memory together.
const SOURCES: usize = 1 << 14;

/// The sums along a measure that are held together.
const SUMS: usize = 1 << 23;

/// The cells that are printed together.
const CELLS: usize = 1 << 18;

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
    /// Print the sum of this measure along each shortest path, in the place of its length
    #[arg(long, value_name = "MEASURE")]
    along: Option<String>,
    #[command(flatten)]
    input: ListOptions,
}

impl Matrix {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.store.open(&[&self.from, &self.to], console)?;
        let [from, to] =
            self.input.two([self.from.as_deref(), self.to.as_deref()], &oracle, console)?;
        let (places, width) = (oracle.places(&to)?, to.len().max(1));
        let along = self.along.as_deref().map(|measure| oracle.along(measure)).transpose()?;
        let matrix =
            |from| along.as_ref().map_or_else(|| places.matrix(from), |it| it.matrix(from, &to));
        let at_a_time = if along.is_some() { SUMS / width + 16 } else { SOURCES };
        // A mode that the store cannot answer in is refused before the header is printed.
        matrix(&from[..0])?;
        print(|out| {
            for &v in &to {
                write!(out, ",{}", spreadsheet_cell(&oracle.name(v)?))?;
            }
            writeln!(out)?;
            let mut done = 0;
            for sources in from.chunks(at_a_time) {
                let mut rows = sources.iter().zip(matrix(sources)?);
                while let some @ [_, ..] =
                    &rows.by_ref().take(CELLS / width + 1).collect::<Vec<_>>()[..]
                {
                    write_each(out, some, CELLS / 64 / width, |(u, row), text| {
                        write!(text, "{}", spreadsheet_cell(&oracle.name(**u)?))?;
                        row.iter()
                            .try_for_each(|&distance| write!(text, ",{}", OrInf(distance)))?;
                        Ok(writeln!(text)?)
                    })?;
                    done += some.len();
                    console.show_printed(done, from.len());
                }
            }
            Ok(())
        })
    }
}
