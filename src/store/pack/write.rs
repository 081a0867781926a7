//! Writes a packed file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;

use super::header::{HEADER_LEN, Header, resembles_pack};
use crate::archive::{Version, seal};
use crate::error::{At, Error, Result};
use crate::monitor::Monitor;
use crate::store::disk::{Staging, failpoint, files};
use crate::store::format::Key;

/// Writes `records`, which are all of a store's in order, and returns the file's size.
///
/// The file appears whole or not at all. It replaces only another packed file or an empty one.
pub(in crate::store) fn write<'a>(
    path: &Path,
    version: Version,
    monitor: &Monitor,
    records: impl Iterator<Item = Result<(Key, Cow<'a, [u8]>)>>,
) -> Result<u64> {
    if let Ok(existing) = path.metadata() {
        let mut start = Vec::new();
        if existing.is_file() {
            File::open(path)
                .and_then(|file| file.take(HEADER_LEN as u64).read_to_end(&mut start))
                .at(path)?;
        }
        if !existing.is_file() || !(start.is_empty() || resembles_pack(&start)) {
            return Err(Error::NotAStore { path: path.to_owned(), expected: "packed file" });
        }
    }
    let staging = Staging::beside(path)?;
    let mut file = BufWriter::with_capacity(4 << 20, File::create(staging.draft()).at(path)?);
    file.write_all(&[0; HEADER_LEN]).at(path)?;
    let mut end = HEADER_LEN as u64;
    let mut offsets = end.to_le_bytes().to_vec();
    for record in records {
        let (key, payload) = record?;
        let sealed = seal(&key.bytes(), &payload);
        file.write_all(&sealed).at(path)?;
        end += sealed.len() as u64;
        offsets.extend(end.to_le_bytes());
    }
    failpoint::reach("packed-records", path)?;
    let finish = || {
        file.write_all(&offsets)?;
        file.rewind()?;
        file.write_all(&Header { version, offsets_at: end }.encode())?;
        drop(file.into_inner()?);
        files::sync_file(&staging.draft())
    };
    finish().at(path)?;
    staging.publish(monitor)?;
    Ok(end + offsets.len() as u64)
}
