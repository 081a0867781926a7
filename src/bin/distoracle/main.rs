//! The `distoracle` command.

mod commands;
mod console;
mod failure;
mod flags;
mod input;
mod output;
mod plot;
mod process;
mod words;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::Command;
use console::{Console, GlobalOptions};

/// sled allocates so much that it loads labels twice as fast with this allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Index an undirected graph once, then ask for distances: exact, or with a proven bound.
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
    process::spare_address_space();
    process::hide_caught_panics();
    let Cli { command, options } = Cli::parse();
    let console = Console::new(&options);
    let outcome = command.run(&console, Cli::command);
    console.finish(outcome)
}
