//! Node-link JSON, as networkx and D3 write it, and Cytoscape's. One element is held at a time.

use std::cell::Cell;
use std::fmt;
use std::io::BufReader;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::feed::Feed;
use super::json_elements::{Elements, Role};
use super::python_json::Quoting;
use crate::graph::Way;
use crate::input::decode::text::Text;
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::collector::Collector;

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let gathered = Cell::new(0);
    let mut feed = Feed::new(text, &gathered);
    let elements = Elements::new(graph.settings);
    let mut document = Document { graph, elements, gathered: &gathered, error: None };
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(Quoting::new(&mut feed)));
    let parsed = Part { document: &mut document, role: Role::Either }.deserialize(&mut json);
    if let Err(error) = parsed.and_then(|()| json.end()) {
        let malformed = || ParseError::here(format!("the JSON is malformed or cut short: {error}"));
        let cause = document.error.or(feed.error).unwrap_or_else(malformed);
        return Err(cause.on(error.line().max(1) as u64));
    }
    document.elements.finish(graph)
}

struct Document<'a, 's> {
    graph: &'a mut Collector<'s>,
    elements: Elements,
    gathered: &'a Cell<usize>,
    /// The cause behind an error that the parser was given.
    error: Option<ParseError>,
}

/// A list of elements, or an object that holds such lists.
struct Part<'d, 'a, 's> {
    document: &'d mut Document<'a, 's>,
    role: Role,
}

impl<'de> DeserializeSeed<'de> for Part<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        if self.role == Role::Either {
            json.deserialize_any(self)
        } else {
            json.deserialize_seq(self)
        }
    }
}

impl<'de> Visitor<'de> for Part<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of nodes or edges")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(key) = object.next_key::<String>()? {
            self.document.gathered.set(0);
            let role = match key.as_str() {
                "nodes" => Role::Node,
                "links" | "edges" => Role::Edge,
                "elements" => Role::Either,
                "directed" => {
                    self.document.graph.builder.way =
                        Way::stated(object.next_value::<Box<RawValue>>()?.get() == "true");
                    continue;
                }
                // graphology says it here. Its third kind, "mixed", leaves it to each edge.
                "options" => {
                    if let Some(kind @ ("directed" | "undirected")) =
                        object.next_value::<Value>()?["type"].as_str()
                    {
                        self.document.graph.builder.way = Way::stated(kind == "directed");
                    }
                    continue;
                }
                _ => {
                    object.next_value::<IgnoredAny>()?;
                    continue;
                }
            };
            object.next_value_seed(Part { document: self.document, role })?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Document { graph, elements, gathered, error } = self.document;
        elements.begin(self.role);
        while let Some(element) = list.next_element::<Box<RawValue>>()? {
            gathered.set(0);
            *error = elements.add(self.role, element.get(), graph).err();
            if error.is_some() {
                return Err(de::Error::custom("refused"));
            }
        }
        Ok(())
    }
}
