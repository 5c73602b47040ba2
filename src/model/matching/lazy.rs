//! The lazy parse: before it takes a match, it looks for a better one that begins a little later.
//!
//! A better match ends later, so it covers the first byte at which the match in hand fails. The
//! candidates of the last place whose hash includes that byte are therefore all that is needed,
//! and the match in hand is never among them:
//!
//! ```text
//! content      s t r e a m i n g
//! in hand      s t r e a m          found at `s`
//! looked up        r e a m i
//! better         t r e a m i n g    after one literal
//! ```
//!
//! Every offset, wherever it was found, is weighed by one comparison of 32 bytes from `s` on.

use core::hint::select_unpredictable;

use fearless_simd::{dispatch, prelude::*};

use super::super::Content;
use super::batch::Sequences;
use super::compare::{SPAN, equal_bytes, len_ahead};
use super::rows::{NOISE, Rows, picked, within};
use super::syntax::MIN_MATCH;
use crate::bits::window;
use crate::simd;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How often in a row a better match is looked for.
    pub(super) rounds: usize,
}

/// Estimates, in quarters of a bit. A byte that a match covers is worth less than a literal costs,
/// as the next match might have covered it.
const BYTE_WORTH: i64 = 16;
const LITERAL_COST: i64 = 24;
/// A literal before a match also forgoes its byte's worth, and makes the token dearer.
const WAITING_COST: i64 = 34;
const RECENT_COST: i64 = 24;
const MATCH_COST: i64 = 34;
const OFFSET_BIT_COST: i64 = 4;

/// How many of the recent offsets are tried. The others would gain 0.2%.
const RECENT_TRIES: usize = 4;
/// The most literals that a better match may need before it.
const MAX_WAIT: usize = 2;
/// How far before a match's end a better one is looked up: one less than the bytes hashed.
const OVERLAP: usize = 4;
/// What is left of a match that the next one overlaps must be this long, or it is cheaper as literals.
const MIN_REMAINDER: usize = 4;
/// A match this long is taken at once.
const ENOUGH: usize = 64;
/// The places that one comparison searches for recent offsets, leaving room for a short match.
const SCAN: usize = SPAN - 8;

pub(super) fn parse(rows: &mut Rows, effort: Effort, content: Content<'_>, out: &mut Sequences) {
    debug_assert!(rows.depth() <= 2);
    dispatch!(simd::level(), simd => match rows.depth() {
        1 => parse_with::<_, 1>(simd, rows, effort, content, out),
        _ => parse_with::<_, 2>(simd, rows, effort, content, out),
    });
}

#[inline(always)]
fn parse_with<S: Simd, const DEPTH: usize>(
    simd: S,
    rows: &mut Rows,
    effort: Effort,
    content: Content<'_>,
    out: &mut Sequences,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let end = content.data.len().saturating_sub(SPAN);
            let mut parser = Parser::<S, DEPTH> { simd, rows, effort, content, end };
            let mut at = content.start;
            while at < end {
                at = parser.step(at, out);
            }
        },
    );
}

struct Parser<'a, S, const DEPTH: usize> {
    simd: S,
    rows: &'a mut Rows,
    effort: Effort,
    content: Content<'a>,
    /// The last place that has a whole span.
    end: usize,
}

impl<S: Simd, const DEPTH: usize> Parser<'_, S, DEPTH> {
    /// Takes the next match if there is one near `at`, and returns where to go on.
    #[inline(always)]
    fn step(&mut self, from: usize, out: &mut Sequences) -> usize {
        let (simd, data) = (self.simd, self.content.data);
        let recent: [usize; RECENT_TRIES] = core::array::from_fn(|age| out.recent_offset(age));
        // A bit for each place at which a recent offset matches.
        let mut repeats = 0;
        for offset in recent {
            if offset <= from {
                let equal = equal_bytes(simd, window(data, from - offset), window(data, from));
                repeats |= equal & equal >> 1 & equal >> 2;
            }
        }
        self.rows.reach(self.content, (from + SPAN).min(self.end));
        let stop = (from + (repeats | 1 << SCAN).trailing_zeros() as usize).min(self.end);
        let mut at = from;
        let found = loop {
            let found = within(simd, self.rows.candidates(at, DEPTH), at);
            if found != 0 || at == stop {
                break found;
            }
            at += 1;
        };
        repeats >>= at - from;
        if found == 0 && repeats & 1 == 0 {
            return match at - out.anchor() {
                ..NOISE => at,
                _ => self.rows.skip_noise(self.content, out.anchor(), at..self.end),
            };
        }

        let mut best = Best::new(simd, data, at);
        let wait = repeats.trailing_zeros() as usize;
        if wait <= MAX_WAIT {
            for (age, offset) in recent.into_iter().enumerate() {
                if offset <= at {
                    best.weigh(offset, RECENT_COST + age as i64, wait);
                }
            }
        }
        for offset in picked(self.rows.candidates(at, DEPTH), found) {
            best.weigh_new(offset, 0);
        }
        self.improve(&mut best);

        let (start, len, offset, cost) = best.parts();
        if len < MIN_MATCH {
            return at + 1;
        }
        let (start, len) = out.extend_back(data, (start, len, offset), MIN_REMAINDER);
        if LITERAL_COST * len as i64 <= cost {
            return at + 1;
        }
        out.push(start, len, offset);
        start + len
    }

    #[inline(always)]
    fn improve(&mut self, best: &mut Best<'_, S>) {
        for _ in 0..self.effort.rounds {
            let reach = best.reach;
            if reach >= ENOUGH {
                return;
            }
            self.look_up(best, reach.saturating_sub(OVERLAP).max(1));
            if best.reach == reach {
                return;
            }
        }
    }

    /// Weighs the candidates of the place that is `ahead` of the match in hand.
    #[inline(always)]
    fn look_up(&mut self, best: &mut Best<'_, S>, ahead: usize) {
        let place = (best.at + ahead).min(self.end);
        self.rows.reach(self.content, place);
        let candidates = self.rows.candidates(place, DEPTH);
        for offset in picked(candidates, within(self.simd, candidates, best.at)) {
            best.weigh_new(offset, MAX_WAIT);
        }
    }
}

/// The best match so far that begins at or just after a place.
struct Best<'a, S> {
    simd: S,
    data: &'a [u8],
    at: usize,
    span: &'a [u8; SPAN],
    /// From the top: its score, two bits for the literals before it, and 32 for its offset. In one
    /// number, they are chosen without a branch.
    rank: i64,
    /// From `at` to its end.
    reach: usize,
}

impl<'a, S: Simd> Best<'a, S> {
    #[inline(always)]
    fn new(simd: S, data: &'a [u8], at: usize) -> Self {
        Self { simd, data, at, span: window(data, at), rank: i64::MIN, reach: 0 }
    }

    #[inline(always)]
    fn weigh_new(&mut self, offset: usize, max_wait: usize) {
        let bits = i64::from((offset as u32 | 1).ilog2());
        self.weigh(offset, MATCH_COST + OFFSET_BIT_COST * bits, max_wait);
    }

    /// Weighs the match with this `offset` that begins after up to `max_wait` literals.
    #[inline(always)]
    fn weigh(&mut self, offset: usize, cost: i64, max_wait: usize) {
        let Self { simd, data, at, span, .. } = *self;
        let (unequal, early) =
            (!equal_bytes(simd, window(data, at - offset), span), (1 << max_wait) - 1);
        let wait = i64::from(u32::BITS - (unequal & early).leading_zeros());
        let mut reach = (unequal & !early).trailing_zeros() as usize;
        if reach == SPAN {
            reach += len_ahead(simd, data, at - offset + SPAN, at + SPAN);
        }
        let score = BYTE_WORTH * reach as i64 - WAITING_COST * wait - cost;
        let rank = (score << 2 | wait) << 32 | offset as i64;
        self.reach = select_unpredictable(rank > self.rank, reach, self.reach);
        self.rank = self.rank.max(rank);
    }

    /// Its start, length, offset and cost.
    #[inline(always)]
    fn parts(&self) -> (usize, usize, usize, i64) {
        let (score, wait) = (self.rank >> 34, self.rank >> 32 & 3);
        let cost = BYTE_WORTH * self.reach as i64 - WAITING_COST * wait - score;
        (self.at + wait as usize, self.reach - wait as usize, self.rank as u32 as usize, cost)
    }
}
