use std::path::{Path, PathBuf};
use std::time::Instant;

use distoracle::oracle::LabelState;

use super::build::summary;
use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::words::{bytes, count, parse_size};

/// Check every record, and the labels against the stored graph
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle verify roads.store")]
pub(crate) struct Verify {
    /// A store or a packed file
    store: PathBuf,
}

impl Verify {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open(&self.store)?;
        oracle.verify()?;
        let info = oracle.info();
        if info.label_state != LabelState::Ready {
            console.tell_of_labels(&info);
            return console.conclude("ok: every record is whole, and the graph is sound");
        }
        let against = if info.has_graph { "fit the stored graph" } else { "are well formed" };
        console.conclude(&format!(
            "ok: every record is whole, and all {} labels {against}",
            count(info.vertices)
        ))
    }
}

/// Make the labels that --defer-labels has left pending
#[derive(clap::Args)]
#[command(after_help = "\
Other processes can read and edit the store meanwhile. If one of them is making the labels, this waits for it.

Example:
  distoracle catch-up notes.store")]
pub(crate) struct CatchUp {
    /// The store
    store: PathBuf,
    /// Stay within this much memory [default: from what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
}

impl CatchUp {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (start, oracle) = (Instant::now(), console.open_shared(&self.store, self.max_memory)?);
        if oracle.info().label_state == LabelState::Ready {
            return console.conclude("no labels are pending");
        }
        console.cancel_on_interrupt();
        oracle.catch_up()?;
        console.conclude(&summary("labelled", &self.store, start, &oracle.info()))
    }
}

/// Give back the disk space that updates have left unused
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle compact roads.store")]
pub(crate) struct Compact {
    /// The store
    store: PathBuf,
}

impl Compact {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open_shared(&self.store, None)?;
        let before = oracle.info().bytes;
        console.cancel_on_interrupt();
        oracle.compact()?;
        console.conclude(&format!(
            "compacted {}: {} before, {} now",
            self.store.display(),
            bytes(before),
            bytes(oracle.info().bytes)
        ))
    }
}

/// Write a store as one read-only file that serves any number of processes
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  distoracle pack roads.store roads.pack\n  distoracle query roads.pack Harbour Observatory"
)]
pub(crate) struct Pack {
    /// The store
    store: PathBuf,
    /// The file to write; only an earlier packed file is replaced
    file: PathBuf,
}

impl Pack {
    pub(super) fn run(self, console: &Console) -> Outcome {
        refuse_standard_output(&self.file)?;
        let oracle = console.open_with_labels(&self.store)?;
        console.cancel_on_interrupt();
        let size = oracle.pack(&self.file)?;
        console.conclude(&format!(
            "packed generation {} into {}: {}",
            oracle.info().generation,
            self.file.display(),
            bytes(size)
        ))
    }
}

pub(super) fn refuse_standard_output(file: &Path) -> Outcome {
    if is_standard(file) {
        return Err(Failure::Other(
            "a packed file cannot go to standard output; give a path".into(),
        ));
    }
    Ok(())
}
