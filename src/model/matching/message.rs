//! The parse for messages: it weighs many matches at each place, up to the last bytes of a block, and
//! looks ahead before it takes one.

use super::super::Content;
use super::chains::{Chains, HASHED_BYTES, Position};
use super::compare::common_len;
use super::index::Job;
use super::syntax::{MIN_MATCH, Recent};
use super::writer::SequenceWriter;
use crate::bits::window;
use crate::symbols::Sink;

#[derive(Clone, Copy)]
struct Effort {
    /// How many earlier places are tried.
    tries: usize,
    /// How many of the recent offsets are.
    recent_tries: usize,
    /// How many later places are searched for a better match.
    lookahead: usize,
    /// A match this long is taken at once.
    enough: usize,
}

impl Effort {
    /// The longer a message of `len` bytes is, the less time each of them gets.
    fn new(level: u8, len: usize) -> Self {
        Self {
            tries: (4096 / len.max(1)).clamp(4, 16) * usize::from(level),
            recent_tries: 2 * usize::from(level),
            lookahead: 1 + usize::from(level > 3),
            enough: 256,
        }
    }
}

/// Estimated costs, in bits.
const LITERAL_COST: isize = 5;
const RECENT_MATCH_COST: isize = 6;
const MATCH_COST: isize = 9;
/// What a later match must gain more for each literal that waiting adds.
const WAITING_COST: isize = 4;

#[derive(Clone, Copy, Default)]
struct Match {
    len: usize,
    offset: usize,
    /// The bits saved against literals.
    gain: isize,
}

impl Match {
    /// Becomes the match at `at` with this `offset` and `cost`, if that gains more. False if the
    /// block is too short for any match of that cost to do so.
    #[inline(always)]
    fn improve(&mut self, data: &[u8], at: usize, offset: usize, cost: isize) -> bool {
        // Only a match that reaches this far can gain more, and its last bytes rule out most.
        let needed =
            (((self.gain + cost) as u32 / LITERAL_COST as u32) as usize + 1).max(MIN_MATCH);
        let Some(ahead) = data.get(at..at + needed) else { return false };
        if ahead.last_chunk::<MIN_MATCH>() == Some(window(data, at + needed - MIN_MATCH - offset)) {
            let len = common_len(data, at - offset, at);
            if len >= needed {
                *self = Self { len, offset, gain: LITERAL_COST * len as isize - cost };
            }
        }
        true
    }
}

pub(super) fn parse<P: Position>(
    chains: &mut Chains<P>,
    level: u8,
    job: Job<'_>,
    writer: &mut SequenceWriter<'_, impl Sink>,
) {
    let Content { data, start: mut at, .. } = job.content;
    let effort = Effort::new(level, data.len() - at);
    chains.prepare(job);
    let end = data.len().saturating_sub(HASHED_BYTES - 1);
    while at < end {
        let mut best = search(chains, effort, data, at, &writer.recent, Match::default());
        if best.len == 0 {
            // The longer nothing has matched, the less is searched: noise passes quickly.
            let skipped = (at - writer.anchor) >> 8;
            chains.index_up_to(data, at + 1);
            at += 1 + skipped;
            chains.skip_to(at);
            continue;
        }
        let mut ahead = 1;
        while ahead <= effort.lookahead && at + ahead < end && best.len < effort.enough {
            let later = search(chains, effort, data, at + ahead, &writer.recent, best);
            if later.gain > best.gain + WAITING_COST * ahead as isize {
                (best, at, ahead) = (later, at + ahead, 0);
            }
            ahead += 1;
        }
        while at > writer.anchor && at > best.offset && data[at - 1] == data[at - 1 - best.offset] {
            at -= 1;
            best.len += 1;
        }
        writer.write(at, best.len, best.offset as u32);
        at += best.len;
    }
    chains.index_up_to(data, end);
}

/// The match at `at` with the most gain, or `earlier` if none has more.
#[inline(always)]
fn search<P: Position>(
    chains: &mut Chains<P>,
    effort: Effort,
    data: &[u8],
    at: usize,
    recent: &Recent,
    earlier: Match,
) -> Match {
    let mut best = earlier;
    for &offset in recent.0.iter().rev().take(effort.recent_tries) {
        if offset as usize <= at {
            best.improve(data, at, offset as usize, RECENT_MATCH_COST);
        }
    }
    chains.index_up_to(data, at);
    for offset in chains.offsets(data, at).take(effort.tries) {
        let is_possible = best.improve(data, at, offset, MATCH_COST + offset.ilog2() as isize);
        if !is_possible || best.len >= effort.enough {
            break;
        }
    }
    best
}
