//! A build in a program that keeps the system's allocator, beside the command, which has mimalloc.

mod support;

use std::process::Command;

use distoracle::{Builder, Graph};

use support::{Fallible, arguments, digits, median, row, scratch, table, time, timed};

fn main() -> Fallible {
    table(&["graph", "system allocator", "mimalloc", "ratio"]);
    for path in arguments() {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let folder = scratch()?;
            let (built, seconds) =
                timed(|| Builder::new().build(&Graph::read(&path)?, folder.path().join("library")));
            ours.push(built.map(|_| seconds)?);
            let mut command = Command::new(env!("CARGO_BIN_EXE_distoracle"));
            let (status, seconds) = timed(|| {
                command.args(["build", "-q", &path]).arg(folder.path().join("command")).status()
            });
            theirs.push(status?.success().then_some(seconds).ok_or("the command failed")?);
        }
        let (system, mimalloc) = (median(ours), median(theirs));
        row(&[path, time(system), time(mimalloc), digits(system / mimalloc)]);
    }
    Ok(())
}
