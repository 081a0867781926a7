//! GML: nested lists of keys and values.

use super::attributes::{Attribute, WeightAttribute};
use super::nodes::Nodes;
use crate::error::excerpt;
use crate::graph::Way;
use crate::input::decode::text::{MAX_COLUMNS, MAX_DEPTH, MAX_LINE, Text, too_many, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Collector;

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let mut parser = Parser {
        weights: WeightAttribute::new(graph.settings),
        lists: Vec::new(),
        key: None,
        string: None,
        fields: Vec::new(),
        nodes: Nodes::new(graph.settings, Some("label")),
        has_graph: false,
    };
    graph.builder.way = Way::TwoWay;
    while let Some(line) = text.next_line()? {
        parser.take_line(line, graph)?;
    }
    if !parser.lists.is_empty() || parser.key.is_some() {
        return Err(ParseError::whole(
            "the file is cut short: a list or a string is still open at its end",
        ));
    }
    parser.nodes.require_listed(graph)?;
    parser.nodes.finish(graph)?;
    parser.weights.finish(graph)
}

struct Parser {
    weights: WeightAttribute,
    /// The keys of the lists that are open.
    lists: Vec<String>,
    /// A key that waits for its value.
    key: Option<String>,
    /// A string that is still open.
    string: Option<String>,
    /// The keys and values of the open node or edge.
    fields: Vec<Attribute>,
    nodes: Nodes,
    has_graph: bool,
}

impl Parser {
    fn take_line(&mut self, mut rest: &str, graph: &mut Collector) -> Parsed<()> {
        loop {
            if let Some(mut string) = self.string.take() {
                let Some((inside, after)) = rest.split_once('"') else {
                    if string.len() > MAX_LINE {
                        refuse!("a string is longer than the limit of {} MiB", MAX_LINE >> 20);
                    }
                    string.extend([rest.trim_end(), " "]);
                    self.string = Some(string);
                    return Ok(());
                };
                string.push_str(inside);
                self.value(unescape(&string), graph)?;
                rest = after;
            }
            rest = trim(rest);
            let word_len = rest
                .find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter))
                .unwrap_or(rest.len());
            let (token, after) = rest.split_at(word_len.max(rest.len().min(1)));
            match token {
                "" => return Ok(()),
                _ if token.starts_with('#') => return Ok(()),
                "\"" => self.string = Some(String::new()),
                "[" => self.open()?,
                "]" => self.close(graph)?,
                _ if self.key.is_some() => self.value(token.to_owned(), graph)?,
                _ if token.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
                    self.key = Some(token.to_lowercase())
                }
                _ => refuse!("{} stands where a GML key should", excerpt(token)),
            }
            rest = after;
        }
    }

    fn is_in(&self, path: &[&str]) -> bool {
        self.lists == path
    }

    fn value(&mut self, value: String, graph: &mut Collector) -> Parsed<()> {
        let Some(name) = self.key.take() else {
            refuse!("{} has no key before it", excerpt(&value))
        };
        if self.is_in(&["graph"]) && name == "directed" {
            graph.builder.way = Way::stated(value == "1");
        } else if self.is_in(&["graph", "node"]) || self.is_in(&["graph", "edge"]) {
            if self.fields.len() >= MAX_COLUMNS {
                return Err(ParseError::Here(too_many("attributes")));
            }
            self.fields.push(Attribute { name, value });
        }
        Ok(())
    }

    fn open(&mut self) -> Parsed<()> {
        let Some(key) = self.key.take() else { refuse!("a list has no key before it") };
        if self.lists.len() == MAX_DEPTH {
            refuse!("lists are nested deeper than the limit of {MAX_DEPTH}");
        }
        self.lists.push(key);
        if self.is_in(&["graph"]) && std::mem::replace(&mut self.has_graph, true) {
            refuse!("a second graph starts here; save each in a file of its own");
        }
        Ok(())
    }

    fn close(&mut self, graph: &mut Collector) -> Parsed<()> {
        if let Some(key) = &self.key {
            refuse!("the key {} has no value", excerpt(key));
        }
        if self.is_in(&["graph", "node"]) {
            let id = self.field("id")?;
            self.nodes.add(&id, &self.fields, graph)?;
            self.fields.clear();
        } else if self.is_in(&["graph", "edge"]) {
            let (u, v) = (
                graph.builder.vertex(&self.field("source")?),
                graph.builder.vertex(&self.field("target")?),
            );
            self.weights.join(u, v, &self.fields, graph)?;
            self.fields.clear();
        }
        match self.lists.pop() {
            Some(_) => Ok(()),
            None => refuse!("this bracket closes no list"),
        }
    }

    /// Takes a field out of the open node or edge.
    fn field(&mut self, name: &str) -> Parsed<String> {
        match self.fields.iter().position(|field| field.name == name) {
            Some(at) => Ok(self.fields.remove(at).value),
            None => refuse!("the list that ends here has no {name}"),
        }
    }
}

/// The names of the characters from U+00A0 to U+00FF, which GML takes from HTML.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr \
    deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest \
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml \
    ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig \
    agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml \
    eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// Replaces character entities, and leaves any other `&` as it is.
fn unescape(string: &str) -> String {
    let character = |entity: &str| match entity {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => char::from_u32(match entity.strip_prefix('#') {
            Some(number) => number
                .strip_prefix(['x', 'X'])
                .map_or(number.parse(), |hex| u32::from_str_radix(hex, 16))
                .ok()?,
            None => 0xA0 + LATIN_1.split(' ').position(|name| name == entity)? as u32,
        }),
    };
    let mut parts = string.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (first, rest) = part
            .split_once(';')
            .and_then(|(entity, rest)| Some((character(entity)?, rest)))
            .unwrap_or(('&', part));
        plain.push(first);
        plain.push_str(rest);
    }
    plain
}
