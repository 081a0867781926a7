//! What all stored bytes have in common: rkyv roots, checksums and a format version.

mod root;
mod seal;
mod version;

pub(crate) use root::{U16, U32, U64, append_root, split_root};
pub(crate) use seal::{SEAL_LEN, seal, unseal};
pub(crate) use version::Version;
