//! Labels set side by side, for the rows of a table.

use super::borrowed::SeparatorRef;
use super::layout::NARROW_NO_WAY;
use super::vector::{COLUMNS, least_sums};
use crate::archive::U32;
use crate::distance::INFINITY;

/// Up to [`COLUMNS`] narrow labels side by side, so that a source meets them all at once.
pub(crate) struct Columns {
    /// For each hub that all of them share, its entry in each.
    lines: Vec<[U32; COLUMNS]>,
}

impl Columns {
    /// `None` if a label is wide.
    pub(crate) fn new(labels: &[SeparatorRef]) -> Option<Self> {
        let shared = labels.iter().map(|label| label.shared(&labels[0])).min()?;
        let mut lines = vec![[U32::from(NARROW_NO_WAY); COLUMNS]; shared];
        for (column, label) in labels.iter().enumerate() {
            lines.iter_mut().zip(label.narrow()?).for_each(|(line, &entry)| line[column] = entry);
        }
        Some(Self { lines })
    }

    /// Writes the distance to each of the labels, which `label` gives. `None` if `source` is wide.
    #[inline(always)]
    pub(crate) fn row<'a>(
        &self,
        source: &SeparatorRef,
        label: impl Fn(usize) -> Option<SeparatorRef<'a>>,
        out: &mut [u64],
    ) -> Option<()> {
        let shared = source.shared(&label(0)?);
        let cells = least_sums(&source.narrow()?[..shared], &self.lines);
        for (out, cell) in out.iter_mut().zip(cells) {
            *out = if cell.get() < NARROW_NO_WAY { cell.get().into() } else { INFINITY };
        }
        // A source that lies among the labels' vertices shares more hubs with some of them.
        if shared >= self.lines.len() {
            for (column, out) in out.iter_mut().enumerate() {
                *out = (*out).min(source.distance_below(self.lines.len(), &label(column)?));
            }
        }
        Some(())
    }
}
