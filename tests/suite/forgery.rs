//! A packed file whose records can be changed without failing their checksums. The fuzzer shares it.

use std::ops::Range;

pub(crate) struct Forgery {
    bytes: Vec<u8>,
    records: Vec<Record>,
}

struct Record {
    key: Vec<u8>,
    /// The checksum takes the four bytes before it.
    payload: Range<usize>,
}

impl Forgery {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        let offsets_at = u64::from_le_bytes(bytes[24..32].try_into().unwrap()) as usize;
        let offsets = bytes[offsets_at..].as_chunks().0.iter();
        let offsets: Vec<_> = offsets.map(|&offset| u64::from_le_bytes(offset) as usize).collect();
        let record = |ends: &[usize]| {
            let payload = ends[0] + 4..ends[1];
            let keys = (0..1000u32).flat_map(|index| (0..16).map(move |table| (table, index)));
            let mut keys = keys.map(|(table, index)| [&[table][..], &index.to_be_bytes()].concat());
            let stored = &bytes[ends[0]..payload.start];
            Record {
                key: keys.find(|key| checksum(key, &bytes[payload.clone()]) == stored).unwrap(),
                payload,
            }
        };
        Self {
            records: offsets.windows(2).filter(|ends| ends[0] < ends[1]).map(record).collect(),
            bytes,
        }
    }

    pub(crate) fn record_count(&self) -> usize {
        self.records.len()
    }

    /// The file with other bytes in one record. Each edit is a position, which wraps around, and a value.
    pub(crate) fn with(&self, record: usize, edits: &[(usize, u8)]) -> Vec<u8> {
        let (Record { key, payload }, mut bytes) = (&self.records[record], self.bytes.clone());
        for &(at, value) in edits.iter().filter(|_| !payload.is_empty()) {
            bytes[payload.start + at % payload.len()] = value;
        }
        let mended = checksum(key, &bytes[payload.clone()]);
        bytes[payload.start - 4..payload.start].copy_from_slice(&mended);
        bytes
    }
}

fn checksum(key: &[u8], payload: &[u8]) -> [u8; 4] {
    crc32fast::hash(&[key, payload].concat()).to_le_bytes()
}
