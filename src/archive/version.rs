//! The versions of the stored format.

/// The version of everything this crate writes: stores, packed files and exported labels.
pub(crate) const FORMAT_VERSION: u32 = 1;
