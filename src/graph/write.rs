//! Writes a graph as text that can be read back.

use std::fmt::{self, Display, Write as _};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Graph;
use crate::error::{At, Error, Result, excerpt};
use crate::options::{Column, Format, ReadOption};

impl Graph {
    /// Writes the graph as [`Format::GraphMl`], which holds all of it, or as a tab-separated
    /// [`Format::EdgeList`], which cannot hold isolated vertices, empty names, or blanks at the ends of
    /// a name. It does its own buffering. Neither holds [no-through vertices](Self::no_through).
    ///
    /// Ids and measures follow the weight, under the heading `id` and their names. An edge list then has a header.
    #[doc = with_town!()]
    /// let mut text = Vec::new();
    /// oracle.graph()?.write(&mut text, Format::EdgeList)?;
    /// assert!(String::from_utf8(text)?.contains("Mill\tQuay\t2.5\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io), or [`InvalidOption`](crate::ErrorKind::InvalidOption) for any
    /// other format, and for a name that XML cannot hold. Nothing is written then.
    pub fn write(&self, out: impl Write, format: Format) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let written = match format {
            Format::EdgeList => self.write_edge_list(&mut out),
            Format::GraphMl => match self.texts().find(|name| name.contains(is_no_xml)) {
                None => self.write_graphml(&mut out),
                Some(name) => {
                    let cause =
                        format!("XML cannot hold the name {}; write an edge list", excerpt(name));
                    return Err(Error::invalid_option(cause));
                }
            },
            _ => {
                return Err(Error::invalid_option(format!(
                    "{format} cannot be written; edge-list and graphml can"
                )));
            }
        };
        written.and_then(|()| out.flush()).at(Path::new("the output"))
    }

    /// All that its user has named.
    fn texts(&self) -> impl Iterator<Item = &str> {
        let ids =
            self.input_edges.iter().flat_map(|input_edges| &input_edges.list).map(|edge| &*edge.id);
        self.vertices().chain(self.measures()).chain(ids)
    }

    /// The options that read what [`write`](Self::write) gives in this format, but for the directions.
    pub fn written_options(
        format: Format,
        has_edge_ids: bool,
        measures: &[String],
    ) -> Vec<ReadOption> {
        let column = |word| Column::Name(heading(word, measures.iter().map(String::as_str)));
        let mut options = vec![ReadOption::Format(format)];
        match format {
            Format::EdgeList => options.extend([
                ReadOption::Columns([1, 2, 3].map(Into::into).into()),
                ReadOption::Delimiter('\t'),
                ReadOption::Header(has_edge_ids || !measures.is_empty()),
            ]),
            _ => options.push(ReadOption::Weight(column("weight"))),
        }
        options.extend(has_edge_ids.then(|| ReadOption::EdgeIds(vec![column("id")])));
        options.extend(measures.iter().map(|name| ReadOption::Measure(Column::Name(name.clone()))));
        options
    }

    fn write_edge_list(&self, out: &mut impl Write) -> io::Result<()> {
        if self.is_directed() {
            // SNAP's files say so in these words.
            writeln!(out, "# Directed graph")?;
        }
        if self.input_edges.is_some() {
            let own = ["source", "target", "weight"]
                .into_iter()
                .chain(self.has_edge_ids().then_some("id"));
            let own = own.map(|word| heading(word, self.measures()));
            let all: Vec<_> =
                own.chain(self.measures().map(|name| Quoted(name).to_string())).collect();
            writeln!(out, "{}", all.join("\t"))?;
        }
        self.edges().try_for_each(|edge| {
            write!(out, "{}\t{}\t{}", Quoted(edge.u), Quoted(edge.v), edge.weight)?;
            edge.id.iter().try_for_each(|id| write!(out, "\t{}", Quoted(id)))?;
            edge.measures.iter().try_for_each(|value| write!(out, "\t{value}"))?;
            writeln!(out)
        })
    }

    fn write_graphml(&self, out: &mut impl Write) -> io::Result<()> {
        let kind =
            if self.scale.decimals == 0 && self.input_edges.is_none() { "long" } else { "double" };
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        let mut key = |id: &str, name: &str, kind| {
            writeln!(
                out,
                r#"<key id="{id}" for="edge" attr.name="{}" attr.type="{kind}"/>"#,
                Escaped(name)
            )
        };
        key("w", &heading("weight", self.measures()), kind)?;
        if self.has_edge_ids() {
            key("i", &heading("id", self.measures()), "string")?;
        }
        self.measures()
            .zip(0..)
            .try_for_each(|(name, at)| key(&format!("m{at}"), name, "double"))?;
        let direction = if self.is_directed() { "directed" } else { "undirected" };
        writeln!(out, r#"<graph edgedefault="{direction}">"#)?;
        self.vertices().try_for_each(|name| writeln!(out, r#"<node id="{}"/>"#, Escaped(name)))?;
        for edge in self.edges() {
            let (u, v, weight) = (Escaped(edge.u), Escaped(edge.v), edge.weight);
            write!(out, r#"<edge source="{u}" target="{v}"><data key="w">{weight}</data>"#)?;
            edge.id
                .iter()
                .try_for_each(|id| write!(out, r#"<data key="i">{}</data>"#, Escaped(id)))?;
            for (at, value) in edge.measures.iter().enumerate() {
                write!(out, r#"<data key="m{at}">{value}</data>"#)?;
            }
            writeln!(out, "</edge>")?;
        }
        writeln!(out, "</graph>\n</graphml>")
    }
}

/// One of our own headings, which gives way to a measure of that name.
fn heading<'a>(word: &str, measures: impl Iterator<Item = &'a str>) -> String {
    let (taken, mut word): (Vec<_>, _) =
        (measures.map(str::to_lowercase).collect(), word.to_owned());
    while taken.contains(&word) {
        word.push('_');
    }
    word
}

fn is_no_xml(letter: char) -> bool {
    matches!(letter, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// What starts a quotation, a comment, attributes or another format.
const MARKS: [char; 7] = ['"', '#', '%', '*', '{', '[', '<'];

/// A name in an edge list, quoted only if it would not be read back otherwise.
struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.starts_with(MARKS) || self.0.contains(['\t', '\n', '\r']) {
            write!(f, "\"{}\"", self.0.replace('"', "\"\""))
        } else {
            f.write_str(self.0)
        }
    }
}

/// A name in an XML attribute, where a reader would turn bare tabs and line ends into spaces.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' => {
                write!(f, "&#{};", u32::from(letter))
            }
            _ => f.write_char(letter),
        })
    }
}
