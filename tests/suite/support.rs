//! Temporary stores, readers for text in memory, and the command as a child process.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use distoracle::{Builder, Error, Event, Graph, Message, Monitor, Oracle, Reader, Source};

use crate::flags::with_flags;
use crate::model::Model;

/// Each order of hubs in turn.
pub(crate) fn order_for(turn: u64) -> distoracle::builder::Order {
    distoracle::builder::Order::ALL[1 + turn as usize % 2]
}

/// A folder that is removed with all that is in it.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// Builds the store called "store".
    pub(crate) fn build(&self, builder: Builder, model: &Model) -> Oracle {
        builder.force(true).build(&model.graph(), self.path("store")).unwrap()
    }
}

/// For a test that only reads. It is far quicker than a store, which must reach the disk.
pub(crate) fn in_memory(builder: Builder, model: &Model) -> Oracle {
    builder.build_in_memory(&model.graph()).unwrap()
}

/// The names in a folder, sorted.
pub(crate) fn listing(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

/// All files under a folder.
pub(crate) fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = listing(folder).into_iter().map(|name| folder.join(name));
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

pub(crate) fn copy_folder(from: &Path, to: &Path) {
    let _ = std::fs::remove_dir_all(to);
    for file in files_under(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file, copy).unwrap();
    }
}

pub(crate) fn source(name: &str, bytes: impl AsRef<[u8]>) -> Source {
    Source::stream(name, Cursor::new(bytes.as_ref().to_vec()))
}

/// An error as the command line words it.
pub(crate) fn flagged(error: Error) -> String {
    assert_eq!(error.to_string(), error.message().to_string());
    checked(&error.message())
}

/// Words a message with flags, and checks that the library's own words name none of them.
fn checked(message: &Message) -> String {
    let neutral = message.to_string();
    for flag in ["--unweighted", "--format", "--columns", "-header", "--encoding", "-k ", "--force"]
    {
        assert!(!neutral.replace("no-header option", "").contains(flag), "{neutral}");
    }
    with_flags(message)
}

/// A monitor, and the lines and warnings that it has been told.
pub(crate) fn listener() -> (Monitor, impl Fn() -> String) {
    let heard = Arc::new(Mutex::new(String::new()));
    let log = heard.clone();
    let monitor = Monitor::with_notices(move |event| {
        if let Event::Notice(notice) = event {
            let start = if notice.is_warning() { "warning: " } else { "" };
            *log.lock().unwrap() += &format!("{start}{}\n", checked(&notice.message));
        }
    });
    (monitor, move || heard.lock().unwrap().clone())
}

/// A graph in one line: its sorted edges, then its isolated vertices.
pub(crate) fn describe(graph: &Graph) -> String {
    let mut edges: Vec<_> = graph
        .edges()
        .map(|edge| format!("{}-{} {}", edge.u.min(edge.v), edge.u.max(edge.v), edge.weight))
        .collect();
    let mut isolated: Vec<_> = graph
        .vertices()
        .filter(|&v| graph.edges().all(|edge| edge.u != v && edge.v != v))
        .map(str::to_owned)
        .collect();
    edges.sort();
    isolated.sort();
    [edges, isolated].concat().join("; ")
}

/// What a reader makes of a text: the graph, or the error.
pub(crate) fn outcome(reader: &Reader, name: &str, bytes: impl AsRef<[u8]>) -> String {
    reader
        .graph(source(name, bytes))
        .map_or_else(|error| format!("error: {}", flagged(error)), |graph| describe(&graph))
}

/// Text, or an error as the command line words it.
pub(crate) trait Said {
    fn words(self) -> String;
}

impl Said for Error {
    fn words(self) -> String {
        flagged(self)
    }
}

impl Said for String {
    fn words(self) -> String {
        self
    }
}

impl Said for &str {
    fn words(self) -> String {
        self.into()
    }
}

#[track_caller]
pub(crate) fn assert_mentions(text: impl Said, parts: &[&str]) {
    let text = text.words();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}

#[cfg(feature = "cli")]
pub(crate) use command::Ran;

#[cfg(feature = "cli")]
mod command {
    use std::io::Write;
    use std::process::{Command, Stdio};

    use super::Scratch;

    #[derive(Debug)]
    pub(crate) struct Ran {
        pub(crate) code: Option<i32>,
        pub(crate) out: String,
        pub(crate) err: String,
    }

    impl From<std::process::Output> for Ran {
        fn from(output: std::process::Output) -> Self {
            let text = |bytes| String::from_utf8(bytes).unwrap();
            Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
        }
    }

    impl Scratch {
        /// The command, to be run in this folder. Its arguments are split at spaces.
        pub(crate) fn command(&self, arguments: &str) -> Command {
            let mut command = Command::new(env!("CARGO_BIN_EXE_distoracle"));
            command.args(arguments.split_whitespace()).current_dir(self.path(""));
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
            command
        }

        pub(crate) fn run(&self, arguments: &str, input: &str) -> Ran {
            let mut child = self.command(arguments).spawn().unwrap();
            // A command that fails early does not read its input.
            let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
            child.wait_with_output().unwrap().into()
        }

        /// The output of a command that must succeed.
        #[track_caller]
        pub(crate) fn ok(&self, arguments: &str, input: &str) -> String {
            let ran = self.run(arguments, input);
            assert_eq!(ran.code, Some(0), "{arguments}: {ran:?}");
            ran.out
        }

        /// The message of a command that must fail.
        #[track_caller]
        pub(crate) fn fails(&self, arguments: &str, input: &str) -> String {
            let ran = self.run(arguments, input);
            assert_eq!(ran.code, Some(1), "{arguments}: {ran:?}");
            ran.err
        }

        pub(crate) fn json(&self, arguments: &str) -> serde_json::Value {
            serde_json::from_str(&self.ok(arguments, "")).unwrap()
        }
    }
}
