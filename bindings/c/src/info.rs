//! The facts of a store.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use crate::lists::c_string;
use crate::oracle::Oracle;
use crate::status::{Outcome, Status, answer, for_a_person, free, hand_over, required};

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
    /// The text that was last given as the option "tag"; NULL if there was none.
    pub tag: *const c_char,
    /// "ready", "pending", "building" or "failed". Until labels are ready, answers are exact searches.
    pub label_state: *const c_char,
    /// Why the last try to make pending labels has failed; NULL if it has not.
    pub label_failure: *const c_char,
    pub defers_labels: bool,
    /// The mode of handles that are given none. With "exact", their answers are exact whatever the guarantee is.
    pub mode: *const c_char,
}

/// The caller is given a pointer to the first field.
#[repr(C)]
struct Owned {
    info: Info,
    texts: Vec<CString>,
    measures: Vec<*const c_char>,
}

fn describe(oracle: &distoracle::Oracle) -> Outcome<Owned> {
    let facts = oracle.info();
    let guarantee = facts.guarantee.map(|bound| bound.to_string()).unwrap_or_default();
    let mut texts = Vec::new();
    let mut keep = |text: CString| texts.push_mut(text).as_ptr();
    let measures = oracle.measures().into_iter().map(|name| c_string(name).map(&mut keep));
    let measures = measures.collect::<Outcome<Vec<_>>>()?;
    let info = Info {
        vertices: facts.vertices,
        edges: facts.edges,
        components: facts.components,
        no_through: facts.no_through,
        label_entries: facts.label_entries,
        bytes: facts.bytes,
        generation: facts.generation,
        method: keep(for_a_person(facts.method.name())),
        guarantee: keep(for_a_person(&guarantee)),
        measures: measures.as_ptr(),
        measure_count: measures.len(),
        k: facts.k,
        format_version: facts.format_version,
        is_directed: facts.is_directed,
        is_packed: facts.is_packed,
        has_graph: facts.has_graph,
        has_edge_ids: facts.has_edge_ids,
        tag: facts.tag.map(c_string).transpose()?.map_or(std::ptr::null(), &mut keep),
        label_state: keep(for_a_person(facts.label_state.name())),
        label_failure: facts.label_failure.map_or(std::ptr::null(), |it| keep(for_a_person(&it))),
        mode: keep(for_a_person(facts.mode.name())),
        defers_labels: facts.defers_labels,
    };
    Ok(Owned { info, texts, measures })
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
        .told_to(oracle)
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
    answer(out, || Ok(required(oracle, "oracle")?.inner.generation()?)).told_to(oracle)
}
