//! Writes generations: whole ones into a new database, and patches into the current one.

mod contents;
mod labeller;
mod patch;
mod properties;
mod target;
mod writer;

pub(crate) use contents::{Contents, LabelRecords};
pub(crate) use labeller::Labeller;
pub(crate) use patch::{Patch, Stale};
pub(crate) use properties::Properties;
pub(crate) use target::Target;
pub(crate) use writer::Writer;
