//! The calls that change a store, copy it or check it.

use std::path::PathBuf;
use std::time::Duration;

use distoracle::Oracle;
use distoracle::input::Input;
use distoracle::update::{Outcome, Report};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::allocator::Thrift;
use crate::building::Material;
use crate::changes::changes_of;
use crate::handle::Handle;
use crate::options;
use crate::vertices::copied;
use crate::work::{expecting_writes, run, write};

type Work<'a, T> = dyn Fn(&Oracle) -> distoracle::Result<T> + Sync + 'a;

fn writing<T: Send>(handle: &Handle, listener: &Bound<PyAny>, work: &Work<T>) -> PyResult<T> {
    let oracle = handle.oracle()?;
    write(listener, |job| work(&handle.for_job(&oracle, job)))
}

fn reading<T: Send>(handle: &Handle, listener: &Bound<PyAny>, work: &Work<T>) -> PyResult<T> {
    let oracle = handle.oracle()?;
    run(listener, |job| work(&handle.for_job(&oracle, job)))
}

/// How an update is to be made.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Terms {
    dry_run: bool,
    max_memory: Option<u64>,
    compact: bool,
    defer_labels: Option<bool>,
    tag: Option<String>,
}

impl Terms {
    /// Runs one of the two, and describes its report.
    fn run<'py>(
        &self,
        handle: &Handle,
        listener: &Bound<'py, PyAny>,
        update: &Work<Report>,
        dry_run: &Work<Report>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let _thrift = self.max_memory.map(|_| Thrift::begin());
        let defers = self.defer_labels.map(expecting_writes);
        let on_terms = |oracle: &Oracle| {
            let oracle = oracle.with_auto_compact(self.compact);
            let oracle = defers.iter().fold(oracle, |it, &defers| it.with_deferred_labels(defers));
            let oracle = self.tag.iter().fold(oracle, |oracle, tag| oracle.with_tag(tag));
            self.max_memory.into_iter().fold(oracle, |oracle, bytes| oracle.with_max_memory(bytes))
        };
        let mut report = match self.dry_run {
            true => reading(handle, listener, &|oracle| dry_run(&on_terms(oracle)))?,
            false => writing(handle, listener, &|oracle| update(&on_terms(oracle)))?,
        };
        if self.dry_run {
            report.update.labels_written = 0;
        }
        described(listener.py(), handle, &report)
    }
}

#[pyfunction]
pub fn update<'py>(
    handle: &Handle,
    changes: &Bound<PyAny>,
    terms: Terms,
    listener: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let changes = &changes_of(changes, &handle.spelling)?;
    terms.run(handle, listener, &|oracle| oracle.apply(changes), &|oracle| oracle.dry_run(changes))
}

#[pyfunction]
pub fn reload<'py>(
    handle: &Handle,
    material: &Material,
    terms: Terms,
    listener: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let Input::Graph(graph) = &material.input else {
        return Err(PyValueError::new_err(
            "a distance matrix cannot be reloaded; build with force=True",
        ));
    };
    handle.spelling.learn(material.integers);
    // The objects that these replace are dropped outside the lock.
    let mut objects = copied(listener.py(), &handle.spelling.objects());
    objects.extend(copied(listener.py(), &material.objects));
    let _replaced = std::mem::replace(&mut *handle.spelling.objects(), objects);
    let dry_run = |oracle: &Oracle| oracle.with_snapshot(|it| it.dry_run(&it.changes_to(graph)?));
    terms.run(handle, listener, &|oracle| oracle.reload(graph), &dry_run)
}

fn described<'py>(
    py: Python<'py>,
    handle: &Handle,
    report: &Report,
) -> PyResult<Bound<'py, PyDict>> {
    let (Report { effect, update, .. }, fields) = (report, PyDict::new(py));
    let vertex = |name: &String| handle.spelling.vertex(py, name);
    let vertices = |names: &[String]| names.iter().map(vertex).collect::<PyResult<Vec<_>>>();
    let renamed = effect.vertices_renamed.iter().map(|it| Ok((vertex(&it.from)?, vertex(&it.to)?)));
    fields.set_item("vertices_added", vertices(&effect.vertices_added)?)?;
    fields.set_item("vertices_removed", vertices(&effect.vertices_removed)?)?;
    fields.set_item("vertices_renamed", renamed.collect::<PyResult<Vec<_>>>()?)?;
    fields.set_item("no_through_changed", effect.no_through_changed)?;
    fields.set_item("edges_added", effect.edges_added)?;
    fields.set_item("edges_removed", effect.edges_removed)?;
    fields.set_item("edges_reweighted", effect.edges_reweighted)?;
    fields.set_item("labels_written", update.labels_written)?;
    fields.set_item("rebuilt", matches!(update.outcome, Outcome::Rebuilt(_)))?;
    Ok(fields)
}

/// These keywords of a reader, with those of the store's build that they leave open.
#[pyfunction]
pub fn as_built<'py>(
    handle: &Handle,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, oracle) = (options.py(), handle.oracle()?);
    let of_build = handle.patiently(py, || py.detach(|| oracle.read_options()))?;
    options::keywords(py, &options::reader(options)?.or(&of_build))
}

#[pyfunction]
pub fn reclaimable_bytes(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<u64> {
    reading(handle, listener, &Oracle::reclaimable_bytes)
}

#[pyfunction]
pub fn rebuild(handle: &Handle, options: &Bound<PyDict>, listener: &Bound<PyAny>) -> PyResult<()> {
    let (oracle, builder) = (handle.oracle()?, options::builder(options)?);
    let _thrift = Thrift::as_asked(options)?;
    write(listener, |job| {
        builder.monitor(job.monitor.clone()).rebuild(&handle.for_job(&oracle, job))
    })
}

#[pyfunction]
pub fn compact(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<()> {
    writing(handle, listener, &Oracle::compact)
}

#[pyfunction]
pub fn catch_up(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<()> {
    writing(handle, listener, &Oracle::catch_up)
}

#[pyfunction]
pub fn wait_for_labels(
    handle: &Handle,
    seconds: Option<f64>,
    listener: &Bound<PyAny>,
) -> PyResult<bool> {
    if seconds.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
        return Err(PyValueError::new_err("timeout= takes a number of seconds, or None"));
    }
    let timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    reading(handle, listener, &|oracle| oracle.wait_for_labels(timeout))
}

#[pyfunction]
pub fn verify(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<()> {
    reading(handle, listener, &Oracle::verify)
}

#[pyfunction]
pub fn pack(handle: &Handle, path: PathBuf, listener: &Bound<PyAny>) -> PyResult<u64> {
    writing(handle, listener, &|oracle| oracle.pack(&path))
}
