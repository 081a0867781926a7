//! The options that every write commits with its change.

use distoracle::{Builder, Oracle};

#[derive(clap::Args)]
pub(crate) struct Properties {
    /// Return once the graph is durable, and answer by exact searches until `catch-up` or an app makes the labels; the store remembers it
    #[arg(long, overrides_with = "no_defer_labels")]
    defer_labels: bool,
    /// Make the labels before returning, from now on
    #[arg(long)]
    no_defer_labels: bool,
    /// Your own version of the data, which `info` tells until another is given
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    tag: Option<String>,
}

impl Properties {
    fn defers_labels(&self) -> Option<bool> {
        (self.defer_labels || self.no_defer_labels).then_some(self.defer_labels)
    }

    pub(crate) fn for_build(&self, builder: Builder) -> Builder {
        let builder = self.defers_labels().into_iter().fold(builder, Builder::defer_labels);
        self.tag.as_deref().into_iter().fold(builder, Builder::tag)
    }

    pub(crate) fn for_update(&self, oracle: Oracle) -> Oracle {
        let oracle = self
            .defers_labels()
            .into_iter()
            .fold(oracle, |it, defers| it.with_deferred_labels(defers));
        self.tag.iter().fold(oracle, |it, tag| it.with_tag(tag))
    }
}
