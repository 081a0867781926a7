//! Standard output and output files, and the forms that keep a user's names from breaking them.

use std::fmt::{self, Display, Write as _};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use distoracle::Distance;
use rayon::prelude::*;
use serde_json::json;

use crate::failure::{Failure, Outcome};

pub(crate) type Out<'a> = BufWriter<&'a mut dyn Write>;

/// Whether a path stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

fn write_to(sink: &mut dyn Write, write: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    // What was answered before an error is still printed.
    let outcome = write(&mut out);
    outcome.and(out.flush().map_err(Failure::from))
}

pub(crate) fn print(write: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
    write_to(&mut std::io::stdout().lock(), write)
}

/// Prints what `format` makes of each item, in order. Formatting takes longer than answering, so all
/// threads do it, `together` items at a time.
pub(crate) fn write_each<T: Sync>(
    out: &mut Out,
    items: &[T],
    together: usize,
    format: impl Fn(&T, &mut Vec<u8>) -> Outcome + Sync,
) -> Outcome {
    let piece = |items: &[T]| {
        let mut text = Vec::new();
        items.iter().try_for_each(|item| format(item, &mut text)).map(|()| text)
    };
    let pieces: Vec<_> = items.par_chunks(together.max(1)).map(piece).collect::<Outcome<_>>()?;
    Ok(pieces.iter().try_for_each(|text| out.write_all(text))?)
}

/// Writes a file whole or not at all, or standard output for `-`. It never overwrites `input`.
pub(crate) fn save(path: &Path, input: &Path, write: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
    if is_standard(path) {
        return print(write);
    }
    let cannot =
        |error: std::io::Error| Failure::Other(format!("cannot write {}: {error}", path.display()));
    let real = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(cannot)?;
    let is_input =
        |input: std::path::PathBuf| real == input || real.exists() && real.starts_with(input);
    if input.canonicalize().is_ok_and(is_input) {
        return Err(Failure::Other(format!(
            "{} is the input; give another path for the output",
            path.display()
        )));
    }
    if path.exists() && !path.is_file() {
        return write_to(&mut File::create(path).map_err(cannot)?, write);
    }
    let folder = real.parent().unwrap_or(&real);
    let create = |draft: &Path| File::create_new(draft);
    let mut draft =
        tempfile::Builder::new().prefix(".distoracle-").make_in(folder, create).map_err(cannot)?;
    write_to(draft.as_file_mut(), write)?;
    draft.persist(&real).map(drop).map_err(|failed| cannot(failed.error))
}

/// A distance, or `inf`.
pub(crate) struct OrInf(pub(crate) Option<Distance>);

impl Display for OrInf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(distance) => distance.fmt(f),
            None => f.write_str("inf"),
        }
    }
}

/// An exact JSON number, or `null`.
pub(crate) fn json_distance(distance: Option<Distance>) -> String {
    distance.map_or_else(|| "null".into(), |distance| distance.to_string())
}

/// A name in tab-separated results: as it was given, but with control characters escaped, so that
/// a line is always one result.
pub(crate) struct Tabbed<'a>(pub(crate) &'a str);

impl Display for Tabbed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_break =
            |letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}');
        if !self.0.contains(is_break) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|letter| {
            if is_break(letter) { letter.escape_default().fmt(f) } else { f.write_char(letter) }
        })
    }
}

/// How a list of vertices with distances is printed.
#[derive(clap::Args)]
pub(crate) struct Listing {
    /// Print one JSON object a line
    #[arg(long)]
    pub(crate) json: bool,
}

impl Listing {
    pub(crate) fn print<'a>(
        &self,
        mut lines: impl Iterator<Item = (&'a str, Distance)>,
    ) -> Outcome {
        print(|out| lines.try_for_each(|(name, distance)| self.write(None, name, distance, out)))
    }

    /// One line, which starts with the vertex that it was measured `from` if there are many.
    pub(crate) fn write(
        &self,
        from: Option<&str>,
        name: &str,
        distance: Distance,
        out: &mut impl Write,
    ) -> Outcome {
        Ok(match (self.json, from) {
            (true, None) => writeln!(out, r#"{{"name":{},"distance":{distance}}}"#, json!(name)),
            (true, Some(from)) => writeln!(
                out,
                r#"{{"from":{},"name":{},"distance":{distance}}}"#,
                json!(from),
                json!(name)
            ),
            (false, None) => writeln!(out, "{}\t{distance}", Tabbed(name)),
            (false, Some(from)) => writeln!(out, "{}\t{}\t{distance}", Tabbed(from), Tabbed(name)),
        }?)
    }
}

fn quoted_if(is_needed: bool, text: &str) -> String {
    if is_needed { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
}

/// A name in an edge list, quoted only if it would not be read back otherwise.
pub(crate) fn edge_list_cell(name: &str) -> String {
    quoted_if(name.starts_with(['"', '#', '%']) || name.contains(['\t', '\n', '\r']), name)
}

/// A name in CSV. An apostrophe keeps a spreadsheet from running it as a formula.
pub(crate) fn spreadsheet_cell(name: &str) -> String {
    let is_formula =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if is_formula { format!("'{name}") } else { name.to_owned() };
    quoted_if(
        is_formula
            || name.starts_with(['#', '%'])
            || name.contains([',', ';', '"', '\t', '\n', '\r']),
        &text,
    )
}
