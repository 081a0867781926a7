#![doc = include_str!("../README.md")]

// The reference model of the tests names this crate as a user would.
#[cfg(test)]
extern crate self as distoracle;

/// Opens a doc example that has the town of [`Oracle`]'s own example as `graph` and `oracle`.
macro_rules! with_town {
    () => {
        r#"```
# use distoracle::{*, graph::*, input::*, label::*, oracle::*, update::*};
# let temporary = tempfile::tempdir()?;
# let folder = temporary.path();
# let graph = Graph::from_edges([("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0), ("Isle", "Rock", 4.0)])?;
# let oracle = Builder::new().build(&graph, folder.join("town.store"))?;"#
    };
}

// The modules go from the bottom up, in the layers that docs/architecture.md draws.
mod archive;
pub mod distance;
pub mod error;
pub mod monitor;
mod options;
mod system;

pub mod graph;

pub mod input;
mod search;
mod store;

mod index;

mod build;
pub mod label;
pub mod sparse;

pub mod update;

mod query;

pub mod builder;
pub mod oracle;

// What nearly every program needs.
#[doc(inline)]
pub use {
    builder::{Builder, Method},
    distance::Distance,
    error::{Error, ErrorKind, Result},
    graph::{Changes, Graph, VertexId},
    input::Reader,
    monitor::Monitor,
    oracle::{Mode, Oracle},
};
// These were released at the top, and stay usable there. Their modules document them.
#[doc(hidden)]
pub use {
    builder::{Centers, Indexable},
    distance::{Guarantee, Weight},
    error::{Message, Remedy},
    graph::{DistanceMatrix, EdgeRef, GraphBuilder, ToVertex},
    input::{Column, Format, Input, Listed, Pair, Pairs, Source},
    label::Label,
    monitor::{Event, Notice, NoticeKind},
    oracle::{
        Accuracy, Answer, Evaluation, Info, Neighbor, OpenOptions, RankAccuracy, Rows, Step,
        TreeLink, Walk,
    },
    sparse::{SpannerMethod, Sparse, Sparsifier},
    update::{Effect, Outcome, RebuildReason, Report, Update},
};
