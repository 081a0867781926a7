//! What long work tells its monitor.

use std::fmt;

use crate::error::Message;
use crate::options::Method;

/// Something that long work has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A stage has begun or advanced.
    #[non_exhaustive]
    Progress {
        /// What is being done, in words for a person, such as "writing labels".
        stage: &'static str,
        /// The share of this stage that is done, from 0 to 1.
        fraction: f32,
    },
    /// Superseded by [`Notice`](Self::Notice).
    #[doc(hidden)]
    Understood(String),
    /// A build has settled on its plan, and has written nothing yet.
    #[non_exhaustive]
    Predicted {
        /// The method it will use, which is never [`Method::Auto`].
        method: Method,
        /// The k it will use.
        k: u32,
        /// The expected number of entries in all labels.
        label_entries: u64,
        /// The expected size of the store on disk.
        bytes: u64,
    },
    /// Another process has the store, and we are waiting for it.
    Waiting,
    /// Superseded by [`Notice`](Self::Notice).
    #[doc(hidden)]
    Warning(String),
    /// A warning, or a note on what was understood or chosen. The work goes on.
    Notice(Notice),
}

/// A warning, or what a reader understood, with its cause and its remedies. It prints its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about.
    pub kind: NoticeKind,
    /// What it says.
    pub message: Message,
}

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// What a reader took its input for. It is no warning.
    Understood,
    /// Which method [`Method::Auto`] chose, and why. It is no warning.
    Chosen,
    /// The text is not UTF-8, and its encoding was guessed.
    GuessedEncoding,
    /// A line was taken for an edge or for a title, and could be something else.
    GuessedRow,
    /// The file declares another count than it holds.
    WrongCount,
    /// Vertices do not have the names that the file seems to give them.
    Renamed,
    /// Edges without a weight were given the weight 1.
    MissingWeights,
    /// One-way arcs, or a matrix that is not symmetric, were read as undirected.
    Directed,
    /// Weights were rounded up.
    Rounded,
    /// A matrix breaks the triangle inequality, so no bound holds.
    NotMetric,
    /// A write took effect, but could not be made safe from a power cut.
    NotDurable,
    /// A smaller k would give both a smaller store and better answers.
    NeedlessK,
    /// A store came out above its size limit, and is built again.
    Restarted,
    /// A column or an attribute was taken for the weight, and could be something else.
    GuessedWeight,
    /// The zeros of a matrix were taken for distances, and could mean that there is no edge.
    GuessedZeros,
    /// Two names differ only in how a number is spelt, in letter case or in spaces.
    TwinNames,
    /// A vertex is named like a missing value.
    MissingName,
    /// Rows were left out, as the reader was asked to.
    Skipped,
    /// The input holds more than was read: other sheets, columns or names.
    Unused,
    /// A build will take long, and another method would be quicker. It is no warning.
    LongBuild,
    /// What the changes of a view come to. A misspelt name shows as an added vertex. It is no warning.
    Assumed,
    /// An update took effect, but the store could not be compacted or kept within its size limit.
    Untended,
    /// Some vertices of a directed graph lie outside its largest strongly connected component. It is no warning.
    DeadEnds,
    /// An update took effect, but the last try to make the pending labels has failed. Answers come from a search.
    LabelsFailed,
    /// The columns that were taken for the ends of edges may hold something else, or two kinds of thing.
    GuessedEnds,
}

impl NoticeKind {
    pub(crate) fn saying(self, message: impl Into<Message>) -> Notice {
        Notice { kind: self, message: message.into() }
    }
}

impl Notice {
    /// Whether a person should see it even if they asked for quiet.
    pub fn is_warning(&self) -> bool {
        use NoticeKind::{Assumed, Chosen, DeadEnds, LongBuild, Understood};
        !matches!(self.kind, Understood | Chosen | LongBuild | Assumed | DeadEnds)
    }

    pub(crate) fn about(self, file: &str) -> Self {
        self.kind.saying(Message::from(format!("{file}: ")).then(self.message))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}
