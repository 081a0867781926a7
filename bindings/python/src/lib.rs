//! The compiled half of the Python package. `python/distoracle` gives it its public shape.

mod allocator;
mod arrays;
mod building;
mod changes;
mod errors;
mod handle;
mod options;
mod records;
mod tables;
mod upkeep;
mod vertices;
mod work;

// `work` counts on the GIL to keep a write from starting during a short read.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::building::{Material, build, read};
    #[pymodule_export]
    use super::errors::StoreError;
    #[pymodule_export]
    use super::handle::{Handle, open};
    #[pymodule_export]
    use super::records::collect;
    #[pymodule_export]
    use super::tables::Table;
    #[pymodule_export]
    use super::upkeep::{
        as_built, catch_up, compact, pack, rebuild, reclaimable_bytes, reload, update, verify,
        wait_for_labels,
    };
    #[pymodule_export]
    use super::vertices::name;
}
