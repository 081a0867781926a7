//! Lists of changes.

use std::mem::MaybeUninit;

use distoracle::{Distance, Weight};

use crate::arguments::{Doubles, Text};
use crate::status::{Outcome, Status, call, free, hand_over, required};

/// Changes to a graph, in order, for distoracle_update or distoracle_assume.
pub struct Changes(pub distoracle::Changes);

/// Adds one change, or none if an argument is wrong.
fn add(
    changes: Option<&mut Changes>,
    change: impl FnOnce(&mut distoracle::Changes) -> Outcome<&mut distoracle::Changes>,
) -> Status {
    call(|| change(&mut required(changes, "changes")?.0).map(drop))
}

fn measures_of(measures: &Doubles, count: usize) -> Outcome<Vec<Distance>> {
    measures.get(count, "measures")?.iter().map(|measure| Ok(measure.to_distance()?)).collect()
}

/// Makes an empty list.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_new(out: Option<&mut MaybeUninit<*mut Changes>>) -> Status {
    hand_over(out, || Ok(Changes(distoracle::Changes::new())))
}

/// Adds the edge, and its ends if they are new, or sets the weight of each edge between the two.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_set(
    changes: Option<&mut Changes>,
    from: Text,
    to: Text,
    weight: f64,
) -> Status {
    add(changes, |list| Ok(list.set(from.get("from")?, to.get("to")?, weight.to_distance()?)))
}

/// The same, with a value for each of the store's measures.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_set_measured(
    changes: Option<&mut Changes>,
    from: Text,
    to: Text,
    weight: f64,
    measures: Doubles,
    measure_count: usize,
) -> Status {
    add(changes, |list| {
        let (weight, measures) = (weight.to_distance()?, measures_of(&measures, measure_count)?);
        Ok(list.set_measured(from.get("from")?, to.get("to")?, weight, &measures))
    })
}

/// Removes each edge between the two.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_remove(
    changes: Option<&mut Changes>,
    from: Text,
    to: Text,
) -> Status {
    add(changes, |list| Ok(list.remove(from.get("from")?, to.get("to")?)))
}

/// Adds an edge to a store with edge ids.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_add_edge(
    changes: Option<&mut Changes>,
    id: Text,
    from: Text,
    to: Text,
    weight: f64,
    measures: Doubles,
    measure_count: usize,
) -> Status {
    add(changes, |list| {
        let (weight, measures) = (weight.to_distance()?, measures_of(&measures, measure_count)?);
        Ok(list.add_with_id(id.get("id")?, from.get("from")?, to.get("to")?, weight, &measures))
    })
}

/// Sets the weight of the edge with this id.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_set_edge(
    changes: Option<&mut Changes>,
    id: Text,
    weight: f64,
) -> Status {
    add(changes, |list| Ok(list.set_by_id(id.get("id")?, weight.to_distance()?)))
}

/// Removes the edge with this id.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_remove_edge(
    changes: Option<&mut Changes>,
    id: Text,
) -> Status {
    add(changes, |list| Ok(list.remove_by_id(id.get("id")?)))
}

/// Adds a vertex without edges.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_add_vertex(
    changes: Option<&mut Changes>,
    name: Text,
) -> Status {
    add(changes, |list| Ok(list.add_vertex(name.get("name")?)))
}

/// Removes a vertex with its edges.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_remove_vertex(
    changes: Option<&mut Changes>,
    name: Text,
) -> Status {
    add(changes, |list| Ok(list.remove_vertex(name.get("name")?)))
}

/// Renames a vertex, which keeps its id.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_rename(
    changes: Option<&mut Changes>,
    name: Text,
    new_name: Text,
) -> Status {
    add(changes, |list| Ok(list.rename(name.get("name")?, new_name.get("new_name")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_changes_free(changes: Option<Box<Changes>>) {
    free(changes);
}
