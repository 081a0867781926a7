//! The options of `build` and `update` for what a store can keep beside its edges' weights.

use std::collections::HashSet;
use std::path::PathBuf;

use distoracle::input::Column;
use distoracle::{Error, Graph, Reader};

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{at_line, file_name, source};

#[derive(clap::Args)]
#[command(next_help_heading = "Input options")]
pub(crate) struct Details {
    /// Keep each edge under its id, parallel ones too; several columns make one id, joined by colons
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    edge_ids: Vec<Column>,
    /// Keep another number for each edge, to be summed with --along; can be repeated
    #[arg(long, value_name = "COLUMN")]
    measure: Vec<Column>,
    /// The vertices where a path may start or end, but not pass: one a line
    #[arg(long, value_name = "FILE")]
    pub(crate) no_through: Option<PathBuf>,
}

impl Details {
    pub(crate) fn add_to(&self, reader: Reader) -> Reader {
        self.measure.iter().cloned().fold(reader.edge_ids(self.edge_ids.clone()), Reader::measure)
    }

    pub(crate) fn with_no_through(&self, graph: Graph, console: &Console) -> Outcome<Graph> {
        let Some(path) = &self.no_through else { return Ok(graph) };
        let names: HashSet<_> = graph.vertices().collect();
        let reader = Reader::new().monitor(console.monitor.clone());
        let listed = reader.vertices(source(path), |name| names.contains(name))?;
        if listed.is_empty() {
            console.warn(&format!("{} lists no vertex, so paths may pass all", file_name(path)));
        }
        graph.with_no_through(listed.iter().map(|one| &one.name)).map_err(|error| {
            let is_at_fault = |name: &str| matches!(&error, Error::UnknownVertex { name: unknown, .. } if unknown == name);
            let line = listed.iter().find(|one| is_at_fault(&one.name)).map_or(1, |one| one.line);
            at_line(error, path, line)
        })
    }
}
