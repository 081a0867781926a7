//! The calls that change a store, copy it or check it.

use std::mem::MaybeUninit;
use std::path::Path;
use std::time::Duration;

use distoracle::update;

use crate::arguments::Text;
use crate::changes::Changes;
use crate::graph::Graph;
use crate::options::Options;
use crate::oracle::Oracle;
use crate::status::{Outcome, Status, answer, call, free, hand_over, required};

/// What an update did, or would do. Later releases may add fields at its end.
#[repr(C)]
pub struct Report {
    /// A misspelt name shows up here.
    pub vertices_added: u64,
    pub vertices_removed: u64,
    pub vertices_renamed: u64,
    pub edges_added: u64,
    pub edges_removed: u64,
    pub edges_reweighted: u64,
    /// The generation that the store is at now.
    pub generation: u64,
    /// Whether all labels were made anew. Vertex ids stay valid either way.
    pub rebuilt: bool,
    /// Whether the labels were left pending.
    pub deferred: bool,
}

impl From<update::Report> for Report {
    fn from(update::Report { effect, update, .. }: update::Report) -> Self {
        Self {
            vertices_added: effect.vertices_added.len() as u64,
            vertices_removed: effect.vertices_removed.len() as u64,
            vertices_renamed: effect.vertices_renamed.len() as u64,
            edges_added: effect.edges_added,
            edges_removed: effect.edges_removed,
            edges_reweighted: effect.edges_reweighted,
            generation: update.generation,
            rebuilt: matches!(update.outcome, update::Outcome::Rebuilt(_)),
            deferred: update.outcome == update::Outcome::Deferred,
        }
    }
}

/// An oracle that is set up for one call.
struct Work {
    oracle: distoracle::Oracle,
    options: Options,
}

impl Work {
    fn new(oracle: Option<&Oracle>, options: Option<&Options>) -> Outcome<Self> {
        let options = Options::or_default(options);
        Ok(Self { oracle: options.for_work(&required(oracle, "oracle")?.inner), options })
    }

    fn update(&self, changes: &distoracle::Changes) -> Outcome<update::Report> {
        let Self { oracle, options } = self;
        Ok(if options.is_dry_run { oracle.dry_run(changes)? } else { oracle.apply(changes)? })
    }

    fn reload(&self, graph: &distoracle::Graph) -> Outcome<update::Report> {
        match self.options.is_dry_run {
            true => Ok(self.oracle.with_snapshot(|it| it.dry_run(&it.changes_to(graph)?))?),
            false => Ok(self.oracle.reload(graph)?),
        }
    }
}

fn reporting(
    report: Option<&mut MaybeUninit<*mut Report>>,
    body: impl FnOnce() -> Outcome<update::Report>,
) -> Status {
    match report {
        None => call(|| body().map(drop)),
        report => hand_over(report, || body().map(Report::from)),
    }
}

/// Makes all the changes durably, or none. `report` may be NULL. Options: update.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_update(
    oracle: Option<&Oracle>,
    changes: Option<&Changes>,
    options: Option<&Options>,
    report: Option<&mut MaybeUninit<*mut Report>>,
) -> Status {
    reporting(report, || Work::new(oracle, options)?.update(&required(changes, "changes")?.0))
        .told_to(oracle)
        .told_to(options)
}

/// The same, with the changes that turn the stored graph into this one.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_reload(
    oracle: Option<&Oracle>,
    graph: Option<&Graph>,
    options: Option<&Options>,
    report: Option<&mut MaybeUninit<*mut Report>>,
) -> Status {
    reporting(report, || Work::new(oracle, options)?.reload(&required(graph, "graph")?.0))
        .told_to(oracle)
        .told_to(options)
}

/// The same, from a file. Input options that are not set are those of the build, unless "fresh" is true.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_reload_file(
    oracle: Option<&Oracle>,
    file: Text,
    options: Option<&Options>,
    report: Option<&mut MaybeUninit<*mut Report>>,
) -> Status {
    reporting(report, || {
        let (work, file) = (Work::new(oracle, options)?, Path::new(file.get("file")?));
        let of_build =
            if work.options.is_fresh { Vec::new() } else { work.oracle.read_options()? };
        let graph = work.options.reader.clone().or(&of_build).graph(file)?;
        work.reload(&work.options.with_no_through(graph)?)
    })
    .told_to(oracle)
    .told_to(options)
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_report_free(report: Option<Box<Report>>) {
    free(report);
}

/// Indexes the stored graph anew, which gives its vertices other ids. Options: build.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_rebuild(oracle: Option<&Oracle>, options: Option<&Options>) -> Status {
    call(|| Ok(Options::or_default(options).builder.rebuild(&required(oracle, "oracle")?.inner)?))
        .told_to(oracle)
        .told_to(options)
}

/// Makes deferred labels now, on all cores, or waits for whoever is making them. Options: max-memory.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_catch_up(
    oracle: Option<&Oracle>,
    options: Option<&Options>,
) -> Status {
    call(|| Ok(Work::new(oracle, options)?.oracle.catch_up()?)).told_to(oracle).told_to(options)
}

/// Waits for deferred labels for so many `seconds`, which may be INFINITY, and tells whether they are ready. It fails if
/// they cannot be made. The monitor of the options hears of their progress.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_wait_for_labels(
    oracle: Option<&Oracle>,
    seconds: f64,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<bool>>,
) -> Status {
    answer(out, || {
        if seconds.is_nan() || seconds < 0.0 {
            return Err(Status::InvalidOption.because("`seconds` must be 0 or more"));
        }
        let timeout = Duration::try_from_secs_f64(seconds).ok();
        Ok(Work::new(oracle, options)?.oracle.wait_for_labels(timeout)?)
    })
    .told_to(oracle)
    .told_to(options)
}

/// Writes a read-only copy as one file. This and the next two use only the monitor of their options.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_pack(
    oracle: Option<&Oracle>,
    path: Text,
    options: Option<&Options>,
) -> Status {
    call(|| Ok(Work::new(oracle, options)?.oracle.pack(path.get("path")?).map(drop)?))
        .told_to(oracle)
        .told_to(options)
}

/// Gives back the disk space that updates have left unused.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_compact(oracle: Option<&Oracle>, options: Option<&Options>) -> Status {
    call(|| Ok(Work::new(oracle, options)?.oracle.compact()?)).told_to(oracle).told_to(options)
}

/// Checks every stored record.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_verify(oracle: Option<&Oracle>, options: Option<&Options>) -> Status {
    call(|| Ok(Work::new(oracle, options)?.oracle.verify()?)).told_to(oracle).told_to(options)
}
