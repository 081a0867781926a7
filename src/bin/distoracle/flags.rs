//! The library's remedies, as flags and commands.

use distoracle::error::{Message, Remedy};
use distoracle::input::{Column, ReadOption};

/// A message as someone at the command line should read it.
pub(crate) fn with_flags(message: &Message) -> String {
    message.worded(flag)
}

/// Input options as they would be typed.
pub(crate) fn as_flags(options: &[ReadOption]) -> String {
    let typed = |option: ReadOption| match option {
        ReadOption::Format(format) => flag(&Remedy::Format(Some(format))),
        ReadOption::Columns(columns) => flag(&Remedy::Columns(columns)),
        ReadOption::Weight(column) => flag(&Remedy::Weight(column)),
        ReadOption::Unweighted => flag(&Remedy::Unweighted),
        ReadOption::Directed(directed) => flag(&Remedy::Directed(directed)),
        ReadOption::OneWay(column) => flag(&Remedy::OneWay(column)),
        ReadOption::OneWayCodes(codes) => flag(&Remedy::OneWayCodes(codes)),
        ReadOption::ReverseWeight(column) => flag(&Remedy::ReverseWeight(column)),
        ReadOption::Delimiter('\t') => "--delimiter tab".into(),
        ReadOption::Delimiter(delimiter) => with_value("--delimiter", &delimiter.to_string()),
        ReadOption::Header(header) => flag(&Remedy::Header(header)),
        ReadOption::Encoding(name) => with_value("--encoding", &name),
        ReadOption::SkipInvalid => flag(&Remedy::SkipInvalid),
        ReadOption::Names(attribute) => flag(&Remedy::Names(attribute)),
        ReadOption::Sheet(name) => flag(&Remedy::Sheet(name)),
        ReadOption::NumericIds => flag(&Remedy::NumericIds),
        ReadOption::LooseNames => flag(&Remedy::LooseNames),
        ReadOption::Missing(markers) => {
            flag(&Remedy::Together(markers.into_iter().map(Remedy::Missing).collect()))
        }
        ReadOption::HashNames => flag(&Remedy::HashNames),
        ReadOption::EdgeIds(columns) => flag(&Remedy::EdgeIds(columns)),
        ReadOption::Kinds(kinds) => flag(&Remedy::Kinds(kinds)),
        ReadOption::Measure(column) => flag(&Remedy::Measure(column)),
        other => format!("{other:?}"),
    };
    options.iter().cloned().map(typed).collect::<Vec<_>>().join(" ")
}

fn flag(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Unweighted => "--unweighted".into(),
        Remedy::Format(None) => "--format".into(),
        Remedy::Format(Some(format)) => format!("--format {format}"),
        Remedy::Columns(columns) => with_columns("--columns", columns),
        Remedy::EdgeIds(columns) => with_columns("--edge-ids", columns),
        Remedy::Measure(column) => with_value("--measure", &column.to_string()),
        Remedy::LargestComponent => "`distoracle vertices --largest-component`".into(),
        Remedy::Header(true) => "--header".into(),
        Remedy::Header(false) => "--no-header".into(),
        Remedy::Encoding => "--encoding".into(),
        Remedy::K(k) => format!("-k {k}"),
        Remedy::Method(method) => format!("--method {method}"),
        Remedy::Centers => "--centers".into(),
        Remedy::Threads => "--threads".into(),
        Remedy::Force => "--force".into(),
        Remedy::Build => "`distoracle build`".into(),
        Remedy::ForcedBuild => "`distoracle build --force`".into(),
        Remedy::Rebuild => "`distoracle rebuild`".into(),
        Remedy::CatchUp => "`distoracle catch-up`".into(),
        Remedy::DeferLabels => "--defer-labels".into(),
        Remedy::Kinds(kinds) => with_value("--kinds", &kinds.join(",")),
        Remedy::Option(name) => format!("--{name}"),
        Remedy::Update => "`update`".into(),
        Remedy::Pack => "`distoracle pack`".into(),
        Remedy::SkipInvalid => "--skip-invalid".into(),
        Remedy::Names(attribute) => with_value("--names", attribute),
        Remedy::Sheet(name) => with_value("--sheet", name),
        Remedy::NumericIds => "--numeric-ids".into(),
        Remedy::LooseNames => "--loose-names".into(),
        Remedy::Missing(marker) => with_value("--missing", marker),
        Remedy::HashNames => "--hash-names".into(),
        Remedy::Weight(column) => with_value("--weight", &column.to_string()),
        Remedy::Directed(true) => "--directed".into(),
        Remedy::Directed(false) => "--undirected".into(),
        Remedy::OneWay(column) => with_value("--one-way", &column.to_string()),
        Remedy::ReverseWeight(column) => with_value("--reverse-weight", &column.to_string()),
        Remedy::OneWayCodes(codes) => with_value("--one-way-codes", &codes.to_string()),
        Remedy::Together(all) => all.iter().map(flag).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn with_columns(flag: &str, columns: &[Column]) -> String {
    let columns: Vec<String> = columns.iter().map(Column::to_string).collect();
    if columns.is_empty() { flag.into() } else { with_value(flag, &columns.join(",")) }
}

/// Quotes the value so that it can be pasted into a shell. Windows knows only double quotes.
fn with_value(flag: &str, value: &str) -> String {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    let value = value.replace(char::is_control, "?");
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-.,/:=".contains(letter);
    // zsh expands a word that starts with `=`.
    if value.chars().all(is_plain) && !value.starts_with('=') {
        format!("{flag}{joint}{value}")
    } else if !value.contains(['"', '$', '`', '\\', '!']) {
        format!("{flag}{joint}\"{value}\"")
    } else {
        format!("{flag}{joint}'{}'", value.replace('\'', r"'\''"))
    }
}
