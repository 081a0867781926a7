use std::io::Write;

use distoracle::Distance;
use distoracle::oracle::PathEdge;
use serde_json::json;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::Answering;
use crate::output::{Listing, Out, Tabbed, print};

/// Print a path: a vertex a line, with the distance so far, then any edge id and each measure so far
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
        let Some(edges) = oracle.path_edges(u, v)? else {
            console.note(&match oracle.info().is_directed {
                true => format!("no path leads from {u:?} to {v:?}: the distance is inf"),
                false => format!("no path joins {u:?} and {v:?}: the distance is inf"),
            });
            return Ok(());
        };
        let (start, measures) = (oracle.name(oracle.vertex(u)?)?, oracle.measures());
        let columns =
            Columns { is_json: self.listing.json, has_ids: oracle.info().has_edge_ids, measures };
        print(|out| {
            columns.write(
                &start,
                Distance::ZERO,
                None,
                &vec![Distance::ZERO; columns.measures.len()],
                out,
            )?;
            edges.iter().try_for_each(|PathEdge { id, to, measures, .. }| {
                columns.write(&to.name, to.distance, id.as_deref(), measures, out)
            })
        })
    }
}

/// What the lines of a path hold.
struct Columns {
    is_json: bool,
    has_ids: bool,
    measures: Vec<String>,
}

impl Columns {
    fn write(
        &self,
        name: &str,
        distance: Distance,
        edge: Option<&str>,
        sums: &[Distance],
        out: &mut Out,
    ) -> Outcome {
        if !self.is_json {
            let edge = self.has_ids.then(|| format!("\t{}", Tabbed(edge.unwrap_or_default())));
            write!(out, "{}\t{distance}{}", Tabbed(name), edge.unwrap_or_default())?;
            sums.iter().try_for_each(|sum| write!(out, "\t{sum}"))?;
            return Ok(writeln!(out)?);
        }
        write!(out, r#"{{"name":{},"distance":{distance}"#, json!(name))?;
        if self.has_ids {
            write!(out, r#","edge":{}"#, json!(edge))?;
        }
        let sums: Vec<_> = self
            .measures
            .iter()
            .zip(sums)
            .map(|(name, sum)| format!("{}:{sum}", json!(name)))
            .collect();
        if !sums.is_empty() {
            write!(out, r#","measures":{{{}}}"#, sums.join(","))?;
        }
        Ok(writeln!(out, "}}")?)
    }
}
