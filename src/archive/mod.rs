//! What all stored bytes have in common: rkyv roots, checksums and a format version.

mod array;
mod checksum;
mod root;
mod version;

pub(crate) use array::{Narrow, Numbers, Stored, Widths, with_slice};
pub(crate) use checksum::{CHECKSUM_LEN, add_checksum, strip_checksum};
pub(crate) use root::{Number, U16, U32, U64, append_root, split_root, width_of};
pub(crate) use version::Version;
