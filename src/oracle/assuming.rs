//! Views of an oracle with changes that are only assumed.

use std::sync::Arc;

use super::Oracle;
use crate::answer::Asker;
use crate::assume::Assumption;
use crate::error::Result;
use crate::graph::Changes;

impl Oracle {
    /// A view that answers as if `changes` had been applied: "what if this bridge closes?" Nothing is
    /// written, so a packed file will do. Making one takes time in proportion to the changes.
    ///
    /// Its distances, paths, matrices, [`nearest`](Self::nearest) and [`within`](Self::within) are exact, with
    /// any method and in any mode. Each is a search. Hub labels guide that of a distance or a path almost
    /// straight to its end, and a plain search takes over where they do not help. A matrix takes one plain
    /// search for each row or each column.
    ///
    /// If the store is updated, the view lays its changes over the new generation, and passes over the
    /// removal of what is gone already. The vertices that it adds may then get other ids, so hold
    /// those by name, or as [`places`](Self::places).
    ///
    #[doc = with_town!()]
    /// let view = oracle.assuming(Changes::new().remove("Quay", "Fort").set("Mill", "Fort", 5))?;
    /// assert_eq!(view.distance("Quay", "Fort")?, Some("7.5".parse()?));
    /// assert_eq!(oracle.distance("Quay", "Fort")?, Some(1.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those that [`apply`](Self::apply) gives for a bad change, and
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph). A view has no labels or files of its own, so the calls that
    /// need those fail on it with [`ReadOnly`](crate::ErrorKind::ReadOnly).
    pub fn assuming(&self, changes: &Changes) -> Result<Self> {
        let Asker { handle, assumption: earlier, monitor, .. } = &self.0;
        let all = earlier.iter().fold(changes.clone(), |later, earlier| earlier.followed_by(later));
        let assumption = Some(Arc::new(Assumption::new(&handle.read(), all, monitor)?));
        Ok(Self(Asker { assumption, ..self.0.clone() }))
    }
}
