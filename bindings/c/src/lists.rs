//! Questions whose answers are lists of vertices.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use distoracle::{Distance, Neighbor, VertexId, Weight};

use crate::arguments::{Text, Texts};
use crate::oracle::Oracle;
use crate::status::{ErrorText, Outcome, Status, Watched, answer, free, hand_over, required};

/// A vertex in a list. Later releases may add fields at its end.
#[repr(C)]
pub struct Item {
    pub name: *const c_char,
    pub id: u32,
    /// From the vertex that was asked about. On a path it is the length so far.
    pub distance: f64,
    /// On a path, the id of the edge that reaches it; NULL at the start, or without edge ids.
    pub edge: *const c_char,
    /// On a path, the sum so far of each of the store's measures.
    pub measures: *const f64,
    pub measure_count: usize,
}

/// Vertices in order.
#[derive(Default)]
pub struct List {
    items: Vec<Item>,
    /// What the items point to.
    texts: Vec<CString>,
    sums: Vec<Vec<f64>>,
}

pub fn c_string(name: String) -> Outcome<CString> {
    CString::new(name).map_err(|error| {
        let name = String::from_utf8_lossy(&error.into_vec()).into_owned();
        Status::BadText.because(format!("{name:?} holds a zero byte; rename it to use it from C"))
    })
}

fn finite(radius: f64) -> Outcome<Option<Distance>> {
    Ok((radius != f64::INFINITY).then(|| radius.to_distance()).transpose()?)
}

impl List {
    fn keep(&mut self, text: String) -> Outcome<*const c_char> {
        self.texts.push(c_string(text)?);
        Ok(self.texts[self.texts.len() - 1].as_ptr())
    }

    fn push(&mut self, vertex: VertexId, name: String, distance: Distance) -> Outcome {
        let (name, id, distance) = (self.keep(name)?, vertex.index() as u32, distance.to_f64());
        let (edge, measures) = (std::ptr::null(), std::ptr::null());
        self.items.push(Item { name, id, distance, edge, measures, measure_count: 0 });
        Ok(())
    }

    /// Says how a path reaches the last item.
    fn reach_last(&mut self, edge: Option<String>, sums: Vec<f64>) -> Outcome {
        let edge = edge.map_or(Ok(std::ptr::null()), |id| self.keep(id))?;
        if let Some(last) = self.items.last_mut() {
            (last.edge, last.measures, last.measure_count) = (edge, sums.as_ptr(), sums.len());
        }
        self.sums.push(sums);
        Ok(())
    }

    fn of_path(oracle: &distoracle::Oracle, from: &str, to: &str) -> Outcome<Self> {
        let (start, mut list) = (oracle.vertex(from)?, Self::default());
        let Some(edges) = oracle.path_edges(start, to)? else { return Ok(list) };
        list.push(start, from.into(), Distance::ZERO)?;
        list.reach_last(None, vec![0.0; oracle.measures().len()])?;
        for edge in edges {
            list.push(edge.to.vertex, edge.to.name, edge.to.distance)?;
            list.reach_last(edge.id, edge.measures.into_iter().map(Distance::to_f64).collect())?;
        }
        Ok(list)
    }

    fn of_neighbors(neighbors: Vec<Neighbor>) -> Outcome<Self> {
        let mut list = Self::default();
        neighbors.into_iter().try_for_each(|it| list.push(it.vertex, it.name, it.distance))?;
        Ok(list)
    }

    fn of_vertices(oracle: &distoracle::Oracle, vertices: Vec<VertexId>) -> Outcome<Self> {
        let mut list = Self::default();
        vertices.into_iter().try_for_each(|v| list.push(v, oracle.name(v)?, Distance::ZERO))?;
        Ok(list)
    }
}

/// A path with both its ends, no longer than distoracle_distance says. The list is empty if none exists.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_path(
    oracle: Option<&Oracle>,
    from: Text,
    to: Text,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        let (oracle, from, to) = (required(oracle, "oracle")?, from.get("from")?, to.get("to")?);
        oracle.inner.with_snapshot(|oracle| List::of_path(oracle, from, to))
    })
    .told_to(oracle)
}

/// The vertices within `radius` of one, nearest first, with exact distances.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_within(
    oracle: Option<&Oracle>,
    from: Text,
    radius: f64,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        let oracle = required(oracle, "oracle")?.by_weight()?;
        let radius = finite(radius)?.unwrap_or(Distance::from(u64::MAX));
        List::of_neighbors(oracle.within(from.get("from")?, radius)?)
    })
    .told_to(oracle)
}

/// The vertices that an edge leads to from one, each with that edge's weight as its distance.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_neighbors(
    oracle: Option<&Oracle>,
    from: Text,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        List::of_neighbors(required(oracle, "oracle")?.by_weight()?.neighbors(from.get("from")?)?)
    })
    .told_to(oracle)
}

/// The `count` vertices that are nearest to one, itself first, and no farther than `radius`, which may be INFINITY. It
/// is exact in every mode.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_nearest_vertices(
    oracle: Option<&Oracle>,
    from: Text,
    count: usize,
    radius: f64,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        let oracle = required(oracle, "oracle")?.by_weight()?;
        List::of_neighbors(oracle.nearest_vertices(from.get("from")?, count, finite(radius)?)?)
    })
    .told_to(oracle)
}

/// All vertices, or only those of the largest strongly connected component. Their distances are 0.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_vertices(
    oracle: Option<&Oracle>,
    largest_component: bool,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        required(oracle, "oracle")?.inner.with_snapshot(|oracle| {
            let found =
                if largest_component { oracle.largest_component() } else { oracle.vertices() };
            List::of_vertices(oracle, found?)
        })
    })
    .told_to(oracle)
}

/// Vertices that are prepared for many questions, such as all shops. They follow the store's updates, and one that
/// is removed cannot be reached.
pub struct Places {
    inner: distoracle::oracle::Places,
    error: Option<ErrorText>,
}

impl Watched for Places {
    fn error(&self) -> Option<&ErrorText> {
        self.error.as_ref()
    }
}

/// Prepares the vertices with these names.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_places_new(
    oracle: Option<&Oracle>,
    names: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut Places>>,
) -> Status {
    hand_over(out, || {
        let oracle = required(oracle, "oracle")?;
        let inner = oracle.by_weight()?.places(&names.texts(count, "names")?)?;
        Ok(Places { inner, error: oracle.error().cloned() })
    })
    .told_to(oracle)
}

/// The `count` places that are nearest to a vertex, in order, and no farther than `radius`, which may be INFINITY.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_nearest(
    places: Option<&Places>,
    from: Text,
    count: usize,
    radius: f64,
    out: Option<&mut MaybeUninit<*mut List>>,
) -> Status {
    hand_over(out, || {
        let places = &required(places, "places")?.inner;
        List::of_neighbors(places.nearest_vertices(from.get("from")?, count, finite(radius)?)?)
    })
    .told_to(places)
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_places_free(places: Option<Box<Places>>) {
    free(places);
}

/// The number of its items; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_list_length(list: Option<&List>) -> usize {
    list.map_or(0, |list| list.items.len())
}

/// Points to an item, counted from 0. It is valid, with all that it points to, until the list is freed.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_list_item(
    list: Option<&List>,
    index: usize,
    out: Option<&mut MaybeUninit<*const Item>>,
) -> Status {
    answer(out, || {
        let items = &required(list, "list")?.items;
        items.get(index).map(std::ptr::from_ref).ok_or_else(|| {
            Status::InvalidOption.because(format!("a list of {} has no item {index}", items.len()))
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_list_free(list: Option<Box<List>>) {
    free(list);
}
