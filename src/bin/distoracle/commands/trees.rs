use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output::{edge_list_cell, save};
use crate::words::count;

/// Write the tree cover: for any pair, one of its trees holds a path within the guarantee
#[derive(clap::Args)]
#[command(after_help = "\
Each line is an edge of a tree: VERTEX, PARENT, WEIGHT and the CENTER that the tree is rooted at.

Example:
  distoracle trees roads.store trees.tsv")]
pub(crate) struct Trees {
    /// A store or a packed file
    store: PathBuf,
    /// The edge list to write, or - for standard output
    out: PathBuf,
}

impl Trees {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open_with_labels(&self.store)?;
        if oracle.info().is_directed {
            return Err(Failure::Other("a tree cover has no directed form, since a path to a center and one from it lie in different trees; build the store without --directed".into()));
        }
        let vertices = oracle.vertices()?;
        let name = |&v| Ok((v, edge_list_cell(&oracle.name(v)?)));
        let names: HashMap<_, _> = vertices.iter().map(name).collect::<Outcome<_>>()?;
        let (mut trees, mut edges, mut most) = (0, 0, 0);
        console.cancel_on_interrupt();
        save(&self.out, &self.store, |out| {
            // As a comment, the header suits both `build` and networkx.
            writeln!(out, "# source\ttarget\tweight\tcenter")?;
            for v in &vertices {
                if console.monitor.is_cancelled() {
                    return Err(distoracle::Error::Cancelled.into());
                }
                let links = oracle.trees_of(v)?;
                most = most.max(links.len());
                for link in links {
                    let name = |v| names.get(&v).map_or("", String::as_str);
                    match link.parent {
                        Some(parent) => writeln!(
                            out,
                            "{}\t{}\t{}\t{}",
                            name(*v),
                            name(parent),
                            link.weight,
                            name(link.center)
                        )?,
                        None => trees += 1,
                    }
                    edges += u64::from(link.parent.is_some());
                }
            }
            Ok(())
        })?;
        let bound = oracle
            .info()
            .guarantee
            .map(|guarantee| format!("; some tree joins each pair within {guarantee}"));
        let summary = format!(
            "wrote {} trees with {} edges; a vertex is in at most {most}{}",
            count(trees),
            count(edges),
            bound.unwrap_or_default()
        );
        console.conclude_beside(&self.out, &summary)
    }
}
