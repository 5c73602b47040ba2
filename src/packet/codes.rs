//! The codes of packets: a dictionary's if it has any, and else built-in ones for each style.

use crate::Dictionary;
use crate::codec::frozen::codes_of;
use crate::coder::FrozenCodes;
use crate::model::template::CONTEXTS;

/// One line for each context, the binary ones first. It is part of the format.
const BUILT_IN: &str = include_str!("../../spec/packet-codes.txt");

pub(super) struct Codes {
    trained: Option<FrozenCodes>,
    /// For binary and for text, once they are needed.
    built_in: [Option<FrozenCodes>; 2],
    /// Adds what this end needs beside the codes.
    complete: fn(FrozenCodes) -> FrozenCodes,
}

impl Codes {
    pub(super) fn new(
        dictionary: Option<&Dictionary>,
        complete: fn(FrozenCodes) -> FrozenCodes,
    ) -> Self {
        let trained = dictionary.map(Dictionary::prepared).and_then(codes_of).map(complete);
        Self { trained, built_in: [None, None], complete }
    }

    pub(super) fn get(&mut self, is_text: bool) -> &FrozenCodes {
        let Self { trained, built_in, complete } = self;
        trained.as_ref().unwrap_or_else(|| {
            built_in[usize::from(is_text)].get_or_insert_with(|| complete(parse(BUILT_IN, is_text)))
        })
    }
}

/// A line has words such as `12:00ff`, which gives the symbols `00` and `ff` the count 12.
fn parse(table: &str, is_text: bool) -> FrozenCodes {
    let lines = table.lines().skip(CONTEXTS * usize::from(is_text)).take(CONTEXTS);
    FrozenCodes::of_counts(lines.map(|line| {
        let words = line.split(' ').filter_map(|word| word.split_once(':'));
        words.flat_map(|(count, symbols)| {
            (0..symbols.len()).step_by(2).filter_map(move |at| {
                u8::from_str_radix(symbols.get(at..at + 2)?, 16).ok().zip(count.parse().ok())
            })
        })
    }))
}

#[cfg(test)]
mod tests;
