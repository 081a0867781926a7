//! A vertex's [`Label`]: its distances to a few other vertices. Two labels alone answer a query, outside their store too
//! (Thorup-Zwick section 3.5).

use std::path::Path;

use crate::archive::{Version, add_checksum, strip_checksum};
use crate::distance::{Distance, INFINITY};
use crate::error::{Error, Result, Unsupported};
use crate::graph::{Direction, Side, Sided};
use crate::index::{LabelRef, estimate};
use crate::options::Mode;
use crate::store::Profile;

const MAGIC: &[u8; 3] = b"DOL";
const HEADER_LEN: usize = MAGIC.len() + 1;
const SUBJECT: &str = "the label";

/// The label of one vertex, borrowed from bytes that [`Oracle::label`](crate::Oracle::label) gave.
///
/// Two labels answer a query with no store at hand, so they can be kept in another database or
/// sent over a network. Take both from the same generation of one store. In a directed graph these bytes
/// hold both the distances from the vertex and those to it.
///
/// ```
/// # use distoracle::label::Label;
/// # use distoracle::{Builder, Graph, Mode};
/// # let folder = tempfile::tempdir().unwrap();
/// # let graph = Graph::from_edges([("Mill", "Quay", 2.5)])?;
/// # let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
/// let (mill, quay) = (oracle.label("Mill")?, oracle.label("Quay")?);
/// drop(oracle);
/// let distance = Label::new(&mill)?.distance(&Label::new(&quay)?, Mode::Lookup)?;
/// assert_eq!(distance.unwrap().to_string(), "2.5");
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Label<'a> {
    outgoing: LabelRef<'a>,
    /// The same as the outgoing label, unless the graph is directed.
    incoming: LabelRef<'a>,
    profile: Profile,
}

impl<'a> Label<'a> {
    /// Checks the bytes, without copying them.
    ///
    /// # Errors
    ///
    /// [`Damaged`](crate::ErrorKind::Damaged) or [`NewerFormat`](crate::ErrorKind::NewerFormat).
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let damaged = || Error::damaged(Path::new(SUBJECT), "its bytes fail their checks");
        let (header, record) = bytes.split_first_chunk::<HEADER_LEN>().ok_or_else(damaged)?;
        let number = if header.starts_with(MAGIC) { header[MAGIC.len()] } else { 0 };
        let version = Version::declared(number.into(), Path::new(SUBJECT))?.ok_or_else(damaged)?;
        let read = || {
            let payload = strip_checksum(header, record)?;
            let profile = Profile::of_label(payload, version)?;
            let (outgoing, incoming) = match profile.direction {
                Direction::Undirected => (payload, payload),
                Direction::Directed => {
                    let (&len, both) = payload.split_first_chunk()?;
                    both.split_at_checked(u32::from_le_bytes(len) as usize)?
                }
            };
            let label =
                |bytes| LabelRef::new(profile.kind?, bytes).filter(|label| !label.is_removed());
            Some(Self { outgoing: label(outgoing)?, incoming: label(incoming)?, profile })
        };
        read().ok_or_else(damaged)
    }

    pub(crate) fn export(sides: &Sided<Vec<u8>>, version: Version) -> Vec<u8> {
        let header = [&MAGIC[..], &[version.number() as u8]].concat();
        let (outgoing, incoming) = (&sides[Side::Out][..], &sides[Side::In][..]);
        let payload = match sides.direction() {
            Direction::Undirected => outgoing,
            Direction::Directed => {
                &[&(outgoing.len() as u32).to_le_bytes(), outgoing, incoming].concat()
            }
        };
        [&header[..], &add_checksum(&header, payload)].concat()
    }

    /// The store's answer from this label's vertex to the other's; `None` if no path exists.
    ///
    /// # Errors
    ///
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for labels of two builds, and
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) in [`Mode::Exact`], unless they
    /// are hub labels.
    pub fn distance(&self, other: &Label, mode: Mode) -> Result<Option<Distance>> {
        self.require_same_build(other)?;
        let units = self
            .profile
            .kind
            .and_then(|kind| estimate(kind, mode, self.outgoing.bytes(), other.incoming.bytes()))
            .ok_or_else(|| Error::unsupported("an exact query", Unsupported::LabelsAlone))?;
        Ok((units != INFINITY).then(|| self.profile.scale.distance(units)))
    }

    /// A distance that the true one is proven to reach; `None` if no path exists.
    ///
    #[doc = with_town!()]
    /// let (mill, fort) = (oracle.label("Mill")?, oracle.label("Fort")?);
    /// let least = Label::new(&mill)?.lower_bound(&Label::new(&fort)?)?;
    /// assert!(least <= oracle.distance("Mill", "Fort")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for labels of two builds.
    pub fn lower_bound(&self, other: &Label) -> Result<Option<Distance>> {
        Ok(self.distance(other, Mode::Tight)?.map(|upper| {
            self.profile
                .scale
                .distance(self.outgoing.lower_bound(&other.incoming, self.profile))
                .min(upper)
        }))
    }

    fn require_same_build(&self, other: &Label) -> Result<()> {
        if self.profile != other.profile {
            return Err(Error::unsupported("the two labels", Unsupported::ForeignLabel));
        }
        Ok(())
    }
}

impl std::fmt::Debug for Label<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Label").field("bytes", &self.outgoing.bytes().len()).finish_non_exhaustive()
    }
}
