//! Reads the graph of `update --graph` as the store's build read its own.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use distoracle::input::{Format, ReadOption, Source};
use distoracle::{ErrorKind, Graph, Reader};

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

    /// The options of `reader` count before those of the build.
    pub(crate) fn read(
        &self,
        reader: &Reader,
        of_build: &[ReadOption],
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
        if let Some(graph) = (error.kind() == ErrorKind::InvalidOption)
            .then(|| self.as_exported(reader, &taken))
            .flatten()
        {
            console.note("the file has the form that `export` writes, and was read as that");
            return Ok(graph);
        }
        let cause = with_flags(&error.message());
        Err(Failure::Other(format!(
            "{cause} (it was read as the build did, with {flags}; --fresh leaves that out)"
        )))
    }

    /// What `export` writes has none of the columns that the build named.
    fn as_exported(&self, reader: &Reader, taken: &[ReadOption]) -> Option<Graph> {
        let edge_list = [
            ReadOption::Format(Format::EdgeList),
            ReadOption::Columns([1, 2, 3].map(Into::into).into()),
            ReadOption::Delimiter('\t'),
            ReadOption::Header(false),
        ];
        let graphml =
            [ReadOption::Format(Format::GraphMl), ReadOption::Weight("weight".parse().ok()?)];
        // Without its column of directions, the file would lose the way back of each two-way edge.
        let has_ways = taken
            .iter()
            .any(|option| matches!(option, ReadOption::OneWay(_) | ReadOption::ReverseWeight(_)));
        let direction =
            taken.iter().filter(|option| matches!(option, ReadOption::Directed(_)) && !has_ways);
        let reader = reader.clone().or(&direction.cloned().collect::<Vec<_>>());
        [&edge_list[..], &graphml]
            .into_iter()
            .find_map(|form| reader.clone().or(form).graph(self.source()).ok())
    }
}
