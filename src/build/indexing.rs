//! Runs a build: from a request to the contents of a store, until one fits.

use std::path::Path;
use std::sync::Arc;

use super::budget::BuildBudget;
use super::generation::Description;
use super::request::Request;
use super::size::{Destination, InputSize};
use crate::error::{Error, ErrorKind, Remedy, Result, counted, message};
use crate::graph::{Adjacency, Direction, DistanceMatrix, Graph, InputEdges, Names, renumbered};
use crate::index::bunches::{Choice, MetricBunches, Parameters, metric_bunches};
use crate::index::{AllLabels, Computed, Groundwork, LabelForecast, Plan};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Method;
use crate::store::{Choices, Contents, Hierarchy, MAX_LEVELS, StoredGraph};

/// Exact labels are chosen if they have fewer entries than this, whatever the others would have.
const FEW_ENTRIES: f64 = 10e6;

/// So small a graph fits the processor's cache in any order.
const FEW_VERTICES: usize = 4096;

/// Stores some contents. It fails with [`Error::TooLarge`] if they come out above the size limit.
pub(crate) trait Sink<T>: FnMut(Contents) -> Result<T> {}

impl<T, F: FnMut(Contents) -> Result<T>> Sink<T> for F {}

#[derive(Clone, Copy)]
pub(crate) struct Indexing<'a> {
    pub(crate) request: Request,
    pub(crate) destination: Destination,
    /// A folder on the file system that will hold the result.
    pub(crate) volume: &'a Path,
    pub(crate) monitor: &'a Monitor,
}

/// A graph, and its copy in the order in which it is stored. That is made only once a build is
/// known to stand a chance.
struct Indexed<'a> {
    source: &'a Graph,
    /// Those of the store that an update rebuilds, whose vertices keep their numbers.
    removed: Option<Vec<bool>>,
    choices: Choices,
    ordered: Option<Ordered>,
}

/// Each attempt gives the graph another hierarchy.
struct Ordered {
    names: Names,
    graph: StoredGraph,
    input_edges: Option<Arc<InputEdges>>,
}

impl Indexing<'_> {
    pub(crate) fn graph<T>(&self, graph: &Graph, sink: impl Sink<T>) -> Result<T> {
        let split = graph.split();
        let built = self.index(&split, None, sink)?;
        if split.is_directed() {
            self.tell_of_dead_ends(&split, graph.vertex_count());
        }
        Ok(built)
    }

    fn tell_of_dead_ends(&self, split: &Graph, vertices: usize) {
        let splits = split.input_edges.as_ref().map(|input_edges| &input_edges.schema.splits);
        let outside = vertices - split.adjacency.largest_component(&[], splits).len();
        if outside > 0 {
            let count = format!(
                "{} of {vertices} {} outside the largest strongly connected component, so some trips from or to there have no path; ",
                counted(outside as u64, "vertex", "vertices"),
                if outside == 1 { "lies" } else { "lie" },
            );
            self.monitor.tell(NoticeKind::DeadEnds.saying(message![
                count,
                Remedy::LargestComponent,
                " lists the others"
            ]));
        }
    }

    /// Likewise, but the vertices keep their numbers, those that are `removed` too.
    pub(crate) fn graph_as_numbered<T>(
        &self,
        graph: &Graph,
        removed: &[bool],
        sink: impl Sink<T>,
    ) -> Result<T> {
        self.index(graph, Some(removed.to_vec()), sink)
    }

    fn index<T>(
        &self,
        graph: &Graph,
        removed: Option<Vec<bool>>,
        mut sink: impl Sink<T>,
    ) -> Result<T> {
        let (direction, monitor) = (graph.adjacency.direction(), self.monitor);
        let request = self.request.settled(direction);
        let size = InputSize::graph(graph, request.method()).on(self.destination);
        let (budget, mut input) = (
            self.budget(size),
            Indexed { source: graph, removed, choices: self.request.choices(), ordered: None },
        );
        if let Some(first) = self.request.first_choice() {
            match self.try_first_choice(first, &budget, &mut input, &mut sink) {
                Err(Error::TooLarge { cause, .. }) => self.tell_choice(request.method(), &cause),
                done => return done,
            }
        }
        let settled = Self { request, ..*self };
        if input.removed.is_none() {
            settled.tell_of_needless_k(size);
        }
        settled.until_it_fits(size, |first_k| {
            let rough = |parameters: Parameters| parameters.rough_forecast(&graph.adjacency);
            let plan = |parameters| Plan::new(parameters, input.adjacency(), monitor);
            let (k, plan) = budget.first_fit(first_k, |k| request.parameters(k), rough, plan)?;
            input.fill(k, request.parameters(k), plan, &budget, &mut sink)
        })
    }

    pub(crate) fn matrix<T>(&self, matrix: &DistanceMatrix, mut sink: impl Sink<T>) -> Result<T> {
        let (request, monitor, names) =
            (self.request.settled(Direction::Undirected), self.monitor, &matrix.names);
        if let Some(first) = self.request.first_choice() {
            self.tell_choice(request.method(), &format!("{} needs a graph", first.method()));
        }
        let size = InputSize::matrix(names).on(self.destination);
        let settled = Self { request, ..*self };
        settled.tell_of_needless_k(size);
        settled.until_it_fits(size, |first_k| {
            let plan = |parameters: Parameters| {
                let hierarchy = parameters.for_matrix(matrix, monitor)?;
                Ok(Choice { hierarchy, forecast: size.expected(parameters) }.into())
            };
            let (k, Plan { hierarchy, .. }) = self.budget(size).first_fit(
                first_k,
                |k| request.parameters(k),
                |parameters| size.expected(parameters),
                plan,
            )?;
            let MetricBunches { bunches, scale, is_metric } =
                metric_bunches(matrix, &hierarchy, monitor)?;
            let adjacency = Adjacency::new(Direction::Undirected, names.len(), std::iter::empty());
            let graph = StoredGraph { adjacency, hierarchy, removed: vec![false; names.len()] };
            let about = Description {
                matrix_components: Some(matrix.components),
                is_metric,
                ..Description::new(k, request.parameters(k), scale)
            };
            sink(about.contents(
                about.profile(names, &graph),
                names,
                &graph,
                Computed::All(AllLabels::Bunches(bunches)),
            ))
        })
    }

    /// Builds the first choice, unless its labels are many, and more than twice Thorup-Zwick's. The other choice for
    /// a directed graph is far slower, so there they may be eight times as many.
    fn try_first_choice<T>(
        &self,
        first: Request,
        budget: &BuildBudget,
        input: &mut Indexed,
        sink: impl Sink<T>,
    ) -> Result<T> {
        let (request, method) = (Request { centers: None, ..first }, first.method());
        let (k, vertices) = (request.first_k(), input.source.vertex_count());
        let parameters = request.parameters(k);
        budget.require(method, parameters, None)?;
        let mut plan = Plan::new(parameters, input.adjacency(), self.monitor)?;

        let usual_k = self.request.usual_k();
        let usual = Request { centers: None, ..self.request }
            .settled(Direction::Undirected)
            .parameters(usual_k);
        let allowed = usual.expected_entries(vertices);
        let (factor, times) =
            if input.source.is_directed() { (8.0, "eight times") } else { (2.0, "twice") };
        let most = (factor * allowed).max(FEW_ENTRIES / vertices as f64);
        if (0.6..1.6).contains(&(plan.forecast.entries() / most)) {
            plan.sharpen(parameters, input.adjacency(), self.monitor)?;
        }
        let (entries, size) = match plan.forecast {
            LabelForecast::Separators(forecast) => (
                forecast.stored(),
                format!("about {:.0} stored distances a vertex", forecast.stored()),
            ),
            forecast => {
                (forecast.entries(), format!("about {:.0} entries a vertex", forecast.entries()))
            }
        };
        let most = format!("{times} {}'s {allowed:.0} at k = {usual_k}", usual.method);
        let reason = if entries <= factor * allowed {
            format!("{size}, at most {most}")
        } else if entries * (vertices as f64) < FEW_ENTRIES {
            format!("{size}, under ten million in all")
        } else {
            let cause = format!("{method} would have {size}, more than {most}");
            return Err(Error::too_large(ErrorKind::OverLimit, cause));
        };
        budget.require(method, parameters, Some(plan.forecast))?;
        self.tell_choice(method, &reason);
        budget.announce(k, parameters, &plan);
        input.fill(k, parameters, plan, budget, sink)
    }

    fn tell_choice(&self, method: Method, reason: &str) {
        self.monitor.tell(NoticeKind::Chosen.saying(format!("chose {method}: {reason}")));
    }

    fn tell_of_needless_k(&self, size: InputSize) {
        let (method, first_k) = (self.request.method(), self.request.first_k());
        if method.has_levels()
            && let Some(smallest) = size.better_k(first_k, |k| self.request.parameters(k))
        {
            self.monitor.tell(NoticeKind::NeedlessK.saying(message![
                format!("k = {first_k} is more than this input can use; "),
                Remedy::K(smallest),
                " should give a smaller store, and better answers"
            ]));
        }
    }

    /// Builds from the first k on. A store predicted to fit a size limit may still come out above it.
    fn until_it_fits<T>(
        &self,
        size: InputSize,
        mut build: impl FnMut(u32) -> Result<T>,
    ) -> Result<T> {
        let (method, mut first_k) = (self.request.method(), self.request.first_k());
        loop {
            match build(first_k) {
                Err(Error::TooLarge { cause, kind, .. }) if method.has_exact_labels() => {
                    return Err(Error::TooLarge {
                        cause,
                        kind,
                        k: None,
                        method: Some(Method::Auto.settled(size.direction)),
                    });
                }
                Err(Error::TooLarge { cause, k: Some(next), kind, .. })
                    if self.request.limits.size.is_some() =>
                {
                    if !method.has_levels() || next > MAX_LEVELS.into() {
                        return Err(Error::too_large(kind, cause));
                    }
                    let news = format!("{cause}; starting again from k = {next}");
                    self.monitor.tell(NoticeKind::Restarted.saying(news));
                    first_k = next;
                }
                built => return built,
            }
        }
    }

    fn budget(&self, size: InputSize) -> BuildBudget<'_> {
        BuildBudget::new(size, self.volume, self.request.limits, self.monitor)
    }
}

impl Indexed<'_> {
    fn ordered(&mut self) -> &mut Ordered {
        self.ordered.get_or_insert_with(|| {
            let Graph { names, adjacency, input_edges, .. } = if self.removed.is_some() {
                self.source.clone()
            } else {
                self.source.in_locality_order()
            };
            let removed = self.removed.clone().unwrap_or_else(|| vec![false; names.len()]);
            let hierarchy = Hierarchy::new(1, []);
            Ordered { names, graph: StoredGraph { adjacency, hierarchy, removed }, input_edges }
        })
    }

    fn adjacency(&mut self) -> &Adjacency {
        &self.ordered().graph.adjacency
    }

    fn fill<T>(
        &mut self,
        k: u32,
        parameters: Parameters,
        plan: Plan,
        budget: &BuildBudget,
        mut sink: impl Sink<T>,
    ) -> Result<T> {
        let (about, workspace) = (
            Description {
                choices: self.choices,
                read_options: &self.source.read_options,
                ..Description::new(k, parameters, self.source.scale)
            },
            budget.workspace(parameters, plan.forecast),
        );
        if let Groundwork::Dissected(tree) = &plan.groundwork
            && tree.order().len() > FEW_VERTICES
            && self.removed.is_none()
        {
            // Numbered by rank, a subtree's records lie together, and its stars are small.
            let Ordered { names, graph, input_edges } = self.ordered();
            let (names, adjacency) = renumbered(names, &graph.adjacency, tree.order());
            let input_edges = input_edges
                .as_ref()
                .map(|input_edges| input_edges.renumbered(names.len(), tree.order()));
            let about = Description { input_edges: input_edges.as_ref(), ..about };
            self.ordered = None;
            let (tree, removed) = (tree.renumbered(), vec![false; names.len()]);
            drop(plan);
            let graph = StoredGraph { adjacency, hierarchy: tree.hierarchy(), removed };
            return sink(about.compute(
                &names,
                &graph,
                Groundwork::Dissected(tree),
                workspace,
                budget.monitor,
            )?);
        }
        let Ordered { names, graph, input_edges } = self.ordered();
        let about = Description { input_edges: input_edges.as_deref(), ..about };
        graph.hierarchy = plan.hierarchy;
        sink(about.compute(names, graph, plan.groundwork, workspace, budget.monitor)?)
    }
}
