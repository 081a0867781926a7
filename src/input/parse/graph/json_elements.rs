//! The nodes and edges of a JSON graph.

use std::collections::BTreeMap;

use foldhash::HashSet;
use serde_json::Value;
use serde_json::value::RawValue;

use super::attributes::{Attribute, WeightAttribute};
use super::nodes::Nodes;
use crate::error::{ErrorKind, Remedy, excerpt, message};
use crate::graph::Vertex;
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

struct Listed {
    vertex: Vertex,
    name: Option<String>,
}

pub(super) struct Elements {
    nodes: Nodes,
    /// In the order of the file.
    listed: Vec<Listed>,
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
            listed: Vec::new(),
            has_edge_list: false,
            weights: WeightAttribute::new(settings),
            ends: ends.into_iter().map(|keys| keys.map(String::from)).collect(),
        }
    }

    pub(super) fn begin(&mut self, role: Role) {
        self.has_edge_list |= role == Role::Edge;
    }

    pub(super) fn add(&mut self, role: Role, element: &str, graph: &mut Collector) -> Parsed<()> {
        let (mut attributes, outer) = gather(element)?;
        // The outer keys say what an element is, and an exact key beats one in another letter case.
        let lookups = [&attributes[..outer], &attributes].into_iter().flat_map(|some| {
            [Attribute::find_exactly, Attribute::find].map(|find| move |key: &str| find(some, key))
        });
        let ends = lookups.clone().filter(|_| role != Role::Node).find_map(|find| {
            self.ends.iter().find_map(|keys| Some((keys, [find(&keys[0])?, find(&keys[1])?])))
        });
        let id = lookups.clone().find_map(|find| find("id").or(find("key")));
        drop(lookups);
        match (ends, id) {
            (Some((keys, ends)), _) => {
                let [u, v] = ends.map(|end| graph.builder.vertex(end));
                attributes.retain(|own| keys.iter().all(|key| !own.name.eq_ignore_ascii_case(key)));
                self.has_edge_list = true;
                self.weights.join(u, v, &attributes, graph)
            }
            (None, id) if role == Role::Node || role == Role::Either && id.is_some() => {
                // Older files of D3 point to a node by its position.
                let position = self.listed.len().to_string();
                let id = id.unwrap_or(&position);
                let name = Attribute::find(&attributes, "name").map(str::to_owned);
                self.listed.push(Listed { vertex: graph.builder.vertex(id), name });
                self.nodes.add(id, &attributes, graph)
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
        if let Some(names) = self.names_by_which_links_go(graph) {
            graph.details.push("links go by the nodes' names".into());
            rename(graph, names)?;
        } else if let Some(meant) = self.positions_by_which_links_go(graph) {
            if graph.settings.names.is_none() {
                let end = graph.builder.names().get(graph.builder.ends()[0][0]);
                return Err(ParseError::Whole(ErrorKind::Ambiguous.because(message![
                    format!("a link ends at {}, which is no node's id; if links go by the nodes' positions, confirm it with ", excerpt(end)),
                    Remedy::Names("id".into())
                ])));
            }
            graph.details.push("links go by the nodes' positions".into());
            self.nodes.finish(graph)?;
            rename(graph, meant.iter().map(|&v| graph.builder.names().get(v).into()).collect())?;
        } else {
            if !self.listed.is_empty() {
                self.nodes.require_listed(graph)?;
            }
            self.nodes.finish(graph)?;
        }
        self.weights.finish(graph)
    }

    /// Whether there are nodes and links, and no link goes by a node's id.
    fn do_links_ignore_ids(&self, graph: &Collector) -> bool {
        let ids: HashSet<Vertex> = self.listed.iter().map(|node| node.vertex).collect();
        let ends = graph.builder.ends().as_flattened();
        !ids.is_empty() && !ends.is_empty() && ends.iter().all(|end| !ids.contains(end))
    }

    /// Each vertex's name, if the nodes have distinct names and every link's end is one of them.
    fn names_by_which_links_go(&self, graph: &Collector) -> Option<Vec<String>> {
        if graph.settings.names.as_ref().is_some_and(|attribute| attribute != "name")
            || !self.do_links_ignore_ids(graph)
        {
            return None;
        }
        let mut names: Vec<String> = graph.builder.names().iter().map(str::to_owned).collect();
        let mut known = HashSet::default();
        for Listed { vertex, name } in &self.listed {
            let name = name.as_ref().filter(|&name| known.insert(name))?;
            names[*vertex as usize].clone_from(name);
        }
        names.iter().all(|name| known.contains(name)).then_some(names)
    }

    /// For each vertex the node that it stands for, if every link's end is a node's position.
    fn positions_by_which_links_go(&self, graph: &Collector) -> Option<Vec<Vertex>> {
        if !self.do_links_ignore_ids(graph) {
            return None;
        }
        let node_at = |name: &str| Some(self.listed.get(name.parse::<usize>().ok()?)?.vertex);
        let mut meant: Vec<_> = graph.builder.names().iter().map(node_at).collect();
        self.listed.iter().for_each(|node| meant[node.vertex as usize] = Some(node.vertex));
        meant.into_iter().collect()
    }
}

/// Gives each vertex its name in turn. Those with one name become one.
fn rename(graph: &mut Collector, names: Vec<String>) -> Parsed<()> {
    let mut names = names.into_iter();
    Ok(graph.builder.merge(|_| names.next()).map(drop)?)
}

/// The fields of an object, then those that Cytoscape and graphology keep one level down, and the
/// number of the first kind.
fn gather(object: &str) -> Parsed<(Vec<Attribute>, usize)> {
    if object.matches("\":").nth(MAX_COLUMNS).is_some() {
        return Err(ParseError::Here(too_many("attributes")));
    }
    let (nests, outer): (Vec<_>, Vec<_>) = fields(object)?.into_iter().partition(|(name, raw)| {
        matches!(name.as_str(), "data" | "attributes") && raw.get().starts_with('{')
    });
    let mut attributes: Vec<_> = outer.into_iter().map(attribute).collect();
    let outer = attributes.len();
    for (_, nest) in nests {
        attributes.extend(fields(nest.get())?.into_iter().map(attribute));
    }
    Ok((attributes, outer))
}

fn fields(object: &str) -> Parsed<BTreeMap<String, &RawValue>> {
    let Ok(fields) = serde_json::from_str(object) else {
        refuse!("{} is no node or edge; export node-link or Cytoscape JSON", excerpt(object))
    };
    Ok(fields)
}

/// Numbers keep their digits.
fn attribute((name, raw): (String, &RawValue)) -> Attribute {
    let raw = raw.get();
    let value = match raw.as_bytes().first() {
        Some(b'"') => serde_json::from_str(raw).ok(),
        // networkx writes a vertex that is a tuple as a list, each time with other indentation.
        Some(b'[') if raw.len() < 1000 => {
            serde_json::from_str::<Value>(raw).ok().map(|list| list.to_string())
        }
        _ => None,
    };
    Attribute { name, value: value.unwrap_or_else(|| raw.to_owned()) }
}
