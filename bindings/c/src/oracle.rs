//! The ways to get an oracle.

use std::mem::MaybeUninit;
use std::path::Path;

use distoracle::input::Input;
use distoracle::oracle::Along;

use crate::arguments::Text;
use crate::changes::Changes;
use crate::graph::Graph;
use crate::options::Options;
use crate::status::{ErrorText, Outcome, Status, Watched, free, hand_over, required};

/// An open store or packed file, and a way of asking it.
pub struct Oracle {
    pub inner: distoracle::Oracle,
    /// The measure whose sums take the place of distances.
    measure: Option<String>,
    pub along: Option<Along>,
    error: Option<ErrorText>,
}

impl Watched for Oracle {
    fn error(&self) -> Option<&ErrorText> {
        self.error.as_ref()
    }
}

impl Oracle {
    fn new(
        inner: distoracle::Oracle,
        measure: Option<String>,
        error: Option<ErrorText>,
    ) -> Outcome<Self> {
        let along = measure.as_deref().map(|measure| inner.along(measure)).transpose()?;
        Ok(Self { inner, measure, along, error })
    }

    fn asking(inner: distoracle::Oracle, options: Options) -> Outcome<Self> {
        let inner = options.mode.into_iter().fold(inner, |inner, mode| inner.with_mode(mode));
        Self::new(
            if options.is_reversed { inner.reversed() } else { inner },
            options.along,
            options.error,
        )
    }

    /// For questions that have no form along a measure.
    pub fn by_weight(&self) -> Outcome<&distoracle::Oracle> {
        let cause = "this question goes by the weights; ask a handle without the option \"along\"";
        self.along
            .is_none()
            .then_some(&self.inner)
            .ok_or_else(|| Status::InvalidOption.because(cause))
    }
}

/// Opens a store or a packed file. Other processes can go on reading and editing the store.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_open(
    path: Text,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    distoracle_open_with(path, None, out)
}

/// The same. Options: access, question.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_open_with(
    path: Text,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    hand_over(out, || {
        let options = Options::or_default(options);
        Oracle::asking(options.access.open(path.get("path")?)?, options)
    })
    .told_to(options)
}

fn build(graph: &distoracle::Graph, path: Option<&str>, options: Options) -> Outcome<Oracle> {
    let inner = match path {
        Some(path) => options.builder.build(graph, path)?,
        None => options.builder.build_in_memory(graph)?,
    };
    Oracle::asking(inner, options)
}

/// Indexes a graph as a store at `path`, and opens it. If `path` is NULL, the index stays in memory and is
/// read-only. Options: build, access, question.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_build(
    graph: Option<&Graph>,
    path: Text,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    hand_over(out, || {
        build(&required(graph, "graph")?.0, path.optional("path")?, Options::or_default(options))
    })
    .told_to(options)
}

/// The same, from a file in any format that the command line reads. Options: input too.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_build_file(
    file: Text,
    path: Text,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    hand_over(out, || {
        let (file, path) = (Path::new(file.get("file")?), path.optional("path")?);
        let options = Options::or_default(options);
        path.iter().try_for_each(|path| options.builder.check(path))?;
        let inner = match (options.reader.read(file)?, path) {
            (Input::Graph(graph), _) => {
                return build(&options.with_no_through(graph)?, path, options);
            }
            _ if options.has_no_through() => {
                let cause = "a distance matrix has no paths for \"no-through\" to bar";
                return Err(Status::NeedsGraph.because(cause));
            }
            (Input::Matrix(matrix), Some(path)) => options.builder.build_matrix(&matrix, path)?,
            (Input::Matrix(matrix), None) => options.builder.build_in_memory(&matrix)?,
            _ => return Err(Status::Malformed.because("this kind of input cannot be indexed")),
        };
        Oracle::asking(inner, options)
    })
    .told_to(options)
}

/// Makes another handle on the same store, which asks as `oracle` does but for these options. Their monitor
/// watches its batches and tables. Options: question.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_with(
    oracle: Option<&Oracle>,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    hand_over(out, || {
        let (oracle, mut options) = (required(oracle, "oracle")?, Options::or_default(options));
        options.along = options.along.or(oracle.measure.clone());
        options.error = options.error.or(oracle.error.clone());
        Oracle::asking(options.watching(&oracle.inner), options)
    })
    .told_to(oracle)
    .told_to(options)
}

/// Makes a view, which answers exactly as if the changes had been made. The store stays as it is.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_assume(
    oracle: Option<&Oracle>,
    changes: Option<&Changes>,
    out: Option<&mut MaybeUninit<*mut Oracle>>,
) -> Status {
    hand_over(out, || {
        let Oracle { inner, measure, error, .. } = required(oracle, "oracle")?;
        Oracle::new(
            inner.assuming(&required(changes, "changes")?.0)?,
            measure.clone(),
            error.clone(),
        )
    })
    .told_to(oracle)
}

/// Frees the handle. The store is closed with the last of its handles and places.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_close(oracle: Option<Box<Oracle>>) {
    free(oracle);
}
