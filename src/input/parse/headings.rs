//! What the names of columns and attributes mean.

use crate::input::settings::is_same;
use crate::options::Column;

const SOURCES: &str =
    "source src from start origin orig init tail sender von quelle de desde origen";
const TARGETS: &str = "target tgt trg dst dest destination term to end head sink receiver recipient nach ziel vers hasta destino";

/// Words for the column that says how two things are related.
const RELATIONS: &str = "relation relations relationship rel predicate pred p r";

/// Words that say which end a column holds, or that it holds ids, and not what kind of thing is there.
const ROLES: &str = "id ids key name no node vertex subject object first second left right parent child ancestor descendant \
    follower followee following followed friend neighbor neighbour citing cited manager employee caller callee \
    winner loser dependency dependent";

/// Words that name a length, or the unit of one.
const LENGTHS: &str = "weight weights dist distance length len km m mi mile miles meter meters metre \
    metres kilometer kilometers kilometre kilometres gewicht entfernung distanz länge distancia";

/// Words for the other things that add up along a path.
const COSTS: &str = "w wt value cost price toll time duration latency delay min mins minutes sec secs \
    seconds ms hours";

const SHORT_WEIGHTS: &str = "d l leng lengt dis dst longueur lunghezza longitud afstand";

/// Words that name a number that is no weight.
const NON_WEIGHTS: &str = "id osmid suid key index idx no nr row unnamed label name type timestamp date year \
    color colour";

/// Nor are these, but within a longer heading they can be short for something else.
const COORDINATES: &str = "lat lon lng latitude longitude x y";

/// Words that make a rate of a unit.
const RATES: &str = "speed maxspeed velocity kph kmh mph per";

/// Other words for numbers that do not add up along a path, but that a user may still want as weights.
const QUANTITIES: &str = "lanes capacity count flow oneway line \
    route score class width slope grade level passengers trips stops code fid gid objectid";

/// What can follow "start" and "end" in columns that hold no vertices.
const NON_VERTICES: &str = "time date timestamp year lat lon lng latitude longitude x y km";

pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

fn has_word(heading: &str, lists: &[&str]) -> bool {
    words(heading).iter().any(|word| lists.iter().any(|list| is_in(list, word)))
}

/// The lower-case words of `FromNodeId`, `from_node_id` or `From node (id)`.
pub(super) fn words(heading: &str) -> Vec<String> {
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
pub(crate) struct Ends {
    pub(crate) u: usize,
    pub(crate) v: usize,
}

/// The pairs of headings that differ only as `source` and `target` do, like `from_stop, to_stop`.
pub(crate) fn named_ends(headings: &[&str]) -> Vec<Ends> {
    // An arc leads from its tail, but a fact leads from its head.
    let is_fact = headings.iter().take(100).any(|heading| names_a_relation(heading));
    let of_facts = pairs(headings, |a, b| {
        (a, b) == ("subject", "object")
            || is_fact && matches!((a, b), ("head", "tail") | ("h", "t") | ("s", "o"))
    });
    let others = pairs(headings, |a, b| is_in(SOURCES, a) && is_in(TARGETS, b));
    if others.is_empty() || is_fact && !of_facts.is_empty() { of_facts } else { others }
}

pub(crate) fn names_a_relation(heading: &str) -> bool {
    let is_known = |word: &String| is_in(RELATIONS, word) || is_in("id type name label", word);
    has_word(heading, &[RELATIONS]) && words(heading).iter().all(is_known)
}

pub(crate) fn names_ids(heading: &str) -> bool {
    has_word(heading, &["id"])
}

/// The kind of thing that a column of vertices is named after, such as `user` for `from_user_id`.
pub(crate) fn kind_named(heading: &str) -> Option<String> {
    let mut words = words(heading);
    words.retain(|word| {
        word.len() > 1
            && word.parse::<u64>().is_err()
            && ![SOURCES, TARGETS, ROLES].iter().any(|list| is_in(list, word))
    });
    (!words.is_empty()).then(|| words.join("_"))
}

/// The pairs like `u, v` and `node1, node2`, which could as well be the names of two vertices.
pub(crate) fn twin_ends(headings: &[&str]) -> Vec<Ends> {
    let mut twins =
        pairs(headings, |a, b| matches!((a, b), ("u", "v") | ("1", "2") | ("a", "b") | ("i", "j")));
    twins.retain(|ends| {
        headings[ends.u].chars().count() > 1 || headings[ends.u].eq_ignore_ascii_case("u")
    });
    twins
}

/// The pairs that could be an edge's ends: those named as such, or else twins.
pub(crate) fn possible_ends(headings: &[&str]) -> Vec<Ends> {
    let named = named_ends(headings);
    if named.is_empty() { twin_ends(headings) } else { named }
}

fn pairs(headings: &[&str], are_opposites: impl Fn(&str, &str) -> bool) -> Vec<Ends> {
    // What follows in brackets is a remark, as in `:START_ID(Author)`.
    let words: Vec<_> =
        headings.iter().take(100).map(|it| words(it.split('(').next().unwrap_or(it))).collect();
    let matches = |&Ends { u, v }: &Ends| {
        let mut different = words[u].iter().zip(&words[v]).filter(|(a, b)| a != b);
        words[u].len() == words[v].len()
            && different.next().is_some_and(|(a, b)| are_opposites(a, b))
            && different.next().is_none()
            && !words[u].iter().any(|word| is_in(NON_VERTICES, word))
    };
    let columns = 0..words.len();
    let all = columns.clone().flat_map(|u| columns.clone().map(move |v| Ends { u, v }));
    all.filter(matches).collect()
}

/// How plainly a heading says that it stands above vertices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// It holds a measure or a coordinate.
    Not,
    Unknown,
    /// It could as well identify the rows, as `id` and `name` do.
    Possible,
    Plain,
}

pub(crate) fn fit_for_vertices(heading: &str) -> Fit {
    const PLAIN: &str = "vertex vertices vertexid node nodes nodeid osmid vid nid";
    const POSSIBLE: &str = "name names id ids label place city station stop";
    let is_possible =
        |word: &String| [POSSIBLE, SOURCES, TARGETS].iter().any(|list| is_in(list, word));
    match words(heading) {
        _ if has_word(heading, &[LENGTHS, COSTS, COORDINATES, RATES, QUANTITIES]) => Fit::Not,
        _ if has_word(heading, &[PLAIN]) => Fit::Plain,
        words if !words.is_empty() && words.iter().all(is_possible) => Fit::Possible,
        _ => Fit::Unknown,
    }
}

pub(crate) fn names_a_weight(heading: &str) -> bool {
    could_be_weight(heading) && has_word(heading, &[LENGTHS, COSTS])
}

/// Whether it names a weight that adds up along a path, as `speed_km_h` does not.
pub(crate) fn names_a_sum(heading: &str) -> bool {
    names_a_weight(heading) && !has_word(heading, &[RATES])
}

pub(crate) fn could_be_weight(heading: &str) -> bool {
    !words(heading).is_empty()
        && !has_word(heading, &[NON_WEIGHTS, COORDINATES])
        && (heading.len() == 1 || !names_a_relation(heading))
}

/// Whether a heading is short for a length, or is only a column's number, like `2` or `V3`.
pub(crate) fn hints_at_a_weight(heading: &str) -> bool {
    let number = heading.strip_prefix(['V', 'X']).unwrap_or(heading);
    number.parse::<u8>().is_ok() || could_be_length(heading) && has_word(heading, &[SHORT_WEIGHTS])
}

/// Whether a heading says that it is a length, and not merely a time or a cost.
pub(crate) fn names_a_length(heading: &str) -> bool {
    names_a_sum(heading) && has_word(heading, &[LENGTHS])
}

/// Whether all of a heading's words are about weights. In `vmax_km_h`, `km` is a part of something else.
pub(crate) fn has_only_known_words(heading: &str) -> bool {
    let is_known =
        |word: &String| [LENGTHS, COSTS, SHORT_WEIGHTS].iter().any(|list| is_in(list, word));
    words(heading).iter().all(is_known)
}

/// Whether a heading does not say what it holds, as `SHP_LNG` does not.
pub(crate) fn is_obscure(heading: &str) -> bool {
    let is_known =
        |word: &String| [COORDINATES, SOURCES, TARGETS].iter().any(|list| is_in(list, word));
    !has_word(heading, &[NON_WEIGHTS, RATES, QUANTITIES]) && !words(heading).iter().all(is_known)
}

pub(crate) fn could_be_length(heading: &str) -> bool {
    could_be_weight(heading) && !has_word(heading, &[RATES, QUANTITIES])
}

/// How a user can name a column: by its heading, if that can be typed and means only this one.
pub(crate) fn column_for(headings: &[&str], at: usize) -> Column {
    let is_usable = |heading: &&&str| {
        heading.parse::<Column>().is_ok_and(|column| column.name() == Some(heading))
            && !heading.contains(|letter: char| letter == ',' || letter.is_control())
            // Looking for a repeat is too slow to do for each column of a very wide table.
            && at < 200
            && !headings[..at].iter().any(|other| is_same(other, heading))
    };
    let usable = headings.get(at).filter(is_usable);
    usable.map_or(Column::Position(at + 1), |&name| Column::Name(name.into()))
}

/// Whether R made this heading from a matrix row's name: `V1` or `X1` of `1`, `New.York` of `New York`.
pub(crate) fn is_spelt_by_r(heading: &str, row_name: &str) -> bool {
    let dotted = row_name.replace(|letter: char| !letter.is_alphanumeric() && letter != '_', ".");
    heading != row_name && (heading == dotted || heading.strip_prefix(['V', 'X']) == Some(&dotted))
}

/// Whether a matrix row is the point that the heading names. If rows may be merely numbered, `position`
/// is this one's, from 0.
pub(crate) fn is_row_of(heading: &str, row_name: &str, position: Option<usize>) -> bool {
    let is_number_of = |position| [position, position + 1].map(Ok).contains(&row_name.parse());
    heading == row_name
        || is_spelt_by_r(heading, row_name)
        || heading.parse::<u64>().is_err() && position.is_some_and(is_number_of)
}
