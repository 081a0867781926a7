//! Pajek networks.

use crate::distance::Distance;
use crate::error::excerpt;
use crate::graph::{Vertex, Way};
use crate::input::decode::text::{Text, has_content, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::{Collector, Declared};
use crate::input::parse::numbers::looks_numeric;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Start,
    Vertices,
    /// `U V [WEIGHT]`
    Pairs {
        is_directed: bool,
    },
    /// `U V1 V2 ...`
    Lists {
        is_directed: bool,
    },
    /// The rows of an adjacency matrix; `cell` counts its cells so far.
    Matrix {
        cell: u64,
        /// Its rows are this many vertices, and its columns the rest; if `None`, both are all.
        first_mode: Option<u64>,
    },
    /// Partitions, vectors and the like.
    Other,
}

struct Network {
    section: Section,
    declared: Declared,
    /// In a two-mode network, the number of vertices of the first kind.
    first_mode: Option<u64>,
    labels: Vec<Option<String>>,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let mut network = Network {
        section: Section::Start,
        declared: Declared(0),
        first_mode: None,
        labels: Vec::new(),
    };
    while let Some(line) = text.next_line()?.map(trim) {
        match line.strip_prefix('*') {
            Some(heading) => network.begin(heading)?,
            None if has_content(line) => network.take(line, graph)?,
            None => {}
        }
    }
    network.check_matrix()?;
    if network.section == Section::Vertices {
        graph.expect(network.declared.0, "vertices", network.labels.len() as u64)?;
    }
    graph.complete(network.declared)?;
    graph.apply_labels(&network.labels);
    Ok(())
}

impl Network {
    fn begin(&mut self, heading: &str) -> Parsed<()> {
        self.check_matrix()?;
        let mut words = heading.split_ascii_whitespace();
        self.section =
            match (words.next().unwrap_or_default().to_lowercase().as_str(), self.section) {
                ("network", Section::Start) => Section::Start,
                ("vertices", Section::Start) => {
                    self.declared = Declared::parse(words.next())?;
                    let count = words.next().and_then(|word| word.parse().ok());
                    self.first_mode = count.filter(|count| (1..self.declared.0).contains(count));
                    Section::Vertices
                }
                (_, Section::Start) => refuse!("a Pajek network starts with *Vertices"),
                ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _)
                | ("vertices", Section::Other) => Section::Other,
                ("network" | "vertices", _) => {
                    refuse!("a second network starts here; save each in a file of its own")
                }
                (name @ ("edges" | "arcs"), _) => Section::Pairs { is_directed: name == "arcs" },
                (name @ ("edgeslist" | "arcslist"), _) => {
                    Section::Lists { is_directed: name == "arcslist" }
                }
                ("matrix", _) => Section::Matrix { cell: 0, first_mode: self.first_mode },
                _ => refuse!("{} is no Pajek section that we know", excerpt(heading)),
            };
        Ok(())
    }

    fn check_matrix(&self) -> Parsed<()> {
        let Section::Matrix { cell, first_mode } = self.section else { return Ok(()) };
        let rows = first_mode.unwrap_or(self.declared.0);
        let cells = rows * (self.declared.0 - first_mode.unwrap_or(0));
        if cell < cells { Err(ParseError::cut_short(cells, "matrix cells", cell)) } else { Ok(()) }
    }

    fn take(&mut self, line: &str, graph: &mut Collector) -> Parsed<()> {
        let mut words = line.split_ascii_whitespace().peekable();
        // The number of a relation, in a network that has several.
        words.next_if(|word| word.strip_suffix(':').is_some_and(looks_numeric));
        match self.section {
            Section::Start => refuse!("a Pajek network starts with *Vertices"),
            Section::Vertices => self.add_vertex(line, graph)?,
            Section::Pairs { is_directed } => {
                let (u, v) = (self.vertex(words.next(), graph)?, self.vertex(words.next(), graph)?);
                // What follows the ends may be the first drawing attribute instead.
                let word = words.next().filter(|word| {
                    looks_numeric(word)
                        || !word.starts_with(|first: char| first.is_alphabetic() || first == '[')
                });
                let weight = graph.weight(word.or(Some("1")))?;
                graph.way = Way::stated(is_directed);
                graph.join(u, v, weight)?;
            }
            Section::Lists { is_directed } => {
                let u = self.vertex(words.next(), graph)?;
                for word in words {
                    let v = self.vertex(Some(word), graph)?;
                    graph.way = Way::stated(is_directed);
                    graph.join(u, v, Some(Distance::ONE))?;
                }
            }
            Section::Matrix { mut cell, mut first_mode } => {
                first_mode
                    .take_if(|_| cell == 0 && words.clone().count() as u64 == self.declared.0);
                let left = first_mode.unwrap_or(0);
                for word in words {
                    let side = (self.declared.0 - left).max(1);
                    if first_mode.is_some_and(|rows| cell == rows * side) {
                        refuse!("the matrix has more than its {left} rows");
                    }
                    let mut vertex =
                        |number: u64| self.vertex(Some(&(number + 1).to_string()), graph);
                    let (u, v) = (vertex(cell / side)?, vertex(left + cell % side)?);
                    if word.parse() != Ok(0.0) {
                        let weight = graph.weight(Some(word))?;
                        graph.way = Way::stated(first_mode.is_none());
                        graph.join(u, v, weight)?;
                    }
                    cell += 1;
                }
                self.section = Section::Matrix { cell, first_mode };
            }
            Section::Other => {}
        }
        Ok(())
    }

    fn add_vertex(&mut self, line: &str, graph: &mut Collector) -> Parsed<()> {
        let (id, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let label = match trim(rest).strip_prefix('"').map(|rest| rest.split_once('"')) {
            Some(Some((quoted, _))) => Some(quoted),
            Some(None) => refuse!("a quotation mark opens here and is never closed"),
            None => rest.split_ascii_whitespace().next(),
        };
        if self.labels.len() as u64 == self.declared.0 {
            refuse!("there are more vertices than the {} declared", self.declared.0);
        }
        if graph.builder.vertex(id) as usize != self.labels.len() {
            refuse!("the vertex {} is listed twice", excerpt(id));
        }
        self.labels.push(label.map(str::to_owned));
        Ok(())
    }

    /// networkx numbers vertices as it likes, so a full list of them overrides the range.
    fn vertex(&self, word: Option<&str>, graph: &mut Collector) -> Parsed<Vertex> {
        let Some(id) = word.filter(|_| self.labels.len() as u64 == self.declared.0) else {
            return graph.numbered(word, self.declared);
        };
        match graph.builder.vertex(id) {
            v if (v as usize) < self.labels.len() => Ok(v),
            _ => {
                refuse!("the vertex {} is not among the {} declared", excerpt(id), self.declared.0)
            }
        }
    }
}
