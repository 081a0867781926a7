//! Hands the vertices and edges of a Python object to the library's reader.

use std::sync::mpsc::channel;

use distoracle::Monitor;
use distoracle::input::{Column, Input, ReadOption};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyMapping};

use crate::building::Material;
use crate::errors::OrRaise;
use crate::options;
use crate::vertices::{Census, is_missing, name_of, text_of};
use crate::work::pass_on;

/// Gathers vertices, which must have distinct names, and `(u, v, data)` tuples. `data` is a mapping
/// of attributes, or the weight itself. `is_directed` is what the object says of itself.
#[pyfunction]
pub fn collect(
    name: &str,
    vertices: &Bound<PyAny>,
    edges: &Bound<PyAny>,
    is_directed: Option<bool>,
    options: &Bound<PyDict>,
    listener: &Bound<PyAny>,
) -> PyResult<Material> {
    let (py, (sender, events)) = (edges.py(), channel());
    let monitor = Monitor::with_notices(move |event| _ = sender.send(event));
    let reader = options::reader(options)?.monitor(monitor);
    let (mut records, mut census) = (reader.records(name).or_raise()?, Census::default());
    let named = Named::in_options(&reader.options());
    is_directed.into_iter().for_each(|is_directed| records.declare_directed(is_directed));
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
        let (u, v, owned) = (census.name(&u)?, census.name(&v)?, attributes(&data, &named)?);
        let attributes: Vec<_> = owned.iter().map(|(name, value)| (&**name, &**value)).collect();
        records.edge(&u, &v, &attributes).or_raise()?;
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

/// The attributes that the user has asked for.
struct Named {
    weight: String,
    ids: Vec<String>,
    others: Vec<String>,
}

impl Named {
    fn in_options(options: &[ReadOption]) -> Self {
        let mut named = Self { weight: "weight".into(), ids: Vec::new(), others: Vec::new() };
        for option in options {
            match option {
                ReadOption::Weight(column) => named.weight = column.to_string(),
                ReadOption::EdgeIds(columns) => {
                    named.ids.extend(columns.iter().map(Column::to_string))
                }
                ReadOption::OneWay(column)
                | ReadOption::ReverseWeight(column)
                | ReadOption::Measure(column) => named.others.push(column.to_string()),
                _ => {}
            }
        }
        named
    }
}

/// The attributes that could matter, as text. A street's geometry, say, is too costly to print.
fn attributes(data: &Bound<PyAny>, named: &Named) -> PyResult<Vec<(String, String)>> {
    let Ok(data) = data.cast::<PyMapping>() else {
        return Ok(vec![(named.weight.clone(), text_of(data)?)]);
    };
    let mut found = Vec::new();
    for item in data.items()? {
        let (name, value): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
        let name = name.to_string();
        // OSMnx lists the `oneway` of each piece of a street, if they differ.
        let is_flags = || value.extract::<Vec<bool>>().is_ok();
        if named.ids.contains(&name) && !is_missing(&value) {
            found.push((name, name_of(&value)?.into_owned()));
        } else if name == named.weight
            || named.others.contains(&name)
            || value.extract::<&str>().is_ok()
            || value.hasattr("__float__")?
            || value.is_instance_of::<PyList>() && is_flags()
        {
            found.push((name, text_of(&value)?));
        }
    }
    Ok(found)
}
