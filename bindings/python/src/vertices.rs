//! Python's vertices and weights, and the library's names and distances.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use distoracle::distance::Weight;
use distoracle::oracle::Along;
use distoracle::{Distance, Graph, Oracle, VertexId};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString, PyTuple};
use rayon::prelude::*;

use crate::errors::OrRaise;

/// The vertices that are neither strings nor integers, by name.
pub type Objects = HashMap<String, Py<PyAny>>;

/// From here on, a float no longer holds every whole number.
const FLOAT_LIMIT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
const SINGLE_LIMIT: f64 = (1u64 << f32::MANTISSA_DIGITS) as f64;

/// A string is its own name. Values that are equal in Python have one name, as they have one key in
/// a `dict`: `7.0` is `7`, and `(np.int64(0), 1)` is `(0, 1)`.
pub fn name_of<'a>(vertex: &'a Bound<PyAny>) -> PyResult<Cow<'a, str>> {
    if let Ok(name) = vertex.cast::<PyString>() {
        return name.to_cow();
    }
    if let Ok(number) = vertex.extract::<i64>() {
        return Ok(number.to_string().into());
    }
    if is_missing(vertex) {
        return Err(PyValueError::new_err(format!("{vertex} is a missing value, not a vertex")));
    }
    Ok(plain(vertex)?.str()?.to_cow()?.into_owned().into())
}

/// The text that a store keeps for a vertex or an id.
#[pyfunction]
pub fn name(value: &Bound<PyAny>) -> PyResult<String> {
    name_of(value).map(Cow::into_owned)
}

/// The same value in Python's own types. A named tuple keeps its spelling.
fn plain<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = value.py();
    if let Ok(parts) = value.cast_exact::<PyTuple>() {
        let parts = parts.iter().map(|part| plain(&part)).collect::<PyResult<Vec<_>>>()?;
        return Ok(PyTuple::new(py, parts)?.into_any());
    }
    if let Ok(text) = value.cast::<PyString>() {
        return Ok(PyString::new(py, &text.to_cow()?).into_any());
    }
    if let Ok(number) = value.extract::<i128>() {
        return Ok(number.into_pyobject(py)?.into_any());
    }
    Ok(match value.extract::<f64>().ok().filter(|_| !value.is_instance_of::<PyInt>()) {
        Some(whole) if whole.fract() == 0.0 && whole.abs() < FLOAT_LIMIT => {
            (whole as i64).into_pyobject(py)?.into_any()
        }
        Some(number) if value.is_instance_of::<PyFloat>() => PyFloat::new(py, number).into_any(),
        _ => value.clone(),
    })
}

/// `None`, or anything that does not equal itself: NaN, and pandas' `NA` and `NaT`.
pub fn is_missing(value: &Bound<PyAny>) -> bool {
    let is_scalar = !value.hasattr("__len__").unwrap_or(false);
    value.is_none() || is_scalar && !value.eq(value).unwrap_or(false)
}

/// A weight or an attribute, as a file would have it.
pub fn text_of(value: &Bound<PyAny>) -> PyResult<String> {
    if let Ok(whole) = value.extract::<i64>() {
        return Ok(whole.to_string());
    }
    if is_missing(value) {
        return Ok(String::new());
    }
    // Decimals print all their digits. Fractions and the like print as no number.
    let printed = value.str()?.to_cow()?.into_owned();
    let is_other_number = !value.is_instance_of::<PyString>() && printed.parse::<f64>().is_err();
    let number = is_other_number.then(|| value.extract::<f64>().ok()).flatten();
    Ok(number.map_or(printed, |number| number.to_string()))
}

/// Whether the name is how Python prints some integer.
pub fn is_integer(name: &str) -> bool {
    integer(name).is_some()
}

pub fn integer(name: &str) -> Option<i128> {
    let is_plain = name == "0"
        || name.strip_prefix('-').unwrap_or(name).starts_with(|first| matches!(first, '1'..='9'));
    name.parse().ok().filter(|_| is_plain)
}

/// What the vertices of an input were, before they became names.
#[derive(Default)]
pub struct Census {
    has_integer: bool,
    has_digit_string: bool,
    /// Those that are neither strings nor integers, by name.
    pub objects: HashMap<String, Py<PyAny>>,
    /// The names of floats that are too large to be exact.
    rounded: HashSet<String>,
}

impl Census {
    pub fn name<'a>(&mut self, vertex: &'a Bound<PyAny>) -> PyResult<Cow<'a, str>> {
        let name = name_of(vertex)?;
        if vertex.is_instance_of::<PyString>() {
            self.has_digit_string = self.has_digit_string || is_integer(&name);
        } else if is_integer(&name) {
            self.has_integer = true;
        } else if !self.objects.contains_key(&*name) {
            if vertex.extract::<f64>().is_ok_and(|number| number.abs() >= FLOAT_LIMIT) {
                self.rounded.insert(name.to_string());
            }
            self.objects.insert(name.to_string(), vertex.clone().unbind());
        }
        Ok(name)
    }

    /// Spells a table's float as [`name_of`] would: one missing value makes floats of a column of ids.
    pub fn respell_float(&mut self, cell: &mut String, is_single: bool) {
        let Ok(number) = cell.parse::<f64>() else { return };
        if number.is_nan() {
            cell.clear();
        } else if number.fract() == 0.0 && number.abs() < FLOAT_LIMIT {
            *cell = (number as i64).to_string();
        }
        if number.abs() >= if is_single { SINGLE_LIMIT } else { FLOAT_LIMIT } {
            self.rounded.insert(cell.clone());
        }
    }

    /// Whether names such as `7` were integers. `None` if there were none.
    pub fn integers(&self) -> Option<bool> {
        (self.has_integer || self.has_digit_string).then_some(self.has_integer)
    }

    pub fn warn_of_rounding(&self, graph: &Graph, listener: &Bound<PyAny>) -> PyResult<()> {
        if let Some(name) = graph.vertices().find(|&name| self.rounded.contains(name)) {
            let warning = format!(
                "the vertex {name} is a float too large to be exact, so ids may have been rounded \
                 and merged; keep ids as integers or strings"
            );
            listener.call_method1("warn", (warning,))?;
        }
        Ok(())
    }
}

/// How names become Python's vertices again.
pub struct Spelling {
    /// Whether a name such as `7` comes back as an integer. The caller says so, or else the first such vertex.
    integers: OnceLock<bool>,
    /// The objects that the graph was built or reloaded from, by name.
    pub objects: Mutex<HashMap<String, Py<PyAny>>>,
    /// A function from a name such as `(0, 1)` to its tuple.
    pub parse: Option<Py<PyAny>>,
}

pub fn copied(py: Python, objects: &HashMap<String, Py<PyAny>>) -> HashMap<String, Py<PyAny>> {
    objects.iter().map(|(name, own)| (name.clone(), own.clone_ref(py))).collect()
}

impl Spelling {
    pub fn new(
        integers: Option<bool>,
        objects: HashMap<String, Py<PyAny>>,
        parse: Option<Py<PyAny>>,
    ) -> Self {
        let integers = integers.map_or_else(OnceLock::new, OnceLock::from);
        Self { integers, objects: objects.into(), parse }
    }

    pub fn has_integers(&self) -> bool {
        self.integers.get() != Some(&false)
    }

    /// Takes what some new vertices say about integers, unless that is settled.
    pub fn learn(&self, integers: Option<bool>) {
        integers.map(|integers| self.integers.get_or_init(|| integers));
    }

    /// The name of a vertex that may be new.
    pub fn name_of_new<'a>(&self, vertex: &'a Bound<PyAny>) -> PyResult<Cow<'a, str>> {
        let name = name_of(vertex)?;
        self.learn(is_integer(&name).then(|| !vertex.is_instance_of::<PyString>()));
        Ok(name)
    }

    /// Run no Python code while holding this: another thread could take the GIL, and then wait for it.
    pub fn objects(&self) -> MutexGuard<'_, HashMap<String, Py<PyAny>>> {
        self.objects.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn vertex<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let own = || self.objects().get(name).map(|own| own.bind(py).clone());
        match (integer(name).filter(|_| self.has_integers()), &self.parse) {
            (Some(number), _) => Ok(match i64::try_from(number) {
                Ok(small) => small.into_pyobject(py)?.into_any(),
                Err(_) => number.into_pyobject(py)?.into_any(),
            }),
            _ if let Some(own) = own() => Ok(own),
            (_, Some(parse)) if name.starts_with('(') => parse.bind(py).call1((name,)),
            _ => Ok(PyString::new(py, name).into_any()),
        }
    }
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

/// How a name is looked up: [`Oracle::find`], or for a list of places [`Oracle::find_place`].
pub type Find = fn(&Oracle, &str) -> distoracle::Result<Option<VertexId>>;

/// Many vertices, copied so that they can be used without the GIL.
pub enum Vertices {
    Integers(Vec<i64>),
    Names(Vec<String>),
}

/// Runs `$work` on the slice that a list holds. The library looks the names up itself, so that no update
/// can come between that and the answer.
macro_rules! with_list {
    ($list:expr, |$slice:ident| $work:expr) => {
        match $list {
            Vertices::Integers($slice) => $work,
            Vertices::Names($slice) => $work,
        }
    };
}

pub(crate) use with_list;

impl Vertices {
    /// From an array of `int64`, or from any iterable.
    pub fn new(vertices: &Bound<PyAny>) -> PyResult<Self> {
        if let Ok(array) = PyBuffer::<i64>::get(vertices) {
            return array.to_vec(vertices.py()).map(Self::Integers);
        }
        let names = vertices.try_iter()?.map(|vertex| {
            vertices.py().check_signals()?;
            Ok(name_of(&vertex?)?.into_owned())
        });
        names.collect::<PyResult<_>>().map(Self::Names)
    }

    pub fn len(&self) -> usize {
        with_list!(self, |list| list.len())
    }

    pub fn names(&self) -> Box<dyn Iterator<Item = Cow<'_, str>> + '_> {
        match self {
            Self::Integers(numbers) => Box::new(numbers.iter().map(|n| n.to_string().into())),
            Self::Names(names) => Box::new(names.iter().map(Cow::from)),
        }
    }

    /// For each, whether `find` has it.
    pub fn known(&self, oracle: &Oracle, find: Find) -> distoracle::Result<Vec<bool>> {
        let is_known = |name: &str| Ok(find(oracle, name)?.is_some());
        match self {
            Self::Integers(numbers) => numbers
                .par_iter()
                .with_min_len(512)
                .map(|&number| is_known(itoa::Buffer::new().format(number)))
                .collect(),
            Self::Names(names) => {
                names.par_iter().with_min_len(512).map(|name| is_known(name)).collect()
            }
        }
    }

    /// The error for the unknown vertices among some lists, if there are any: it counts them, and names a few.
    pub fn unknown(lists: &[&Self], oracle: &Oracle, find: Find) -> Option<PyErr> {
        const NAMED: usize = 5;
        let mut seen = HashSet::new();
        let names = lists.iter().flat_map(|list| list.names());
        let unknown: Vec<_> = names
            .filter(|name| matches!(find(oracle, name), Ok(None)) && seen.insert(name.clone()))
            .collect();
        match &unknown[..] {
            [] => None,
            [only] => oracle.vertex(only).or_raise().err(),
            _ => {
                let some: Vec<_> =
                    unknown.iter().take(NAMED).map(|name| format!("{name:?}")).collect();
                let more = if unknown.len() > NAMED { ", ..." } else { "" };
                let message =
                    format!("{} unknown vertices: {}{more}", unknown.len(), some.join(", "));
                Some(PyKeyError::new_err(message))
            }
        }
    }

    /// Takes them two by two, and answers up to `count` pairs from the `first`.
    pub fn distances(
        &self,
        oracle: &Oracle,
        along: Option<&Along>,
        first: usize,
        count: usize,
    ) -> distoracle::Result<Vec<Option<Distance>>> {
        fn pairs<T>(ends: &[T], first: usize, count: usize) -> Vec<(&T, &T)> {
            ends.as_chunks().0[first..].iter().take(count).map(|[u, v]| (u, v)).collect()
        }
        with_list!(self, |ends| match along {
            Some(along) => along.distances(&pairs(ends, first, count)),
            None => oracle.distances(&pairs(ends, first, count)),
        })
    }
}
