//! Stage 2: turns bytes in any encoding into lines of UTF-8.

mod binary;
mod encoding;
pub(super) mod text;
