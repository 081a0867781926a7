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
        let (oracle, u, v) = (self.store.open(&[], console)?, &self.u, &self.v);
        let Some(steps) = oracle.path(u, v)? else {
            console.note(&match oracle.info().is_directed {
                true => format!("no path leads from {u:?} to {v:?}: the distance is inf"),
                false => format!("no path joins {u:?} and {v:?}: the distance is inf"),
            });
            return Ok(());
        };
        self.listing.print(steps.iter().map(|one| (one.name.as_str(), one.distance)))
    }
}
