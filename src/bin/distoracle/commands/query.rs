use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::words::count;
use distoracle::input::Pairs;
use distoracle::oracle::Along;
use distoracle::{Distance, Oracle};
use rayon::prelude::*;
use serde_json::json;

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::input::{Answering, TextOptions, at_line, is_vertex, source};
use crate::output::{OrInf, Out, Tabbed, json_distance, print};

/// The pairs that are answered together.
const BATCH: usize = 1 << 16;

/// Print the distance between two vertices, or of many pairs
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  distoracle query roads.store Harbour Observatory
  distoracle query roads.store Harbour Observatory --mode tight --bounds
  echo 'remove Harbour Quay' | distoracle query roads.store Harbour Mill --assuming -
  distoracle query roads.store --pairs trips.tsv --json"
)]
pub(crate) struct Query {
    #[command(flatten)]
    store: Answering,
    /// One vertex
    #[arg(required_unless_present = "pairs", requires = "v")]
    u: Option<String>,
    /// The other
    v: Option<String>,
    /// Read one pair a line from this file, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with = "u")]
    pairs: Option<PathBuf>,
    /// Leave out the pairs with a name that is no vertex, and count them
    #[arg(long, requires = "pairs", conflicts_with = "u")]
    skip_unknown: bool,
    /// Add a proven lower bound as a last column
    #[arg(long)]
    bounds: bool,
    /// Print the sum of this measure along the shortest path, in the place of its length
    #[arg(long, value_name = "MEASURE", conflicts_with = "bounds")]
    along: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: TextOptions,
}

impl Query {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.store.open_for(&self.pairs, console)?;
        self.along(&oracle)?;
        print(|out| match (&self.pairs, &self.u, &self.v) {
            (Some(path), ..) => {
                let pairs = self.input.reader(console).pairs(source(path), is_vertex(&oracle))?;
                let mut skipped = Skipped::default();
                let answered = self.answer_stream(&oracle, pairs, path, &mut skipped, out);
                if let Some(first) = skipped.first {
                    console.warn(&format!(
                        "skipped {} with an unknown vertex; the first is {first}",
                        match skipped.count {
                            1 => "1 pair".into(),
                            many => format!("{} pairs", count(many)),
                        }
                    ));
                }
                answered
            }
            (None, u, v) => self.answer(
                &oracle,
                u.as_deref().unwrap_or_default(),
                v.as_deref().unwrap_or_default(),
                out,
            ),
        })
    }

    fn along(&self, oracle: &Oracle) -> distoracle::Result<Option<Along>> {
        self.along.as_deref().map(|measure| oracle.along(measure)).transpose()
    }

    fn answer_stream(
        &self,
        oracle: &Oracle,
        mut pairs: Pairs,
        path: &Path,
        skipped: &mut Skipped,
        out: &mut Out,
    ) -> Outcome {
        let mut batch = Batch::default();
        loop {
            let more = batch.refill(&mut pairs, path.is_file());
            let answered = oracle.with_snapshot(|oracle| {
                let mut answered = Answered::default();
                answered.failure = self.answer_known(oracle, &batch, path, &mut answered).err();
                Ok::<_, Failure>(answered)
            })?;
            answered.text.iter().try_for_each(|text| out.write_all(text))?;
            out.flush()?;
            skipped.count += answered.skipped.count;
            skipped.first = skipped.first.take().or(answered.skipped.first);
            answered.failure.map_or(Ok(()), Err)?;
            if !more? {
                return Ok(());
            }
        }
    }

    /// Answers a batch up to its first bad pair.
    fn answer_known(
        &self,
        oracle: &Oracle,
        batch: &Batch,
        path: &Path,
        Answered { text, skipped, .. }: &mut Answered,
    ) -> Outcome {
        let pairs = match self.skip_unknown {
            true => batch.known(oracle, skipped),
            false => batch.pairs.iter().collect(),
        };
        let names: Vec<_> = pairs.iter().map(|pair| batch.names(pair)).collect();
        if let Ok(pieces) = self.answer_batch(oracle, &names) {
            *text = pieces;
            return Ok(());
        }
        // One at a time, to print what comes before the bad pair and to name its line.
        let text = text.push_mut(Vec::new());
        names.iter().zip(pairs).try_for_each(|(&(u, v), pair)| {
            self.answer(oracle, u, v, text).map_err(|failure| match failure {
                Failure::Library(error) => at_line(error, path, pair.line),
                other => other,
            })
        })
    }

    /// The printed answers, in pieces.
    fn answer_batch(&self, oracle: &Oracle, names: &[(&str, &str)]) -> Outcome<Vec<Vec<u8>>> {
        const PIECE: usize = 512;
        let distances = match self.along(oracle)? {
            Some(along) => along.distances(names)?,
            None if self.bounds => Vec::new(),
            None => oracle.distances(names)?,
        };
        let pieces = names.par_chunks(PIECE).enumerate().map(|(piece, names)| {
            let mut text = Vec::new();
            for (at, &(u, v)) in (piece * PIECE..).zip(names) {
                match distances.get(at) {
                    Some(&distance) => self.write(u, v, distance, &mut text)?,
                    None => self.answer(oracle, u, v, &mut text)?,
                }
            }
            Ok(text)
        });
        pieces.collect()
    }

    fn answer(&self, oracle: &Oracle, u: &str, v: &str, out: &mut impl Write) -> Outcome {
        if self.bounds {
            self.write_with_bounds(oracle, u, v, out)
        } else if let Some(along) = self.along(oracle)? {
            self.write(u, v, along.distance(u, v)?, out)
        } else {
            self.write(u, v, oracle.distance(u, v)?, out)
        }
    }

    fn write(&self, u: &str, v: &str, distance: Option<Distance>, out: &mut impl Write) -> Outcome {
        self.write_start(u, v, distance, out)?;
        Ok(out.write_all(if self.json { b"}\n" } else { b"\n" })?)
    }

    fn write_with_bounds(
        &self,
        oracle: &Oracle,
        u: &str,
        v: &str,
        out: &mut impl Write,
    ) -> Outcome {
        let answer = oracle.answer(u, v)?;
        let center = answer.and_then(|answer| answer.center).filter(|_| self.json);
        let center = center.map(|center| oracle.name(center)).transpose()?;
        self.write_start(u, v, answer.map(|answer| answer.distance), out)?;
        let lower = answer.map(|answer| answer.lower_bound);
        if !self.json {
            return Ok(writeln!(out, "\t{}", OrInf(lower))?);
        }
        let is_exact = answer.is_none_or(|answer| answer.is_exact());
        Ok(writeln!(
            out,
            r#","lower_bound":{},"exact":{is_exact},"center":{}}}"#,
            json_distance(lower),
            json!(center)
        )?)
    }

    fn write_start(
        &self,
        u: &str,
        v: &str,
        distance: Option<Distance>,
        out: &mut impl Write,
    ) -> std::io::Result<()> {
        if self.json {
            write!(
                out,
                r#"{{"u":{},"v":{},"distance":{}"#,
                json!(u),
                json!(v),
                json_distance(distance)
            )
        } else if self.pairs.is_some() {
            write!(out, "{}\t{}\t{}", Tabbed(u), Tabbed(v), OrInf(distance))
        } else {
            write!(out, "{}", OrInf(distance))
        }
    }
}

/// Pairs that have been read and not yet answered.
#[derive(Default)]
struct Batch {
    text: String,
    pairs: Vec<HeldPair>,
}

struct HeldPair {
    u: Range<usize>,
    v: Range<usize>,
    line: u64,
}

/// The pairs that were left out.
#[derive(Default)]
struct Skipped {
    count: u64,
    /// The first skipped pair's unknown name and line, as the warning words them.
    first: Option<String>,
}

/// What is to be printed for a batch.
#[derive(Default)]
struct Answered {
    text: Vec<Vec<u8>>,
    skipped: Skipped,
    /// Why the batch ends early.
    failure: Option<Failure>,
}

impl Batch {
    /// The pairs whose names are both vertices.
    fn known(&self, oracle: &Oracle, skipped: &mut Skipped) -> Vec<&HeldPair> {
        let unknown = |pair| {
            <[_; 2]>::from(self.names(pair)).into_iter().find(|name| !is_vertex(oracle)(name))
        };
        let mut names = self.pairs.par_iter().map(unknown).collect::<Vec<_>>().into_iter();
        let is_known = |pair: &&HeldPair| {
            let Some(name) = names.next().flatten() else { return true };
            skipped.count += 1;
            skipped.first.get_or_insert_with(|| format!("{name:?} on line {}", pair.line));
            false
        };
        self.pairs.iter().filter(is_known).collect()
    }

    /// Reads the next batch; false if it is the last. Unless `can_wait`, it ends where the input
    /// pauses. On an error, the pairs before it are kept.
    fn refill(&mut self, pairs: &mut Pairs, can_wait: bool) -> Outcome<bool> {
        self.text.clear();
        self.pairs.clear();
        while self.pairs.is_empty() || self.pairs.len() < BATCH && (can_wait || pairs.is_ready()) {
            let Some(pair) = pairs.next_pair()? else { return Ok(false) };
            let [u, v] = [pair.u, pair.v].map(|name| {
                self.text.push_str(name);
                self.text.len() - name.len()..self.text.len()
            });
            self.pairs.push(HeldPair { u, v, line: pair.line });
        }
        Ok(true)
    }

    fn names(&self, pair: &HeldPair) -> (&str, &str) {
        (&self.text[pair.u.clone()], &self.text[pair.v.clone()])
    }
}
