//! What is settled before any label is computed.

use super::bunches::{BunchForecast, Choice, Recipe, Workspace, graph_bunches};
use super::hubs::{Contraction, HubForecast, HubLabels, contract_in_order, order};
use super::separators::{SeparatorForecast, SeparatorLabels, Tree, dissect};
use super::trees::{AllLabels, Labels};
use crate::error::Result;
use crate::graph::Adjacency;
use crate::monitor::Monitor;
use crate::options::Order;
use crate::store::{Encoding, Hierarchy, Profile, Selection, StoredGraph};

/// The standard errors of a forecast of hub labels, as shares of the mean.
const ROUGH: f64 = 0.12;
const SHARP: f64 = 0.02;

/// Centers or an order of hubs, and the labels that they are expected to give.
pub(crate) struct Design {
    pub(crate) hierarchy: Hierarchy,
    pub(crate) forecast: LabelForecast,
    pub(crate) groundwork: Groundwork,
}

/// The average label.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LabelForecast {
    Bunch(BunchForecast),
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

impl Design {
    pub(crate) fn new(recipe: Recipe, graph: &Adjacency, monitor: &Monitor) -> Result<Self> {
        match recipe.method.traits().selection {
            Selection::Levels { .. } => recipe.levels(graph, monitor).map(Self::from),
            Selection::Landmarks { by_density } => {
                recipe.landmarks(graph, by_density, monitor).map(Self::from)
            }
            Selection::Nothing => {
                Ok(Self::unlabelled(Hierarchy::new(1, graph.vertices().map(|_| 0))))
            }
            Selection::Order => {
                if let Some(design) = Self::by_separators(recipe.order, graph, monitor)? {
                    return Ok(design);
                }
                let (hierarchy, contraction) = order(graph, &mut recipe.rng(), monitor)?;
                let rng = &mut recipe.rng();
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
        let design =
            dissect(graph, order == Order::Auto, monitor)?.map(|tree| Self::on_tree(tree, graph));
        Ok(design.filter(|design| matches!(design.forecast, LabelForecast::Separators(size) if is_few(size.shortcuts))))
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
        recipe: Recipe,
        graph: &Adjacency,
        monitor: &Monitor,
    ) -> Result<Self> {
        let rng = &mut recipe.rng();
        Ok(match recipe.method.traits().encoding {
            Encoding::Bunch => Choice::new(graph, hierarchy, recipe.method, rng).into(),
            Encoding::Unlabelled => Self::unlabelled(hierarchy),
            Encoding::Hubs | Encoding::Separators => {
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
        recipe: Recipe,
        graph: &Adjacency,
        monitor: &Monitor,
    ) -> Result<()> {
        if let Groundwork::Contracted { contraction, .. } = &self.groundwork {
            let rng = &mut recipe.rng();
            let sharp =
                HubForecast::sample(graph, &self.hierarchy, contraction, SHARP, rng, monitor)?;
            self.forecast = LabelForecast::Hubs(sharp);
        }
        Ok(())
    }
}

impl From<Choice> for Design {
    fn from(Choice { hierarchy, forecast }: Choice) -> Self {
        Self {
            hierarchy,
            forecast: LabelForecast::Bunch(forecast),
            groundwork: Groundwork::Unprepared,
        }
    }
}

impl LabelForecast {
    pub(crate) fn entries(self) -> f64 {
        match self {
            Self::Bunch(forecast) => forecast.entries(),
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
    ) -> Result<Labels> {
        let StoredGraph { adjacency, hierarchy, .. } = graph;
        let (contraction, forecast) = match self {
            Self::Dissected(tree) => {
                return SeparatorLabels::new(graph, &tree, profile, monitor)
                    .map(Labels::Separators);
            }
            Self::Unprepared if profile.encoding == Encoding::Unlabelled => {
                return Ok(Labels::Unlabelled);
            }
            Self::Unprepared if profile.encoding == Encoding::Bunch => {
                let bunches =
                    graph_bunches(adjacency, hierarchy, profile.method, workspace, monitor)?;
                return Ok(Labels::All(AllLabels::Bunches(bunches)));
            }
            Self::Unprepared => (contract_in_order(adjacency, hierarchy, monitor)?, None),
            Self::Contracted { contraction, forecast } => (contraction, forecast),
        };
        let labels = HubLabels::new(contraction, hierarchy, profile, forecast, monitor)?;
        Ok(Labels::All(AllLabels::Hubs(labels)))
    }
}
