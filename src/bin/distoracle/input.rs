//! The options and arguments that several commands read their input with.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use distoracle::input::{Column, Format, Listed, OneWayCodes, Source};
use distoracle::oracle::OpenOptions;
use distoracle::{Error, Mode, Oracle, Reader, VertexId};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::words::count;

/// Lets clap offer and check the names of one of the library's choices.
pub(crate) fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse::<T>())
}

/// How text files are split and decoded.
#[derive(clap::Args)]
#[command(next_help_heading = "Input options")]
pub(crate) struct TextOptions {
    /// The character between cells, or `tab` or `space` [default: from the file]
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The text encoding, such as windows-1251 [default: from the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, by name or by number from 1 [default: the first with content]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "not one character, `tab` or `space`"),
    }
}

impl TextOptions {
    pub(crate) fn reader(&self, console: &Console) -> Reader {
        let reader = Reader::new().monitor(console.monitor.clone());
        let reader = self.delimiter.into_iter().fold(reader, Reader::delimiter);
        let reader = self.sheet.as_deref().into_iter().fold(reader, Reader::sheet);
        self.encoding.as_deref().into_iter().fold(reader, Reader::encoding)
    }
}

/// How lists of vertices are read.
#[derive(clap::Args)]
pub(crate) struct ListOptions {
    /// Leave out the listed names that are no vertices, and count them
    #[arg(long)]
    skip_unknown: bool,
    #[command(flatten)]
    text: TextOptions,
}

impl ListOptions {
    /// The vertices listed in a file, one a line; without a file, all.
    pub(crate) fn vertices(
        &self,
        path: Option<&Path>,
        oracle: &Oracle,
        console: &Console,
    ) -> Outcome<Vec<VertexId>> {
        let Some(path) = path else { return Ok(oracle.vertices()?) };
        let (mut vertices, mut unknown) = (Vec::new(), Vec::new());
        let is_place = |name: &str| !matches!(oracle.find_place(name), Ok(None));
        for listed in self.text.reader(console).vertices(source(path), is_place)? {
            match oracle.find_place(&listed.name)? {
                Some(v) => vertices.push(v),
                None if self.skip_unknown => unknown.push(listed),
                None => {
                    _ = oracle
                        .vertex(&listed.name)
                        .map_err(|error| at_line(error, path, listed.line))?
                }
            }
        }
        if let Some(Listed { name, line, .. }) = unknown.first() {
            let names = if unknown.len() == 1 { "name" } else { "names" };
            console.warn(&format!(
                "{}: skipped {} unknown {names}; the first is {name:?} on line {line}",
                file_name(path),
                count(unknown.len() as u64)
            ));
        }
        Ok(vertices)
    }

    /// Two lists. Standard input can be read only once, so one path gives the same list twice.
    pub(crate) fn two(
        &self,
        paths: [Option<&Path>; 2],
        oracle: &Oracle,
        console: &Console,
    ) -> Outcome<[Vec<VertexId>; 2]> {
        let first = self.vertices(paths[0], oracle, console)?;
        let second = if paths[0] == paths[1] {
            first.clone()
        } else {
            self.vertices(paths[1], oracle, console)?
        };
        Ok([first, second])
    }
}

/// The options of every command that reads a graph.
#[derive(clap::Args)]
#[command(next_help_heading = "Input options")]
pub(crate) struct GraphOptions {
    /// The file's format [default: from its content]
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Option<Format>,
    /// The columns of an edge's ends and weight: names, or positions from 1
    #[arg(long, value_name = "U,V[,W]", value_parser = columns)]
    columns: Option<Columns>,
    /// The column or attribute of the weights alone
    #[arg(long, value_name = "COLUMN", conflicts_with = "unweighted")]
    weight: Option<Column>,
    /// The two ends are different kinds of thing, whose ids may overlap: vertices are named A:id and B:id
    #[arg(long, value_name = "A,B", value_parser = kinds)]
    kinds: Option<[String; 2]>,
    /// Give every edge the length 1
    #[arg(long)]
    unweighted: bool,
    /// Keep the directions of edges; the method is then hub-labels, unless auto or search is given
    #[arg(long)]
    directed: bool,
    /// Let every edge lead both ways, without a warning
    #[arg(long, conflicts_with = "directed")]
    undirected: bool,
    /// The column that says which edges are one-way: yes/true/1, no/false/0/empty, or -1 for reversed
    #[arg(long, value_name = "COLUMN")]
    one_way: Option<Column>,
    /// What other values of that column mean, such as F=forward,T=backward,B=both,N=closed
    #[arg(long, value_name = "CODES", allow_hyphen_values = true)]
    one_way_codes: Option<OneWayCodes>,
    /// The column of the way back; in it or in the weight, negative or empty means no arc
    #[arg(long, value_name = "COLUMN")]
    reverse_weight: Option<Column>,
    /// The table has a header row
    #[arg(long, overrides_with = "no_header")]
    header: bool,
    /// The table has no header row
    #[arg(long)]
    no_header: bool,
    /// Leave out rows whose weight is empty, missing, negative or infinite, or whose one-way code is unknown, and count them
    #[arg(long)]
    skip_invalid: bool,
    /// Name vertices by this attribute, in GML, GraphML, GEXF and JSON
    #[arg(long, value_name = "ATTRIBUTE")]
    names: Option<String>,
    /// Read names that are numbers as numbers, so that 2 and 2.0 are one vertex
    #[arg(long)]
    numeric_ids: bool,
    /// Make one vertex of names that differ only in letter case or spaces
    #[arg(long)]
    loose_names: bool,
    /// A name that stands for no vertex, such as NA; can be repeated
    #[arg(long, value_name = "TEXT")]
    missing: Vec<String>,
    /// Read #tag at the start of a line as a name; "# text" stays a comment
    #[arg(long)]
    hash_names: bool,
    #[command(flatten)]
    text: TextOptions,
}

#[derive(Clone)]
struct Columns(Vec<Column>);

fn columns(text: &str) -> Result<Columns, String> {
    let columns = text
        .split(',')
        .map(str::parse)
        .collect::<Result<Vec<_>, Error>>()
        .map_err(|error| error.to_string())?;
    if matches!(columns.len(), 2 | 3) {
        Ok(Columns(columns))
    } else {
        Err("give two or three columns".into())
    }
}

fn kinds(text: &str) -> Result<[String; 2], &'static str> {
    Vec::from_iter(text.split(',').map(String::from))
        .try_into()
        .map_err(|_| "give two kinds, such as user,item")
}

impl GraphOptions {
    pub(crate) fn reader(&self, console: &Console) -> Reader {
        let columns = self.columns.iter().flat_map(|columns| columns.0.clone());
        let reader = (self.text.reader(console).unweighted(self.unweighted).columns(columns))
            .skip_invalid(self.skip_invalid)
            .numeric_ids(self.numeric_ids)
            .loose_names(self.loose_names)
            .hash_names(self.hash_names)
            .missing(&self.missing);
        let reader = self.names.as_deref().into_iter().fold(reader, Reader::names);
        let reader = self.kinds.iter().fold(reader, |reader, [u, v]| reader.kinds(u, v));
        let reader = self.weight.iter().cloned().fold(reader, Reader::weight);
        let reader = self.one_way.iter().cloned().fold(reader, Reader::one_way);
        let reader = self.one_way_codes.iter().cloned().fold(reader, Reader::one_way_codes);
        let reader = self.reverse_weight.iter().cloned().fold(reader, Reader::reverse_weight);
        let reader =
            if self.directed || self.undirected { reader.directed(self.directed) } else { reader };
        let reader = self.format.into_iter().fold(reader, Reader::format);
        if self.header || self.no_header { reader.header(self.header) } else { reader }
    }
}

/// The store of a command that answers queries, and how it answers them.
#[derive(clap::Args)]
pub(crate) struct Answering {
    /// A store or a packed file
    store: PathBuf,
    /// lookup takes O(k); tight tries all shared centers; exact searches the graph. Hub labels are exact in every mode [default: the store's, which is mostly lookup]
    #[arg(long, value_parser = one_of(Mode::ALL, Mode::name))]
    mode: Option<Mode>,
    #[command(flatten)]
    assuming: Assuming,
}

/// The changes that a command answers under.
#[derive(clap::Args)]
pub(crate) struct Assuming {
    /// Answer exactly as if the changes in this file, or - for standard input, had been made; nothing is written
    #[arg(long, value_name = "CHANGES")]
    assuming: Option<PathBuf>,
}

impl Assuming {
    /// `inputs` are the other files that the command reads.
    pub(crate) fn open(
        &self,
        store: &Path,
        inputs: &[&Option<PathBuf>],
        console: &Console,
    ) -> Outcome<Oracle> {
        self.open_with(OpenOptions::new(), store, inputs, console)
    }

    fn open_with(
        &self,
        options: OpenOptions,
        store: &Path,
        inputs: &[&Option<PathBuf>],
        console: &Console,
    ) -> Outcome<Oracle> {
        console.end_progress();
        let open =
            || console.open_with(options, store).inspect(|it| console.tell_of_labels(&it.info()));
        let Some(path) = &self.assuming else { return open() };
        if is_standard(path) && inputs.contains(&&self.assuming) {
            return Err(Failure::Other(
                "standard input can be read only once; put the changes in a file".into(),
            ));
        }
        let changes = Reader::new().monitor(console.monitor.clone()).changes(source(path))?;
        Ok(open()?.assuming(&changes)?)
    }
}

impl Answering {
    pub(crate) fn open(&self, inputs: &[&Option<PathBuf>], console: &Console) -> Outcome<Oracle> {
        Ok(self.in_mode(self.assuming.open(&self.store, inputs, console)?))
    }

    fn in_mode(&self, oracle: Oracle) -> Oracle {
        self.mode.into_iter().fold(oracle, |oracle, mode| oracle.with_mode(mode))
    }

    /// For pairs from a pipe, which may stay open for days. Other processes can use the store meanwhile.
    pub(crate) fn open_for(&self, pairs: &Option<PathBuf>, console: &Console) -> Outcome<Oracle> {
        let options = OpenOptions::new()
            .shared(pairs.as_ref().is_some_and(|path| is_standard(path) || !path.is_file()));
        Ok(self.in_mode(self.assuming.open_with(options, &self.store, &[pairs], console)?))
    }
}

pub(crate) fn source(path: &Path) -> Source {
    if is_standard(path) { Source::stdin() } else { path.into() }
}

/// If the store is damaged, the query that follows will say so.
pub(crate) fn is_vertex(oracle: &Oracle) -> impl Fn(&str) -> bool {
    |name| !matches!(oracle.find(name), Ok(None))
}

pub(crate) fn file_name(path: &Path) -> Cow<'_, str> {
    if is_standard(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// Says where an unknown vertex was named.
pub(crate) fn at_line(error: Error, path: &Path, line: u64) -> Failure {
    let file = file_name(path);
    match error {
        Error::UnknownVertex { .. } if line == 1 => Failure::Other(format!(
            "{file}, line 1: {error} (if this line is a header, remove it, or use the headings \
             from and to for pairs, and name for vertices)"
        )),
        Error::UnknownVertex { .. } => Failure::Other(format!("{file}, line {line}: {error}")),
        other => other.into(),
    }
}
