//! The one check of a graph's finished names, and the options that repair what it finds.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::error::{Remedy, Result, counted, excerpt};
use crate::graph::{GraphBuilder, loose_name, plain_number};
use crate::input::error::guess_warning;
use crate::input::parse::numbers::MISSING;
use crate::input::settings::Settings;
use crate::monitor::{Notice, NoticeKind};

/// Merges and drops the vertices that the settings say to.
pub(crate) fn apply_settings(
    builder: &mut GraphBuilder,
    settings: &Settings,
) -> Result<Option<Notice>> {
    if !settings.numeric_ids && !settings.loose_names && settings.missing.is_empty() {
        return Ok(None);
    }
    let mut first_spellings = HashMap::<String, String>::default();
    let lost = builder.merge(|name| {
        let id =
            settings.kinds.iter().flatten().find_map(|it| name.strip_prefix(it)?.strip_prefix(':'));
        let (kind, id) = name.split_at(name.len() - id.unwrap_or(name).len());
        if settings.missing.iter().any(|marker| marker == id) {
            return None;
        }
        let name =
            format!("{kind}{}", if settings.numeric_ids { as_number(id) } else { id.into() });
        if !settings.loose_names {
            return Some(name);
        }
        Some(first_spellings.entry(loose_name(&name).into()).or_insert(name).clone())
    })?;
    let edges = counted(lost, "edge", "edges");
    Ok((lost > 0)
        .then(|| NoticeKind::Skipped.saying(format!("left out {edges} with a missing end"))))
}

/// Warns of twins, and of missing values that have become vertices.
pub(crate) fn check(builder: &GraphBuilder) -> Vec<Notice> {
    let kinds = [
        (as_number as Key, "are one number", Remedy::NumericIds),
        (loose_name, "differ only in letter case or spaces", Remedy::LooseNames),
    ];
    let twins = kinds.into_iter().filter_map(|(key, likeness, remedy)| {
        let Twins { example: [one, other], count } = Twins::find(builder, key)?;
        let more = if count > 1 { format!(" (one of {count} such pairs)") } else { String::new() };
        let guess = format!(
            "{} and {} {likeness}, but are two vertices{more}",
            excerpt(one),
            excerpt(other)
        );
        Some(NoticeKind::TwinNames.saying(guess_warning(guess, [(remedy, "merges them")])))
    });
    let markers = MISSING.iter().filter(|marker| builder.find(marker).is_some()).map(|&marker| {
        let guess = format!("\"{marker}\" was read as a vertex, but it could mark a missing value");
        let way = (Remedy::Missing(marker.into()), "leaves it out with its edges");
        NoticeKind::MissingName.saying(guess_warning(guess, [way]))
    });
    twins.chain(markers).collect()
}

/// What the spellings of one name have in common.
type Key = fn(&str) -> Cow<'_, str>;

fn as_number(name: &str) -> Cow<'_, str> {
    plain_number(name).unwrap_or(name.into())
}

struct Twins<'a> {
    example: [&'a str; 2],
    count: usize,
}

impl<'a> Twins<'a> {
    /// Only names that differ from their key are looked up, so plain numbers cost next to nothing.
    fn find(builder: &'a GraphBuilder, key: Key) -> Option<Self> {
        let mut earlier = HashMap::<Cow<str>, &str>::default();
        let mut pairs = builder.names().iter().filter_map(|name| {
            let key = Some(key(name)).filter(|key| key != name)?;
            let plain = builder.find(&key).map(|v| builder.names().get(v));
            let twin =
                plain.filter(|&plain| plain != name).or_else(|| earlier.insert(key, name))?;
            Some([twin, name])
        });
        Some(Self { example: pairs.next()?, count: 1 + pairs.count() })
    }
}
