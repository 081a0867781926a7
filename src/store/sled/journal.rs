//! The file that holds the old records while a commit of several batches replaces them.

use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::Path;

use crate::archive::{add_checksum, strip_checksum};
use crate::error::{At, Result};
use crate::store::disk::files;
use crate::store::format::{Key, RecordMap};

const FILE: &str = "journal";

/// Stands for the key of the number of records, which comes first.
const COUNT: &[u8] = b"count";

/// Returns once it is durable.
pub(super) fn write(folder: &Path, records: &RecordMap) -> Result<()> {
    let path = folder.join(FILE);
    let write = || {
        let mut out = BufWriter::new(File::create(&path)?);
        out.write_all(&add_checksum(COUNT, &(records.len() as u32).to_le_bytes()))?;
        for (key, payload) in records {
            let record = add_checksum(&key.bytes(), payload);
            out.write_all(&key.bytes())?;
            out.write_all(&(record.len() as u32).to_le_bytes())?;
            out.write_all(&record)?;
        }
        out.flush().and_then(|()| files::sync_file(&path))
    };
    write().at(&path).and_then(|()| files::sync_folder(folder))
}

/// `None` if there is none, or it is not whole.
pub(super) fn read(folder: &Path) -> Result<Option<RecordMap>> {
    match fs::read(folder.join(FILE)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => Ok(parse(&bytes.at(folder)?)),
    }
}

fn parse(mut bytes: &[u8]) -> Option<RecordMap> {
    let number = |bytes: &[u8]| Some(u32::from_le_bytes(bytes.try_into().ok()?) as usize);
    let count = number(strip_checksum(COUNT, bytes.split_off(..8)?)?)?;
    let record = |_| {
        let (key, len) = (bytes.split_off(..5)?, number(bytes.split_off(..4)?)?);
        Some((Key::from_bytes(key)?, strip_checksum(key, bytes.split_off(..len)?)?.to_vec()))
    };
    (0..count).map(record).collect()
}

/// One that cannot be removed does no harm, since it counts only while the database has no description.
pub(super) fn remove(folder: &Path) {
    let _ = fs::remove_file(folder.join(FILE));
}
