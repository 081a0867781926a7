use std::path::{Path, PathBuf};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::words::{bytes, count};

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
        let against = if info.has_graph { "fit the stored graph" } else { "are well formed" };
        console.conclude(&format!(
            "ok: every record is whole, and all {} labels {against}",
            count(info.vertices)
        ))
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
        let oracle = console.open(&self.store)?;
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
        let oracle = console.open(&self.store)?;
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
