//! Tells what separates the cells of a table.

use super::row::Row;
use crate::input::decode::text::{has_content, trim};
use crate::input::parse::numbers::looks_numeric;
use crate::input::settings::Delimiter;

/// The delimiter in a first line such as `sep=;`, which spreadsheets write and read.
pub(crate) fn declared(head: &str) -> Option<Delimiter> {
    let line = head.lines().next()?.trim_start_matches('"');
    let rest =
        line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).map(|_| &line[4..])?;
    let delimiter = rest.chars().next()?;
    Delimiter::from_char(delimiter).filter(|_| trim(rest.trim_matches([delimiter, '"'])).is_empty())
}

/// The delimiters that are tried, each of which may appear inside the cells of those before it.
pub(crate) const CANDIDATES: [Delimiter; 4] =
    [Delimiter::Byte(b'\t'), Delimiter::Byte(b';'), Delimiter::Byte(b'|'), Delimiter::Byte(b',')];

/// The first candidate that splits most lines, and otherwise blanks.
pub(crate) fn detect(head: &str) -> Delimiter {
    // If all lines are comments, they may be rows whose names start with the mark.
    let is_bare = !head.lines().any(has_content);
    let lines: Vec<&str> =
        head.lines().filter(|line| is_bare || has_content(line)).take(100).collect();
    let (mut row, mut words) = (Row::default(), Row::default());
    let mut splits = |line: &str, delimiter: Delimiter| {
        let is_split = line.contains(char::from(delimiter.byte()))
            && (!row.split(line, delimiter) || row.len() != 1);
        is_split
            && !(words.split(line, Delimiter::Blanks)
                && is_better_by_blanks(&row, &words, delimiter))
    };
    let votes =
        CANDIDATES.map(|delimiter| lines.iter().filter(|line| splits(line, delimiter)).count());
    let most = votes.into_iter().max().unwrap_or(0);
    let best = CANDIDATES.into_iter().zip(votes).find(|&(_, votes)| votes == most && votes > 0);
    match best {
        Some((delimiter, _)) if 2 * most > lines.len() => delimiter,
        // Titles may outnumber the rows of a short table, but its last line is a row.
        Some((delimiter, _)) if lines.len() < 10 && splits(lines[lines.len() - 1], delimiter) => {
            delimiter
        }
        _ => Delimiter::Blanks,
    }
}

/// Whether the delimiter is only incidental in a line like `a b 2,5`, `1 2<tab>5` or
/// `a b {'x': 1, 'y': 2}`.
fn is_better_by_blanks(cells: &Row, words: &Row, delimiter: Delimiter) -> bool {
    let is_plain = |word: &str| !word.contains(char::from(delimiter.byte()));
    let has_plain_ends = words.len() >= 3 && is_plain(words.get(0)) && is_plain(words.get(1));
    let last = words.get(words.len().saturating_sub(1));
    let is_whole =
        |cell: &str| looks_numeric(cell) && !cell.starts_with(',') && !cell.ends_with(',');
    let has_spaced_cell = cells.cells().any(|cell| cell.contains(' '));
    has_plain_ends
        && has_spaced_cell
        && (words.len() == 3 && (last.starts_with('{') || cells.len() == 2 && is_whole(last))
            || words.cells().all(is_whole))
}
