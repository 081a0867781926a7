//! Python's keyword arguments, as the options of a reader and a builder.

use distoracle::input::{Column, OneWayCodes, ReadOption};
use distoracle::{Builder, Reader};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};

use crate::errors::OrRaise;
use crate::vertices::text_of;
use crate::work::expecting_writes;

pub fn reader(options: &Bound<PyDict>) -> PyResult<Reader> {
    configured(Reader::new(), options, reader_option)
}

pub fn builder(options: &Bound<PyDict>) -> PyResult<Builder> {
    configured(Builder::new(), options, builder_option)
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
    let columns = || {
        value.extract::<Vec<Bound<PyAny>>>()?.into_iter().map(column).collect::<PyResult<Vec<_>>>()
    };
    Ok(match key {
        "format" => reader.format(value.extract::<&str>()?.parse().or_raise()?),
        "columns" => reader.columns(columns()?),
        "edge_ids" => {
            reader.edge_ids(columns().or_else(|_| column(value.clone()).map(|one| vec![one]))?)
        }
        "kinds" => value.extract().map(|[u, v]: [String; 2]| reader.kinds(&u, &v))?,
        "measures" => columns()?.into_iter().fold(reader, Reader::measure),
        "weight" => reader.weight(Column::Name(value.to_string())),
        "weight_position" => reader.weight(Column::Position(value.extract()?)),
        "unweighted" => reader.unweighted(value.extract()?),
        "directed" => reader.directed(value.extract()?),
        "one_way" => reader.one_way(column(value.clone())?),
        "one_way_codes" => reader.one_way_codes(one_way_codes(value)?),
        "reverse_weight" => reader.reverse_weight(column(value.clone())?),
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

/// The keywords that give this reader.
pub fn keywords<'py>(py: Python<'py>, reader: &Reader) -> PyResult<Bound<'py, PyDict>> {
    let column = |column: Column| match column {
        Column::Position(position) => position.into_bound_py_any(py),
        name => name.to_string().into_bound_py_any(py),
    };
    let columns = |all: Vec<Column>| all.into_iter().map(column).collect::<PyResult<Vec<_>>>();
    let (all, mut measures) = (PyDict::new(py), Vec::new());
    for option in reader.options() {
        match option {
            ReadOption::Format(format) => all.set_item("format", format.name()),
            ReadOption::Columns(given) => all.set_item("columns", columns(given)?),
            ReadOption::Weight(Column::Position(at)) => all.set_item("weight_position", at),
            ReadOption::Weight(name) => all.set_item("weight", column(name)?),
            ReadOption::Unweighted => all.set_item("unweighted", true),
            ReadOption::Directed(directed) => all.set_item("directed", directed),
            ReadOption::OneWay(given) => all.set_item("one_way", column(given)?),
            ReadOption::OneWayCodes(codes) => all.set_item("one_way_codes", codes.to_string()),
            ReadOption::ReverseWeight(given) => all.set_item("reverse_weight", column(given)?),
            ReadOption::Delimiter(delimiter) => all.set_item("delimiter", delimiter),
            ReadOption::Header(header) => all.set_item("header", header),
            ReadOption::Encoding(name) => all.set_item("encoding", name),
            ReadOption::SkipInvalid => all.set_item("skip_invalid", true),
            ReadOption::Names(attribute) => all.set_item("names", attribute),
            ReadOption::Sheet(name) => all.set_item("sheet", name),
            ReadOption::NumericIds => all.set_item("numeric_ids", true),
            ReadOption::LooseNames => all.set_item("loose_names", true),
            ReadOption::Missing(markers) => all.set_item("missing", markers),
            ReadOption::Kinds(kinds) => all.set_item("kinds", kinds),
            ReadOption::HashNames => all.set_item("hash_names", true),
            ReadOption::EdgeIds(given) => all.set_item("edge_ids", columns(given)?),
            ReadOption::Measure(given) => {
                measures.push(given);
                all.set_item("measures", columns(measures.clone())?)
            }
            _ => unknown(),
        }?;
    }
    Ok(all)
}

/// From a mapping, or from the text that the command line takes.
fn one_way_codes(codes: &Bound<PyAny>) -> PyResult<OneWayCodes> {
    let Ok(codes) = codes.cast::<PyMapping>() else {
        return codes.extract::<&str>()?.parse().or_raise();
    };
    let code = |item: Bound<PyAny>| {
        let (value, flow): (Bound<PyAny>, String) = item.extract()?;
        Ok((text_of(&value)?, flow.parse().or_raise()?))
    };
    codes.items()?.into_iter().map(code).collect()
}

fn builder_option(builder: Builder, key: &str, value: &Bound<PyAny>) -> PyResult<Builder> {
    Ok(match key {
        "method" => builder.method(value.extract::<&str>()?.parse().or_raise()?),
        "order" => builder.order(value.extract::<&str>()?.parse().or_raise()?),
        "centers" => builder.centers(value.extract::<&str>()?.parse().or_raise()?),
        "mode" => builder.mode(value.extract::<&str>()?.parse().or_raise()?),
        "k" => builder.k(value.extract()?),
        "seed" => builder.seed(value.extract()?),
        "max_size" => builder.max_size(value.extract()?),
        "max_memory" => builder.max_memory(value.extract()?),
        "threads" => builder.threads(value.extract()?),
        "packed" => builder.packed(value.extract()?),
        "shared" => builder.shared(expecting_writes(value.extract()?)),
        "defer_labels" => builder.defer_labels(expecting_writes(value.extract()?)),
        "auto_catch_up" => builder.auto_catch_up(value.extract()?),
        "tag" => builder.tag(value.extract()?),
        "force" => builder.force(value.extract()?),
        _ => return unknown(),
    })
}
