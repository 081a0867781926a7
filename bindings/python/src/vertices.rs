//! Python's vertices and weights, and the library's names and distances.

use std::borrow::Cow;

use distoracle::distance::Weight;
use distoracle::{Distance, Oracle, VertexId};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString};

/// A string is its own name. Anything that equals an integer has that integer's, as in a `dict`.
pub fn name_of<'a>(vertex: &'a Bound<PyAny>) -> PyResult<Cow<'a, str>> {
    if let Ok(name) = vertex.cast::<PyString>() {
        return name.to_cow();
    }
    if let Ok(number) = vertex.extract::<i64>() {
        return Ok(number.to_string().into());
    }
    let number = vertex.extract::<f64>().ok().filter(|_| !vertex.is_instance_of::<PyInt>());
    match number {
        _ if vertex.is_none() || number.is_some_and(f64::is_nan) => {
            Err(PyValueError::new_err(format!("{vertex} is a missing value, not a vertex")))
        }
        Some(whole) if whole.fract() == 0.0 && whole.abs() < 9e15 => {
            Ok((whole as i64).to_string().into())
        }
        _ => Ok(vertex.str()?.to_cow()?.into_owned().into()),
    }
}

/// Whether the name is how Python prints some integer.
pub fn is_integer(name: &str) -> bool {
    name.parse::<i128>().is_ok_and(|number| number.to_string() == name)
}

pub fn vertex_of<'py>(py: Python<'py>, name: &str, integers: bool) -> PyResult<Bound<'py, PyAny>> {
    Ok(match name.parse::<i128>() {
        Ok(number) if integers && is_integer(name) => number.into_pyobject(py)?.into_any(),
        _ => PyString::new(py, name).into_any(),
    })
}

/// Integers and decimals keep all their digits, and a float its shortest form.
pub fn weight_of(weight: &Bound<PyAny>) -> PyResult<distoracle::Result<Distance>> {
    if let Ok(float) = weight.cast::<PyFloat>() {
        return Ok(float.value().to_distance());
    }
    if let Ok(whole) = weight.extract::<i64>() {
        return Ok(whole.to_distance());
    }
    let printed = weight.str()?.to_cow()?.parse();
    Ok(printed
        .or_else(|error| weight.extract::<f64>().map_or(Err(error), |float| float.to_distance())))
}

pub fn float(distance: Option<Distance>) -> f64 {
    distance.map_or(f64::INFINITY, Distance::to_f64)
}

/// Many vertices, copied so that they can be used without the GIL.
pub enum Vertices {
    Integers(Vec<i64>),
    Names(Vec<String>),
}

impl Vertices {
    /// From an array of `int64`, or from any iterable.
    pub fn new(vertices: &Bound<PyAny>) -> PyResult<Self> {
        if let Ok(array) = PyBuffer::<i64>::get(vertices) {
            return array.to_vec(vertices.py()).map(Self::Integers);
        }
        let names = vertices.try_iter()?.map(|vertex| Ok(name_of(&vertex?)?.into_owned()));
        names.collect::<PyResult<_>>().map(Self::Names)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Integers(numbers) => numbers.len(),
            Self::Names(names) => names.len(),
        }
    }

    pub fn ids(&self, oracle: &Oracle) -> distoracle::Result<Vec<VertexId>> {
        match self {
            Self::Integers(numbers) => {
                numbers.iter().map(|number| oracle.vertex(&number.to_string())).collect()
            }
            Self::Names(names) => names.iter().map(|name| oracle.vertex(name)).collect(),
        }
    }

    /// Takes them two by two, and answers up to `count` pairs from the `first`.
    pub fn distances(
        &self,
        oracle: &Oracle,
        first: usize,
        count: usize,
    ) -> distoracle::Result<Vec<Option<Distance>>> {
        fn pairs<T>(ends: &[T], first: usize, count: usize) -> Vec<(&T, &T)> {
            ends.as_chunks().0[first..].iter().take(count).map(|[u, v]| (u, v)).collect()
        }
        match self {
            Self::Integers(numbers) => oracle.distances(&pairs(numbers, first, count)),
            Self::Names(names) => oracle.distances(&pairs(names, first, count)),
        }
    }
}
