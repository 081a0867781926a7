//! Views of an oracle with changes that are only assumed.

use std::sync::Arc;

use super::Oracle;
use crate::answer::{Router, Stop};
use crate::assume::{Assumption, Scene};
use crate::distance::{Distance, INFINITY};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Changes, Reference};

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
        let mut all = changes.clone();
        if let Some(earlier) = &self.assumption {
            all.list.splice(..0, earlier.changes.list.iter().cloned());
        }
        let assumption = Assumption::new(&self.handle.read(), all, &self.monitor)?;
        Ok(Self { assumption: Some(Arc::new(assumption)), ..self.clone() })
    }

    /// Runs short work on the current generation, as this oracle sees it.
    #[inline]
    pub(super) fn in_scene<T>(&self, work: impl FnOnce(Scene) -> Result<T>) -> Result<T> {
        let store = &*self.handle.read();
        let layer =
            self.assumption.as_ref().map(|assumption| assumption.over(store)).transpose()?;
        work(Scene { store, layer: layer.as_deref() })
    }

    /// Refuses `what` on a view.
    pub(super) fn require_stored(&self, what: &str) -> Result<()> {
        if self.assumption.is_none() {
            return Ok(());
        }
        let message = format!(
            "{what} needs the stored index, and this is a view with assumed changes; use the oracle that it was made from"
        );
        Err(Error::refused(ErrorKind::ReadOnly, message))
    }

    #[inline(never)]
    pub(super) fn assumed_distance(&self, u: Reference, v: Reference) -> Result<Option<Distance>> {
        self.in_scene(|scene| {
            let ends = [scene.live(u)?, scene.live(v)?];
            let units = self.routers.with(Router::default, |router| {
                router.route(scene, self.side, ends, &self.monitor)
            })?;
            Ok(scene.scale().finite(units))
        })
    }

    pub(super) fn assumed_stops(
        &self,
        scene: Scene,
        u: Reference,
        v: Reference,
    ) -> Result<Option<Vec<Stop>>> {
        let ends = [scene.live(u)?, scene.live(v)?];
        let path = self.routers.with(Router::default, |router| -> Result<_> {
            let units = router.route(scene, self.side, ends, &self.monitor)?;
            Ok((units != INFINITY).then(|| router.path(ends[1])))
        })?;
        path.map(|path| self.measure_path(scene, &path)).transpose()
    }
}
