//! The causes of errors, for programs.

use super::message::Message;

/// Why something failed, from [`Error::kind`](crate::Error::kind).
///
/// ```
/// # use distoracle::{Builder, Changes, ErrorKind, Graph};
/// # let folder = tempfile::tempdir().unwrap();
/// # let graph = Graph::from_edges([("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0)])?;
/// # let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
/// let error = oracle.apply(Changes::new().remove("Mill", "Fort")).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NoSuchEdge);
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused a read or a write, or a thread.
    Io,
    /// An input breaks the rules of its format.
    Malformed,
    /// An input has more than one plausible reading.
    Ambiguous,
    /// A weight or a measure is missing, negative, not a number, or too large to add up.
    InvalidWeight,
    /// The graph has no such vertex.
    UnknownVertex,
    /// The graph has no such edge.
    NoSuchEdge,
    /// Two vertices were given the same name, or two edges the same id.
    DuplicateName,
    /// An option is out of range, or contradicts another.
    InvalidOption,
    /// The request needs edges, and there are none: only a distance matrix, or two labels.
    NeedsGraph,
    /// The method is for unweighted graphs.
    NeedsUnweighted,
    /// A packed file cannot be changed, or a view was asked for what only its store has.
    ReadOnly,
    /// A vertex id or a label belongs to another store.
    OtherStore,
    /// The store would not fit the free disk space.
    DiskTooSmall,
    /// The work would not fit the memory.
    MemoryTooSmall,
    /// The store would exceed the size that was asked for, or the graph a limit of the format.
    OverLimit,
    /// Nothing exists at the path.
    NotFound,
    /// The path holds something that distoracle did not write.
    NotAStore,
    /// A store is in the way.
    AlreadyExists,
    /// A later release wrote the data.
    NewerFormat,
    /// Another process has the store, or this one has it in a way that cannot be shared.
    Locked,
    /// Stored data fails its checks.
    Damaged,
    /// A listener made a call that would wait for the very work it is listening to.
    Reentrant,
    /// The work was cancelled.
    Cancelled,
    /// This process was forked from one that had used a store, so it can use only packed files.
    Forked,
    /// The method is for undirected graphs, without no-through vertices.
    NeedsUndirected,
    /// The store has no labels, since its method is [`Search`](crate::Method::Search). Or a snapshot was taken while
    /// they were pending.
    NeedsLabels,
}

/// What is wrong, before it is known where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    pub(crate) kind: ErrorKind,
    pub(crate) message: Message,
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<Message>) -> Cause {
        Cause { kind: self, message: message.into() }
    }
}

/// Unless more is said, an input is malformed.
impl<M: Into<Message>> From<M> for Cause {
    fn from(message: M) -> Self {
        ErrorKind::Malformed.because(message)
    }
}
