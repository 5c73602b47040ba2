//! The `canonical` coder: a Huffman code for each lane, with its lengths in the block. And the
//! `local-path` coder, which shares those tables and may write a lane its own way.
//!
//! A payload is a count of words, the words, and one bit string: each lane's length, then each
//! lane's table and leftover bits, then the model's raw bits.

mod code;
mod decode;
mod encode;
#[cfg(all(fuzzing, feature = "std"))]
pub(crate) mod fuzzing;
mod header;
mod histogram;
mod huffman;
mod kernels;
mod layout;
mod local_path;
mod regroup;
mod scratch;
mod table;

pub(super) use decode::Decoder;
pub(super) use encode::Encoder;

use code::Lengths;
use table::Table;

const WORD_COUNT_BYTES: usize = 3;
const MODE_BITS: u32 = 2;
const PREFIX_BITS: u32 = 4;

/// A lane of one repeated symbol, which follows.
const MODE_LONE: u64 = 0;
/// Every symbol has eight bits.
const MODE_FLAT: u64 = 1;
const MODE_REUSE: u64 = 2;
const MODE_NEW: u64 = 3;

const FLAT: Lengths = [8; 256];

/// The most symbols that all lanes of a block may hold together.
fn symbol_limit(content_len: usize) -> usize {
    2 * content_len + 256
}
