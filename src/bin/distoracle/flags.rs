//! The library's remedies, as flags and commands.

use distoracle::{Column, Message, Remedy};

/// A message as someone at the command line should read it.
pub(crate) fn with_flags(message: &Message) -> String {
    message.worded(flag)
}

fn flag(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Unweighted => "--unweighted".into(),
        Remedy::Format(None) => "--format".into(),
        Remedy::Format(Some(format)) => format!("--format {format}"),
        Remedy::Columns(columns) if columns.is_empty() => "--columns".into(),
        Remedy::Columns(columns) => {
            let name = |column: &Column| column.to_string().escape_debug().to_string();
            format!("--columns {}", columns.iter().map(name).collect::<Vec<_>>().join(","))
        }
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
        Remedy::Update => "`update`".into(),
        Remedy::Pack => "`distoracle pack`".into(),
        other => other.to_string(),
    }
}
