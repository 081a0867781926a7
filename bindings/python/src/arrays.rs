//! numpy arrays that are filled without the GIL.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// A new flat array of `count` elements, all of which `fill` writes. `dtype` is numpy's name for `T`.
#[allow(unsafe_code, reason = "a buffer lends only cells, which threads cannot share")]
pub fn filled<'py, T: Element>(
    py: Python<'py>,
    dtype: &str,
    count: usize,
    fill: impl FnOnce(&mut [T]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let array = py.import("numpy")?.call_method1("zeros", (count, dtype)).map_err(|_| {
        PyMemoryError::new_err(format!(
            "{count} answers need {:.1} GB, which cannot be had; ask for a block of rows at a time",
            count as f64 * size_of::<T>() as f64 / 1e9
        ))
    })?;
    let buffer = PyBuffer::<T>::get(&array)?;
    // SAFETY: the array is flat, writable and zeroed, `get` has checked its type and alignment, and
    // nobody else has it yet.
    fill(unsafe { std::slice::from_raw_parts_mut(buffer.buf_ptr().cast(), buffer.item_count()) })?;
    Ok(array)
}
