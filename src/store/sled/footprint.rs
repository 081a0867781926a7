//! What sled makes of records on disk.

/// sled's files over the records in them, as measured after a load in key order.
const OVERHEAD: f64 = 1.8;
/// sled's files grow by whole segments.
const BASE: f64 = 0.6e6;
/// sled is slow to use a segment again, which doubles a small store and adds about this to others.
const LAG: f64 = 4e6;

/// The bytes of a new store whose records take `records` bytes.
pub(crate) fn footprint(records: f64) -> f64 {
    BASE + OVERHEAD * records + LAG.min(1.5 * records)
}
