//! The library's errors and remedies, as Python's exceptions and keyword arguments.

use distoracle::error::{Message, Remedy};
use distoracle::input::Column;
use distoracle::{Error, ErrorKind};
use pyo3::exceptions::{PyException, PyKeyError, PyKeyboardInterrupt, PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    distoracle,
    StoreError,
    PyException,
    "A store is in use, damaged, read-only, from a newer release, or no store at all."
);

/// Gives a result of the library a Python exception.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    #[inline]
    fn or_raise(self) -> PyResult<T> {
        self.map_err(exception)
    }
}

#[cold]
fn exception(error: Error) -> PyErr {
    let text = with_keywords(&error.message());
    let os_error = |kind| std::io::Error::new(kind, text.clone()).into();
    match (error.kind(), &error) {
        (_, Error::Io { source, .. }) => os_error(source.kind()),
        (ErrorKind::Io, _) => os_error(std::io::ErrorKind::Other),
        (ErrorKind::NotFound, _) => os_error(std::io::ErrorKind::NotFound),
        (ErrorKind::AlreadyExists, _) => os_error(std::io::ErrorKind::AlreadyExists),
        (ErrorKind::DiskTooSmall, _) => os_error(std::io::ErrorKind::StorageFull),
        (ErrorKind::MemoryTooSmall, _) => PyMemoryError::new_err(text),
        (ErrorKind::UnknownVertex | ErrorKind::NoSuchEdge, _) => PyKeyError::new_err(text),
        (ErrorKind::Cancelled, _) => PyKeyboardInterrupt::new_err(text),
        (
            ErrorKind::Locked
            | ErrorKind::Forked
            | ErrorKind::Damaged
            | ErrorKind::ReadOnly
            | ErrorKind::NewerFormat
            | ErrorKind::NotAStore,
            _,
        ) => StoreError::new_err(text),
        _ => PyValueError::new_err(text),
    }
}

pub fn with_keywords(message: &Message) -> String {
    message.worded(keyword)
}

fn keyword(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Unweighted => "unweighted=True".into(),
        Remedy::Format(None) => "format=".into(),
        Remedy::Format(Some(format)) => format!("format={}", literal(format.name())),
        Remedy::Columns(columns) if columns.is_empty() => "columns=".into(),
        Remedy::Columns(columns) => format!("columns=({})", listed(columns)),
        Remedy::EdgeIds(columns) if columns.is_empty() => "edge_ids=".into(),
        Remedy::EdgeIds(columns) => format!("edge_ids=[{}]", listed(columns)),
        Remedy::Measure(column) => format!("measures=[{}]", listed(std::slice::from_ref(column))),
        Remedy::LargestComponent => "Oracle.largest_component()".into(),
        Remedy::Header(true) => "header=True".into(),
        Remedy::Header(false) => "header=False".into(),
        Remedy::Encoding => "encoding=".into(),
        Remedy::K(k) => format!("k={k}"),
        Remedy::Method(method) => format!("method={}", literal(method.name())),
        Remedy::Centers => "centers=".into(),
        Remedy::Threads => "threads=".into(),
        Remedy::Force => "force=True".into(),
        Remedy::Build => "distoracle.build()".into(),
        Remedy::ForcedBuild => "distoracle.build(..., force=True)".into(),
        Remedy::Rebuild => "Oracle.rebuild()".into(),
        Remedy::CatchUp => "Oracle.catch_up()".into(),
        Remedy::DeferLabels => "defer_labels=True".into(),
        Remedy::Kinds([u, v]) => format!("kinds=({}, {})", literal(u), literal(v)),
        Remedy::Option(name) => format!("{}=", name.replace('-', "_")),
        Remedy::Update => "Oracle.update()".into(),
        Remedy::Pack => "Oracle.pack()".into(),
        Remedy::SkipInvalid => "skip_invalid=True".into(),
        Remedy::Names(attribute) => format!("names={}", literal(attribute)),
        Remedy::Sheet(name) => format!("sheet={}", literal(name)),
        Remedy::NumericIds => "numeric_ids=True".into(),
        Remedy::LooseNames => "loose_names=True".into(),
        Remedy::Missing(marker) => format!("missing=[{}]", literal(marker)),
        Remedy::HashNames => "hash_names=True".into(),
        Remedy::Weight(column) => format!("weight={}", literal(&column.to_string())),
        Remedy::Directed(true) => "directed=True".into(),
        Remedy::Directed(false) => "directed=False".into(),
        Remedy::OneWay(column) => format!("one_way={}", literal(&column.to_string())),
        Remedy::ReverseWeight(column) => format!("reverse_weight={}", literal(&column.to_string())),
        Remedy::OneWayCodes(codes) => {
            let entries: Vec<_> = codes
                .iter()
                .map(|(value, flow)| format!("{}: \"{flow}\"", literal(value)))
                .collect();
            format!("one_way_codes={{{}}}", entries.join(", "))
        }
        Remedy::Together(all) => all.iter().map(keyword).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

fn listed(columns: &[Column]) -> String {
    let column = |column: &Column| match column {
        Column::Name(name) => literal(name),
        position => position.to_string(),
    };
    columns.iter().map(column).collect::<Vec<_>>().join(", ")
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace(char::is_control, "?"))
}
