//! Finds the weight among an edge's named attributes, in every format that has them.

use crate::distance::Distance;
use crate::error::{Remedy, counted, excerpt, message};
use crate::graph::Vertex;
use crate::input::error::{ParseError, Parsed, guess_warning};
use crate::input::parse::collector::Collector;
use crate::input::parse::numbers::looks_numeric;
use crate::input::parse::weight_choice::{Choice, Extra, ambiguous, choose};
use crate::input::settings::Settings;
use crate::monitor::NoticeKind;
use crate::options::Column;

#[derive(Clone)]
pub(super) struct Attribute {
    pub(super) name: String,
    pub(super) value: String,
}

impl Attribute {
    /// The value under just this name, or else under the name in another letter case.
    pub(super) fn find<'a>(attributes: &'a [Self], name: &str) -> Option<&'a str> {
        let loosely = || attributes.iter().find(|own| own.name.eq_ignore_ascii_case(name));
        Self::find_exactly(attributes, name).or_else(|| Some(&loosely()?.value))
    }

    pub(super) fn pairs(attributes: &[Self]) -> impl Iterator<Item = (&str, &str)> + Clone {
        attributes.iter().map(|own| (own.name.as_str(), own.value.as_str()))
    }

    pub(super) fn find_exactly<'a>(attributes: &'a [Self], name: &str) -> Option<&'a str> {
        attributes.iter().find(|own| own.name == name).map(|own| own.value.as_str())
    }
}

/// What stands for the ends where only the weight is a matter of choice.
const ENDS: [Column; 2] = [Column::Position(1), Column::Position(2)];

fn extra<'a>(name: &'a str, value: &'a str) -> Extra<'a> {
    Extra {
        name,
        column: Column::Name(name.into()),
        is_numeric: looks_numeric(value),
        values: vec![value],
    }
}

pub(super) struct WeightAttribute {
    is_ignored: bool,
    is_given: bool,
    /// Given by the user, or else chosen at the first edge that has a candidate.
    pub(super) name: Option<String>,
    /// Whether the format itself says that an edge without a `weight` has the weight 1.
    pub(super) has_default: bool,
    edges_with: u64,
    edges_without: u64,
}

impl WeightAttribute {
    pub(super) fn new(settings: &Settings) -> Self {
        let name = settings.weight_column().and_then(Column::name).map(str::to_owned);
        let is_ignored = settings.ignores_weights();
        let is_given = name.is_some();
        Self { is_ignored, is_given, name, has_default: false, edges_with: 0, edges_without: 0 }
    }

    /// Adds an edge by what its attributes say.
    pub(super) fn join(
        &mut self,
        u: Vertex,
        v: Vertex,
        attributes: &[Attribute],
        graph: &mut Collector,
    ) -> Parsed<()> {
        let directions = graph.directions_among(Attribute::pairs(attributes))?;
        let weight = self.weight(attributes, graph)?;
        graph.detail_among(u, v, weight, Attribute::pairs(attributes))?;
        graph.join_by(u, v, weight, &directions)
    }

    /// `None` if the edge is to be left out. One without the attribute has length 1, as in networkx.
    pub(super) fn weight(
        &mut self,
        attributes: &[Attribute],
        graph: &mut Collector,
    ) -> Parsed<Option<Distance>> {
        if self.is_ignored {
            return Ok(Some(Distance::ONE));
        }
        if !self.is_given {
            self.choose(attributes, graph)?;
        }
        if graph.survey.weight.is_none() {
            graph.survey.weight.clone_from(&self.name);
        }
        match self.name.as_deref().and_then(|name| Attribute::find(attributes, name)) {
            Some(value) => {
                self.edges_with += 1;
                graph.weight(Some(value))
            }
            None => {
                self.edges_without += 1;
                let is_left_out = self.skips(graph)
                    || self.name.is_some() && graph.settings.reverse_weight.is_some();
                Ok(Some(Distance::ONE).filter(|_| !is_left_out))
            }
        }
    }

    fn is_required(&self) -> bool {
        self.name.as_ref().is_some_and(|name| !self.has_default || name != "weight")
    }

    fn skips(&self, graph: &Collector) -> bool {
        graph.settings.skip_invalid && self.is_required()
    }

    fn choose(&mut self, attributes: &[Attribute], graph: &mut Collector) -> Parsed<()> {
        if let Some(name) = &self.name {
            if !name.eq_ignore_ascii_case("weight")
                && Attribute::find(attributes, "weight").is_some()
            {
                return Err(ambiguous([extra(name, ""), extra("weight", "")].iter(), &ENDS));
            }
            return Ok(());
        }
        let others = attributes.iter().filter(|own| !graph.settings.is_taken(&own.name));
        let extras: Vec<_> = others.map(|own| extra(&own.name, &own.value)).collect();
        if let Some(Choice { at, warning }) = choose(&extras, &ENDS, &graph.survey)? {
            self.name = Some(extras[at].name.into());
            warning.into_iter().for_each(|warning| graph.warn(NoticeKind::GuessedWeight, warning));
            if graph.settings.reverse_weight.is_some() && self.edges_without > 0 {
                let lack = format!("the first edges have no {}", excerpt(extras[at].name));
                let weight = Remedy::Weight(extras[at].column.clone());
                let message = message![lack, "; if that means no arc, confirm it with ", weight];
                return Err(ParseError::here(message));
            }
            if self.skips(graph) {
                // Only now is it plain that the edges so far lack something.
                graph.builder.clear_edges();
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, graph: &mut Collector) -> Parsed<()> {
        let Some(name) = self.name.as_deref().filter(|_| self.edges_with + self.edges_without > 0)
        else {
            return Ok(());
        };
        if self.edges_with == 0 && self.is_required() {
            return Err(ParseError::whole(format!("no edge has an attribute {name:?}")));
        }
        // Beside a reverse weight, a missing one only says that there is no arc.
        let is_lacking = self.edges_without > 0 && graph.settings.reverse_weight.is_none();
        if is_lacking && self.skips(graph) {
            graph.skip(self.edges_without, || format!("no {}", excerpt(name)));
        } else if is_lacking && self.is_required() {
            let edges = counted(self.edges_without, "edge has", "edges have");
            let guess = format!("{edges} no {name:?}, and got the weight 1");
            let way = (Remedy::SkipInvalid, "leaves such edges out");
            graph.warn(NoticeKind::MissingWeights, guess_warning(guess, [way]));
        }
        graph.details.push(format!("weights from {name:?}"));
        Ok(())
    }
}
