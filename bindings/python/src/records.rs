//! Hands the vertices and edges of a Python object to the library's reader.

use std::sync::mpsc::channel;

use distoracle::Monitor;
use distoracle::input::Input;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};

use crate::building::Material;
use crate::errors::OrRaise;
use crate::options;
use crate::vertices::{Census, text_of};
use crate::work::pass_on;

/// Gathers vertices, which must have distinct names, and `(u, v, data)` tuples. `data` is a mapping
/// of attributes, or the weight itself.
#[pyfunction]
pub fn collect(
    name: &str,
    vertices: &Bound<PyAny>,
    edges: &Bound<PyAny>,
    are_arcs: bool,
    options: &Bound<PyDict>,
    listener: &Bound<PyAny>,
) -> PyResult<Material> {
    let (py, (sender, events)) = (edges.py(), channel());
    let monitor = Monitor::with_notices(move |event| _ = sender.send(event));
    let reader = options::reader(options)?.monitor(monitor);
    let (mut records, mut census) = (reader.records(name).or_raise()?, Census::default());
    let weight = options.get_item("weight")?.map_or("weight".into(), |name| name.to_string());
    for vertex in vertices.try_iter()? {
        if !records.vertex(&census.name(&vertex?)?) {
            return Err(PyValueError::new_err(
                "two vertices have one name, as 1 and \"1\" do; relabel one of them",
            ));
        }
        py.check_signals()?;
    }
    for edge in edges.try_iter()? {
        let (u, v, data): (Bound<PyAny>, Bound<PyAny>, Bound<PyAny>) = edge?.extract()?;
        let (u, v, owned) = (census.name(&u)?, census.name(&v)?, attributes(&data, &weight)?);
        let attributes: Vec<_> = owned.iter().map(|(name, value)| (&**name, &**value)).collect();
        match are_arcs {
            true => records.arc(&u, &v, &attributes).or_raise()?,
            false => records.edge(&u, &v, &attributes).or_raise()?,
        }
        py.check_signals()?;
    }
    let graph = py.detach(|| records.finish()).or_raise()?;
    events.try_iter().try_for_each(|event| pass_on(event, listener))?;
    census.warn_of_rounding(&graph, listener)?;
    Ok(Material {
        input: Input::Graph(graph),
        integers: census.integers(),
        objects: census.objects,
    })
}

/// The attributes that could matter, as text. A street's geometry, say, is too costly to print.
fn attributes(data: &Bound<PyAny>, weight: &str) -> PyResult<Vec<(String, String)>> {
    let Ok(data) = data.cast::<PyMapping>() else {
        return Ok(vec![(weight.to_owned(), text_of(data)?)]);
    };
    let mut found = Vec::new();
    for item in data.items()? {
        let (name, value): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
        let name = name.to_string();
        if name == weight || value.extract::<&str>().is_ok() || value.hasattr("__float__")? {
            found.push((name, text_of(&value)?));
        }
    }
    Ok(found)
}
