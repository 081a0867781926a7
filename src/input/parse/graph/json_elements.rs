//! The nodes and edges of a JSON graph.

use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::attributes::{Attribute, WeightAttribute};
use super::nodes::Nodes;
use crate::error::excerpt;
use crate::input::decode::text::{MAX_COLUMNS, too_many};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Collector;
use crate::input::settings::Settings;
use crate::options::Column;

/// What the elements of a list are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Node,
    Edge,
    /// An edge if it has ends.
    Either,
}

pub(super) struct Elements {
    nodes: Nodes,
    node_count: u64,
    has_edge_list: bool,
    weights: WeightAttribute,
    /// The pairs of keys that can hold an edge's ends.
    ends: Vec<[String; 2]>,
}

impl Elements {
    pub(super) fn new(settings: &Settings) -> Self {
        let ends = match &settings.columns[..] {
            [Column::Name(u), Column::Name(v), ..] => vec![[u.as_str(), v]],
            _ => vec![["source", "target"], ["from", "to"]],
        };
        Self {
            nodes: Nodes::new(settings, None),
            node_count: 0,
            has_edge_list: false,
            weights: WeightAttribute::new(settings),
            ends: ends.into_iter().map(|keys| keys.map(String::from)).collect(),
        }
    }

    pub(super) fn begin(&mut self, role: Role) {
        self.has_edge_list |= role == Role::Edge;
    }

    pub(super) fn add(&mut self, role: Role, element: &str, graph: &mut Collector) -> Parsed<()> {
        let mut attributes = Vec::new();
        gather(element, &mut attributes, true)?;
        let find = |key: &str| Attribute::find(&attributes, key);
        let keys =
            self.ends.iter().find(|[u, v]| role != Role::Node && find(u).and(find(v)).is_some());
        match (keys, find("id").or(find("key"))) {
            (Some(keys), _) => {
                let [u, v] =
                    keys.each_ref().map(|key| graph.builder.vertex(find(key).unwrap_or_default()));
                attributes.retain(|own| keys.iter().all(|key| !own.name.eq_ignore_ascii_case(key)));
                self.has_edge_list = true;
                let weight = self.weights.weight(&attributes, graph)?;
                graph.join(u, v, weight)
            }
            (None, id) if role == Role::Node || role == Role::Either && id.is_some() => {
                // Older files of D3 point to a node by its position.
                let position = self.node_count.to_string();
                self.node_count += 1;
                self.nodes.add(id.unwrap_or(&position), &attributes, graph)
            }
            _ => refuse!("{} has no {}", excerpt(element), self.ends[0].join(" and ")),
        }
    }

    pub(super) fn finish(self, graph: &mut Collector) -> Parsed<()> {
        if !self.has_edge_list {
            return Err(ParseError::whole(
                "this JSON has no list of links or edges; export node-link or Cytoscape JSON",
            ));
        }
        if self.node_count > 0 {
            self.nodes.require_listed(graph)?;
        }
        self.nodes.finish(graph)?;
        self.weights.finish(graph)
    }
}

/// The fields of an object, with those that Cytoscape and graphology keep one level down. Numbers
/// keep their digits.
fn gather(object: &str, attributes: &mut Vec<Attribute>, is_outer: bool) -> Parsed<()> {
    if object.matches("\":").nth(MAX_COLUMNS).is_some() {
        return Err(ParseError::Here(too_many("attributes")));
    }
    let Ok(fields) = serde_json::from_str::<BTreeMap<String, &RawValue>>(object) else {
        refuse!("{} is no node or edge; export node-link or Cytoscape JSON", excerpt(object))
    };
    for (name, raw) in fields {
        let raw = raw.get();
        let value = match raw.as_bytes().first() {
            Some(b'{') if is_outer && matches!(name.as_str(), "data" | "attributes") => {
                gather(raw, attributes, false)?;
                continue;
            }
            Some(b'"') => serde_json::from_str(raw).ok(),
            // networkx writes a vertex that is a tuple as a list, each time with other indentation.
            Some(b'[') if raw.len() < 1000 => {
                serde_json::from_str::<Value>(raw).ok().map(|list| list.to_string())
            }
            _ => None,
        };
        attributes.push(Attribute { name, value: value.unwrap_or_else(|| raw.to_owned()) });
    }
    Ok(())
}
