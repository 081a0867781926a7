//! The `distoracle` command.

mod allocator;
mod commands;
mod console;
mod details;
mod failure;
mod flags;
mod input;
mod newer_graph;
mod output;
mod plot;
mod process;
mod properties;
mod words;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::Command;
use console::{Console, GlobalOptions};

/// Index a graph once, then ask for distances: exact, or with a proven bound.
#[derive(Parser)]
#[command(name = "distoracle", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: GlobalOptions,
}

const EXAMPLES: &str = "\
Examples:
  distoracle build roads.csv roads.store
  distoracle query roads.store Harbour Observatory
  distoracle path roads.store Harbour Observatory --mode exact
  echo 'remove Harbour Quay' | distoracle update roads.store -";

fn main() -> ExitCode {
    allocator::spare_address_space();
    process::explain_panics();
    let Cli { command, options } = Cli::parse();
    let console = Console::new(&options);
    let outcome =
        process::start_threads(options.threads).and_then(|()| command.run(&console, Cli::command));
    console.finish(outcome)
}
