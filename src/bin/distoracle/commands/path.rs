use std::io::Write;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::Answering;
use crate::output::{Tabbed, print};

/// Print a path: a vertex a line, with the distance so far
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  distoracle path roads.store Harbour Observatory --mode exact"
)]
pub(crate) struct Path {
    #[command(flatten)]
    store: Answering,
    /// Where it starts
    u: String,
    /// Where it ends
    v: String,
}

impl Path {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let Some(steps) = self.store.open(console)?.path(&self.u, &self.v)? else {
            console
                .note(&format!("no path joins {:?} and {:?}: the distance is inf", self.u, self.v));
            return Ok(());
        };
        print(|out| {
            Ok(steps
                .iter()
                .try_for_each(|step| writeln!(out, "{}\t{}", Tabbed(&step.name), step.distance))?)
        })
    }
}
