//! GraphML. Vertices are named by their ids, as networkx names them.
//!
//! Only XML's five built-in entities and character references are expanded. A document type is
//! skipped, so nothing is ever fetched.

use std::io::{self, BufRead, Read};

use foldhash::HashMap;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::attributes::{Attribute, WeightAttribute};
use crate::graph::Vertex;
use crate::input::collector::Collector;
use crate::input::fault::{Fault, Parsed, refuse};
use crate::input::text::{MAX_COLUMNS, MAX_DEPTH, MAX_LINE, Text, too_many, trim};

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let mut xml =
        quick_xml::Reader::from_reader(Feed { text, taken: 0, since_event: 0, fault: None });
    xml.config_mut().expand_empty_elements = true;
    let mut document = Document::new(graph);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let event = xml.read_event_into(&mut buffer);
        let feed = xml.get_mut();
        feed.since_event = 0;
        let step = match event {
            Ok(Event::Eof) => break,
            Ok(Event::Start(tag)) => document.open(&tag, graph),
            Ok(Event::End(_)) => document.close(graph),
            Ok(Event::Text(content)) => document.append(&content.xml10_content()),
            Ok(Event::CData(content)) => document.append(&content.xml10_content()),
            Ok(Event::GeneralRef(entity)) => document.append(
                &entity
                    .resolve_char_ref()
                    .ok()
                    .flatten()
                    .map_or_else(|| format!("&{};", entity.xml10_content()), String::from),
            ),
            Ok(_) => Ok(()),
            Err(error) => Err(feed.fault.take().unwrap_or_else(|| malformed(error))),
        };
        step.map_err(|fault| fault.on(feed.line()))?;
    }
    if !document.open.is_empty() {
        return Err(Fault::whole("the file is cut short: an element is still open at its end"));
    }
    document.weights.finish(graph)
}

fn malformed(error: impl std::fmt::Display) -> Fault {
    Fault::here(format!("the XML is malformed or cut short: {error}"))
}

/// An open element, with what has been gathered for it.
enum Element {
    Root,
    Graph {
        is_directed: bool,
    },
    /// A key for edges.
    Key {
        name: String,
    },
    Edge {
        u: Vertex,
        v: Vertex,
        attributes: Vec<Attribute>,
    },
    /// An edge's `data`, or a key's `default`.
    Value(Attribute),
    Node,
    Other,
}

struct Document {
    open: Vec<Element>,
    /// The attribute name that each edge key stands for.
    keys: HashMap<String, String>,
    defaults: Vec<Attribute>,
    weights: WeightAttribute,
    has_graph: bool,
}

impl Document {
    fn new(graph: &Collector) -> Self {
        let weights = WeightAttribute::new(graph.settings);
        Self {
            open: Vec::new(),
            keys: HashMap::default(),
            defaults: Vec::new(),
            weights,
            has_graph: false,
        }
    }

    fn open(&mut self, tag: &BytesStart, graph: &mut Collector) -> Parsed<()> {
        let optional = |name: &str| -> Parsed<Option<String>> {
            let found = tag.try_get_attribute(name).map_err(malformed)?;
            found
                .map(|found| {
                    Ok(found
                        .normalized_value(XmlVersion::Implicit1_0)
                        .map_err(malformed)?
                        .into_owned())
                })
                .transpose()
        };
        let required = |name: &str| {
            optional(name)?.ok_or_else(|| Fault::here(format!("the element has no {name}")))
        };
        let value =
            |name: &str| Element::Value(Attribute { name: name.to_owned(), value: String::new() });
        if self.open.len() == MAX_DEPTH {
            refuse!("elements are nested deeper than the limit of {MAX_DEPTH}");
        }
        let element = match (self.open.last(), tag.local_name().into_inner()) {
            (None, "graphml") => Element::Root,
            (None, other) => {
                refuse!("this XML is {other}, not GraphML; export the graph as GraphML")
            }
            (Some(Element::Root), "key")
                if optional("for")?.is_none_or(|owner| owner == "edge" || owner == "all") =>
            {
                let id = required("id")?;
                let name = optional("attr.name")?.unwrap_or_else(|| id.clone());
                self.keys.insert(id, name.clone());
                Element::Key { name }
            }
            (Some(Element::Root), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                refuse!("a second graph starts here; save each in a file of its own")
            }
            (Some(Element::Root | Element::Node), "graph") => Element::Graph {
                is_directed: optional("edgedefault")?.is_some_and(|kind| kind == "directed"),
            },
            (Some(Element::Graph { .. }), "hyperedge") => refuse!("hyperedges are not supported"),
            (Some(Element::Graph { .. }), "node") => {
                graph.builder.add_vertex(&required("id")?);
                Element::Node
            }
            (Some(&Element::Graph { is_directed }), "edge") => {
                graph.is_directed |= optional("directed")?.map_or(is_directed, |own| own == "true");
                let (u, v) = (
                    graph.builder.vertex(&required("source")?),
                    graph.builder.vertex(&required("target")?),
                );
                Element::Edge { u, v, attributes: Vec::new() }
            }
            (Some(Element::Key { name }), "default") => value(name),
            (Some(Element::Edge { .. }), "data") => {
                let key = required("key")?;
                value(self.keys.get(&key).unwrap_or(&key))
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn append(&mut self, content: &str) -> Parsed<()> {
        if let Some(Element::Value(attribute)) = self.open.last_mut() {
            if attribute.value.len() > MAX_LINE {
                refuse!("a value is longer than the limit of {} MiB", MAX_LINE >> 20);
            }
            attribute.value.push_str(content);
        }
        Ok(())
    }

    fn close(&mut self, graph: &mut Collector) -> Parsed<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(Element::Value(Attribute { name, value })), owner)
                if !trim(&value).is_empty() =>
            {
                let list = if let Some(Element::Edge { attributes, .. }) = owner {
                    attributes
                } else {
                    &mut self.defaults
                };
                if list.len() >= MAX_COLUMNS {
                    return Err(Fault::Here(too_many("attributes")));
                }
                list.push(Attribute { name, value: trim(&value).to_owned() });
            }
            (Some(Element::Edge { u, v, mut attributes }), _) => {
                let own = attributes.len();
                for default in &self.defaults {
                    if attributes[..own].iter().all(|attribute| attribute.name != default.name) {
                        attributes.push(default.clone());
                    }
                }
                graph.builder.join(u, v, self.weights.weight(&attributes)?)?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// Hands decoded text to the XML parser, and bounds what it can gather for one event.
struct Feed<'a> {
    text: &'a mut Text,
    /// The bytes of the unread text that the parser has had. They may end inside a character.
    taken: usize,
    since_event: usize,
    fault: Option<Fault>,
}

impl Feed<'_> {
    fn line(&mut self) -> u64 {
        let whole = self.text.unread().floor_char_boundary(self.taken);
        self.text.skip(whole);
        self.taken -= whole;
        self.text.line() + 1
    }

    fn refill(&mut self) -> Parsed<()> {
        if self.since_event > MAX_LINE {
            refuse!("an element is longer than the limit of {} MiB", MAX_LINE >> 20);
        }
        while self.taken == self.text.unread().len() {
            self.line();
            if !self.text.fill()? {
                break;
            }
        }
        Ok(())
    }
}

impl BufRead for Feed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(fault) = self.refill() {
            self.fault = Some(fault);
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(&self.text.unread().as_bytes()[self.taken..])
    }

    fn consume(&mut self, len: usize) {
        self.taken += len;
        self.since_event += len;
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
