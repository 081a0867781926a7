//! An open store.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use distoracle::oracle::{Along, Nearby, Neighbor, OpenOptions};
use distoracle::{Distance, Error, Method, Mode, Monitor, Oracle, VertexId};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyKeyError, PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::filled;
use crate::changes::changes_of;
use crate::errors::OrRaise;
use crate::vertices::{
    Find, Spelling, Vertices, copied, float, integer, name_of, weight_of, with_list,
};
use crate::work::{Job, briefly, expecting_writes, query_threads, run};

/// A vertex and its distance.
type Found<'py> = (Bound<'py, PyAny>, f64);

/// A short call waits for another process this long at a time, and looks for Ctrl-C in between.
const WAIT_AT_A_TIME: Duration = Duration::from_millis(200);

#[pyclass(frozen)]
pub struct Handle {
    /// One in the store's own mode and one for each of `Mode::ALL`, or none once it is closed.
    oracles: Mutex<Vec<Arc<Oracle>>>,
    tables: Arc<Mutex<Option<Tables>>>,
    pub spelling: Arc<Spelling>,
    /// How long a call waits for another process in all.
    wait: Duration,
    /// Whether even a single distance can take long.
    is_slow: bool,
}

/// What tables along measures have prepared. A handle shares it with its snapshots.
struct Tables {
    /// Never a snapshot, which it would keep alive.
    oracle: Oracle,
    by_measure: HashMap<String, Along>,
}

/// How a store is opened.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Access {
    wait: f64,
    cache_bytes: Option<u64>,
    shared: bool,
    auto_catch_up: bool,
}

#[pyfunction]
pub fn open(
    path: PathBuf,
    access: Access,
    integers: bool,
    objects: HashMap<String, Py<PyAny>>,
    parse: Option<Py<PyAny>>,
    listener: &Bound<PyAny>,
) -> PyResult<Handle> {
    let wait = Duration::try_from_secs_f64(access.wait)
        .map_err(|_| PyValueError::new_err("wait= takes a number of seconds"))?;
    let options = OpenOptions::new()
        .shared(expecting_writes(access.shared))
        .auto_catch_up(access.auto_catch_up);
    let options = access.cache_bytes.into_iter().fold(options, OpenOptions::cache_bytes);
    let oracle = run(listener, |job| options.wait(wait).monitor(job.monitor.clone()).open(path))?;
    Ok(Handle::new(&oracle, Spelling::new(Some(integers), objects, parse).into(), wait))
}

impl Handle {
    pub fn new(oracle: &Oracle, spelling: Arc<Spelling>, wait: Duration) -> Self {
        let oracle = oracle.with_wait(wait.min(WAIT_AT_A_TIME));
        let (oracles, info) = (in_each_mode(&oracle), oracle.info());
        let is_slow = expecting_writes(info.defers_labels && !info.is_packed)
            || info.method == Method::Search
            || info.mode == Mode::Exact;
        let tables = Mutex::new(Some(Tables { oracle, by_measure: HashMap::new() })).into();
        Self { oracles, tables, spelling, wait, is_slow }
    }

    fn oracles(&self) -> MutexGuard<'_, Vec<Arc<Oracle>>> {
        self.oracles.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn in_mode(&self, mode: Option<&str>) -> PyResult<Arc<Oracle>> {
        let at = modes().position(|known| known.map(Mode::name) == mode).ok_or_else(|| {
            let mode = mode.unwrap_or_default();
            PyValueError::new_err(format!(
                "mode= is \"lookup\", \"tight\" or \"exact\", not {mode:?}"
            ))
        })?;
        self.oracles().get(at).cloned().ok_or_else(|| PyValueError::new_err("the oracle is closed"))
    }

    pub fn oracle(&self) -> PyResult<Arc<Oracle>> {
        self.in_mode(None)
    }

    /// `oracle` as long work uses it: with the whole wait, which `job` can cancel.
    pub fn for_job(&self, oracle: &Oracle, job: &Job) -> Oracle {
        oracle.with_wait(self.wait).with_monitor(job.monitor.clone())
    }

    fn tables(&self) -> MutexGuard<'_, Option<Tables>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The sums along a measure in a `snapshot`.
    fn along(&self, snapshot: &Oracle, measure: &str) -> distoracle::Result<Along> {
        let along = snapshot.along(measure)?;
        let mut tables = self.tables();
        let Some(Tables { oracle, by_measure }) = &mut *tables else { return Ok(along) };
        let known = by_measure.entry(measure.into()).or_insert_with(|| along.with_oracle(oracle));
        Ok(known.with_oracle(snapshot))
    }

    /// The vertices that `list` gives.
    fn vertices_of<'py>(
        &self,
        listener: &Bound<'py, PyAny>,
        list: fn(&Oracle) -> distoracle::Result<Vec<VertexId>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let names: Vec<_> = self.query(None, listener, |oracle, _| {
            list(oracle)?.into_iter().map(|v| oracle.name(v)).collect()
        })?;
        names.iter().map(|name| self.spelling.vertex(listener.py(), name)).collect()
    }

    /// Repeats a short call for as long as another process keeps it waiting.
    #[inline]
    pub fn patiently<T>(
        &self,
        py: Python,
        mut call: impl FnMut() -> distoracle::Result<T>,
    ) -> PyResult<T> {
        let mut since = None;
        loop {
            match call() {
                Err(Error::Locked { by_this_process: false, .. })
                    if since.get_or_insert_with(Instant::now).elapsed() + WAIT_AT_A_TIME
                        < self.wait =>
                {
                    py.check_signals()?
                }
                outcome => return outcome.or_raise(),
            }
        }
    }

    /// A question about two vertices. It keeps the GIL unless it `is_long`, or is a search.
    #[inline]
    fn of_pair<T: Send>(
        &self,
        [u, v]: [&Bound<PyAny>; 2],
        mode: Option<&str>,
        is_long: bool,
        ask: impl Fn(&Oracle, &str, &str) -> distoracle::Result<T> + Sync,
    ) -> PyResult<T> {
        let (py, oracle, u, v) = (u.py(), self.in_mode(mode)?, name_of(u)?, name_of(v)?);
        let ask = || ask(&oracle, &u, &v);
        let is_long = is_long || self.is_slow || mode == Some(Mode::Exact.name());
        self.patiently(py, || if is_long { py.detach(ask) } else { briefly(py, ask) })
    }

    /// A long read, all from one generation. It may [run twice](Oracle::with_snapshot).
    fn query<T: Send>(
        &self,
        mode: Option<&str>,
        listener: &Bound<PyAny>,
        mut work: impl FnMut(&Oracle, &Job) -> distoracle::Result<T> + Send,
    ) -> PyResult<T> {
        let (oracle, threads) = (self.in_mode(mode)?, query_threads()?);
        run(listener, |job| {
            threads.install(|| self.for_job(&oracle, job).with_snapshot(|it| work(it, job)))
        })
    }

    /// Makes an error list all unknown vertices. Looking them up first would slow every call down, and they
    /// matter more than that the answers would not have fitted.
    fn explained(&self, py: Python, error: PyErr, lists: &[&Vertices], find: Find) -> PyErr {
        let may_be_theirs =
            error.is_instance_of::<PyKeyError>(py) || error.is_instance_of::<PyMemoryError>(py);
        let oracle = self.oracle().ok().filter(|_| may_be_theirs);
        oracle
            .and_then(|oracle| py.detach(|| Vertices::unknown(lists, &oracle, find)))
            .unwrap_or(error)
    }

    fn listed<'py>(&self, py: Python<'py>, found: Vec<Neighbor>) -> PyResult<Vec<Found<'py>>> {
        let pair =
            |one: Neighbor| Ok((self.spelling.vertex(py, &one.name)?, one.distance.to_f64()));
        found.into_iter().map(pair).collect()
    }
}

fn modes() -> impl Iterator<Item = Option<Mode>> {
    [None].into_iter().chain(Mode::ALL.iter().copied().map(Some))
}

fn in_each_mode(oracle: &Oracle) -> Mutex<Vec<Arc<Oracle>>> {
    let in_mode =
        |mode: Option<Mode>| mode.map_or_else(|| oracle.clone(), |it| oracle.with_mode(it));
    Mutex::new(modes().map(in_mode).map(Arc::new).collect())
}

fn heading(oracle: &Oracle, reverse: bool) -> Oracle {
    if reverse { oracle.reversed() } else { oracle.clone() }
}

/// Gives each list an equal share of `out`, and fills the rest of that with `none`.
fn write_padded<T: Copy>(
    lists: &[Vec<Nearby>],
    out: &mut [T],
    none: T,
    cell: impl Fn(&Nearby) -> T,
) {
    out.fill(none);
    for (list, out) in lists.iter().zip(out.chunks_mut((out.len() / lists.len().max(1)).max(1))) {
        out.iter_mut().zip(list).for_each(|(out, one)| *out = cell(one));
    }
}

fn radius_of(radius: &Bound<PyAny>) -> PyResult<Distance> {
    match radius.extract::<f64>()? {
        1e19.. => Ok(u64::MAX.into()),
        _ => weight_of(radius)?
            .map_err(|_| PyValueError::new_err("radius= takes a number of 0 or more")),
    }
}

fn write_floats(distances: Vec<Option<Distance>>, out: &mut [f64]) {
    out.iter_mut().zip(distances).for_each(|(cell, distance)| *cell = float(distance));
}

#[pymethods]
impl Handle {
    fn close(&self, py: Python) {
        let oracles = std::mem::take(&mut *self.oracles());
        let tables = self.tables().take();
        py.detach(|| drop((oracles, tables)));
    }

    /// Calls `work` with a handle that stays at one generation. It may [run twice](Oracle::with_snapshot).
    fn with_snapshot(&self, py: Python, work: Py<PyAny>) -> PyResult<Py<PyAny>> {
        let oracle = self.oracle()?;
        let call = |snapshot: &Oracle| {
            let (tables, spelling) = (self.tables.clone(), self.spelling.clone());
            let handle = Self { oracles: in_each_mode(snapshot), tables, spelling, ..*self };
            Ok(Python::attach(|py| {
                let handle = Py::new(py, handle)?;
                let outcome = work.call1(py, (&handle,));
                // A traceback may keep the handle, and must not keep its generation.
                handle.get().oracles().clear();
                outcome
            }))
        };
        self.patiently(py, || py.detach(|| oracle.with_snapshot(call)))?
    }

    fn contains(&self, vertex: &Bound<PyAny>) -> PyResult<bool> {
        let Ok(name) = name_of(vertex) else { return Ok(false) };
        let (py, oracle) = (vertex.py(), self.oracle()?);
        Ok(self.patiently(py, || briefly(py, || oracle.find(&name)))?.is_some())
    }

    /// Integers come in ascending order, if there is nothing else.
    fn vertices<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (py, oracle) = (listener.py(), self.oracle()?);
        let names = run(listener, |job| {
            let mut names: Vec<_> = self.for_job(&oracle, job).with_snapshot(|oracle| {
                oracle
                    .walk()
                    .map(|vertex| job.check().and(vertex).map(|(_, name)| name))
                    .collect::<Result<_, Error>>()
            })?;
            if names.iter().all(|name| integer(name).is_some()) {
                names.sort_by_cached_key(|name| integer(name));
            }
            Ok(names)
        })?;
        names
            .iter()
            .map(|name| py.check_signals().and_then(|()| self.spelling.vertex(py, name)))
            .collect()
    }

    fn distance(&self, u: &Bound<PyAny>, v: &Bound<PyAny>, mode: Option<&str>) -> PyResult<f64> {
        self.of_pair([u, v], mode, false, |oracle, u, v| oracle.distance(u, v)).map(float)
    }

    fn distance_along(&self, u: &Bound<PyAny>, v: &Bound<PyAny>, measure: &str) -> PyResult<f64> {
        let ask = |oracle: &Oracle, u: &str, v: &str| oracle.along(measure)?.distance(u, v);
        self.of_pair([u, v], None, true, ask).map(float)
    }

    fn largest_component<'py>(
        &self,
        listener: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.vertices_of(listener, Oracle::largest_component)
    }

    fn no_through<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.vertices_of(listener, Oracle::no_through)
    }

    /// Each edge's id, with the vertex that it reaches.
    fn path_edges<'py>(
        &self,
        u: &Bound<'py, PyAny>,
        v: &Bound<PyAny>,
        mode: Option<&str>,
    ) -> PyResult<Option<Vec<[Bound<'py, PyAny>; 2]>>> {
        let edges = self.of_pair([u, v], mode, true, |oracle, u, v| oracle.path_edges(u, v))?;
        let (py, Some(edges)) = (u.py(), edges) else { return Ok(None) };
        let both = edges.iter().map(|edge| {
            let id = edge.id.as_deref().unwrap_or_default();
            Ok([self.spelling.vertex(py, id)?, self.spelling.vertex(py, &edge.to.name)?])
        });
        both.collect::<PyResult<_>>().map(Some)
    }

    fn bounds(
        &self,
        u: &Bound<PyAny>,
        v: &Bound<PyAny>,
        mode: Option<&str>,
    ) -> PyResult<(f64, f64)> {
        let answer = self.of_pair([u, v], mode, false, |oracle, u, v| oracle.answer(u, v))?;
        Ok((float(answer.map(|both| both.lower_bound)), float(answer.map(|both| both.distance))))
    }

    fn weight(&self, u: &Bound<PyAny>, v: &Bound<PyAny>) -> PyResult<Option<f64>> {
        let weight = self.of_pair([u, v], None, false, |oracle, u, v| oracle.weight(u, v))?;
        Ok(weight.map(Distance::to_f64))
    }

    fn neighbors<'py>(
        &self,
        vertex: &Bound<'py, PyAny>,
        reverse: bool,
    ) -> PyResult<Vec<Found<'py>>> {
        let (oracle, name) = (heading(&*self.oracle()?, reverse), name_of(vertex)?);
        let py = vertex.py();
        self.listed(py, self.patiently(py, || py.detach(|| oracle.neighbors(&*name)))?)
    }

    /// `ends` has both of each pair in turn. The result holds `float64`s.
    fn distances<'py>(
        &self,
        ends: &Bound<'py, PyAny>,
        mode: Option<&str>,
        along: Option<&str>,
        listener: &Bound<PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, ends) = (ends.py(), Vertices::new(ends)?);
        let answers = filled(py, "float64", ends.len() / 2, |out| {
            self.query(mode, listener, |oracle, job| {
                let along = along.map(|measure| self.along(oracle, measure)).transpose()?;
                // Pieces are for the sake of progress. Few and large, they keep all threads busy.
                let piece = (ends.len() / 2 / 20).max(
                    if mode == Some(Mode::Exact.name()) || along.is_some() {
                        1 << 8
                    } else {
                        1 << 20
                    },
                );
                let pieces = out.chunks_mut(piece);
                let total = pieces.len();
                for (at, out) in pieces.enumerate() {
                    write_floats(ends.distances(oracle, along.as_ref(), at * piece, piece)?, out);
                    job.step("answering pairs", at + 1, total)?;
                }
                Ok(())
            })
        });
        answers.map_err(|error| self.explained(py, error, &[&ends], Oracle::find))
    }

    /// Row after row of `float64`s.
    fn matrix<'py>(
        &self,
        sources: &Bound<'py, PyAny>,
        targets: &Bound<PyAny>,
        mode: Option<&str>,
        along: Option<&str>,
        listener: &Bound<PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, from, to) = (sources.py(), Vertices::new(sources)?, Vertices::new(targets)?);
        let cells = filled(py, "float64", from.len().saturating_mul(to.len()), |out| {
            self.query(mode, listener, |oracle, _| {
                let along = along.map(|measure| self.along(oracle, measure)).transpose()?;
                let rows = with_list!(&from, |from| with_list!(&to, |to| match &along {
                    Some(along) => along.matrix(from, to),
                    None => oracle.matrix(from, to),
                }));
                rows?.fill(out).map(drop)
            })
        });
        cells.map_err(|error| self.explained(py, error, &[&from, &to], Oracle::find_place))
    }

    /// For each source in turn, `count` distances as `float64`s, and as many places as `int64`s.
    fn nearest_each<'py>(
        &self,
        sides: [Bound<'py, PyAny>; 2],
        count: usize,
        radius: Option<&Bound<PyAny>>,
        reverse: bool,
        mode: Option<&str>,
        listener: &Bound<PyAny>,
    ) -> PyResult<(Bound<'py, PyAny>, Option<Bound<'py, PyAny>>)> {
        let (py, radius) = (sides[0].py(), radius.map(radius_of).transpose()?);
        let (from, among) = (Vertices::new(&sides[0])?, Vertices::new(&sides[1])?);
        let (cells, mut positions) = (from.len().saturating_mul(count), None);
        // Both arrays are taken before the work.
        let lengths = filled(py, "float64", cells, |lengths| {
            let filled = filled(py, "int64", cells, |positions| {
                self.query(mode, listener, |oracle, _| {
                    let places =
                        with_list!(&among, |among| heading(oracle, reverse).places(among))?;
                    let found = with_list!(&from, |from| places.nearest_each(from, count, radius))?;
                    write_padded(&found, lengths, f64::INFINITY, |one| one.distance.to_f64());
                    write_padded(&found, positions, -1, |one| one.place as i64);
                    Ok(())
                })
            });
            filled.map(|array| positions = Some(array))
        });
        let lengths = lengths
            .map_err(|error| self.explained(py, error, &[&from, &among], Oracle::find_place))?;
        Ok((lengths, positions))
    }

    /// A byte for each: 1 if it is a vertex. `are_places` admits those that a view removes.
    fn known(&self, vertices: &Bound<PyAny>, are_places: bool) -> PyResult<Vec<u8>> {
        let (py, oracle) = (vertices.py(), self.oracle()?);
        let find: Find = if are_places { Oracle::find_place } else { Oracle::find };
        if PyBuffer::<i64>::get(vertices).is_err() {
            let is_known = |vertex: PyResult<Bound<PyAny>>| {
                let vertex = py.check_signals().and(vertex)?;
                let Ok(name) = name_of(&vertex) else { return Ok(0) };
                Ok(self.patiently(py, || briefly(py, || find(&oracle, &name)))?.is_some().into())
            };
            return vertices.try_iter()?.map(is_known).collect();
        }
        let (list, threads) = (Vertices::new(vertices)?, query_threads()?);
        let known =
            self.patiently(py, || py.detach(|| threads.install(|| list.known(&oracle, find))))?;
        Ok(known.into_iter().map(u8::from).collect())
    }

    fn path<'py>(
        &self,
        u: &Bound<'py, PyAny>,
        v: &Bound<PyAny>,
        mode: Option<&str>,
    ) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
        let (py, steps) =
            (u.py(), self.of_pair([u, v], mode, true, |oracle, u, v| oracle.path(u, v))?);
        steps
            .map(|steps| steps.iter().map(|step| self.spelling.vertex(py, &step.name)).collect())
            .transpose()
    }

    fn nearest<'py>(
        &self,
        vertex: &Bound<'py, PyAny>,
        among: Option<&Bound<PyAny>>,
        count: usize,
        reverse: bool,
        mode: Option<&str>,
        listener: &Bound<PyAny>,
    ) -> PyResult<Vec<Found<'py>>> {
        let (name, among) = (name_of(vertex)?, among.map(Vertices::new).transpose()?);
        let found = self.query(mode, listener, |oracle, _| match &among {
            Some(among) => {
                with_list!(among, |among| heading(oracle, reverse).nearest(&*name, among, count))
            }
            None => heading(oracle, reverse).nearest_vertices(&*name, count, None),
        });
        let lists: Vec<_> = among.iter().collect();
        let found = found
            .map_err(|error| self.explained(vertex.py(), error, &lists, Oracle::find_place))?;
        self.listed(vertex.py(), found)
    }

    fn within<'py>(
        &self,
        vertex: &Bound<'py, PyAny>,
        radius: &Bound<PyAny>,
        reverse: bool,
        listener: &Bound<PyAny>,
    ) -> PyResult<Vec<Found<'py>>> {
        let radius = radius_of(radius)?;
        let name = name_of(vertex)?;
        let found = self
            .query(None, listener, |oracle, _| heading(oracle, reverse).within(&*name, radius))?;
        self.listed(vertex.py(), found)
    }

    fn assuming(&self, changes: &Bound<PyAny>, listener: &Bound<PyAny>) -> PyResult<Self> {
        let (oracle, changes) = (self.oracle()?, changes_of(changes, &self.spelling)?);
        let view = run(listener, |job| self.for_job(&oracle, job).assuming(&changes))?;
        let view = view.with_monitor(Monitor::default());
        Ok(Self { is_slow: true, ..Self::new(&view, self.spelling.clone(), self.wait) })
    }

    /// The arguments of `open` that give the same vertices back.
    fn spelling(&self, py: Python) -> (bool, HashMap<String, Py<PyAny>>, Option<Py<PyAny>>) {
        let Spelling { parse, .. } = &*self.spelling;
        (
            self.spelling.has_integers(),
            copied(py, &self.spelling.objects()),
            parse.as_ref().map(|parse| parse.clone_ref(py)),
        )
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let oracle = self.oracle()?;
        let describe = || oracle.with_snapshot(|it| Ok((it.info(), it.measures())));
        let ((info, measures), fields) =
            (self.patiently(py, || briefly(py, describe))?, PyDict::new(py));
        fields.set_item("vertices", info.vertices)?;
        fields.set_item("edges", info.edges)?;
        fields.set_item("components", info.components)?;
        fields.set_item("method", info.method.name())?;
        fields.set_item("k", info.k)?;
        fields.set_item("order", info.order.map(|order| order.name()))?;
        fields.set_item("centers", info.centers.name())?;
        fields.set_item("seed", info.seed)?;
        fields.set_item("guarantee", info.guarantee.map(|guarantee| guarantee.to_string()))?;
        fields.set_item("label_entries", info.label_entries)?;
        fields.set_item("bytes", info.bytes)?;
        fields.set_item("format_version", info.format_version)?;
        fields.set_item("generation", info.generation)?;
        fields.set_item("has_graph", info.has_graph)?;
        fields.set_item("packed", info.is_packed)?;
        fields.set_item("directed", info.is_directed)?;
        fields.set_item("auto", info.is_auto)?;
        fields.set_item("max_size", info.max_size)?;
        fields.set_item("edge_ids", info.has_edge_ids)?;
        fields.set_item("measures", measures)?;
        fields.set_item("no_through", info.no_through)?;
        fields.set_item("mode", info.mode.name())?;
        fields.set_item("tag", info.tag)?;
        fields.set_item("defer_labels", info.defers_labels)?;
        fields.set_item("label_state", info.label_state.name())?;
        fields.set_item("label_failure", info.label_failure)?;
        Ok(fields)
    }
}
