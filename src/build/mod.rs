//! The one path that builds labels, for a new store, a rebuild or an update.
//!
//! A [`Request`] is settled into [`Parameters`]. The [index](crate::index) makes a [`Plan`] for those, the
//! [budget](BuildBudget) checks that it fits, and carrying it out gives the [`Contents`] of a store.

mod budget;
mod generation;
mod request;
mod size;

use std::path::Path;

use crate::error::{Error, ErrorKind, Remedy, Result, counted, message};
use crate::graph::{Adjacency, Direction, DistanceMatrix, Graph};
use crate::index::bunches::{BunchForecast, MetricBunches, metric_bunches};
use crate::index::{self, Plan, PlanInput, Shape};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::{MAX_LEVELS, Method, Parameters, Request};
use crate::search::are_searches_short;
use crate::store::{Contents, Kind, Pending};
use budget::BuildBudget;
use size::InputSize;

pub(crate) use size::Destination;

/// Exact labels are chosen if they have fewer entries than this, whatever the others would have.
const FEW_ENTRIES: f64 = 10e6;

/// Stores some contents. It fails with [`Error::TooLarge`] if they come out above the size limit.
pub(crate) trait Sink<T>: FnMut(Contents) -> Result<T> {}

impl<T, F: FnMut(Contents) -> Result<T>> Sink<T> for F {}

#[derive(Clone, Copy)]
pub(crate) struct Build<'a> {
    pub(crate) request: Request,
    pub(crate) destination: Destination,
    /// A folder on the file system that will hold the result.
    pub(crate) volume: &'a Path,
    pub(crate) monitor: &'a Monitor,
}

/// The graph of a build.
struct Input<'a> {
    source: &'a Graph,
    /// For an update, which vertices are removed. All vertices then keep their ids.
    removed: Option<&'a [bool]>,
    /// A copy in the order in which it is stored. It is made only once a build is known to stand a chance.
    ordered: Option<Graph>,
}

impl Input<'_> {
    fn take(&mut self) -> Graph {
        self.ordered.take().unwrap_or_else(|| match self.removed {
            Some(_) => self.source.clone(),
            None => self.source.in_locality_order(),
        })
    }
}

impl Build<'_> {
    /// Builds a new store. If it `defers` labels, it leaves them pending.
    pub(crate) fn graph<T>(
        &self,
        graph: &Graph,
        defers: bool,
        mut sink: impl Sink<T>,
    ) -> Result<T> {
        let split = graph.split();
        let built = match defers && self.request.method() != Method::Search {
            true => sink(self.deferred(split.in_locality_order(), &[])?),
            false => self.afresh(&split, None, sink),
        }?;
        if split.is_directed() {
            self.tell_of_dead_ends(&split, graph.vertex_count());
        }
        Ok(built)
    }

    /// Stores only the graph. Whatever depends on the size of the labels is chosen again when they are made.
    pub(crate) fn deferred(&self, graph: Graph, removed: &[bool]) -> Result<Contents> {
        let request = self.request.settled(graph.is_directed());
        let parameters = request.parameters(Request { max_size: None, ..request }.first_k());
        let budget = self.budget(&graph, Shape::of(&graph.adjacency, Method::Search));
        let plan = Plan::without_labels(graph.vertex_count(), parameters.levels());
        let mut contents = self.contents(graph, removed, parameters, plan, &budget)?;
        contents.meta = contents.meta.with_pending(Pending::default());
        Ok(contents)
    }

    /// Builds with a plan that an update has made from the centers or the order that its store has.
    pub(crate) fn as_planned(
        &self,
        graph: Graph,
        removed: &[bool],
        parameters: Parameters,
        shape: Shape,
        plan: Plan,
    ) -> Result<Contents> {
        let budget = self.budget(&graph, shape);
        budget.require("the rebuild", parameters, plan.cost)?;
        self.contents(graph, removed, parameters, plan, &budget)
    }

    /// Chooses the method, k, and the centers or the order, and builds. An update passes the `removed` vertices, and
    /// all vertices then keep their ids.
    pub(crate) fn afresh<T>(
        &self,
        source: &Graph,
        removed: Option<&[bool]>,
        mut sink: impl Sink<T>,
    ) -> Result<T> {
        let request = self.request.settled(source.is_directed());
        let budget = self.budget(source, Shape::of(&source.adjacency, request.method()));
        let mut input = Input { source, removed, ordered: None };
        if let Some(first) = self.request.first_choice() {
            let planned = self.plan_first_choice(first, &budget, &mut input);
            match planned.and_then(|(parameters, plan)| {
                sink(self.run(&mut input, parameters, plan, &budget)?)
            }) {
                Err(Error::TooLarge { cause, .. }) => self.tell_choice(request.method(), &cause),
                done => return done,
            }
        }
        if removed.is_none() {
            self.tell_of_needless_k(request, budget.size);
        }
        let has_short_searches = self.request.is_auto()
            && request.method().has_bunches()
            && are_searches_short(&source.adjacency, &mut request.parameters(1).rng());
        self.until_it_fits(request, budget.size.shape, |first_k| {
            let rough = |parameters: Parameters| parameters.uniform_forecast(&source.adjacency);
            let (parameters, plan) = budget.first_fit(first_k, request, rough, |parameters| {
                let plan = self.plan(&mut input, parameters, None, &budget)?;
                let cost = plan.cost;
                Ok((plan, cost))
            })?;
            let mut contents = self.run(&mut input, parameters, plan, &budget)?;
            contents.meta.has_short_searches = has_short_searches && parameters.k > 1;
            sink(contents)
        })
    }

    pub(crate) fn matrix<T>(&self, matrix: &DistanceMatrix, mut sink: impl Sink<T>) -> Result<T> {
        let (request, monitor, names) = (self.request.settled(false), self.monitor, &matrix.names);
        if let Some(first) = self.request.first_choice() {
            self.tell_choice(request.method(), &format!("{} needs a graph", first.method()));
        }
        let shape = Shape::of_matrix(names.len());
        let size = InputSize::new(names, None, shape, self.destination);
        self.tell_of_needless_k(request, size);
        self.until_it_fits(request, shape, |first_k| {
            let budget = BuildBudget::new(size, self.volume, request);
            let expected = |parameters| BunchForecast::expected(parameters, shape);
            let cost = |parameters| expected(parameters).cost(parameters, shape);
            let choose = |it: Parameters| Ok((it.for_matrix(matrix, monitor)?, cost(it)));
            let (parameters, hierarchy) = budget.first_fit(first_k, request, expected, choose)?;
            monitor.emit(budget.prediction(parameters, cost(parameters)));
            let MetricBunches { bunches, scale, is_metric } =
                metric_bunches(matrix, &hierarchy, monitor)?;
            let plan = Plan::new(Some(Kind::Bunches), hierarchy, cost(parameters), |_| {
                Ok(Box::new(bunches))
            });
            let adjacency = Adjacency::new(Direction::Undirected, names.len(), std::iter::empty());
            let points = Graph::exact(names.clone(), adjacency, scale);
            // A matrix cannot be built again, so its store remembers nothing of the request.
            let build = Self { request: Request::default(), ..*self };
            let mut contents = build.contents(points, &[], parameters, plan, &budget)?;
            let meta = &mut contents.meta;
            (meta.has_graph, meta.profile.is_metric) = (false, is_metric);
            (meta.counts.components, meta.planned.components) =
                (matrix.components, matrix.components);
            sink(contents)
        })
    }

    fn budget(&self, graph: &Graph, shape: Shape) -> BuildBudget<'_> {
        let size =
            InputSize::new(&graph.names, graph.input_edges.as_deref(), shape, self.destination);
        BuildBudget::new(size, self.volume, self.request)
    }

    fn plan(
        &self,
        input: &mut Input,
        parameters: Parameters,
        most_entries: Option<f64>,
        budget: &BuildBudget,
    ) -> Result<Plan> {
        let (ordered, removed, shape) = (input.take(), input.removed, budget.size.shape);
        let (graph, monitor) = (&input.ordered.insert(ordered).adjacency, self.monitor);
        let input = PlanInput { parameters, graph, shape, removed, most_entries, monitor };
        index::for_method(parameters.method).plan(&input)
    }

    fn run(
        &self,
        input: &mut Input,
        parameters: Parameters,
        plan: Plan,
        budget: &BuildBudget,
    ) -> Result<Contents> {
        self.monitor.emit(budget.prediction(parameters, plan.cost));
        self.contents(input.take(), input.removed.unwrap_or_default(), parameters, plan, budget)
    }

    /// Plans hub labels, and refuses them if they are many, and more than twice Thorup-Zwick's. The other choice for a
    /// directed graph is far slower, so there they may be eight times as many.
    fn plan_first_choice(
        &self,
        first: Request,
        budget: &BuildBudget,
        input: &mut Input,
    ) -> Result<(Parameters, Plan)> {
        let parameters = Request { centers: None, ..first }.parameters(first.first_k());
        let (method, vertices) = (parameters.method, input.source.vertex_count());
        budget.require_planning(parameters)?;

        let usual = Request { centers: None, ..self.request }.settled(false);
        let usual = usual.parameters(usual.usual_k());
        let allowed = usual.expected_entries(vertices);
        let (factor, times) =
            if input.source.is_directed() { (8.0, "eight times") } else { (2.0, "twice") };
        let most = (factor * allowed).max(FEW_ENTRIES / vertices as f64);
        let plan = self.plan(input, parameters, Some(most), budget)?;
        let (entries, unit) = match plan.cost.stored_distances {
            Some(distances) => (distances, "stored distances"),
            None => (plan.cost.entries, "entries"),
        };
        let size = format!("about {entries:.0} {unit} a vertex");
        let most = format!("{times} {}'s {allowed:.0} at k = {}", usual.method, usual.k);
        let reason = if entries <= factor * allowed {
            format!("{size}, at most {most}")
        } else if entries * (vertices as f64) < FEW_ENTRIES {
            format!("{size}, under ten million in all")
        } else {
            let cause = format!("{method} would have {size}, more than {most}");
            return Err(Error::too_large(ErrorKind::OverLimit, cause));
        };
        budget.require(method, parameters, plan.cost)?;
        self.tell_choice(method, &reason);
        Ok((parameters, plan))
    }

    /// Builds from the first k on. A store predicted to fit a size limit may still come out above it.
    fn until_it_fits<T>(
        &self,
        request: Request,
        shape: Shape,
        mut build: impl FnMut(u32) -> Result<T>,
    ) -> Result<T> {
        let (method, mut first_k) = (request.method(), request.first_k());
        loop {
            match build(first_k) {
                Err(Error::TooLarge { cause, kind, .. }) if method == Method::HubLabels => {
                    let auto = Request { method: Some(Method::Auto), ..request };
                    let method = auto.settled(shape.direction.is_directed()).method;
                    return Err(Error::TooLarge { cause, kind, k: None, method });
                }
                Err(Error::TooLarge { cause, k: Some(next), kind, .. })
                    if request.max_size.is_some() =>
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

    fn tell_choice(&self, method: Method, reason: &str) {
        self.monitor.tell(NoticeKind::Chosen.saying(format!("chose {method}: {reason}")));
    }

    fn tell_of_needless_k(&self, request: Request, size: InputSize) {
        let first_k = request.first_k();
        if request.method().has_levels()
            && let Some(smallest) = size.better_k(first_k, request)
        {
            self.monitor.tell(NoticeKind::NeedlessK.saying(message![
                format!("k = {first_k} is more than this input can use; "),
                Remedy::K(smallest),
                " should give a smaller store, and better answers"
            ]));
        }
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
}
