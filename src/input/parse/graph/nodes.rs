//! Names the vertices of formats that list them with attributes.

use foldhash::HashSet;

use super::attributes::Attribute;
use crate::error::{ErrorKind, Message, Remedy, excerpt, message};
use crate::graph::Vertex;
use crate::input::error::{ParseError, Parsed, guess_warning, refuse};
use crate::input::parse::collector::Collector;
use crate::input::settings::Settings;
use crate::monitor::NoticeKind;

/// The attributes in which programs keep a vertex's name.
const USUAL: [&str; 2] = ["name", "label"];

/// The values of one attribute, by vertex.
struct Values {
    attribute: String,
    values: Vec<Option<String>>,
}

pub(super) struct Nodes {
    is_listed: Vec<bool>,
    /// The attribute that names the vertices. Without one, their ids do.
    naming: Option<Values>,
    is_given: bool,
    /// Those that the user may have wanted instead.
    others: Vec<Values>,
    /// The attributes of the first node.
    offered: Vec<String>,
}

impl Nodes {
    /// `default` is the attribute that names vertices in this format, if one does.
    pub(super) fn new(settings: &Settings, default: Option<&str>) -> Self {
        let values = |attribute: &str| Values { attribute: attribute.into(), values: Vec::new() };
        let is_given = settings.names.is_some();
        let others = USUAL.into_iter().filter(|&usual| !is_given && Some(usual) != default);
        Self {
            is_listed: Vec::new(),
            naming: settings.names.as_deref().or(default).map(values),
            is_given,
            others: others.map(values).collect(),
            offered: Vec::new(),
        }
    }

    /// Takes a node's attributes; false if it has been listed before.
    pub(super) fn note(&mut self, v: Vertex, attributes: &[Attribute]) -> bool {
        let v = v as usize;
        if self.is_listed.is_empty() {
            self.offered = attributes.iter().take(8).map(|own| own.name.clone()).collect();
        }
        for Values { attribute, values } in self.naming.iter_mut().chain(&mut self.others) {
            if let Some(value) = Attribute::find(attributes, attribute) {
                values.resize(values.len().max(v + 1), None);
                values[v] = Some(value.to_owned());
            }
        }
        self.is_listed.resize(self.is_listed.len().max(v + 1), false);
        !std::mem::replace(&mut self.is_listed[v], true)
    }

    /// Adds a node whose id must be new.
    pub(super) fn add(
        &mut self,
        id: &str,
        attributes: &[Attribute],
        graph: &mut Collector,
    ) -> Parsed<()> {
        if !self.note(graph.builder.vertex(id), attributes) {
            refuse!("two nodes have the id {}", excerpt(id));
        }
        Ok(())
    }

    /// Refuses an edge whose end is no node.
    pub(super) fn require_listed(&self, graph: &Collector) -> Parsed<()> {
        let mut ids = graph.builder.names().iter().enumerate();
        ids.find(|&(v, _)| self.is_listed.get(v) != Some(&true)).map_or(Ok(()), |(_, id)| {
            Err(ParseError::whole(format!(
                "an edge ends at {}, which is no node's id; add that node, or correct the edge",
                excerpt(id)
            )))
        })
    }

    pub(super) fn finish(self, graph: &mut Collector) -> Parsed<()> {
        match self.naming {
            Some(Values { attribute, .. }) if attribute == "id" => {}
            Some(Values { values, .. }) if !values.is_empty() => graph.apply_labels(&values),
            Some(Values { attribute, .. }) if self.is_given => {
                let choices = self.offered.into_iter().chain(["id".into()]).map(Remedy::Names);
                return Err(ParseError::Whole(ErrorKind::InvalidOption.because(message![
                    format!("no node has an attribute {}; choose with ", excerpt(&attribute)),
                    Message::any_of(choices)
                ])));
            }
            _ => {}
        }
        if let Some(offer) = self.others.iter().find_map(|other| other.offer(graph)) {
            graph.warn(NoticeKind::Unused, offer);
        }
        Ok(())
    }
}

impl Values {
    /// Points to these names, if they are all there and distinct, and the vertices have only numbers.
    fn offer(&self, graph: &Collector) -> Option<Message> {
        let ids = graph.builder.names();
        let is_number = |id: &str| id.strip_prefix('n').unwrap_or(id).parse::<u64>().is_ok();
        let names = self.values.iter().flatten();
        if !ids.iter().all(is_number) || names.clone().collect::<HashSet<_>>().len() < ids.len() {
            return None;
        }
        let (id, name) = ids.iter().zip(names).find(|(id, name)| id != name)?;
        let guess = format!(
            "vertices go by their ids, but each has a {}: {id} is {}",
            self.attribute,
            excerpt(name)
        );
        let ways = [
            (Remedy::Names(self.attribute.clone()), "uses those"),
            (Remedy::Names("id".into()), "confirms the ids"),
        ];
        Some(guess_warning(guess, ways))
    }
}
