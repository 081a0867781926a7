//! From a file or from Python's objects to a store.

use std::io::Cursor;
use std::path::PathBuf;

use distoracle::graph::GraphBuilder;
use distoracle::input::{Column, Input, Source};
use distoracle::{Builder, Reader};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};

use crate::errors::OrRaise;
use crate::handle::Handle;
use crate::vertices::{is_integer, name_of, weight_of};
use crate::work::run;

/// A graph or a distance matrix that waits to be indexed.
#[pyclass(frozen)]
pub struct Material {
    input: Input,
    /// False if it had strings such as `"7"` for vertices, and no integers.
    integers: bool,
}

/// Applies each option that is not `None`, and names the keyword if one is wrong.
fn configured<T>(
    start: T,
    options: &Bound<PyDict>,
    apply: impl Fn(T, &str, &Bound<PyAny>) -> PyResult<T>,
) -> PyResult<T> {
    options.iter().filter(|(_, value)| !value.is_none()).try_fold(start, |so_far, (key, value)| {
        apply(so_far, &key.to_string(), &value).map_err(|error| {
            let py = value.py();
            PyErr::from_type(error.get_type(py), format!("{key}={value:?}: {}", error.value(py)))
        })
    })
}

fn unknown<T>() -> PyResult<T> {
    Err(PyTypeError::new_err("there is no such keyword argument"))
}

fn reader_option(reader: Reader, key: &str, value: &Bound<PyAny>) -> PyResult<Reader> {
    let column = |column: Bound<PyAny>| {
        column.extract().map(Column::Position).or_else(|_| column.extract().map(Column::Name))
    };
    Ok(match key {
        "format" => reader.format(value.extract::<&str>()?.parse().or_raise()?),
        "columns" => {
            let columns = value.extract::<Vec<Bound<PyAny>>>()?.into_iter().map(column);
            reader.columns(columns.collect::<PyResult<Vec<_>>>()?)
        }
        "unweighted" => reader.unweighted(value.extract()?),
        "header" => reader.header(value.extract()?),
        "delimiter" => reader.delimiter(value.extract()?),
        "encoding" => reader.encoding(value.extract()?),
        "skip_invalid" => reader.skip_invalid(value.extract()?),
        "names" => reader.names(value.extract()?),
        "sheet" => reader.sheet(&value.to_string()),
        "numeric_ids" => reader.numeric_ids(value.extract()?),
        "loose_names" => reader.loose_names(value.extract()?),
        "missing" => reader.missing(value.extract::<Vec<String>>()?),
        "hash_names" => reader.hash_names(value.extract()?),
        _ => return unknown(),
    })
}

fn builder_option(builder: Builder, key: &str, value: &Bound<PyAny>) -> PyResult<Builder> {
    Ok(match key {
        "method" => builder.method(value.extract::<&str>()?.parse().or_raise()?),
        "centers" => builder.centers(value.extract::<&str>()?.parse().or_raise()?),
        "k" => builder.k(value.extract()?),
        "seed" => builder.seed(value.extract()?),
        "max_size" => builder.max_size(value.extract()?),
        "max_memory" => builder.max_memory(value.extract()?),
        "threads" => builder.threads(value.extract()?),
        "packed" => builder.packed(value.extract()?),
        "force" => builder.force(value.extract()?),
        _ => return unknown(),
    })
}

/// Reads a file, or the bytes of a table as CSV.
#[pyfunction]
pub fn read(
    source: &Bound<PyAny>,
    options: &Bound<PyDict>,
    listener: &Bound<PyAny>,
) -> PyResult<Material> {
    let reader = configured(Reader::new(), options, reader_option)?;
    let source = match source.cast::<PyBytes>() {
        Ok(table) => Source::stream("the table as CSV", Cursor::new(table.as_bytes().to_vec())),
        Err(_) => source.extract::<PathBuf>()?.into(),
    };
    let input = run(listener, |job| reader.monitor(job.monitor.clone()).read(source))?;
    Ok(Material { input, integers: true })
}

/// Gathers vertices, which must have distinct names, and `(u, v, weight)` tuples.
#[pyfunction]
pub fn collect(
    vertices: &Bound<PyAny>,
    edges: &Bound<PyAny>,
    skip_invalid: bool,
    listener: &Bound<PyAny>,
) -> PyResult<Material> {
    let (py, mut builder) = (edges.py(), GraphBuilder::new());
    let (mut has_integer, mut has_digits, mut skipped) = (false, false, 0);
    let mut note = |vertex: &Bound<PyAny>, name: &str| match vertex.is_instance_of::<PyString>() {
        true => has_digits = has_digits || is_integer(name),
        false => has_integer = has_integer || is_integer(name),
    };
    let mut listed = 0;
    for vertex in vertices.try_iter()? {
        let vertex = vertex?;
        let name = name_of(&vertex)?;
        note(&vertex, &name);
        builder.add_vertex(&name);
        listed += 1;
    }
    for edge in edges.try_iter()? {
        let (u, v, weight): (Bound<PyAny>, Bound<PyAny>, Bound<PyAny>) = edge?.extract()?;
        let names = [name_of(&u)?, name_of(&v)?];
        note(&u, &names[0]);
        note(&v, &names[1]);
        let is_no_length =
            || weight.is_none() || weight.extract::<f64>().is_ok_and(|w| w < 0.0 || !w.is_finite());
        match weight_of(&weight)? {
            Ok(weight) => builder.add_edge(&names[0], &names[1], weight).or_raise()?,
            Err(_) if skip_invalid && is_no_length() => skipped += 1,
            Err(error) => {
                let way = if is_no_length() {
                    "skip_invalid=True leaves such edges out"
                } else {
                    "unweighted=True ignores weights"
                };
                return Err(PyValueError::new_err(format!(
                    "between {u:?} and {v:?}, {error}; {way}"
                )));
            }
        }
        py.check_signals()?;
    }
    if skipped > 0 {
        listener.call_method1("warn", (format!("edges left out for their weights: {skipped}"),))?;
    }
    let graph = py.detach(|| builder.finish()).or_raise()?;
    if graph.vertex_count() < listed {
        return Err(PyValueError::new_err(
            "two vertices have one name, as 1 and \"1\" do; relabel one of them",
        ));
    }
    Ok(Material { input: Input::Graph(graph), integers: has_integer || !has_digits })
}

/// Without a path, the index stays in memory. `gather` gives the material, once the rest is checked.
#[pyfunction]
pub fn build(
    gather: &Bound<PyAny>,
    path: Option<PathBuf>,
    options: &Bound<PyDict>,
    integers: Option<bool>,
    listener: &Bound<PyAny>,
) -> PyResult<Handle> {
    let builder = configured(Builder::new(), options, builder_option)?;
    path.iter().try_for_each(|path| builder.check(path)).or_raise()?;
    let material = gather.call0()?.cast_into::<Material>()?;
    let Material { input, integers: found } = material.get();
    let oracle = run(listener, |job| {
        let builder = builder.monitor(job.monitor.clone());
        Ok(Some(match (input, &path) {
            (Input::Graph(graph), Some(path)) => builder.build(graph, path)?,
            (Input::Graph(graph), None) => builder.build_in_memory(graph)?,
            (Input::Matrix(matrix), Some(path)) => builder.build_matrix(matrix, path)?,
            (Input::Matrix(matrix), None) => builder.build_in_memory(matrix)?,
            _ => return Ok(None),
        }))
    })?;
    let oracle =
        oracle.ok_or_else(|| PyValueError::new_err("this kind of input cannot be indexed"))?;
    Ok(Handle::new(&oracle, integers.unwrap_or(*found)))
}
