//! A warm query does not allocate. This has its own binary, since it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use distoracle::{Builder, Graph, Mode, Oracle};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn warm_queries_do_not_allocate() -> distoracle::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let graph = Graph::from_edges((0..300).flat_map(|v| [(v, v + 1, 2), (v, v / 2, 5)]))?;
    let store = Builder::new().build(&graph, folder.path().join("store"))?;
    store.pack(folder.path().join("pack"))?;
    for oracle in [store, Oracle::open(folder.path().join("pack"))?] {
        for oracle in [oracle.with_mode(Mode::Lookup), oracle.with_mode(Mode::Tight)] {
            let ask_all = || {
                graph.vertices().try_for_each(|name| {
                    oracle
                        .distance(name, "7")
                        .and(oracle.distance(name, 7))
                        .and(oracle.distance(7usize, name))
                        .map(drop)
                })
            };
            ask_all()?;
            let before = ALLOCATIONS.get();
            ask_all()?;
            assert!(before > 0 && ALLOCATIONS.get() == before);
        }
    }
    Ok(())
}
