//! The fast parse: one candidate for each place, and the first match found is taken.

use alloc::vec::Vec;

use super::super::Content;
use super::syntax::SequenceWriter;
use super::{common_len, word_at};
use crate::symbols::Sink;

#[derive(Default)]
pub(super) struct Table(Vec<u32>);

impl Table {
    pub(super) fn parse(
        &mut self,
        _window: usize,
        content: Content<'_>,
        writer: &mut SequenceWriter<'_, impl Sink>,
    ) {
        self.0.resize(1 << 15, 0);
        let Content { data, start: mut at, origin } = content;
        while at + 8 <= data.len() {
            let word = word_at(data, at);
            let slot =
                &mut self.0[((word << 16).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 49) as usize];
            let from = slot.wrapping_sub(origin as u32) as usize;
            *slot = (origin as u32).wrapping_add(at as u32);
            if from < at && word_at(data, from) as u32 == word as u32 {
                let len = common_len(data, from, at);
                writer.write(at, len, (at - from) as u32);
                at += len;
            } else {
                at += 1 + ((at - writer.anchor) >> 6);
            }
        }
    }
}
