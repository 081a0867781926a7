//! The facts of a store.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use crate::lists::c_string;
use crate::oracle::Oracle;
use crate::status::{Outcome, Status, answer, free, hand_over, required};

/// The facts of a store. Later releases may add fields at its end.
#[repr(C)]
pub struct Info {
    pub vertices: u64,
    pub edges: u64,
    /// With directions ignored.
    pub components: u64,
    /// The number of no-through vertices.
    pub no_through: u64,
    pub label_entries: u64,
    /// The size on disk.
    pub bytes: u64,
    /// It rises with each update that changes something.
    pub generation: u64,
    /// Such as "thorup-zwick".
    pub method: *const c_char,
    /// The bound on an answer whose true distance is d, such as "5d"; "" if there is none.
    pub guarantee: *const c_char,
    /// Their names.
    pub measures: *const *const c_char,
    pub measure_count: usize,
    pub k: u32,
    pub format_version: u32,
    pub is_directed: bool,
    pub is_packed: bool,
    /// False if it was built from a distance matrix.
    pub has_graph: bool,
    pub has_edge_ids: bool,
}

/// The caller is given a pointer to the first field.
#[repr(C)]
struct Owned {
    info: Info,
    texts: Vec<CString>,
    pointers: Vec<*const c_char>,
}

fn describe(oracle: &distoracle::Oracle) -> Outcome<Owned> {
    let facts = oracle.info();
    let guarantee = facts.guarantee.map(|bound| bound.to_string()).unwrap_or_default();
    let texts = [facts.method.to_string(), guarantee].into_iter().chain(oracle.measures());
    let texts = texts.map(c_string).collect::<Outcome<Vec<_>>>()?;
    let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
    let measures = &pointers[2..];
    let info = Info {
        vertices: facts.vertices,
        edges: facts.edges,
        components: facts.components,
        no_through: facts.no_through,
        label_entries: facts.label_entries,
        bytes: facts.bytes,
        generation: facts.generation,
        method: pointers[0],
        guarantee: pointers[1],
        measures: measures.as_ptr(),
        measure_count: measures.len(),
        k: facts.k,
        format_version: facts.format_version,
        is_directed: facts.is_directed,
        is_packed: facts.is_packed,
        has_graph: facts.has_graph,
        has_edge_ids: facts.has_edge_ids,
    };
    Ok(Owned { info, texts, pointers })
}

/// The facts as they are now.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_get_info(
    oracle: Option<&Oracle>,
    out: Option<&mut MaybeUninit<*mut Info>>,
) -> Status {
    // SAFETY: the two pointers have one layout, and an `Owned` starts with an `Info`.
    let out = out.map(|out| unsafe { &mut *std::ptr::from_mut(out).cast() });
    hand_over::<Owned>(out, || required(oracle, "oracle")?.inner.with_snapshot(describe))
}

#[unsafe(no_mangle)]
#[allow(clippy::missing_safety_doc, reason = "the header says it of every free")]
pub unsafe extern "C" fn distoracle_info_free(info: *mut Info) {
    // SAFETY: the caller passes NULL, or what `distoracle_get_info` gave it.
    free((!info.is_null()).then(|| unsafe { Box::from_raw(info.cast::<Owned>()) }));
}

/// The generation alone, in nanoseconds. Poll it to learn that another process has changed the store.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_generation(
    oracle: Option<&Oracle>,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(out, || Ok(required(oracle, "oracle")?.inner.generation()?))
}
