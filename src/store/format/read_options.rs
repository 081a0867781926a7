//! The options that a store's graph was read with. Each is its code, the number of its values, and those: a length
//! and UTF-8. The numbers are in LEB128.

use super::numbers::{put_number, put_text, take_number, take_text};
use crate::options::ReadOption;

pub(in crate::store) fn encode_read_options(options: &[ReadOption]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for option in options {
        let values = option.texts();
        put_number(option.code(), &mut bytes);
        put_number(values.len() as u64, &mut bytes);
        values.iter().for_each(|value| put_text(value, &mut bytes));
    }
    bytes
}

/// `None` if the record is malformed.
pub(in crate::store) fn decode_read_options(bytes: &[u8]) -> Option<Vec<ReadOption>> {
    let (mut options, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let (code, count) = (take_number(bytes, &mut at)?, take_number(bytes, &mut at)?);
        let value = |_| take_text(bytes, &mut at);
        let values: Vec<_> = (0..count).map(value).collect::<Option<_>>()?;
        options.push(ReadOption::from_texts(code, &values)?);
    }
    Some(options)
}
