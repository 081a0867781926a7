//! Python's tuples, as a list of changes.

use distoracle::Changes;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::vertices::{name_of, weight_of};

pub fn changes_of(list: &Bound<PyAny>) -> PyResult<Changes> {
    let mut changes = Changes::new();
    for change in list.try_iter()? {
        let change = list.py().check_signals().and(change)?;
        let fields: Vec<Bound<PyAny>> = change.extract().unwrap_or_default();
        let action = fields.first().map(|action| action.to_string().replace('_', "-"));
        match (action.as_deref(), &fields[..]) {
            (Some("set"), [_, u, v, weight]) => {
                changes.set(&name_of(u)?, &name_of(v)?, weight_of(weight)?.or_raise()?)
            }
            (Some("remove"), [_, u, v]) => changes.remove(&name_of(u)?, &name_of(v)?),
            (Some("add-vertex"), [_, vertex]) => changes.add_vertex(&name_of(vertex)?),
            (Some("remove-vertex"), [_, vertex]) => changes.remove_vertex(&name_of(vertex)?),
            (Some("rename"), [_, vertex, name]) => {
                changes.rename(&name_of(vertex)?, &name_of(name)?)
            }
            _ => {
                return Err(PyValueError::new_err(format!(
                    "changes= is a list of (\"set\", u, v, weight), (\"remove\", u, v), \
                     (\"add-vertex\", u), (\"remove-vertex\", u) and (\"rename\", u, new), and {change:?} is none of them"
                )));
            }
        };
    }
    Ok(changes)
}
