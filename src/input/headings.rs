//! What the names of columns and attributes mean.

use super::fault::{Fault, Parsed};
use crate::error::{ErrorKind, Message, Remedy, message};
use crate::options::Column;

const SOURCES: &str = "source src from start origin orig tail sender von quelle de desde origen";
const TARGETS: &str = "target tgt trg dst dest destination to end head sink receiver recipient nach ziel vers hasta destino";

/// Words that name a weight, or the unit of one.
const WEIGHTS: &str = "weight weights w wt value dist distance length len cost price toll time duration \
    latency delay km m mi mile miles meter meters metre metres kilometer kilometers kilometre \
    kilometres min mins minutes sec secs seconds ms hours gewicht entfernung distanz länge distancia";

/// Words that name a number that is no weight.
const NON_WEIGHTS: &str = "id osmid key index idx no nr row unnamed label name type timestamp date year lat lon lng \
    latitude longitude x y color colour";

/// What can follow "start" and "end" in columns that hold no vertices.
const NON_VERTICES: &str = "time date timestamp year lat lon lng latitude longitude x y km";

fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// The lower-case words of `FromNodeId`, `from_node_id` or `From node (id)`.
fn words(heading: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for letter in heading.chars().take(100) {
        let is_break = previous.is_lowercase() && letter.is_uppercase()
            || previous.is_numeric() != letter.is_numeric();
        if is_break || !letter.is_alphanumeric() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric()) {
            word.extend(letter.to_lowercase());
        }
        previous = letter;
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The two columns that hold an edge's ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ends {
    pub(super) u: usize,
    pub(super) v: usize,
}

/// The pairs of headings that differ only as `source` and `target` do, like `from_stop, to_stop`.
pub(super) fn named_ends(headings: &[&str]) -> Vec<Ends> {
    pairs(headings, |a, b| is_in(SOURCES, a) && is_in(TARGETS, b))
}

/// The pairs like `u, v` and `node1, node2`, which could as well be the names of two vertices.
pub(super) fn twin_ends(headings: &[&str]) -> Vec<Ends> {
    let mut twins =
        pairs(headings, |a, b| matches!((a, b), ("u", "v") | ("1", "2") | ("a", "b") | ("i", "j")));
    twins.retain(|ends| {
        headings[ends.u].chars().count() > 1 || headings[ends.u].eq_ignore_ascii_case("u")
    });
    twins
}

/// The pairs that could be an edge's ends: those named as such, or else twins.
pub(super) fn possible_ends(headings: &[&str]) -> Vec<Ends> {
    let named = named_ends(headings);
    if named.is_empty() { twin_ends(headings) } else { named }
}

fn pairs(headings: &[&str], are_opposites: impl Fn(&str, &str) -> bool) -> Vec<Ends> {
    let words: Vec<Vec<String>> = headings.iter().take(100).map(|heading| words(heading)).collect();
    let matches = |&Ends { u, v }: &Ends| {
        let mut different = words[u].iter().zip(&words[v]).filter(|(a, b)| a != b);
        words[u].len() == words[v].len()
            && different.next().is_some_and(|(a, b)| are_opposites(a, b))
            && different.next().is_none()
            && !words[u].iter().any(|word| is_in(NON_VERTICES, word))
    };
    let columns = 0..words.len();
    columns
        .clone()
        .flat_map(|u| columns.clone().map(move |v| Ends { u, v }))
        .filter(matches)
        .collect()
}

/// Whether a heading could stand above a list of vertices.
pub(super) fn names_vertices(heading: &str) -> bool {
    const VERTICES: &str =
        "vertex vertices node nodes name names id ids label place city station stop";
    let is_fitting =
        |word: &String| [VERTICES, SOURCES, TARGETS].iter().any(|list| is_in(list, word));
    let words = words(heading);
    !words.is_empty() && words.iter().all(is_fitting)
}

pub(super) fn names_a_weight(heading: &str) -> bool {
    could_be_weight(heading) && words(heading).iter().any(|word| is_in(WEIGHTS, word))
}

fn could_be_weight(heading: &str) -> bool {
    let words = words(heading);
    !words.is_empty() && !words.iter().any(|word| is_in(NON_WEIGHTS, word))
}

/// A column or attribute that is not an edge's end.
pub(super) struct Extra<'a> {
    pub(super) name: &'a str,
    pub(super) is_numeric: bool,
}

/// Which extra is the weight, if any: the one called "weight", else the only one with a name for a
/// weight, else the only one that holds numbers. `ends` is how a user would name the ends.
pub(super) fn pick_weight(extras: &[Extra], ends: [Column; 2]) -> Parsed<Option<usize>> {
    let tests: [fn(&Extra) -> bool; 4] = [
        |extra| extra.name.eq_ignore_ascii_case("weight"),
        |extra| extra.is_numeric && names_a_weight(extra.name),
        |extra| names_a_weight(extra.name),
        |extra| extra.is_numeric && could_be_weight(extra.name),
    ];
    for test in tests {
        match (0..extras.len()).filter(|&at| test(&extras[at])).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(Some(only)),
            ref several => {
                let names: Vec<_> = several.iter().take(8).map(|&at| extras[at].name).collect();
                let choices =
                    message![weight_choices(&names, ends), ", or use ", Remedy::Unweighted];
                return Err(Fault::Here(ErrorKind::Ambiguous.because(choices)));
            }
        }
    }
    Ok(None)
}

/// Says that the weight could be any of `names`, and how to choose.
pub(super) fn weight_choices(names: &[&str], ends: [Column; 2]) -> Message {
    let shown: Vec<_> = names.iter().map(|name| name.escape_debug().to_string()).collect();
    let choice = |&name: &&str| Remedy::Columns([&ends[..], &[Column::Name(name.into())]].concat());
    message![
        format!("the weight could be {}; choose with ", shown.join(" or ")),
        Message::any_of(names.iter().map(choice))
    ]
}
