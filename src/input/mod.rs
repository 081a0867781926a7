//! Reads graphs, distance matrices and lists as people really save them.
//!
//! Bytes are decompressed and decoded in one place, so every format gets every encoding. A silent
//! misread is the worst fault: where a file has two plausible readings, it is refused.

mod change_list;
mod choices;
mod collector;
mod decode;
mod detect;
mod fault;
mod formats;
mod headings;
mod lists;
mod matrix;
mod numbers;
mod settings;
mod source;
mod table;
mod text;

use encoding_rs::Encoding;
pub use lists::{Listed, Pair, Pairs};
use settings::Settings;
use source::Opened;
pub use source::Source;
use table::Delimiter;
use text::Text;

use crate::error::{Error, Refusal, Result};
use crate::graph::{Changes, DistanceMatrix, Graph};
use crate::monitor::Monitor;
use crate::options::{Column, Format};

/// What a file turned out to hold.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// A graph, for [`Builder::build`](crate::Builder::build).
    Graph(Graph),
    /// A distance matrix, for [`Builder::build_matrix`](crate::Builder::build_matrix).
    Matrix(DistanceMatrix<'static>),
}

/// Reads files. Whatever is not set is told from the file.
///
/// ```
/// # use distoracle::{Reader, Source};
/// let csv = "id,from,to,toll,minutes\n1,Mill,Quay,3,20\n";
/// let reader = Reader::new().columns(["from".parse()?, "to".parse()?, "minutes".parse()?]);
/// let graph = reader.graph(Source::stream("roads.csv", csv.as_bytes()))?;
/// assert_eq!(graph.edges().next().unwrap().weight.to_string(), "20");
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    columns: Vec<Column>,
    unweighted: bool,
    delimiter: Option<char>,
    header: Option<bool>,
    encoding: Option<String>,
    monitor: Monitor,
}

impl Reader {
    /// A reader that tells everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The columns of an edge's two ends, and perhaps of its weight. In GML, GraphML and networkx
    /// lists, the third is the name of an attribute.
    pub fn columns(self, columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect(), ..self }
    }

    /// Gives every edge the length 1, whatever the file says.
    pub fn unweighted(self, unweighted: bool) -> Self {
        Self { unweighted, ..self }
    }

    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Whether a table has a header row.
    pub fn header(self, header: bool) -> Self {
        Self { header: Some(header), ..self }
    }

    /// The encoding, by a name such as `utf-8`, `windows-1251` or `shift_jis`. A byte-order mark
    /// overrides it.
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.to_owned()), ..self }
    }

    /// Is told what the file was understood as, and any warnings; and can cancel.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Reads a graph or opens a distance matrix, whichever the source holds.
    ///
    /// ```
    /// # use distoracle::*;
    /// let table = Source::stream("km.csv", &b",a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n"[..]);
    /// assert!(matches!(Reader::new().read(table)?, Input::Matrix(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io), [`Malformed`](crate::ErrorKind::Malformed),
    /// [`Ambiguous`](crate::ErrorKind::Ambiguous),
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight),
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption),
    /// [`OverLimit`](crate::ErrorKind::OverLimit) or [`Cancelled`](crate::ErrorKind::Cancelled).
    /// The [message](crate::Error::message) has the options that would settle it.
    pub fn read(&self, source: impl Into<Source>) -> Result<Input> {
        let (settings, Opened { name, bytes, file }) = (self.settings()?, source.into().open()?);
        let mut text = Text::new(&name, bytes, settings.encoding, &self.monitor)?;
        match self.format_of(&mut text, &settings)? {
            format if format.is_matrix() => {
                matrix::open(format, self.format.is_some(), text, file, &settings, &self.monitor)
                    .map(Input::Matrix)
            }
            format => formats::read_graph(format, text, &settings, &self.monitor).map(Input::Graph),
        }
    }

    /// Reads a graph. A distance matrix is an error.
    ///
    /// ```
    /// # use distoracle::*;
    /// let roads = Source::stream("roads", &b"a b 7\nb c 2\n"[..]);
    /// assert!(!Reader::new().unweighted(true).graph(roads)?.is_weighted());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read), and [`NeedsGraph`](crate::ErrorKind::NeedsGraph) for a
    /// distance matrix.
    pub fn graph(&self, source: impl Into<Source>) -> Result<Graph> {
        let (mut text, settings) = self.text(source.into())?;
        formats::read_graph(self.format_of(&mut text, &settings)?, text, &settings, &self.monitor)
    }

    /// Reads one change a line: `set U V WEIGHT`, `remove U V`, `add-vertex U` or `remove-vertex U`.
    ///
    #[doc = with_town!()]
    /// let edits = Source::stream("edits", &b"set Fort Isle 3\nremove Mill Quay\n"[..]);
    /// oracle.update(&Reader::new().changes(edits)?)?;
    /// assert_eq!(oracle.distance("Quay", "Rock")?, Some(8.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn changes(&self, source: impl Into<Source>) -> Result<Changes> {
        let (text, settings) = self.text(source.into())?;
        change_list::read(text, settings.delimiter, &self.monitor)
    }

    /// Opens a stream of pairs, one a line. `is_vertex` helps to tell the delimiter and a header.
    ///
    #[doc = with_town!()]
    /// let trips = Source::stream("trips", &b"from,to\nQuay,Fort\n"[..]);
    /// let mut pairs = Reader::new().pairs(trips, |name| graph.vertices().any(|v| v == name))?;
    /// while let Some(pair) = pairs.next_pair()? {
    ///     assert_eq!(oracle.distance(pair.u, pair.v)?, Some(1.into()));
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn pairs(
        &self,
        source: impl Into<Source>,
        is_vertex: impl Fn(&str) -> bool,
    ) -> Result<Pairs> {
        let (text, settings) = self.text(source.into())?;
        Pairs::new(text, settings.delimiter, &is_vertex)
    }

    /// Reads names, one a line. `is_vertex` helps to tell the delimiter and a header.
    ///
    #[doc = with_town!()]
    /// let shops = Source::stream("shops", &b"name\nMill\nFort\n"[..]);
    /// let listed = Reader::new().vertices(shops, |name| graph.vertices().any(|v| v == name))?;
    /// assert_eq!((listed[1].name.as_str(), listed[1].line), ("Fort", 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn vertices(
        &self,
        source: impl Into<Source>,
        is_vertex: impl Fn(&str) -> bool,
    ) -> Result<Vec<Listed>> {
        let (text, settings) = self.text(source.into())?;
        lists::vertices(text, settings.delimiter, &is_vertex)
    }

    fn text(&self, source: Source) -> Result<(Text, Settings)> {
        let (settings, Opened { name, bytes, .. }) = (self.settings()?, source.open()?);
        Ok((Text::new(&name, bytes, settings.encoding, &self.monitor)?, settings))
    }

    fn format_of(&self, text: &mut Text, settings: &Settings) -> Result<Format> {
        self.monitor.announce("reading");
        self.format
            .map_or_else(|| detect::detect(text, settings), Ok)
            .map_err(|fault| text.locate(fault))
    }

    fn settings(&self) -> Result<Settings> {
        if !matches!(self.columns.len(), 0 | 2 | 3) {
            return Err(Error::refusal("", Refusal::ColumnCount));
        }
        let delimiter = self.delimiter.map(|delimiter| {
            Delimiter::from_char(delimiter).ok_or_else(|| {
                Error::invalid_option(format!("{delimiter:?} cannot be a delimiter"))
            })
        });
        let encoding = self.encoding.as_ref().map(|name| {
            let label = name.to_lowercase().replace("latin-", "latin").replace("utf16", "utf-16");
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                Error::invalid_option(format!(
                    "{name:?} is no known encoding; try utf-8, utf-16le or windows-1252"
                ))
            })
        });
        Ok(Settings {
            columns: self.columns.clone(),
            unweighted: self.unweighted,
            delimiter: delimiter.transpose()?,
            header: self.header,
            encoding: encoding.transpose()?,
        })
    }
}

impl Graph {
    /// Reads a graph in any supported format. A [`Reader`] has options, and reports warnings.
    ///
    /// ```
    /// let graph = distoracle::Graph::read("examples/town.csv")?;
    /// assert!(graph.vertices().any(|name| name == "Harbour"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Reader::graph`].
    pub fn read(source: impl Into<Source>) -> Result<Self> {
        Reader::new().graph(source)
    }
}
