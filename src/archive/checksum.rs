//! The checksum before each stored record.

/// The bytes that [`add_checksum`] puts before a payload.
pub(crate) const CHECKSUM_LEN: usize = 4;

/// Puts a checksum before `payload`. It covers `identity` too, so that a whole record in the wrong
/// place fails as a damaged one does.
pub(crate) fn add_checksum(identity: &[u8], payload: &[u8]) -> Vec<u8> {
    [&checksum(identity, payload), payload].concat()
}

/// The payload of a checksummed record, if it is whole.
pub(crate) fn strip_checksum<'a>(identity: &[u8], record: &'a [u8]) -> Option<&'a [u8]> {
    let (stored, payload) = record.split_first_chunk()?;
    (*stored == checksum(identity, payload)).then_some(payload)
}

fn checksum(identity: &[u8], payload: &[u8]) -> [u8; CHECKSUM_LEN] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(identity);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}
