//! Numbers in LEB128: seven bits a byte, the lowest first, and the high bit set in all bytes but the last.

/// The most bytes that a number takes.
pub(crate) const LONGEST: usize = 10;

/// Writes into room for the [`LONGEST`], and returns how much of that counts. It writes four bytes at once, since a
/// branch on each would be mispredicted.
#[inline(always)]
pub(crate) fn write_number(number: u64, room: &mut [u8]) -> usize {
    let more = (number | 1).ilog2() as usize / 7;
    if more < 4 {
        let word = (0..4).fold(0, |word, at| word | (number as u32 >> (7 * at) & 0x7F) << (8 * at));
        room[..4].copy_from_slice(&(word | 0x80_8080 & ((1 << (8 * more)) - 1)).to_le_bytes());
    } else {
        (0..=more)
            .for_each(|at| room[at] = (number >> (7 * at)) as u8 & 0x7F | u8::from(at < more) << 7);
    }
    more + 1
}

#[inline(always)]
pub(super) fn put_number(number: u64, out: &mut Vec<u8>) {
    let start = out.len();
    out.extend_from_slice(&[0; LONGEST]);
    let len = write_number(number, &mut out[start..]);
    out.truncate(start + len);
}

/// It reads four bytes at once, for the same reason.
#[inline(always)]
pub(crate) fn take_number(bytes: &[u8], at: &mut usize) -> Option<u64> {
    let rest = bytes.get(*at..)?;
    let word = rest.first_chunk().map_or(u32::MAX, |&word| u32::from_le_bytes(word));
    let len = (!word & 0x8080_8080).trailing_zeros() as usize / 8 + 1;
    if len > 4 {
        let len = rest.iter().position(|&byte| byte < 0x80)? + 1;
        *at += len;
        return Some(
            rest[..len].iter().rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)),
        );
    }
    *at += len;
    let word = word & u32::MAX >> (32 - 8 * len);
    Some((0..4).fold(0, |value, at| value | u64::from(word >> (8 * at) & 0x7F) << (7 * at)))
}

/// Its length, and then UTF-8.
pub(super) fn put_text(text: &str, out: &mut Vec<u8>) {
    put_number(text.len() as u64, out);
    out.extend_from_slice(text.as_bytes());
}

pub(super) fn take_text<'a>(bytes: &'a [u8], at: &mut usize) -> Option<&'a str> {
    let len = usize::try_from(take_number(bytes, at)?).ok()?;
    let text = str::from_utf8(bytes.get(*at..)?.get(..len)?).ok()?;
    *at += len;
    Some(text)
}
