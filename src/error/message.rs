//! Text for a person, with its remedies kept as data.

use std::fmt;

use super::remedy::Remedy;

/// What an [`Error`](crate::Error) or a [`Notice`](crate::monitor::Notice) says. It prints in neutral words,
/// which name no flag.
///
/// ```
/// # use distoracle::error::Remedy;
/// # use distoracle::input::Source;
/// # use distoracle::Graph;
/// let error = Graph::read(Source::stream("roads", &b"a b -1"[..])).unwrap_err();
/// let message = error.message();
/// assert_eq!(message.remedies().collect::<Vec<_>>(), [&Remedy::SkipInvalid, &Remedy::Unweighted]);
/// let ours = message.worded(|remedy| match remedy {
///     Remedy::Unweighted => "View > Count Hops".into(),
///     other => other.to_string(),
/// });
/// assert!(ours.ends_with("(View > Count Hops ignores weights)"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Remedy(Remedy),
    /// An option that is only named, and the remedy for each answer that a user could give.
    Question(&'static str, Vec<Remedy>),
}

impl Message {
    /// The remedies that it names, in order. Where it asks the user to choose a column, there is one for each.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.0.iter().flat_map(|part| match part {
            Part::Text(_) => &[],
            Part::Remedy(remedy) => std::slice::from_ref(remedy),
            Part::Question(_, answers) => answers,
        })
    }

    /// The text, with each remedy as `word` puts it. A noun phrase fits every sentence.
    pub fn worded(&self, mut word: impl FnMut(&Remedy) -> String) -> String {
        let parts = self.0.iter().map(|part| match part {
            Part::Text(text) => text.clone(),
            Part::Remedy(remedy) => word(remedy),
            Part::Question(option, _) => word(&Remedy::Option(option)),
        });
        parts.collect()
    }

    pub(crate) fn then(mut self, rest: impl Into<Self>) -> Self {
        self.0.extend(rest.into().0);
        self
    }

    pub(crate) fn question(option: &'static str, answers: impl Iterator<Item = Remedy>) -> Self {
        Self(vec![Part::Question(option, answers.collect())])
    }

    /// "A or B or C".
    pub(crate) fn any_of(remedies: impl IntoIterator<Item = Remedy>) -> Self {
        let parts =
            remedies.into_iter().flat_map(|one| [Part::Text(" or ".into()), Part::Remedy(one)]);
        Self(parts.skip(1).collect())
    }
}

/// Joins texts, remedies and messages.
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        $crate::error::Message::default()$(.then($part))*
    };
}

pub(crate) use message;

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Remedy> for Message {
    fn from(remedy: Remedy) -> Self {
        Self(vec![Part::Remedy(remedy)])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Remedy::to_string))
    }
}

impl std::error::Error for Message {}
