use crate::console::Console;
use crate::failure::Outcome;
use crate::input::Answering;
use crate::output::Listing;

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
    #[command(flatten)]
    listing: Listing,
}

impl Path {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let Some(steps) = self.store.open(console)?.path(&self.u, &self.v)? else {
            console
                .note(&format!("no path joins {:?} and {:?}: the distance is inf", self.u, self.v));
            return Ok(());
        };
        self.listing.print(steps.iter().map(|one| (one.name.as_str(), one.distance)))
    }
}
