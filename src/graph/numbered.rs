//! A graph from arrays of numbers.

use std::fmt::Display;
use std::hash::Hash;

use foldhash::HashMap;

use super::{Graph, GraphBuilder};
use crate::distance::Weight;
use crate::error::{Error, Result};

impl Graph {
    /// Joins each of `sources` to the target at the same position, with the next of `weights`.
    ///
    /// A vertex is named as its number prints, which is done once for each and not for each edge.
    /// A loop adds its vertex and no edge.
    ///
    /// ```
    /// # use distoracle::Graph;
    /// let weighted = Graph::from_arrays(&[0, 1], &[1, 2], [2.5, 1.0])?;
    /// let unweighted = Graph::from_arrays(&[0, 1, 7], &[1, 2, 7], std::iter::repeat(()))?;
    /// assert_eq!((weighted.edge_count(), unweighted.vertex_count()), (2, 4));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if the targets or the weights do not match
    /// the sources in number, and those of [`from_edges`](Self::from_edges).
    pub fn from_arrays<N: Copy + Display + Eq + Hash>(
        sources: &[N],
        targets: &[N],
        weights: impl IntoIterator<Item = impl Weight>,
    ) -> Result<Self> {
        let mismatch = |what| {
            Error::invalid_option(format!(
                "there are {} sources, and another number of {what}",
                sources.len()
            ))
        };
        let (mut builder, mut known, mut weights) =
            (GraphBuilder::new(), HashMap::default(), weights.into_iter());
        if targets.len() != sources.len() {
            return Err(mismatch("targets"));
        }
        // Weights without an end are welcome.
        if weights.size_hint().1 == Some(weights.size_hint().0)
            && weights.size_hint().0 != sources.len()
        {
            return Err(mismatch("weights"));
        }
        for (&u, &v) in sources.iter().zip(targets) {
            let [u, v] = [u, v]
                .map(|end| *known.entry(end).or_insert_with(|| builder.vertex(&end.to_string())));
            builder.join(
                u,
                v,
                weights.next().ok_or_else(|| mismatch("weights"))?.to_distance()?,
            )?;
        }
        builder.finish()
    }
}
