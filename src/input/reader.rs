//! The public reader and its options.

use crate::error::{Error, ErrorKind, Remedy, Result, message};
use crate::graph::{Changes, DistanceMatrix, Graph};
use crate::input::decode::text::Text;
use crate::input::detect::{self, Detected};
use crate::input::parse;
use crate::input::parse::lists::{self, Listed, Pairs};
use crate::input::records::Records;
use crate::input::settings::Settings;
use crate::input::unpack::source::{Opened, Source};
use crate::input::{check, unpack};
use crate::monitor::Monitor;
use crate::options::{Column, Format, OneWayCodes, ReadOption};

/// What a file turned out to hold.
#[derive(Debug)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "the variants are released, and there is one for a whole file"
)]
pub enum Input {
    /// A graph, for [`Builder::build`](crate::Builder::build).
    Graph(Graph),
    /// A distance matrix, for [`Builder::build_matrix`](crate::Builder::build_matrix).
    Matrix(DistanceMatrix<'static>),
}

/// Reads files. Whatever is not set is told from the file.
///
/// ```
/// # use distoracle::input::Source;
/// # use distoracle::Reader;
/// let csv = "id,from,to,toll,minutes\n1,Mill,Quay,3,20\n";
/// let reader = Reader::new().columns(["from".parse()?, "to".parse()?, "minutes".parse()?]);
/// let graph = reader.graph(Source::stream("roads.csv", csv.as_bytes()))?;
/// assert_eq!(graph.edges().next().unwrap().weight.to_string(), "20");
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    /// In the order of their codes.
    options: Vec<ReadOption>,
    /// The same, in the form that parsers use.
    settings: Settings,
    monitor: Monitor,
}

impl Reader {
    /// A reader that tells everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format.
    pub fn format(self, format: Format) -> Self {
        self.with(ReadOption::Format(format))
    }

    /// The columns of an edge's two ends, and perhaps of its weight. In formats whose edges have
    /// attributes, the third is the name of one.
    pub fn columns(self, columns: impl IntoIterator<Item = Column>) -> Self {
        self.with(ReadOption::Columns(columns.into_iter().collect()))
    }

    /// The column or attribute of the weights alone. The ends are told from the file, unless
    /// [`columns`](Self::columns) names them.
    ///
    /// ```
    /// # use distoracle::{Reader, input::Source};
    /// let roads = Source::stream("roads", &b"from,to,km,minutes\nMill,Quay,3,20\n"[..]);
    /// let graph = Reader::new().weight("minutes".parse()?).graph(roads)?;
    /// assert_eq!(graph.edges().next().unwrap().weight, 20.into());
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn weight(self, column: Column) -> Self {
        self.with(ReadOption::Weight(column))
    }

    /// Whether to keep the directions of edges. An edge then leads as it is written, unless its format
    /// says that it goes both ways. A distance matrix becomes a graph with an arc for each distance.
    ///
    /// Without this call the graph is undirected, with a warning if the input shows that directions matter.
    ///
    /// ```
    /// # use distoracle::{Reader, input::Source};
    /// let roads = Source::stream("roads", &b"from,to,minutes\na,b,1\nb,a,9\n"[..]);
    /// assert_eq!(Reader::new().directed(true).graph(roads)?.edge_count(), 2);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn directed(self, directed: bool) -> Self {
        self.with(ReadOption::Directed(directed))
    }

    /// The column or attribute that says which edges are one-way, and so makes the graph directed:
    /// `yes`, `true` or `1` for as written; `no`, `false`, `0` or nothing for both ways; `-1` for reversed.
    ///
    /// The way back of a two-way edge has its weight, unless another edge is written that way.
    pub fn one_way(self, column: Column) -> Self {
        self.with(ReadOption::OneWay(column))
    }

    /// What the values of the [one-way column](Self::one_way) mean. The usual words keep their meaning
    /// unless they are among these.
    ///
    /// Beside a [reverse weight](Self::reverse_weight), a code of 100 or more is a weight in either
    /// column: `1000000=closed` takes that weight for no arc.
    ///
    /// ```
    /// # use distoracle::{Reader, input::Source};
    /// let roads = Source::stream("roads", &b"from,to,km,oneway\na,b,1,T\nb,c,2,N\n"[..]);
    /// let reader = Reader::new().one_way("oneway".parse()?);
    /// let graph = reader.one_way_codes("T=backward,N=closed".parse()?).graph(roads)?;
    /// assert!(graph.edges().map(|edge| (edge.u, edge.v)).eq([("b", "a")]));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn one_way_codes(self, codes: OneWayCodes) -> Self {
        self.with(ReadOption::OneWayCodes(codes))
    }

    /// The column or attribute with the weight of the way back, which makes the graph directed. In it and
    /// in the weight, a negative or empty value then means that there is no arc.
    pub fn reverse_weight(self, column: Column) -> Self {
        self.with(ReadOption::ReverseWeight(column))
    }

    /// Keeps each edge under its id, parallel ones too. Of those, the lightest counts. Paths then
    /// [name their edges](crate::Oracle::path_edges), and a change can [take one](Changes::remove_by_id) by its id.
    ///
    /// The id is one column or attribute, or several joined by `:`, among which `source` and `target` are the ends
    /// in any format. A two-way row is one edge. Two rows may share an id only if they are its two ways, and each is
    /// stated to be one-way.
    ///
    /// ```
    /// # use distoracle::{Reader, input::Source};
    /// let roads = Source::stream("roads", &b"id,from,to,km\nbridge,a,b,3\ntunnel,a,b,7\n"[..]);
    /// assert_eq!(Reader::new().edge_ids(["id".parse()?]).graph(roads)?.edge_count(), 2);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn edge_ids(self, columns: impl IntoIterator<Item = Column>) -> Self {
        self.with(ReadOption::EdgeIds(columns.into_iter().collect()))
    }

    /// Keeps a further number for each edge, to be summed [along](crate::Oracle::along) shortest paths. Each call
    /// adds one, under the name of its column or attribute. Every edge needs a value of 0 or more.
    pub fn measure(self, column: Column) -> Self {
        self.with(ReadOption::Measure(column))
    }

    /// Says that the two ends in a table are different kinds of thing, whose ids may overlap. Vertices are then named
    /// `KIND:id`. If the two kinds are the same, names stay as they are.
    ///
    /// ```
    /// # use distoracle::{Reader, input::Source};
    /// let bought = Source::stream("orders", &b"user_id,item_id\n1,1\n"[..]);
    /// assert!(Reader::new().kinds("user", "item").graph(bought)?.vertices().eq(["user:1", "item:1"]));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn kinds(self, first: &str, second: &str) -> Self {
        self.with(ReadOption::Kinds([first, second].map(|kind| kind.trim().into())))
    }

    /// Gives every edge the length 1, whatever the file says.
    pub fn unweighted(self, unweighted: bool) -> Self {
        self.set(ReadOption::Unweighted, unweighted)
    }

    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(self, delimiter: char) -> Self {
        self.with(ReadOption::Delimiter(delimiter))
    }

    /// Whether a table has a header row.
    pub fn header(self, header: bool) -> Self {
        self.with(ReadOption::Header(header))
    }

    /// The encoding, by a name such as `utf-8`, `windows-1251` or `shift_jis`. A byte-order mark
    /// overrides it.
    pub fn encoding(self, name: &str) -> Self {
        self.with(ReadOption::Encoding(name.into()))
    }

    /// Leaves out edges whose weight is empty, missing, negative or infinite, and rows with an empty
    /// end or an unknown [one-way code](Self::one_way_codes). A warning counts them.
    ///
    /// ```
    /// # use distoracle::*;
    /// let roads = Source::stream("roads", &b"a,b,7\nb,c,NA\n"[..]);
    /// assert_eq!(Reader::new().skip_invalid(true).graph(roads)?.edge_count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn skip_invalid(self, skip: bool) -> Self {
        self.set(ReadOption::SkipInvalid, skip)
    }

    /// Names vertices by this attribute, in GML, GraphML, GEXF and JSON. `id` is their ids.
    pub fn names(self, attribute: &str) -> Self {
        self.with(ReadOption::Names(attribute.into()))
    }

    /// The sheet of a workbook, by its name or its number from 1.
    pub fn sheet(self, name: &str) -> Self {
        self.with(ReadOption::Sheet(name.into()))
    }

    /// Spells names that are numbers plainly, so that `2`, `2.0` and `002` are the one vertex `2`.
    pub fn numeric_ids(self, numeric: bool) -> Self {
        self.set(ReadOption::NumericIds, numeric)
    }

    /// Makes one vertex of names that differ only in letter case or spaces. The first spelling stays.
    pub fn loose_names(self, loose: bool) -> Self {
        self.set(ReadOption::LooseNames, loose)
    }

    /// Names that stand for no vertex, such as `NA`. Their edges are left out, and counted.
    pub fn missing(self, markers: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(ReadOption::Missing(markers.into_iter().map(|it| it.as_ref().into()).collect()))
    }

    /// Reads `#tag` or `%tag` at the start of an edge list's line as a name. With a space after its
    /// mark, a line is still a comment.
    pub fn hash_names(self, are_names: bool) -> Self {
        self.set(ReadOption::HashNames, are_names)
    }

    /// Is told what the file was understood as, and any warnings; and can cancel.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The options that are set.
    pub fn options(&self) -> Vec<ReadOption> {
        self.options.clone()
    }

    /// Takes each of `defaults` that its own options leave open. So a reader that names the weights in any way
    /// keeps them, and the same goes for the columns of the directions.
    ///
    /// ```
    /// # use distoracle::{Builder, Reader, input::Source};
    /// # let folder = tempfile::tempdir().unwrap();
    /// let roads = |rows: &str| Source::stream("roads", std::io::Cursor::new(format!("from,to,km,minutes\n{rows}")));
    /// let graph = Reader::new().weight("minutes".parse()?).graph(roads("Mill,Quay,3,20"))?;
    /// let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
    ///
    /// let as_built = Reader::new().or(&oracle.read_options()?);
    /// oracle.reload(&as_built.graph(roads("Mill,Quay,3,25"))?)?;
    /// assert_eq!(oracle.distance("Mill", "Quay")?, Some(25.into()));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn or(mut self, defaults: &[ReadOption]) -> Self {
        let (own, codes): (_, Vec<_>) =
            (self.settings.clone(), self.options.iter().map(ReadOption::code).collect());
        let has_weights = own.unweighted || own.weight_column().is_some();
        let has_directions = own.direction_columns().next().is_some();
        let takes_directions = !has_directions && own.directed != Some(false);
        let has_same_column =
            own.one_way.is_some_and(|it| defaults.contains(&ReadOption::OneWay(it)));
        for mut option in defaults.iter().cloned() {
            // The third column is a default for the weight, apart from the ends.
            if let ReadOption::Columns(columns) = &mut option
                && (has_weights || !own.columns.is_empty())
                && let Some(weight) = columns.split_off(columns.len().min(2)).into_iter().next()
                && !has_weights
            {
                self = self.weight(weight);
            }
            let is_open = match option {
                _ if codes.contains(&option.code()) => false,
                ReadOption::Weight(_) => !has_weights,
                ReadOption::Unweighted => !has_weights && own.reverse_weight.is_none(),
                ReadOption::Directed(_) => !has_directions,
                ReadOption::OneWay(_) | ReadOption::ReverseWeight(_) => takes_directions,
                ReadOption::OneWayCodes(_) => takes_directions || has_same_column,
                _ => true,
            };
            self = if is_open { self.set(option, true) } else { self };
        }
        self
    }

    /// An empty list unsets its option.
    fn with(self, option: ReadOption) -> Self {
        let is_set = !option.texts().is_empty();
        self.set(option, is_set)
    }

    /// Sets or unsets an option. Only measures can be given more than once.
    fn set(mut self, option: ReadOption, is_set: bool) -> Self {
        let is_measure = matches!(option, ReadOption::Measure(_));
        self.options.retain(|other| is_measure || other.code() != option.code());
        if is_set && !self.options.contains(&option) {
            self.options.push(option);
            self.options.sort_by_key(ReadOption::code);
        }
        Self { settings: Settings::new(&self.options), ..self }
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
        let detected = self.detect(source.into())?;
        match detected.format.is_matrix() && !detected.settings.is_directed() {
            true => check::matrix::open(detected, &self.monitor).map(Input::Matrix),
            false => self.graph_in(detected).map(Input::Graph),
        }
    }

    /// Reads a graph. A distance matrix is an error, unless it is read as [directed](Self::directed).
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
        self.graph_in(self.detect(source.into())?)
    }

    /// Starts a graph that a program hands over piece by piece. It passes the same checks as a file,
    /// and `name` stands for it in messages.
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption).
    pub fn records(&self, name: &str) -> Result<Records<'_>> {
        self.check().and(self.settings.require_no_kinds(name))?;
        Ok(Records::new(name, &self.settings, self.options(), &self.monitor))
    }

    /// Reads one change a line: `set U V WEIGHT`, `remove U V`, `add-vertex U`, `remove-vertex U` or
    /// `rename U NEW`; and for edges with ids, `set-edge ID WEIGHT`, `remove-edge ID` or `add-edge ID U V WEIGHT`.
    /// Measures follow the weight of `set` and `add-edge`.
    ///
    #[doc = with_town!()]
    /// let edits = Source::stream("edits", &b"set Fort Isle 3\nremove Mill Quay\n"[..]);
    /// oracle.apply(&Reader::new().changes(edits)?)?;
    /// assert_eq!(oracle.distance("Quay", "Rock")?, Some(8.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn changes(&self, source: impl Into<Source>) -> Result<Changes> {
        let (text, settings) = self.text(source.into())?;
        parse::changes::read(text, settings.delimiter, &self.monitor)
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
        lists::vertices(text, settings.delimiter, &is_vertex, &self.monitor)
    }

    fn check(&self) -> Result<()> {
        self.settings.check().and(parse::directions::require_column_for_codes(&self.settings))
    }

    fn graph_in(&self, detected: Detected) -> Result<Graph> {
        let with_options = |graph| Graph { read_options: self.options(), ..graph };
        if detected.format.is_matrix() && detected.settings.is_directed() {
            return check::matrix::as_arcs(detected, &self.monitor).map(with_options);
        }
        let (found, text) = parse::graph::read(detected.format, detected.text, &detected.settings)?;
        let (name, encoding) = (text.name(), text.decoding.remark());
        check::require_vertices(&found, name, &self.monitor)
            .and_then(|()| check::graph(found, name, encoding, &self.monitor))
            .map(with_options)
            .map_err(|error| text.locate(error))
    }

    fn text(&self, source: Source) -> Result<(Text, Settings)> {
        let (Opened { name, bytes, .. }, settings) = self.open(source)?;
        Ok((Text::new(&name, bytes, settings.encoding, &self.monitor)?, settings))
    }

    fn open(&self, source: Source) -> Result<(Opened, Settings)> {
        self.check()?;
        let mut settings = self.settings.clone();
        Ok((unpack::unpack(source.open()?, &mut settings, &self.monitor)?, settings))
    }

    fn detect(&self, source: Source) -> Result<Detected> {
        let (Opened { name, bytes, file }, settings) = self.open(source)?;
        let mut text = Text::new(&name, bytes, settings.encoding, &self.monitor)?;
        self.monitor.announce("reading");
        let format = settings.format.map_or_else(|| detect::detect(&mut text, &settings), Ok);
        let format = format.map_err(|error| text.locate(error))?;
        (format != Format::EdgeList).then(|| settings.require_no_kinds(&name)).transpose()?;
        if format.is_matrix() && settings.detail_columns().next().is_some() {
            let cause = "it is a distance matrix, which has no edge ids or measures (if it is a table of edges, set ";
            let cause = message![cause, Remedy::Format(Some(Format::EdgeList)), ")"];
            return Err(Error::input(&name, None, ErrorKind::InvalidOption.because(cause)));
        }
        Ok(Detected { format, is_certain: settings.format.is_some(), text, file, settings })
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
