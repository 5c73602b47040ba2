//! Packets on a byte stream. Each is encoded with COBS, which leaves no zero in it, and a zero follows.
//!
//! The fuzz target includes this file, so it imports nothing from the command.

use huffpipe::packet::{MAX_MESSAGE, MAX_OVERHEAD};

/// The most bytes between two zeros. COBS allows for one more than its encoders need.
pub const LONGEST_FRAME: usize = cobs::max_encoding_length(MAX_MESSAGE + MAX_OVERHEAD) + 1;

/// Appends `packet`, which is not empty, as it goes on a byte stream.
pub fn append(packet: &[u8], out: &mut Vec<u8>) {
    out.extend(cobs::encode_vec(packet));
    out.push(0);
}

/// Finds the packets in a byte stream, in bounded memory. What is broken, cut or too long comes out
/// as one empty packet, which every receiver refuses.
#[derive(Debug, Default)]
pub struct Deframer {
    frame: Vec<u8>,
    /// Whether the bytes up to the next zero are the rest of a frame that was too long.
    is_skipping: bool,
}

impl Deframer {
    pub fn push(&mut self, bytes: &[u8], packets: &mut impl Extend<Vec<u8>>) {
        for piece in bytes.split_inclusive(|&byte| byte == 0) {
            let (body, ends_frame) =
                piece.strip_suffix(&[0]).map_or((piece, false), |it| (it, true));
            if !self.is_skipping && self.frame.len() + body.len() > LONGEST_FRAME {
                packets.extend([Vec::new()]);
                self.frame.clear();
                self.is_skipping = true;
            } else if !self.is_skipping {
                self.frame.extend_from_slice(body);
            }
            if ends_frame && !self.frame.is_empty() {
                packets.extend([cobs::decode_vec(&self.frame).unwrap_or_default()]);
                self.frame.clear();
            }
            self.is_skipping &= !ends_frame;
        }
    }

    /// Says that no more will come.
    pub fn close(&mut self, packets: &mut impl Extend<Vec<u8>>) {
        if !std::mem::take(self).frame.is_empty() {
            packets.extend([Vec::new()]);
        }
    }
}
