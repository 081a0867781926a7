#![doc = include_str!("../README.md")]

// The reference model of the tests names this crate as a user would.
#[cfg(test)]
extern crate self as distoracle;

/// Opens a doc example that has the town of [`Oracle`]'s own example as `graph` and `oracle`.
macro_rules! with_town {
    () => {
        r#"```
# use distoracle::*;
# let temporary = tempfile::tempdir()?;
# let folder = temporary.path();
# let graph = Graph::from_edges([("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0), ("Isle", "Rock", 4.0)])?;
# let oracle = Builder::new().build(&graph, folder.join("town.store"))?;"#
    };
}

// Each module uses only those above it.
mod options;

mod error;

mod archive;
mod monitor;
mod system;

mod distance;

mod graph;

mod method;
mod search;

mod input;
mod label;

mod construct;

mod store;

mod plan;
mod sparse;

mod update;

mod oracle;

mod builder;

pub use builder::{Builder, Indexable};
pub use distance::{Distance, Guarantee, Weight};
pub use error::{Error, ErrorKind, Message, Remedy, Result};
pub use graph::{Changes, DistanceMatrix, EdgeRef, Graph, GraphBuilder, ToVertex, VertexId};
pub use input::{Input, Listed, Pair, Pairs, Reader, Source};
pub use label::Label;
pub use monitor::{Event, Monitor, Notice, NoticeKind};
pub use options::{Centers, Column, Format, Method, Mode, SpannerMethod};
pub use oracle::{
    Accuracy, Answer, Evaluation, Info, Neighbor, OpenOptions, Oracle, RankAccuracy, Rows, Step,
    TreeLink, Walk,
};
pub use sparse::{Sparse, Sparsifier};
pub use update::{Effect, Outcome, RebuildReason, Report, Update};
