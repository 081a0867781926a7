//! Writes a graph as text that can be read back.

use std::fmt::{self, Display, Write as _};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Graph;
use crate::error::{At, Error, Result, excerpt};
use crate::options::Format;

impl Graph {
    /// Writes the graph as [`Format::GraphMl`], which holds all of it, or as a tab-separated
    /// [`Format::EdgeList`], which cannot hold isolated vertices, empty names, or blanks at the ends of
    /// a name. It does its own buffering.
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
            Format::GraphMl => match self.vertices().find(|name| name.contains(is_no_xml)) {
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

    fn write_edge_list(&self, out: &mut impl Write) -> io::Result<()> {
        if self.is_directed() {
            // SNAP's files say so in these words.
            writeln!(out, "# Directed graph")?;
        }
        self.edges().try_for_each(|edge| {
            writeln!(out, "{}\t{}\t{}", Quoted(edge.u), Quoted(edge.v), edge.weight)
        })
    }

    fn write_graphml(&self, out: &mut impl Write) -> io::Result<()> {
        let kind = if self.scale.decimals == 0 { "long" } else { "double" };
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        writeln!(out, r#"<key id="w" for="edge" attr.name="weight" attr.type="{kind}"/>"#)?;
        let direction = if self.is_directed() { "directed" } else { "undirected" };
        writeln!(out, r#"<graph edgedefault="{direction}">"#)?;
        self.vertices().try_for_each(|name| writeln!(out, r#"<node id="{}"/>"#, Escaped(name)))?;
        for edge in self.edges() {
            let (u, v, weight) = (Escaped(edge.u), Escaped(edge.v), edge.weight);
            writeln!(
                out,
                r#"<edge source="{u}" target="{v}"><data key="w">{weight}</data></edge>"#
            )?;
        }
        writeln!(out, "</graph>\n</graphml>")
    }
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
