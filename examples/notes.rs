//! A notes app that lists related notes, and never waits for its index.
//!
//! ```sh
//! cargo run --example notes -- my-notes related Tea
//! cargo run --example notes -- my-notes link Tea Garden
//! cargo run --example notes -- my-notes unlink Tea Garden --crash    # it dies between its two commits
//! cargo run --example notes -- my-notes related Tea
//! ```
//!
//! Its own data is a journal of links, where another app would have SQLite. The store is only an index of that, and its
//! tag says how many of the journal's lines it has.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use distoracle::graph::GraphBuilder;
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Oracle};

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

struct Journal {
    path: PathBuf,
    text: String,
}

impl Journal {
    fn open(path: PathBuf) -> Fallible<Self> {
        if !path.exists() {
            fs::write(&path, include_str!("notes.txt"))?;
        }
        Ok(Self { text: fs::read_to_string(&path)?, path })
    }

    fn revision(&self) -> String {
        self.text.lines().count().to_string()
    }

    fn add(&mut self, action: &str, u: &str, v: &str) -> Fallible {
        let (line, mut file) =
            (format!("{action}\t{u}\t{v}\n"), File::options().append(true).open(&self.path)?);
        file.write_all(line.as_bytes())?;
        self.text += &line;
        Ok(file.sync_all()?)
    }

    fn graph(&self) -> Fallible<Graph> {
        let (mut graph, mut links) = (GraphBuilder::new(), BTreeSet::new());
        for line in self.text.lines() {
            let [action, u, v] = line.split('\t').collect::<Vec<_>>()[..] else {
                Err("a line is malformed")?
            };
            // A note stays when its last link goes.
            [u, v].into_iter().for_each(|note| graph.add_vertex(note));
            let link = [u.min(v), u.max(v)];
            _ = if action == "link" { links.insert(link) } else { links.remove(&link) };
        }
        links.into_iter().try_for_each(|[u, v]| graph.add_edge(u, v, 1))?;
        Ok(graph.finish()?)
    }
}

/// It returns as soon as the graph is stored. A background thread makes the labels, and until then answers are searches.
fn open_index(path: &Path, journal: &Journal) -> Fallible<Oracle> {
    let revision = journal.revision();
    let index = match Oracle::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Builder::new()
            .method(Method::Auto)
            .defer_labels(true)
            .tag(&revision)
            .build(&journal.graph()?, path)?,
        opened => opened?,
    };
    if index.info().tag.as_ref() != Some(&revision) {
        println!("the index was behind the notes, and has been reloaded");
        index.with_tag(&revision).reload(&journal.graph()?)?;
    }
    Ok(index)
}

fn main() -> Fallible {
    const USAGE: &str =
        "usage: notes FOLDER related NOTE | link A B [--crash] | unlink A B [--crash]";
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let (folder, command) = arguments.split_first().ok_or(USAGE)?;
    fs::create_dir_all(folder)?;
    let mut journal = Journal::open(Path::new(folder).join("journal.txt"))?;
    let index = open_index(&Path::new(folder).join("index"), &journal)?;
    match *command {
        ["related", note] => {
            let mut related = index.nearest_vertices(note, 20, Some(2.into()))?.split_off(1);
            related.sort_by(|a, b| (a.distance, &a.name).cmp(&(b.distance, &b.name)));
            related.iter().for_each(|other| println!("{} {}", other.distance, other.name));
        }
        [action @ ("link" | "unlink"), u, v, ref flags @ ..] => {
            let mut change = Changes::new();
            _ = if action == "link" { change.set(u, v, 1) } else { change.remove(u, v) };
            // What the index would refuse must not reach the journal.
            index.preview(&change)?;
            journal.add(action, u, v)?;
            if flags == ["--crash"] {
                std::process::abort();
            }
            index.with_tag(&journal.revision()).apply(&change)?;
        }
        _ => Err(USAGE)?,
    }
    Ok(())
}
