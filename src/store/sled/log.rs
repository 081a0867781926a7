//! Writes a new log for sled 0.34, reads the end of one, and can cut it off. sled must not have it open.
//!
//! The log is a file of segments, each a header and then messages. A log sequence number (LSN)
//! counts bytes in the order in which they were written, which is not their order in the file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::store::disk::files;
use crate::system::parallel::lock;

/// sled's default, which the store never changes.
pub(super) const SEGMENT: u64 = 512 << 10;
const SEGMENT_HEADER: usize = 20;
/// sled starts no message nearer than this to the end of a segment.
const LONGEST_HEADER: usize = 32;

/// sled's codes for some kinds of message.
const PADDING: u8 = 2;
const BATCH: u8 = 3;
const BLOB: u8 = 9;
const AMEND: u8 = 10;
const AMEND_BLOB: u8 = 11;

/// One message.
#[derive(Clone, Copy, Debug)]
pub(super) struct LogMessage {
    pub(super) lsn: u64,
    pub(super) page: u64,
    pub(super) act: MessageKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MessageKind {
    /// Starts a batch, which counts only if the log reaches beyond this LSN.
    Batch {
        last: u64,
    },
    /// Stands in for a message that was given up, such as the start of a failed batch.
    Cancel,
    /// Makes all that was logged of a page before needless.
    Replace {
        blob: Option<u64>,
    },
    Amend {
        blob: Option<u64>,
    },
}

/// The messages that sled would replay from some LSN on.
pub(super) struct LogTail {
    pub(super) messages: Vec<LogMessage>,
    pub(super) end: u64,
    /// Whether it would pass over damage on the way.
    pub(super) has_hole: bool,
}

impl LogTail {
    /// Whether `message` starts a batch whose end is missing.
    pub(super) fn is_torn(&self, message: &LogMessage) -> bool {
        matches!(message.act, MessageKind::Batch { last } if last >= self.end)
    }
}

pub(super) struct Log {
    file: File,
    /// The offset of each segment, by its LSN.
    segments: BTreeMap<u64, u64>,
    /// All before this LSN had been written when the newest segment began. Up to its segment sled
    /// expects gaps, since it uses again the segments whose pages have all been replaced.
    pub(super) stable: u64,
    has_damaged_header: bool,
}

impl Log {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        let mut log =
            Self { file, segments: BTreeMap::new(), stable: 0, has_damaged_header: false };
        for offset in (0..log.file.metadata()?.len()).step_by(SEGMENT as usize) {
            let header = log.read(offset, SEGMENT_HEADER as u64)?;
            match segment_header(&header) {
                Some([lsn, stable]) => {
                    log.segments.insert(lsn, offset);
                    log.stable = log.stable.max(stable);
                }
                None => log.has_damaged_header |= header.iter().any(|&byte| byte != 0),
            }
        }
        Ok(log)
    }

    /// `None` if no message starts or ends at `first`, so that a snapshot of that LSN is not this
    /// log's.
    pub(super) fn from(&self, first: u64) -> io::Result<Option<LogTail>> {
        let mut start = first - first % SEGMENT;
        let is_early = |start: u64| start / SEGMENT < self.stable / SEGMENT;
        let follows = self.segments.contains_key(&start.wrapping_sub(SEGMENT));
        let mut is_found = if self.segments.contains_key(&start) {
            start == first
        } else {
            is_early(start) || start == first && follows
        };
        let mut tail = LogTail { messages: Vec::new(), end: start, has_hole: false };
        loop {
            tail.end = start;
            let is_full = match self.segments.get(&start) {
                Some(&offset) => read_segment(&self.read(offset, SEGMENT)?, &mut tail, |lsn| {
                    is_found |= lsn == first
                }),
                None => is_early(start) && !self.has_damaged_header,
            };
            if !is_full && !is_early(start) {
                tail.messages.retain(|message| message.lsn >= first);
                return Ok((is_found || tail.has_hole).then_some(tail));
            }
            tail.has_hole |= !is_full;
            start += SEGMENT;
        }
    }

    /// Whether these bytes were logged, not in a blob, at or after `lsn`.
    pub(super) fn holds(&self, lsn: u64, bytes: &[u8]) -> io::Result<bool> {
        for (&start, &offset) in self.segments.range(lsn - lsn % SEGMENT..) {
            let before = lsn.saturating_sub(start);
            if memchr::memmem::find(&self.read(offset + before, SEGMENT - before)?, bytes).is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a sound message that only a commit writes lies anywhere after `lsn`.
    pub(super) fn has_commits_after(&self, lsn: u64) -> io::Result<bool> {
        for (&start, &offset) in self.segments.range(lsn - lsn % SEGMENT..) {
            let bytes = self.read(offset, SEGMENT)?;
            let is_commit = |at: usize| {
                matches!(bytes.get(at + 4), Some(&(BATCH | AMEND | AMEND_BLOB)))
                    && parse_message(&bytes[at..], start + at as u64).is_some()
            };
            if (lsn.saturating_sub(start) as usize..bytes.len()).any(is_commit) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Wipes all from the message at `lsn` on, durably. It needs no free space.
    pub(super) fn cut(&self, lsn: u64) -> io::Result<()> {
        for (&start, &offset) in self.segments.range(lsn - lsn % SEGMENT..).rev() {
            let kept = lsn.saturating_sub(start);
            let old = self.read(offset + kept, SEGMENT - kept)?;
            let used = old.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            (&self.file).seek(SeekFrom::Start(offset + kept))?;
            (&self.file).write_all(&vec![0; used])?;
            files::sync(&self.file)?;
        }
        Ok(())
    }

    fn read(&self, offset: u64, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(len as usize);
        (&self.file).seek(SeekFrom::Start(offset))?;
        (&self.file).take(len).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Adds the messages of the segment at the tail's end, and tells `note` each LSN between two.
/// False if they stop before the segment does.
fn read_segment(bytes: &[u8], tail: &mut LogTail, mut note: impl FnMut(u64)) -> bool {
    let (start, mut at) = (tail.end, SEGMENT_HEADER);
    loop {
        tail.end = start + at as u64;
        note(tail.end);
        if at + LONGEST_HEADER > SEGMENT as usize {
            return true;
        }
        match parse_message(bytes.get(at..).unwrap_or_default(), tail.end) {
            None => return false,
            Some((None, _)) => return true,
            Some((Some(message), len)) => {
                tail.messages.push(message);
                at += len;
            }
        }
    }
}

/// The segment's own LSN, and the LSN up to which the log was written when it began.
fn segment_header(bytes: &[u8]) -> Option<[u64; 2]> {
    let (checksum, rest) = bytes.split_first_chunk()?;
    let &[lsn, stable] = rest.as_chunks().0 else { return None };
    let number = |bytes| (i64::from_le_bytes(bytes) ^ i64::MAX).max(0) as u64;
    (!u32::from_le_bytes(*checksum) == crc32fast::hash(rest)).then(|| [number(lsn), number(stable)])
}

/// The message that `bytes` start with, and its length. The padding that ends a segment is none.
fn parse_message(bytes: &[u8], lsn: u64) -> Option<(Option<LogMessage>, usize)> {
    let (checksum, header) = bytes.split_first_chunk()?;
    let (&kind, mut rest) = header.split_first()?;
    let [len, segment, page] = [number(&mut rest)?, number(&mut rest)?, number(&mut rest)?];
    let (header, body) = (&header[..header.len() - rest.len()], rest.get(..len.try_into().ok()?)?);
    if segment != lsn / SEGMENT || *checksum != message_checksum(header, body) {
        return None;
    }
    let pointer = || body.first_chunk().map(|&bytes| u64::from_le_bytes(bytes));
    let act = match kind {
        1 => Some(MessageKind::Cancel),
        PADDING => None,
        BATCH => Some(MessageKind::Batch { last: pointer()? }),
        4..=6 | 8 => Some(MessageKind::Replace { blob: None }),
        7 | BLOB => Some(MessageKind::Replace { blob: pointer() }),
        AMEND => Some(MessageKind::Amend { blob: None }),
        AMEND_BLOB => Some(MessageKind::Amend { blob: pointer() }),
        _ => return None,
    };
    Some((act.map(|act| LogMessage { lsn, page, act }), checksum.len() + header.len() + body.len()))
}

fn message_checksum(header: &[u8], body: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(body);
    hasher.update(header);
    (!hasher.finalize()).to_le_bytes()
}

/// Takes a number whose first byte says how long it is.
fn number(bytes: &mut &[u8]) -> Option<u64> {
    let first = u64::from(*bytes.split_off_first()?);
    let len = match first {
        ..=240 => 0,
        241..=248 => 1,
        _ => first as usize - 247,
    };
    let rest = bytes.split_off(..len)?.iter().map(|&byte| u64::from(byte));
    Some(match first {
        ..=240 => first,
        241..=248 => 240 + 256 * (first - 241) + rest.sum::<u64>(),
        249 => 2288 + rest.fold(0, |value, byte| value << 8 | byte),
        _ => rest.rev().fold(0, |value, byte| value << 8 | byte),
    })
}

/// The inverse of [`number`].
pub(super) fn push_number(value: u64, out: &mut Vec<u8>) {
    match value {
        ..=240 => out.push(value as u8),
        241..=2287 => out.extend((value as u16 - 240 + (241 << 8)).to_be_bytes()),
        2288..=67823 => out.extend([249].into_iter().chain(((value - 2288) as u16).to_be_bytes())),
        _ => {
            let len = value.ilog2() as usize / 8 + 1;
            out.push(247 + len as u8);
            out.extend(&value.to_le_bytes()[..len]);
        }
    }
}

/// sled's codes for the messages that hold a whole page.
#[derive(Clone, Copy)]
pub(super) enum PageKind {
    Counter = 5,
    Trees = 6,
    Node = 8,
}

/// Writes a new log, from any thread. Its segments lie in the order of their LSNs.
pub(super) struct LogWriter {
    blobs: PathBuf,
    open: Mutex<Segment>,
    file: Mutex<File>,
}

impl LogWriter {
    pub(super) fn create(folder: &Path) -> io::Result<Self> {
        let (blobs, file) = (folder.join("blobs"), File::create_new(folder.join("db"))?.into());
        std::fs::create_dir(&blobs)?;
        Ok(Self { blobs, open: Segment::new(0).into(), file })
    }

    pub(super) fn append(&self, kind: PageKind, page: u64, body: &[u8]) -> io::Result<()> {
        // sled puts a page into a file of its own if it would take about a quarter of a segment.
        let is_blob = LONGEST_HEADER + body.len() > SEGMENT as usize / 4 - SEGMENT_HEADER;
        let mut open = lock(&self.open);
        let full = open.make_room(if is_blob { size_of::<u64>() } else { body.len() });
        let lsn = open.lsn + open.bytes.len() as u64;
        match is_blob {
            true => open.push(BLOB, page, &lsn.to_le_bytes()),
            false => open.push(kind as u8, page, body),
        }
        drop(open);
        if is_blob {
            let blob = [&[BLOB], body].concat();
            let crc = crc32fast::hash(&blob).to_le_bytes();
            std::fs::write(self.blobs.join(lsn.to_string()), [&crc[..], &blob].concat())?;
        }
        full.map_or(Ok(()), |full| self.write(&full))
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.write(&lock(&self.open))
    }

    fn write(&self, segment: &Segment) -> io::Result<()> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(segment.lsn))?;
        file.write_all(&segment.bytes)?;
        // This starts the disk on the new pages, so that the last sync has little left to do. Linux keeps them cached
        // all the same, since they are being written.
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(
            &*file,
            segment.lsn,
            SEGMENT.try_into().ok(),
            rustix::fs::Advice::DontNeed,
        );
        Ok(())
    }
}

/// A segment in the making.
struct Segment {
    lsn: u64,
    bytes: Vec<u8>,
}

impl Segment {
    fn new(lsn: u64) -> Self {
        let header = [lsn, lsn.saturating_sub(1)].map(|it| (it ^ i64::MAX as u64).to_le_bytes());
        let mut bytes = Vec::with_capacity(SEGMENT as usize);
        bytes.extend((!crc32fast::hash(header.as_flattened())).to_le_bytes());
        bytes.extend(header.as_flattened());
        Self { lsn, bytes }
    }

    /// Moves on to the next segment, and returns the full one, unless a body of `len` leaves room for the padding.
    fn make_room(&mut self, len: usize) -> Option<Self> {
        let room = SEGMENT as usize - self.bytes.len() - LONGEST_HEADER;
        (LONGEST_HEADER + len >= room).then(|| {
            self.push(PADDING, u64::MAX, &vec![0; room]);
            std::mem::replace(self, Self::new(self.lsn + SEGMENT))
        })
    }

    fn push(&mut self, kind: u8, page: u64, body: &[u8]) {
        let (start, bytes) = (self.bytes.len(), &mut self.bytes);
        bytes.extend([0, 0, 0, 0, kind]);
        for number in [body.len() as u64, self.lsn / SEGMENT, page] {
            push_number(number, bytes);
        }
        let checksum = message_checksum(&bytes[start + 4..], body);
        bytes[start..][..4].copy_from_slice(&checksum);
        bytes.extend_from_slice(body);
    }
}
