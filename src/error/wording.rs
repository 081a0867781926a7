//! What each error says.

use std::path::Path;

use super::{Error, Message, Remedy, STORE_OR_PACK, Unsupported, message};
use crate::options::Method;

impl Error {
    /// What an error of the system says. One of our own making may have remedies.
    pub(crate) fn words_of(error: &std::io::Error) -> Message {
        let ours = error.get_ref().and_then(|inner| inner.downcast_ref::<Message>());
        ours.cloned().unwrap_or_else(|| error.to_string().into())
    }

    /// What the error prints, with its remedies as data.
    pub fn message(&self) -> Message {
        match self {
            Self::Io { path, source } => message![shown(path), ": ", Self::words_of(source)],
            Self::Input { file, line, message, .. } => {
                let line = line.map_or(String::new(), |line| format!(", line {line}"));
                message![format!("{file}{line}: "), message.clone()]
            }
            Self::InvalidWeight(text) => text.as_str().into(),
            Self::UnknownVertex { name, suggestions } => {
                format!("unknown vertex {name:?}{}", suggest(suggestions)).into()
            }
            Self::Unsupported(text) => match Unsupported::ending_of(text) {
                Some((subject, unsupported)) => message![subject, unsupported.ending()],
                None => text.as_str().into(),
            },
            Self::TooLarge { cause, k: Some(k), .. } => {
                message![format!("{cause}; "), Remedy::K(*k), " would fit"]
            }
            Self::TooLarge { cause, method: Some(method @ Method::Search), .. } => message![
                format!("{cause}; "),
                Remedy::Method(*method),
                " needs no labels, and its answers are exact but slower"
            ],
            Self::TooLarge { cause, method: Some(method), .. } => message![
                format!("{cause}; "),
                Remedy::Method(*method),
                " bounds the size on any graph, with approximate answers"
            ],
            Self::TooLarge { cause, .. } => {
                format!("{cause}; make room, or index a smaller graph").into()
            }
            Self::NotFound { path } => {
                message![shown(path), " does not exist; create it with ", Remedy::Build]
            }
            Self::NotAStore { path, expected } => {
                let advice = (*expected == STORE_OR_PACK).then(|| {
                    message![", or if it is a graph, index it first with ", Remedy::Build]
                });
                message![
                    shown(path),
                    format!(
                        " is not a distoracle {expected}, and was left alone; give another path"
                    ),
                    advice.unwrap_or_default()
                ]
            }
            Self::AlreadyExists { path } => message![
                shown(path),
                " already holds a store; replace it with ",
                Remedy::Force,
                ", or edit it with ",
                Remedy::Update
            ],
            Self::NewerFormat { path, found, supported } => message![
                shown(path),
                format!(
                    " has format version {found}, and this release reads up to version {supported}"
                ),
                "; upgrade distoracle (if no newer release wrote it, it is damaged: build it again)"
            ],
            Self::Locked { path, by_this_process: true } => message![
                shown(path),
                " is in use by this very process; close its oracles and let its builds end first"
            ],
            Self::Locked { path, .. } => message![
                shown(path),
                " is in use by another process; try again later, or wait longer. A program lets others in if it opens \
                 the store as shared, and a file that is written beforehand with ",
                Remedy::Pack,
                " serves any number"
            ],
            Self::Damaged { path, cause } => message![
                shown(path),
                format!(" is damaged ({cause})"),
                "; restore it from a copy, or make it again from its source with ",
                Message::any_of([Remedy::ForcedBuild, Remedy::Pack])
            ],
            Self::Refused { message, .. } => message.clone(),
            Self::Cancelled => "cancelled; nothing was changed".into(),
        }
    }
}

fn shown(path: &Path) -> String {
    path.display().to_string()
}

fn suggest(names: &[String]) -> String {
    if names.is_empty() {
        return String::new();
    }
    let quoted: Vec<String> = names.iter().map(|name| format!("{name:?}")).collect();
    format!("; did you mean {}?", quoted.join(" or "))
}
