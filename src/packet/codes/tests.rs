//! Makes codes from generated messages, as the built-in ones were made, and compares the two.

use std::collections::BTreeMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::{BUILT_IN, CONTEXTS, parse};
use crate::codec::frozen::{FrozenEncoder, Reference};
use crate::coder::FrozenCodes;
use crate::symbols::Sink;
use crate::testing::protocols::Protocol;

const PROTOCOLS: u64 = 150;
const MESSAGES: usize = 120;
/// What a context's counts add up to, about.
const TOTAL: u64 = 1800;

struct Counts([[u64; 256]; CONTEXTS]);

impl Sink for Counts {
    fn symbol(&mut self, context: usize, symbol: u8) {
        self.0[context][usize::from(symbol)] += 1;
    }

    fn bits(&mut self, _: u32, _: u32) {}
}

/// Each message follows a recent one of its kind, as on a link with acks.
fn count(is_text: bool) -> Counts {
    let (mut encoder, mut counts) = (FrozenEncoder::new(None), Counts([[0; 256]; CONTEXTS]));
    for seed in 0..PROTOCOLS {
        let (mut protocol, mut keys) =
            (Protocol::new(seed, is_text), BTreeMap::<usize, Reference>::new());
        for number in 0..MESSAGES {
            let (kind, message) = protocol.next_message();
            encoder.encode((keys.get(&kind), is_text), &message, &mut counts);
            if number % 4 == 0 || !keys.contains_key(&kind) {
                keys.insert(kind, encoder.last_block(&message, is_text));
            }
        }
    }
    counts
}

fn line(counts: &[u64; 256]) -> String {
    let (total, mut groups) = (counts.iter().sum::<u64>().max(1), BTreeMap::<u64, String>::new());
    for (symbol, count) in counts.iter().enumerate() {
        let count = (count * TOTAL + total * 2 / 3) / total;
        // Two significant bits are enough for a code, and keep the table short.
        let dropped = (count | 2).ilog2() - 1;
        *groups.entry(count >> dropped << dropped).or_default() += &format!("{symbol:02x}");
    }
    let words = groups.range(1..).rev().map(|(count, symbols)| format!(" {count}:{symbols}"));
    words.collect()
}

fn size(codes: FrozenCodes, Counts(counts): &Counts) -> usize {
    let mut out = Vec::new();
    codes.for_writing().write(&mut out, |sink| {
        for (context, counts) in counts.iter().enumerate() {
            for (symbol, &count) in (0..=u8::MAX).zip(counts) {
                (0..count).for_each(|_| sink.symbol(context, symbol));
            }
        }
    });
    out.len()
}

/// The table is frozen, so if this fails the encoder has drifted away from what its codes expect.
#[test]
fn the_built_in_codes_suit_the_encoder() {
    let (counts, mut table) = ([false, true].map(count), String::new());
    for (style, counts) in ["binary", "text"].into_iter().zip(&counts) {
        for (context, counts) in counts.0.iter().enumerate() {
            table += &format!("{style} {context}{}\n", line(counts));
        }
    }
    for (is_text, counts) in [false, true].into_iter().zip(&counts) {
        let [built_in, fresh] = [BUILT_IN, &table].map(|table| size(parse(table, is_text), counts));
        assert!(built_in <= fresh + fresh / 20, "{built_in} bytes, and {fresh} with\n{table}");
    }
}
