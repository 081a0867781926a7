//! Turns a table into CSV, so that it is read as its file would be.

use std::fmt::Write;
use std::sync::Arc;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{Array, RecordBatchReader};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use distoracle::Graph;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyString, PyTuple};

use crate::vertices::{Census, Objects, is_integer, is_missing, text_of};

#[pyclass(frozen)]
pub struct Table {
    pub csv: Arc<[u8]>,
    census: Census,
    /// For each column, its first few cells that are whole numbers.
    samples: Vec<Sample>,
}

#[derive(Clone, Default)]
struct Sample {
    cells: Vec<String>,
    is_text: bool,
}

#[derive(Default)]
struct Draft {
    csv: String,
    census: Census,
    samples: Vec<Sample>,
}

impl Draft {
    fn new(headings: impl IntoIterator<Item = String>) -> Self {
        let mut draft = Self::default();
        for heading in headings {
            draft.quote(&heading);
            draft.samples.push(Sample::default());
        }
        draft.end_row();
        draft
    }

    fn quote(&mut self, text: &str) {
        self.csv.extend(["\"", &text.replace('"', "\"\""), "\","]);
    }

    fn push(&mut self, column: usize, cell: &str, is_text: bool) {
        const SAMPLED: usize = 100;
        self.quote(cell);
        if let Some(sample) = self.samples.get_mut(column)
            && sample.cells.len() < SAMPLED
            && is_integer(cell)
        {
            sample.cells.push(cell.to_owned());
            sample.is_text |= is_text;
        }
    }

    fn end_row(&mut self) {
        self.csv.pop();
        self.csv.push('\n');
    }

    fn finish(self) -> Table {
        Table { csv: self.csv.into_bytes().into(), census: self.census, samples: self.samples }
    }
}

#[pymethods]
impl Table {
    /// From the capsule that `__arrow_c_stream__` returns.
    #[staticmethod]
    fn from_arrow(capsule: &Bound<PyCapsule>) -> PyResult<Self> {
        let unreadable = |error| PyValueError::new_err(format!("cannot read the table: {error}"));
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        #[allow(unsafe_code)]
        // SAFETY: by the Arrow interface, a capsule of this name holds a valid stream. This call moves
        // the stream out, and marks the capsule's copy as released.
        let batches = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) };
        let batches = batches.map_err(unreadable)?;
        let mut draft =
            Draft::new(batches.schema().fields().iter().map(|field| field.name().clone()));
        let (options, mut cell) = (FormatOptions::new(), String::new());
        for batch in batches {
            let batch = batch.map_err(unreadable)?;
            // A column that cannot be printed, such as times in a named zone, is no end or weight.
            let printers: Vec<_> = (batch.columns().iter())
                .map(|column| ArrayFormatter::try_new(column, &options).ok())
                .collect();
            for row in 0..batch.num_rows() {
                for (at, (column, printer)) in batch.columns().iter().zip(&printers).enumerate() {
                    cell.clear();
                    printer.iter().for_each(|printer| _ = write!(cell, "{}", printer.value(row)));
                    let kind = column.data_type();
                    if kind.is_floating() {
                        draft.census.respell_float(&mut cell, kind.primitive_width() == Some(4));
                    }
                    draft.push(at, &cell, !is_numeric(column));
                }
                draft.end_row();
                capsule.py().check_signals()?;
            }
        }
        Ok(draft.finish())
    }

    /// From rows of Python objects, which Arrow cannot hold.
    #[staticmethod]
    fn from_rows(headings: Vec<String>, rows: &Bound<PyAny>) -> PyResult<Self> {
        let mut draft = Draft::new(headings);
        for row in rows.try_iter()? {
            for (at, cell) in row?.try_iter()?.enumerate() {
                let cell = cell?;
                let text = if is_missing(&cell) {
                    String::new()
                } else if cell.is_instance_of::<PyTuple>() {
                    draft.census.name(&cell)?.into_owned()
                } else {
                    let mut text = text_of(&cell)?;
                    if !cell.is_instance_of::<PyString>() && !is_integer(&text) {
                        draft.census.respell_float(&mut text, false);
                    }
                    text
                };
                draft.push(at, &text, cell.is_instance_of::<PyString>());
            }
            draft.end_row();
            rows.py().check_signals()?;
        }
        Ok(draft.finish())
    }
}

fn is_numeric(column: &dyn Array) -> bool {
    match arrow_array::cast::AsArray::as_any_dictionary_opt(column) {
        Some(categories) => is_numeric(categories.values()),
        None => column.data_type().is_numeric(),
    }
}

impl Table {
    /// Whether names such as `7` were integers, and the vertices that were objects. Only `graph`
    /// shows which of the columns held vertices.
    pub fn spelling_in(
        &self,
        py: Python,
        graph: &Graph,
        listener: &Bound<PyAny>,
    ) -> PyResult<(Option<bool>, Objects)> {
        self.census.warn_of_rounding(graph, listener)?;
        let names: std::collections::HashSet<&str> = graph.vertices().collect();
        let has_vertices = |sample: &&Sample| {
            !sample.cells.is_empty() && sample.cells.iter().all(|cell| names.contains(&**cell))
        };
        let (texts, numbers): (Vec<_>, Vec<_>) =
            self.samples.iter().filter(has_vertices).partition(|sample| sample.is_text);
        let objects = self.census.objects.iter().filter(|(name, _)| names.contains(name.as_str()));
        Ok((
            graph.vertices().any(is_integer).then_some(texts.is_empty() || numbers.len() >= 2),
            objects.map(|(name, own)| (name.clone(), own.clone_ref(py))).collect(),
        ))
    }
}
