//! GEXF. Vertices are named by their labels, as Gephi shows them.

use foldhash::{HashMap, HashSet};

use super::attributes::{Attribute, WeightAttribute};
use super::nodes::Nodes;
use super::xml::{Tag, Visitor, add_attribute, add_defaults, walk};
use crate::error::Remedy;
use crate::graph::{Vertex, Way};
use crate::input::decode::text::{Text, trim};
use crate::input::error::{Parsed, guess_warning, refuse};
use crate::input::parse::collector::Collector;
use crate::monitor::NoticeKind;

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let mut document = Document {
        open: Vec::new(),
        of_nodes: Class::default(),
        of_edges: Class::default(),
        nodes: Nodes::new(graph.settings, Some("label")),
        weights: WeightAttribute::new(graph.settings),
        dynamic: HashSet::default(),
        is_directed: false,
    };
    document.weights.has_default = true;
    walk(text, &mut document, graph)?;
    document.nodes.require_listed(graph)?;
    document.nodes.finish(graph)?;
    let weight = document.weights.name.as_ref().filter(|_| !graph.settings.ignores_weights());
    if let Some(name) = weight.filter(|name| document.dynamic.contains(&name.to_lowercase())) {
        let guess = format!(
            "the graph is dynamic, with a {name:?} for each period, and each edge got its first; \
             export one period as a static graph to choose another"
        );
        let way = (Remedy::Unweighted, "ignores them all");
        graph.warn(NoticeKind::GuessedWeight, guess_warning(guess, [way]));
    }
    document.weights.finish(graph)
}

enum Element {
    /// The declarations of attributes.
    Class {
        is_of_edges: bool,
    },
    /// The declaration of an edge attribute with this title.
    Declaration(String),
    Default(String),
    Node {
        id: String,
        attributes: Vec<Attribute>,
    },
    Edge {
        u: Vertex,
        v: Vertex,
        attributes: Vec<Attribute>,
    },
    Other,
}

/// The attributes that nodes, or edges, can have.
#[derive(Default)]
struct Class {
    titles: HashMap<String, String>,
    defaults: Vec<Attribute>,
}

struct Document {
    open: Vec<Element>,
    of_nodes: Class,
    of_edges: Class,
    nodes: Nodes,
    weights: WeightAttribute,
    /// The attributes that have several values over time, in lower case.
    dynamic: HashSet<String>,
    is_directed: bool,
}

/// An attribute that the tag itself carries.
fn own(tag: Tag, name: &str) -> Parsed<Vec<Attribute>> {
    let mut attributes = Vec::new();
    add_attribute(&mut attributes, name.into(), trim(&tag.optional(name)?.unwrap_or_default()))?;
    Ok(attributes)
}

impl Visitor for Document {
    fn open(&mut self, tag: Tag, graph: &mut Collector) -> Parsed<()> {
        let element = match (&mut self.open[..], tag.name()) {
            ([], other) if other != "gexf" => refuse!("this XML is {other}, not GEXF"),
            ([_], "graph") => {
                self.is_directed =
                    tag.optional("defaultedgetype")?.is_some_and(|kind| kind == "directed");
                Element::Other
            }
            (_, "attributes") => Element::Class {
                is_of_edges: tag.optional("class")?.is_some_and(|class| class == "edge"),
            },
            (&mut [.., Element::Class { is_of_edges }], "attribute") => {
                let id = tag.required("id")?;
                let title = tag.optional("title")?.unwrap_or_else(|| id.clone());
                let class = if is_of_edges { &mut self.of_edges } else { &mut self.of_nodes };
                class.titles.insert(id, title.clone());
                if is_of_edges { Element::Declaration(title) } else { Element::Other }
            }
            ([.., Element::Declaration(title)], "default") => Element::Default(title.clone()),
            (_, "node") => {
                Element::Node { id: tag.required("id")?, attributes: own(tag, "label")? }
            }
            (_, "edge") => {
                graph.way = Way::stated(
                    tag.optional("type")?.map_or(self.is_directed, |own| own == "directed"),
                );
                let u = graph.builder.vertex(&tag.required("source")?);
                let v = graph.builder.vertex(&tag.required("target")?);
                let mut attributes = own(tag, "weight")?;
                if graph.settings.is_taken("id") {
                    attributes.extend(own(tag, "id")?);
                }
                Element::Edge { u, v, attributes }
            }
            ([.., owner, _], "attvalue") => {
                let class =
                    if let Element::Edge { .. } = owner { &self.of_edges } else { &self.of_nodes };
                if let Element::Node { attributes, .. } | Element::Edge { attributes, .. } = owner {
                    // GEXF 1.0 says `id`.
                    let key = tag.optional("for")?.map_or_else(|| tag.required("id"), Ok)?;
                    let title = class.titles.get(&key).cloned().unwrap_or(key);
                    let mut is_dated = false;
                    for bound in ["start", "end", "startopen", "endopen", "timestamp"] {
                        is_dated |= tag.optional(bound)?.is_some();
                    }
                    if is_dated && Attribute::find(attributes, &title).is_some() {
                        self.dynamic.insert(title.to_lowercase());
                    } else {
                        add_attribute(attributes, title, trim(&tag.required("value")?))?;
                    }
                }
                Element::Other
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn close(&mut self, content: &str, graph: &mut Collector) -> Parsed<()> {
        match self.open.pop() {
            Some(Element::Default(title)) => {
                add_attribute(&mut self.of_edges.defaults, title, content)
            }
            Some(Element::Node { id, attributes }) => self.nodes.add(&id, &attributes, graph),
            Some(Element::Edge { u, v, mut attributes }) => {
                add_defaults(&mut attributes, &self.of_edges.defaults);
                self.weights.join(u, v, &attributes, graph)
            }
            _ => Ok(()),
        }
    }
}
