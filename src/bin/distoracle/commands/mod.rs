//! The subcommands.

mod build;
mod eval;
mod export;
mod info;
mod maintain;
mod matrix;
mod nearest;
mod path;
mod query;
mod sparse;
mod trees;
mod update;

use std::io::Write;

use crate::console::Console;
use crate::failure::Outcome;
use crate::output::print;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Build(build::Build),
    Query(query::Query),
    Path(path::Path),
    Matrix(matrix::Matrix),
    Nearest(nearest::Nearest),
    Within(nearest::Within),
    Vertices(export::Vertices),
    Export(export::Export),
    Info(info::Info),
    Eval(eval::Eval),
    Update(update::Update),
    Rebuild(build::Rebuild),
    CatchUp(maintain::CatchUp),
    Verify(maintain::Verify),
    Compact(maintain::Compact),
    Pack(maintain::Pack),
    Spanner(sparse::Spanner),
    Emulator(sparse::Emulator),
    Trees(trees::Trees),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  distoracle completions bash > ~/.local/share/bash-completion/completions/distoracle"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// `grammar` describes the whole command line.
    pub(crate) fn run(self, console: &Console, grammar: fn() -> clap::Command) -> Outcome {
        match self {
            Self::Build(command) => command.run(console),
            Self::Query(command) => command.run(console),
            Self::Path(command) => command.run(console),
            Self::Matrix(command) => command.run(console),
            Self::Nearest(command) => command.run(console),
            Self::Within(command) => command.run(console),
            Self::Vertices(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Eval(command) => command.run(console),
            Self::Update(command) => command.run(console),
            Self::Rebuild(command) => command.run(console),
            Self::CatchUp(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Compact(command) => command.run(console),
            Self::Pack(command) => command.run(console),
            Self::Spanner(command) => command.run(console),
            Self::Emulator(command) => command.run(console),
            Self::Trees(command) => command.run(console),
            Self::Completions { shell } => {
                // The generator panics on a closed pipe, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut grammar(), "distoracle", &mut script);
                print(|out| Ok(out.write_all(&script)?))
            }
        }
    }
}
