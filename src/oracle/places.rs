//! A list of places that is prepared once, and asked again and again.

use std::sync::{Arc, Mutex};

use crate::answer::{Asker, references};
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Names, Reference, ToVertex};
use crate::system::parallel::lock;
use crate::table::{Nearby, Prepared, Rows};

/// Vertices that many distances are wanted to, such as all schools. From [`Oracle::places`].
///
/// The first few questions are answered pair by pair. Then the places are prepared, and later questions
/// are many times quicker. They answer as their oracle does, follow its updates, and can be shared by
/// threads. They are held by name, so they outlast a [`rebuild`](crate::Builder::rebuild) too.
///
/// Places count as they are listed: two at one vertex are two. In a [view](Oracle::assuming), a place or a
/// source that the view removes has no path to anything.
///
#[doc = with_town!()]
/// let schools = ["Fort", "Mill", "Rock"];
/// let places = oracle.places(&schools)?;
/// let nearest = places.nearest_each(&["Quay", "Isle"], 1, None)?;
/// assert_eq!([schools[nearest[0][0].place], schools[nearest[1][0].place]], ["Fort", "Rock"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Each call can give those of [`Oracle::matrix`].
pub struct Places {
    asker: Asker,
    names: Names,
    latest: Mutex<Arc<Prepared>>,
}

impl Places {
    pub(super) fn new(asker: &Asker, vertices: &[Reference]) -> Result<Self> {
        asker.consistently(|| {
            let latest = Arc::new(Prepared::new(asker, vertices)?).into();
            Ok(Self { asker: asker.clone(), names: asker.names_of(vertices)?, latest })
        })
    }

    /// The places as the current generation numbers them.
    fn prepared(&self) -> Result<Arc<Prepared>> {
        let latest = lock(&self.latest).clone();
        if latest.generation() == self.asker.handle.read().meta().generation {
            return Ok(latest);
        }
        let names: Vec<_> = self.names.iter().map(Reference::Name).collect();
        let renewed = Arc::new(Prepared::new(&self.asker, &names)?);
        *lock(&self.latest) = renewed.clone();
        Ok(renewed)
    }

    /// A row for each source, with its distance to each place.
    pub fn matrix(&self, sources: &[impl ToVertex]) -> Result<Rows> {
        let (sources, asker) = (references(sources), &self.asker);
        asker.consistently(|| self.prepared()?.rows(&asker.resolve_all(&sources)?))
    }

    /// Up to `count` places, nearest first, and none farther than `radius`. Of two as near, the earlier
    /// in the list comes first. Those that cannot be reached are left out.
    pub fn nearest(
        &self,
        source: impl ToVertex,
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Nearby>> {
        Ok(self.nearest_each(&[source], count, radius)?.pop().unwrap_or_default())
    }

    /// What [`nearest`](Self::nearest) gives for each source, all from one generation. It runs on the
    /// current rayon pool.
    pub fn nearest_each(
        &self,
        sources: &[impl ToVertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        let (sources, asker) = (references(sources), &self.asker);
        asker
            .consistently(|| self.prepared()?.nearest(&asker.resolve_all(&sources)?, count, radius))
    }
}

impl std::fmt::Debug for Places {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Places").field("count", &self.names.len()).finish_non_exhaustive()
    }
}
