//! GraphML. Vertices are named by their ids, as networkx names them.

use foldhash::HashMap;

use super::attributes::{Attribute, WeightAttribute};
use super::nodes::Nodes;
use super::xml::{Tag, Visitor, add_attribute, add_defaults, walk};
use crate::graph::{Vertex, Way};
use crate::input::decode::text::Text;
use crate::input::error::{Parsed, refuse};
use crate::input::parse::collector::Collector;

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let mut document = Document {
        open: Vec::new(),
        edge_keys: HashMap::default(),
        node_keys: HashMap::default(),
        defaults: Vec::new(),
        nodes: Nodes::new(graph.settings, None),
        weights: WeightAttribute::new(graph.settings),
        has_graph: false,
    };
    walk(text, &mut document, graph)?;
    document.nodes.finish(graph)?;
    document.weights.finish(graph)
}

/// An open element, with what has been gathered for it.
enum Element {
    Root,
    Graph {
        way: Way,
    },
    /// A key for edges, with the attribute's name.
    Key(String),
    Node {
        v: Vertex,
        attributes: Vec<Attribute>,
    },
    Edge {
        u: Vertex,
        v: Vertex,
        way: Way,
        /// The element's own `id`, if ids are asked for.
        own: Option<Attribute>,
        attributes: Vec<Attribute>,
    },
    /// A `data`, or a key's `default`, with the attribute's name.
    Value(String),
    Other,
}

struct Document {
    open: Vec<Element>,
    /// The attribute name that each key stands for.
    edge_keys: HashMap<String, String>,
    node_keys: HashMap<String, String>,
    defaults: Vec<Attribute>,
    nodes: Nodes,
    weights: WeightAttribute,
    has_graph: bool,
}

impl Document {
    fn key(&mut self, tag: Tag) -> Parsed<Element> {
        let (owner, Some(id)) = (tag.optional("for")?, tag.optional("id")?) else {
            return Ok(Element::Other);
        };
        let name = tag.optional("attr.name")?.unwrap_or_else(|| id.clone());
        let is_for = |kind| owner.as_ref().is_none_or(|owner| owner == kind || owner == "all");
        if is_for("node") {
            self.node_keys.insert(id.clone(), name.clone());
        }
        if !is_for("edge") {
            return Ok(Element::Other);
        }
        self.edge_keys.insert(id, name.clone());
        Ok(Element::Key(name))
    }
}

impl Visitor for Document {
    fn open(&mut self, tag: Tag, graph: &mut Collector) -> Parsed<()> {
        let value = |keys: &HashMap<String, String>, key: String| {
            Element::Value(keys.get(&key).cloned().unwrap_or(key))
        };
        let element = match (self.open.last(), tag.name()) {
            (None, "graphml") => Element::Root,
            (None, other) => {
                refuse!("this XML is {other}, not GraphML; export the graph as GraphML")
            }
            (Some(Element::Root), "key") => self.key(tag)?,
            (Some(Element::Root), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                refuse!("a second graph starts here; save each in a file of its own")
            }
            (Some(Element::Root | Element::Node { .. } | Element::Edge { .. }), "graph") => {
                let way = tag.optional("edgedefault")?.map(|kind| Way::stated(kind == "directed"));
                Element::Graph { way: way.unwrap_or_default() }
            }
            (Some(Element::Graph { .. }), "hyperedge") => refuse!("hyperedges are not supported"),
            (Some(Element::Graph { .. }), "node") => Element::Node {
                v: graph.builder.vertex(&tag.required("id")?),
                attributes: Vec::new(),
            },
            (Some(&Element::Graph { way }), "edge") => {
                let way = tag
                    .optional("directed")?
                    .map_or(way, |own| Way::stated(own == "true" || own == "1"));
                let u = graph.builder.vertex(&tag.required("source")?);
                let v = graph.builder.vertex(&tag.required("target")?);
                let id = tag.optional("id")?.filter(|_| graph.settings.is_taken("id"));
                let own = id.map(|value| Attribute { name: "id".into(), value });
                Element::Edge { u, v, way, own, attributes: Vec::new() }
            }
            (Some(Element::Key(name)), "default") => Element::Value(name.clone()),
            (Some(Element::Edge { .. }), "data") => value(&self.edge_keys, tag.required("key")?),
            (Some(Element::Node { .. }), "data") => {
                value(&self.node_keys, tag.optional("key")?.unwrap_or_default())
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn close(&mut self, content: &str, graph: &mut Collector) -> Parsed<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (
                Some(Element::Value(name)),
                Some(Element::Edge { attributes, .. } | Element::Node { attributes, .. }),
            ) => add_attribute(attributes, name, content)?,
            (Some(Element::Value(name)), _) => add_attribute(&mut self.defaults, name, content)?,
            (Some(Element::Node { v, attributes }), _) => _ = self.nodes.note(v, &attributes),
            (Some(Element::Edge { u, v, way, own, mut attributes }), _) => {
                add_defaults(&mut attributes, own.as_slice());
                add_defaults(&mut attributes, &self.defaults);
                graph.way = way;
                self.weights.join(u, v, &attributes, graph)?;
            }
            _ => {}
        }
        Ok(())
    }
}
