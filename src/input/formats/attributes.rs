//! Finds the weight among an edge's named attributes, in GML, GraphML and networkx lists.

use crate::distance::Distance;
use crate::error::ErrorKind;
use crate::input::collector::{Collector, counted, with_way_out};
use crate::input::fault::{Fault, Parsed};
use crate::input::headings::{Extra, pick_weight, weight_choices};
use crate::input::numbers::looks_numeric;
use crate::input::settings::Settings;
use crate::monitor::NoticeKind;
use crate::options::Column;

#[derive(Clone)]
pub(super) struct Attribute {
    pub(super) name: String,
    pub(super) value: String,
}

/// What stands for the ends where only the weight is a matter of choice.
const ENDS: [Column; 2] = [Column::Position(1), Column::Position(2)];

pub(super) struct WeightAttribute {
    is_ignored: bool,
    is_given: bool,
    /// Given by the user, or else chosen at the first edge that has a candidate.
    name: Option<String>,
    edges_with: u64,
    edges_without: u64,
}

impl WeightAttribute {
    pub(super) fn new(settings: &Settings) -> Self {
        let name = settings.columns.get(2).and_then(Column::name).map(str::to_owned);
        let is_ignored = settings.unweighted || settings.columns.len() == 2;
        Self { is_ignored, is_given: name.is_some(), name, edges_with: 0, edges_without: 0 }
    }

    /// An edge without the attribute has length 1, as in networkx.
    pub(super) fn weight(&mut self, attributes: &[Attribute]) -> Parsed<Distance> {
        if self.is_ignored {
            return Ok(Distance::ONE);
        }
        let find = |name: &str| {
            attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))
        };
        match &self.name {
            None => {
                let extras: Vec<_> = attributes
                    .iter()
                    .map(|a| Extra { name: &a.name, is_numeric: looks_numeric(&a.value) })
                    .collect();
                self.name = pick_weight(&extras, ENDS)?.map(|at| attributes[at].name.clone());
            }
            Some(name)
                if !self.is_given
                    && !name.eq_ignore_ascii_case("weight")
                    && find("weight").is_some() =>
            {
                let choices = weight_choices(&[name, "weight"], ENDS);
                return Err(Fault::Here(ErrorKind::Ambiguous.because(choices)));
            }
            Some(_) => {}
        }
        let Some(attribute) = self.name.as_deref().and_then(find) else {
            self.edges_without += 1;
            return Ok(Distance::ONE);
        };
        self.edges_with += 1;
        attribute.value.parse().map_err(|error| with_way_out(Fault::from(error)))
    }

    pub(super) fn finish(self, graph: &mut Collector) -> Parsed<()> {
        let Some(name) = self.name.filter(|_| self.edges_with + self.edges_without > 0) else {
            return Ok(());
        };
        if self.edges_with == 0 {
            return Err(Fault::whole(format!("no edge has an attribute {name:?}")));
        }
        if self.edges_without > 0 {
            let edges = counted(self.edges_without, "edge has", "edges have");
            graph.warn(
                NoticeKind::MissingWeights,
                format!("{edges} no {name:?}, and got the weight 1"),
            );
        }
        graph.details.push(format!("weights from {name:?}"));
        Ok(())
    }
}
