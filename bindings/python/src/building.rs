//! From a file or from Python's objects to a store.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::PathBuf;
use std::time::Duration;

use distoracle::input::{Input, ReadOption, Source};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::allocator::Thrift;
use crate::errors::OrRaise;
use crate::handle::Handle;
use crate::options;
use crate::tables::Table;
use crate::vertices::{Spelling, Vertices, copied, is_integer};
use crate::work::{run, write};

/// How long the oracle of a build waits for another process, as `open` does by default.
const BUILD_WAIT: Duration = Duration::from_secs(10);

/// A graph or a distance matrix that waits to be indexed.
#[pyclass(frozen)]
pub struct Material {
    pub input: Input,
    /// False if it had strings such as `"7"` for vertices, and no integers. `None` if it had neither.
    pub integers: Option<bool>,
    /// The vertices that are neither strings nor integers, by name.
    pub objects: HashMap<String, Py<PyAny>>,
}

#[pymethods]
impl Material {
    fn with_no_through(&self, vertices: &Bound<PyAny>) -> PyResult<Self> {
        let Input::Graph(graph) = &self.input else {
            return Err(PyValueError::new_err(
                "a distance matrix has no paths for no_through= to bar",
            ));
        };
        let graph = graph.clone().with_no_through(Vertices::new(vertices)?.names()).or_raise()?;
        let objects = copied(vertices.py(), &self.objects);
        Ok(Self { input: Input::Graph(graph), integers: self.integers, objects })
    }
}

/// Reads a file or a table.
#[pyfunction]
pub fn read(
    source: &Bound<PyAny>,
    options: &Bound<PyDict>,
    listener: &Bound<PyAny>,
) -> PyResult<Material> {
    let py = source.py();
    let (reader, table) = (options::reader(options)?, source.cast::<Table>().ok().map(Bound::get));
    let source = match table {
        Some(table) => Source::stream("the table", Cursor::new(table.csv.clone())),
        None => source.extract::<PathBuf>()?.into(),
    };
    let mut kept = reader.options();
    let input = run(listener, |job| reader.monitor(job.monitor.clone()).read(source))?;
    match (table, input) {
        (Some(table), Input::Graph(graph)) => {
            let (integers, objects) = table.spelling_in(py, &graph, listener)?;
            kept.retain(|option| !is_about_text(option));
            Ok(Material { input: Input::Graph(graph.with_read_options(kept)), integers, objects })
        }
        (_, input) => {
            let is_text =
                matches!(&input, Input::Graph(graph) if !graph.vertices().any(is_integer));
            Ok(Material { input, integers: (!is_text).then_some(true), objects: HashMap::new() })
        }
    }
}

/// A table is read as CSV, which says nothing about a file that its store is reloaded from.
fn is_about_text(option: &ReadOption) -> bool {
    use ReadOption::{Delimiter, Encoding, Format, Header};
    matches!(option, Format(_) | Header(_) | Delimiter(_) | Encoding(_))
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
    let (py, builder) = (gather.py(), options::builder(options)?);
    path.iter().try_for_each(|path| builder.check(path)).or_raise()?;
    let _thrift = Thrift::as_asked(options)?;
    let material = gather.call0()?.cast_into::<Material>()?;
    let Material { input, integers: found, objects } = material.get();
    let oracle = write(listener, |job| {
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
    let spelling = Spelling::new(integers.or(*found), copied(py, objects), None);
    Ok(Handle::new(&oracle, spelling.into(), BUILD_WAIT))
}
