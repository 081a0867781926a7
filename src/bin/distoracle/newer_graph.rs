//! Reads the graph of `update --graph` as the store's build read its own.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use distoracle::input::{Format, ReadOption, Source};
use distoracle::{Distance, ErrorKind, Graph, Oracle, Reader};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::flags::{as_flags, with_flags};
use crate::input::file_name;
use crate::output::is_standard;

/// An input that can be read twice, and needs no other process any longer.
pub(crate) struct NewerGraph<'a> {
    path: &'a Path,
    /// All that a pipe gave. Its writer may be a command that has the same store open.
    piped: Option<Arc<[u8]>>,
}

impl<'a> NewerGraph<'a> {
    pub(crate) fn receive(path: &'a Path) -> Outcome<Self> {
        let mut bytes = Vec::new();
        let read = match path.metadata() {
            _ if is_standard(path) => io::stdin().read_to_end(&mut bytes),
            Ok(about) if !about.is_file() && !about.is_dir() => {
                File::open(path).and_then(|mut pipe| pipe.read_to_end(&mut bytes))
            }
            _ => return Ok(Self { path, piped: None }),
        };
        read.map_err(|error| Failure::Other(format!("{}: {error}", file_name(path))))?;
        Ok(Self { path, piped: Some(bytes.into()) })
    }

    fn source(&self) -> Source {
        let stream = |bytes| Source::stream(&file_name(self.path), Cursor::new(bytes));
        self.piped.clone().map_or_else(|| self.path.into(), stream)
    }

    /// Options that are set on `reader` override those of the build.
    pub(crate) fn read(
        &self,
        reader: &Reader,
        of_build: &[ReadOption],
        oracle: &Oracle,
        console: &Console,
    ) -> Outcome<Graph> {
        let (as_built, given) = (reader.clone().or(of_build), reader.options());
        let mut taken = as_built.options();
        taken.retain(|option| !given.contains(option));
        if taken.is_empty() {
            return Ok(reader.graph(self.source())?);
        }
        let flags = as_flags(&taken);
        console.note(&format!("reading as the build did: {flags}"));
        let error = match as_built.graph(self.source()) {
            Ok(graph) => return Ok(graph),
            Err(error) if error.kind() == ErrorKind::Io => return Err(error.into()),
            Err(error) => error,
        };
        let (has_ids, measures) = (oracle.info().has_edge_ids, oracle.measures());
        if let Some(format) = self.export_format(usize::from(has_ids) + measures.len()) {
            console.note("the file has the form that `export` writes, and is read as that");
            let form = Graph::written_options(format, has_ids, &measures);
            return Ok(reader
                .clone()
                .or(&form)
                .or(&plain_direction(&taken))
                .graph(self.source())?);
        }
        let cause = with_flags(&error.message());
        Err(Failure::Other(format!(
            "{cause} (it was read as the build did, with {flags}; --fresh leaves that out)"
        )))
    }

    /// The format, if the file starts as one that `export` writes with so many further columns. Such a file has none
    /// of the columns that the build named.
    fn export_format(&self, further: usize) -> Option<Format> {
        let mut start = Vec::new();
        let bytes: Box<dyn Read> = match &self.piped {
            Some(bytes) => Box::new(&bytes[..]),
            None => Box::new(File::open(self.path).ok()?),
        };
        bytes.take(1 << 16).read_to_end(&mut start).ok()?;
        let start = String::from_utf8_lossy(&start);
        if start.lines().nth(2).is_some_and(|line| line.starts_with(r#"<key id="w" for="edge""#)) {
            return Some(Format::GraphMl);
        }
        let first = start.lines().find(|&line| line != "# Directed graph")?;
        let cells: Vec<_> = first.split('\t').collect();
        let is_ours = match further {
            0 => cells.last()?.parse::<Distance>().is_ok(),
            _ => first.starts_with("source\ttarget\tweight"),
        };
        (is_ours && cells.len() == 3 + further).then_some(Format::EdgeList)
    }
}

/// The option for directions, unless the build had a column for them. Without that column, a file that is not an
/// export after all would lose the way back of each two-way edge.
fn plain_direction(options: &[ReadOption]) -> Vec<ReadOption> {
    let has_ways =
        options.iter().any(|it| matches!(it, ReadOption::OneWay(_) | ReadOption::ReverseWeight(_)));
    options
        .iter()
        .filter(|it| matches!(it, ReadOption::Directed(_)) && !has_ways)
        .cloned()
        .collect()
}
