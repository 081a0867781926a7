use std::borrow::Cow;
use std::path::PathBuf;

use distoracle::oracle::Nearby;
use distoracle::{Distance, ErrorKind, Oracle};
use rayon::prelude::*;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{Answering, Assuming, ListOptions};
use crate::output::{Listing, print, write_each};
use crate::words::count;

/// The results that are held in memory together.
const RESULTS: usize = 1 << 18;

/// Print the listed vertices that are nearest to one vertex, or to each of many, with their distances
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Without U, each line starts with the vertex that it was measured from.

Examples:
  distoracle nearest roads.store Harbour --among shops.txt -n 3
  distoracle nearest roads.store --from homes.txt --among clinics.txt -n 1 --radius 5"
)]
pub(crate) struct Nearest {
    #[command(flatten)]
    store: Answering,
    /// The vertex to measure from
    u: Option<String>,
    /// Many of those: one vertex a line, or - for standard input [default without U: all vertices]
    #[arg(long, value_name = "FILE", conflicts_with = "u")]
    from: Option<PathBuf>,
    /// The places: one vertex a line, repeats included, or - for standard input [default: all vertices, and then the answer is always exact]
    #[arg(long, value_name = "FILE")]
    among: Option<PathBuf>,
    /// How many to print for each
    #[arg(short, default_value_t = 5)]
    n: usize,
    /// Leave out those that are farther
    #[arg(long, value_name = "R", value_parser = radius)]
    radius: Option<Distance>,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    input: ListOptions,
}

impl Nearest {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.heading.of(self.store.open(&[&self.from, &self.among], console)?);
        let Some(u) = &self.u else { return self.run_for_many(&oracle, console) };
        let mut nearest = match self.among.as_deref() {
            None => oracle.nearest_vertices(u, self.n, self.radius)?,
            among => oracle.nearest(u, &self.input.vertices(among, &oracle, console)?, self.n)?,
        };
        nearest.retain(|one| self.radius.is_none_or(|radius| one.distance <= radius));
        if nearest.is_empty() && self.n > 0 {
            console.note(&format!(
                "none of the listed vertices {} {u:?}{}",
                self.heading.reach(),
                self.within()
            ));
        }
        self.listing.print(nearest.iter().map(|one| (one.name.as_str(), one.distance)))
    }

    fn run_for_many(&self, oracle: &Oracle, console: &Console) -> Outcome {
        let [from, among] =
            self.input.two([self.from.as_deref(), self.among.as_deref()], oracle, console)?;
        let most = self.n.min(among.len()).max(1);
        // A matrix has no graph to search.
        let is_searched = self.among.is_none() && oracle.info().has_graph;
        let among = if is_searched { &[][..] } else { &among };
        let (places, names) = (
            oracle.places(among)?,
            among.iter().map(|&v| oracle.name(v)).collect::<Result<Vec<_>, _>>()?,
        );
        let listed = |nearest: Vec<Nearby>| -> Vec<_> {
            nearest.iter().map(|one| (Cow::from(&names[one.place]), one.distance)).collect()
        };
        let searched = |&u| match oracle.nearest_vertices(u, self.n, self.radius) {
            // The assumed changes have removed it.
            Err(error) if error.kind() == ErrorKind::UnknownVertex => Ok(Vec::new()),
            nearest => {
                Ok(nearest?.into_iter().map(|one| (one.name.into(), one.distance)).collect())
            }
        };
        let (mut done, mut without) = (0, 0);
        print(|out| {
            for sources in from.chunks(RESULTS / most + 1) {
                let found: Vec<_> = match is_searched {
                    true => sources.par_iter().map(searched).collect::<distoracle::Result<_>>()?,
                    false => places
                        .nearest_each(sources, self.n, self.radius)?
                        .into_iter()
                        .map(listed)
                        .collect(),
                };
                let found: Vec<_> = sources.iter().zip(found).collect();
                write_each(out, &found, RESULTS / 64 / most, |(u, nearest), text| {
                    let from = oracle.name(**u)?;
                    nearest.iter().try_for_each(|(name, distance)| {
                        self.listing.write(Some(&from), name, *distance, text)
                    })
                })?;
                without += found.iter().filter(|(_, nearest)| nearest.is_empty()).count() as u64;
                done += sources.len();
                console.show_printed(done, from.len());
            }
            Ok(())
        })?;
        if without > 0 && self.n > 0 {
            console.note(&format!(
                "{} of {} have no line: none of the listed vertices {} them{}",
                count(without),
                count(from.len() as u64),
                self.heading.reach(),
                self.within()
            ));
        }
        Ok(())
    }

    fn within(&self) -> String {
        self.radius.map(|radius| format!(" within {radius}")).unwrap_or_default()
    }
}

/// Print all vertices within a distance of one, nearest first; always exact
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  distoracle within roads.store Harbour 1.5"
)]
pub(crate) struct Within {
    /// A store or a packed file
    store: PathBuf,
    /// The vertex to measure from, which comes first
    u: String,
    /// The greatest distance, or inf
    #[arg(value_parser = radius)]
    radius: Distance,
    #[command(flatten)]
    assuming: Assuming,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    listing: Listing,
}

/// Which way distances are measured.
#[derive(clap::Args)]
struct Heading {
    /// In a directed store, measure toward the vertex and not from it
    #[arg(long)]
    reverse: bool,
}

impl Heading {
    fn reach(&self) -> &'static str {
        if self.reverse { "can reach" } else { "can be reached from" }
    }

    fn of(&self, oracle: Oracle) -> Oracle {
        if self.reverse { oracle.reversed() } else { oracle }
    }
}

fn radius(text: &str) -> Result<Distance, &'static str> {
    if text == "inf" {
        Ok(u64::MAX.into())
    } else {
        text.parse().map_err(|_| "not a distance of 0 or more")
    }
}

impl Within {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let found = self
            .heading
            .of(self.assuming.open(&self.store, &[], console)?)
            .within(&self.u, self.radius)?;
        self.listing.print(found.iter().map(|one| (one.name.as_str(), one.distance)))
    }
}
