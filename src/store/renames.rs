//! The history of renamed vertices, by which views and places follow them.
//!
//! Vertex ids cannot do that, since a rebuild changes them.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::graph::canonical;
use crate::store::format::Renamed;

/// A point in the history. It leads to all later points, so the history is kept for as long as anyone may need it.
#[derive(Clone, Default)]
pub(crate) struct Renames(Arc<Node>);

#[derive(Default)]
struct Node(OnceLock<Step>);

struct Step {
    /// The renames of one commit, which all take effect at once. `None` stands for commits whose renames are unknown.
    renames: Option<Vec<Renamed>>,
    next: Renames,
}

impl Renames {
    /// The point after a commit. This must be the newest point, or the one before that very commit.
    pub(super) fn then(&self, renames: Option<Vec<Renamed>>) -> Self {
        if renames.as_ref().is_some_and(Vec::is_empty) {
            return self.clone();
        }
        self.0.0.get_or_init(|| Step { renames, next: Self::default() }).next.clone()
    }

    /// Changes `names` from what vertices were called at this point to what they are called at a `later` one.
    pub(crate) fn follow<'a>(
        &self,
        later: &Self,
        names: impl Iterator<Item = &'a mut String>,
    ) -> Result<()> {
        if Arc::ptr_eq(&self.0, &later.0) {
            return Ok(());
        }
        let mut by_name = HashMap::<String, Vec<&mut String>>::default();
        names.for_each(|name| by_name.entry(canonical(name).into_owned()).or_default().push(name));
        let mut point = self;
        while let Some(step) = point.0.0.get().filter(|_| !Arc::ptr_eq(&point.0, &later.0)) {
            let renames = step.renames.as_ref().ok_or_else(lost_track)?.iter();
            let moved = renames.filter_map(|it| Some((by_name.remove(&*canonical(&it.from))?, it)));
            for (mut names, Renamed { to, .. }) in moved.collect::<Vec<_>>() {
                names.iter_mut().for_each(|name| to.clone_into(name));
                by_name.entry(canonical(to).into_owned()).or_default().extend(names);
            }
            point = &step.next;
        }
        Ok(())
    }
}

fn lost_track() -> Error {
    let message = "other processes have renamed more vertices since the last question than a view or places can \
                   follow; make them again";
    Error::refused(ErrorKind::OtherStore, message)
}

impl Drop for Node {
    /// A loop, since a long history would overflow the stack.
    fn drop(&mut self) {
        let mut step = self.0.take();
        while let Some(mut node) = step.and_then(|step| Arc::into_inner(step.next.0)) {
            step = node.0.take();
        }
    }
}
