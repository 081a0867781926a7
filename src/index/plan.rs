//! What is settled before any label is computed.

use super::bunches::{BunchForecast, Choice, Parameters, Workspace, graph_bunches};
use super::hubs::{Contraction, HubForecast, HubLabels, contract_in_order, order};
use super::separators::{SeparatorForecast, SeparatorLabels, Tree, dissect};
use super::trees::{AllLabels, Computed};
use crate::error::Result;
use crate::graph::Adjacency;
use crate::monitor::Monitor;
use crate::options::Order;
use crate::store::{Hierarchy, Kind, Profile, Selection, StoredGraph};

/// The standard errors of a forecast of hub labels, as shares of the mean.
const ROUGH: f64 = 0.12;
const SHARP: f64 = 0.02;

/// Centers or an order of hubs, and the labels that they are expected to give.
pub(crate) struct Plan {
    pub(crate) hierarchy: Hierarchy,
    pub(crate) forecast: LabelForecast,
    pub(crate) groundwork: Groundwork,
}

/// The average label.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LabelForecast {
    Bunches(BunchForecast),
    Hubs(HubForecast),
    Separators(SeparatorForecast),
    Unlabelled,
}

/// What the labels take from the design, besides the hierarchy.
pub(crate) enum Groundwork {
    Unprepared,
    /// The labels are then separator labels.
    Dissected(Tree),
    /// Hub labels come out the same without this. With a forecast, a long build tells its time.
    Contracted {
        contraction: Contraction,
        forecast: Option<HubForecast>,
    },
}

impl Plan {
    pub(crate) fn new(
        parameters: Parameters,
        graph: &Adjacency,
        monitor: &Monitor,
    ) -> Result<Self> {
        match parameters.method.traits().selection {
            Selection::Levels { .. } => parameters.levels(graph, monitor).map(Self::from),
            Selection::Landmarks { by_density } => {
                parameters.landmarks(graph, by_density, monitor).map(Self::from)
            }
            Selection::Nothing => {
                Ok(Self::unlabelled(Hierarchy::new(1, graph.vertices().map(|_| 0))))
            }
            Selection::Order => {
                if let Some(plan) = Self::by_separators(parameters.order, graph, monitor)? {
                    return Ok(plan);
                }
                let (hierarchy, contraction) = order(graph, &mut parameters.rng(), monitor)?;
                let rng = &mut parameters.rng();
                let forecast =
                    HubForecast::sample(graph, &hierarchy, &contraction, ROUGH, rng, monitor)?;
                let groundwork = Groundwork::Contracted { contraction, forecast: Some(forecast) };
                Ok(Self { hierarchy, forecast: LabelForecast::Hubs(forecast), groundwork })
            }
        }
    }

    fn unlabelled(hierarchy: Hierarchy) -> Self {
        Self { hierarchy, forecast: LabelForecast::Unlabelled, groundwork: Groundwork::Unprepared }
    }

    /// `None` if the hubs are to go by importance.
    fn by_separators(order: Order, graph: &Adjacency, monitor: &Monitor) -> Result<Option<Self>> {
        // A square grid has about half as many shortcuts a vertex, and a social graph of dense circles more.
        let (count, sides) =
            (graph.vertices().len() as f64 + 1.0, graph.direction().side_count() as f64);
        let is_few = |shortcuts: f64| {
            order == Order::Separators || shortcuts <= sides * (8.0 + 3.0 * count.log2())
        };
        if order == Order::Importance || !is_few(graph.edge_count() as f64 / count) {
            return Ok(None);
        }
        let plan =
            dissect(graph, order == Order::Auto, monitor)?.map(|tree| Self::on_tree(tree, graph));
        Ok(plan.filter(|plan| matches!(plan.forecast, LabelForecast::Separators(size) if is_few(size.shortcuts))))
    }

    /// The design of separator labels with a tree that fits the graph.
    pub(crate) fn on_tree(tree: Tree, graph: &Adjacency) -> Self {
        let (forecast, hierarchy) =
            rayon::join(|| SeparatorForecast::new(graph, &tree), || tree.hierarchy());
        Self {
            hierarchy,
            forecast: LabelForecast::Separators(forecast),
            groundwork: Groundwork::Dissected(tree),
        }
    }

    /// The design of a hierarchy that was chosen before.
    pub(crate) fn keeping(
        hierarchy: Hierarchy,
        parameters: Parameters,
        graph: &Adjacency,
        monitor: &Monitor,
    ) -> Result<Self> {
        let rng = &mut parameters.rng();
        Ok(match parameters.method.traits().kind {
            Some(Kind::Bunches) => Choice::new(graph, hierarchy, parameters.method, rng).into(),
            None => Self::unlabelled(hierarchy),
            Some(Kind::Hubs) | Some(Kind::Separators) => {
                let contraction = contract_in_order(graph, &hierarchy, monitor)?;
                let forecast =
                    HubForecast::sample(graph, &hierarchy, &contraction, ROUGH, rng, monitor)?;
                let groundwork = Groundwork::Contracted { contraction, forecast: None };
                Self { hierarchy, forecast: LabelForecast::Hubs(forecast), groundwork }
            }
        })
    }

    /// Forecasts hub labels again from more samples, for a decision that is close.
    pub(crate) fn sharpen(
        &mut self,
        parameters: Parameters,
        graph: &Adjacency,
        monitor: &Monitor,
    ) -> Result<()> {
        if let Groundwork::Contracted { contraction, .. } = &self.groundwork {
            let rng = &mut parameters.rng();
            let sharp =
                HubForecast::sample(graph, &self.hierarchy, contraction, SHARP, rng, monitor)?;
            self.forecast = LabelForecast::Hubs(sharp);
        }
        Ok(())
    }
}

impl From<Choice> for Plan {
    fn from(Choice { hierarchy, forecast }: Choice) -> Self {
        Self {
            hierarchy,
            forecast: LabelForecast::Bunches(forecast),
            groundwork: Groundwork::Unprepared,
        }
    }
}

impl LabelForecast {
    pub(crate) fn entries(self) -> f64 {
        match self {
            Self::Bunches(forecast) => forecast.entries(),
            Self::Hubs(forecast) => forecast.entries,
            Self::Separators(forecast) => forecast.entries,
            Self::Unlabelled => 0.0,
        }
    }
}

impl Groundwork {
    /// The labels, which depend on nothing but the graph and its hierarchy.
    pub(crate) fn compute(
        self,
        profile: Profile,
        graph: &StoredGraph,
        workspace: Workspace,
        monitor: &Monitor,
    ) -> Result<Computed> {
        let StoredGraph { adjacency, hierarchy, .. } = graph;
        let (contraction, forecast) = match self {
            Self::Dissected(tree) => {
                return SeparatorLabels::new(graph, &tree, profile, monitor)
                    .map(Computed::Separators);
            }
            Self::Unprepared if profile.kind == None => {
                return Ok(Computed::Unlabelled);
            }
            Self::Unprepared if profile.kind == Some(Kind::Bunches) => {
                let bunches =
                    graph_bunches(adjacency, hierarchy, profile.method, workspace, monitor)?;
                return Ok(Computed::All(AllLabels::Bunches(bunches)));
            }
            Self::Unprepared => (contract_in_order(adjacency, hierarchy, monitor)?, None),
            Self::Contracted { contraction, forecast } => (contraction, forecast),
        };
        let labels = HubLabels::new(contraction, hierarchy, profile, forecast, monitor)?;
        Ok(Computed::All(AllLabels::Hubs(labels)))
    }
}
