//! The calls that change a store, copy it or check it.

use std::path::PathBuf;

use distoracle::Oracle;
use distoracle::input::Input;
use distoracle::update::{Effect, Outcome, Report, Update};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::allocator::Thrift;
use crate::building::Material;
use crate::changes::changes_of;
use crate::handle::Handle;
use crate::options;
use crate::vertices::copied;
use crate::work::{run, write};

type Work<'a, T> = dyn Fn(&Oracle) -> distoracle::Result<T> + Sync + 'a;

fn writing<T: Send>(handle: &Handle, listener: &Bound<PyAny>, work: &Work<T>) -> PyResult<T> {
    let oracle = handle.oracle()?;
    write(listener, |job| work(&oracle.with_monitor(job.monitor.clone())))
}

fn reading<T: Send>(handle: &Handle, listener: &Bound<PyAny>, work: &Work<T>) -> PyResult<T> {
    let oracle = handle.oracle()?;
    run(listener, |job| work(&oracle.with_monitor(job.monitor.clone())))
}

#[pyfunction]
pub fn update<'py>(
    handle: &Handle,
    changes: &Bound<PyAny>,
    dry_run: bool,
    listener: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let changes = changes_of(changes)?;
    if dry_run {
        return described(
            handle,
            listener,
            &reading(handle, listener, &|oracle| oracle.preview(&changes))?,
            None,
        );
    }
    let Report { effect, update, .. } =
        writing(handle, listener, &|oracle| oracle.apply(&changes))?;
    described(handle, listener, &effect, Some(update))
}

#[pyfunction]
pub fn reload<'py>(
    handle: &Handle,
    material: &Material,
    dry_run: bool,
    listener: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let Input::Graph(graph) = &material.input else {
        return Err(PyValueError::new_err(
            "a distance matrix cannot be reloaded; build with force=True",
        ));
    };
    // The objects that these replace are dropped outside the lock.
    let mut objects = copied(listener.py(), &handle.spelling.objects());
    objects.extend(copied(listener.py(), &material.objects));
    let _replaced = std::mem::replace(&mut *handle.spelling.objects(), objects);
    if dry_run {
        let effect =
            reading(handle, listener, &|oracle| oracle.preview(&oracle.changes_to(graph)?))?;
        return described(handle, listener, &effect, None);
    }
    let Report { effect, update, .. } = writing(handle, listener, &|oracle| oracle.reload(graph))?;
    described(handle, listener, &effect, Some(update))
}

/// Without an `update`, nothing was written.
fn described<'py>(
    handle: &Handle,
    listener: &Bound<'py, PyAny>,
    effect: &Effect,
    update: Option<Update>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, fields) = (listener.py(), PyDict::new(listener.py()));
    let vertices = |names: &[String]| {
        names.iter().map(|name| handle.spelling.vertex(py, name)).collect::<PyResult<Vec<_>>>()
    };
    fields.set_item("vertices_added", vertices(&effect.vertices_added)?)?;
    fields.set_item("vertices_removed", vertices(&effect.vertices_removed)?)?;
    fields.set_item("edges_added", effect.edges_added)?;
    fields.set_item("edges_removed", effect.edges_removed)?;
    fields.set_item("edges_reweighted", effect.edges_reweighted)?;
    fields.set_item("labels_written", update.map_or(0, |update| update.labels_written))?;
    fields.set_item(
        "rebuilt",
        update.is_some_and(|update| matches!(update.outcome, Outcome::Rebuilt(_))),
    )?;
    Ok(fields)
}

#[pyfunction]
pub fn rebuild(handle: &Handle, options: &Bound<PyDict>, listener: &Bound<PyAny>) -> PyResult<()> {
    let (oracle, builder) = (handle.oracle()?, options::builder(options)?);
    let _thrift = Thrift::as_asked(options)?;
    write(listener, |job| builder.monitor(job.monitor.clone()).rebuild(&oracle))
}

#[pyfunction]
pub fn compact(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<()> {
    writing(handle, listener, &Oracle::compact)
}

#[pyfunction]
pub fn verify(handle: &Handle, listener: &Bound<PyAny>) -> PyResult<()> {
    reading(handle, listener, &Oracle::verify)
}

#[pyfunction]
pub fn pack(handle: &Handle, path: PathBuf, listener: &Bound<PyAny>) -> PyResult<u64> {
    writing(handle, listener, &|oracle| oracle.pack(&path))
}
