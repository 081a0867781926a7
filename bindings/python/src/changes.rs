//! Python's tuples, as a list of changes.

use distoracle::Changes;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::vertices::{Spelling, name_of, weight_of};

const FORMS: &str = r#"("set", u, v, weight), ("remove", u, v), ("add-vertex", u), ("remove-vertex", u), ("rename", u, new), ("set-edge", id, weight), ("remove-edge", id) and ("add-edge", id, u, v, weight, *measures)"#;

pub fn changes_of(list: &Bound<PyAny>, spelling: &Spelling) -> PyResult<Changes> {
    let mut changes = Changes::new();
    let number = |value: &Bound<PyAny>| weight_of(value)?.or_raise();
    let numbers = |values: &[Bound<PyAny>]| values.iter().map(number).collect::<PyResult<Vec<_>>>();
    for change in list.try_iter()? {
        let change = list.py().check_signals().and(change)?;
        let fields: Vec<Bound<PyAny>> = change.extract().unwrap_or_default();
        let action = fields.first().map(|action| action.to_string().replace('_', "-"));
        match (action.as_deref().unwrap_or_default(), fields.get(1..).unwrap_or_default()) {
            ("set", [u, v]) => {
                changes.set_unweighted(&spelling.name_of_new(u)?, &spelling.name_of_new(v)?)
            }
            ("set", [u, v, weight]) => {
                changes.set(&spelling.name_of_new(u)?, &spelling.name_of_new(v)?, number(weight)?)
            }
            ("set", [u, v, weight, measures @ ..]) => changes.set_measured(
                &spelling.name_of_new(u)?,
                &spelling.name_of_new(v)?,
                number(weight)?,
                &numbers(measures)?,
            ),
            ("remove", [u, v]) => changes.remove(&name_of(u)?, &name_of(v)?),
            ("add-vertex", [vertex]) => changes.add_vertex(&spelling.name_of_new(vertex)?),
            ("remove-vertex", [vertex]) => changes.remove_vertex(&name_of(vertex)?),
            ("rename", [vertex, name]) => {
                changes.rename(&name_of(vertex)?, &spelling.name_of_new(name)?)
            }
            ("set-edge", [id, weight]) => changes.set_by_id(&name_of(id)?, number(weight)?),
            ("remove-edge", [id]) => changes.remove_by_id(&name_of(id)?),
            ("add-edge", [id, u, v]) => changes.add_unweighted_with_id(
                &name_of(id)?,
                &spelling.name_of_new(u)?,
                &spelling.name_of_new(v)?,
            ),
            ("add-edge", [id, u, v, weight, measures @ ..]) => changes.add_with_id(
                &name_of(id)?,
                &spelling.name_of_new(u)?,
                &spelling.name_of_new(v)?,
                number(weight)?,
                &numbers(measures)?,
            ),
            _ => {
                let cause =
                    format!("changes= is a list of {FORMS}, and {change:?} is none of them");
                return Err(PyValueError::new_err(cause));
            }
        };
    }
    Ok(changes)
}
