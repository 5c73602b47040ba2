//! The `match` model: LZ77. A block is a list of sequences, each some literal bytes and then a copy
//! of earlier content.

mod batch;
mod careful;
mod chains;
mod copy;
mod decode;
mod fast;
mod lane_decode;
mod lane_encode;
mod syntax;
mod writer;

pub(crate) use decode::Decoder;
pub(crate) use syntax::Syntax;

use alloc::vec::Vec;

use careful::Effort;
use chains::Chains;
use syntax::Recent;
use writer::SequenceWriter;

use super::{Content, Decode, Encode, Request, Room, State};
use crate::Damage;
use crate::bits::window;
use crate::symbols::{LaneSource, Sink, Source};

/// Shorter blocks are messages, and get the careful parse at every level.
const MIN_BULK_BLOCK: usize = 4096;
/// The same at level 1 with a large window, where speed counts for more than on a link.
const MIN_FAST_BLOCK: usize = 1024;
const LINK_WINDOW: usize = 1 << 15;
/// The chains for messages take 20 KiB, which a link can afford.
const NEAR_HEADS_LOG: u32 = 11;
const NEAR_LINKS_LOG: u32 = 13;

impl Encode for Syntax {
    type State = Encoder;

    fn choose(_: &mut Encoder, request: Request<'_>) -> Option<Self> {
        Some(Self::for_coder(request.is_in_order))
    }

    fn encode(
        self,
        encoder: &mut Encoder,
        content: Content<'_>,
        _: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        encoder.encode(self, content, sink);
    }
}

impl Decode for Syntax {
    type State = Decoder;

    fn decode(
        self,
        decoder: &mut Decoder,
        source: &mut impl Source,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        decoder.decode(self, source, room.data, room.start)
    }

    fn decode_lanes(
        self,
        decoder: &mut Decoder,
        source: &mut LaneSource<'_>,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        match self {
            Self::Bulk => decoder.decode_lanes(source, room.data, room.start),
            Self::Message => decoder.decode(self, source, room.data, room.start),
        }
    }
}

/// Each finder takes memory only once a block needs it, and indexes only its own blocks.
#[derive(Clone, Default)]
pub(crate) struct Encoder {
    level: u8,
    window: usize,
    /// As the decoder has them.
    recent: Recent,
    /// As it will have them if the block just encoded is sent.
    tentative: Recent,
    fast: fast::Table,
    near: Chains<u16>,
    far: Chains<u32>,
}

impl State for Encoder {
    fn new(level: u8, window: usize) -> Self {
        Self {
            level,
            window,
            recent: Recent::default(),
            tentative: Recent::default(),
            fast: fast::Table::new(level, window),
            near: Chains::default(),
            far: Chains::default(),
        }
    }

    fn commit(&mut self) {
        self.recent = self.tentative;
    }

    fn restart(&mut self) {
        self.recent = Recent::default();
        self.fast.clear();
        self.near.clear();
        self.far.clear();
    }

    fn trim(&mut self) {
        (self.fast, self.far) = (fast::Table::new(self.level, self.window), Chains::default());
    }
}

impl Encoder {
    fn encode(&mut self, syntax: Syntax, content: Content<'_>, sink: &mut impl Sink) {
        let mut writer = SequenceWriter::new(syntax, content, self.recent, sink);
        let len = content.block().len();
        let is_hurried = self.level == 1 && self.window > LINK_WINDOW;
        let min_bulk = if is_hurried { MIN_FAST_BLOCK } else { MIN_BULK_BLOCK };
        if len < min_bulk {
            let effort = Effort::for_message(self.level, len);
            self.near.prepare(content, NEAR_HEADS_LOG, NEAR_LINKS_LOG);
            careful::parse(&mut self.near, effort, content, &mut writer);
        } else if self.level <= 2 {
            self.fast.parse(content, self.recent, &mut |batch| writer.write_all(batch));
        } else {
            let reach_log = self.window.max(MIN_BULK_BLOCK).ilog2();
            self.far.prepare(content, reach_log - 3, reach_log);
            careful::parse(&mut self.far, Effort::for_bulk(self.level), content, &mut writer);
        }
        self.tentative = writer.finish();
    }
}

/// The eight bytes at `at`.
#[inline(always)]
fn word_at(data: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*window(data, at))
}

/// How many bytes from `later` on equal those from `earlier` on.
#[inline(always)]
fn common_len(data: &[u8], earlier: usize, later: usize) -> usize {
    let (a, b) = (&data[earlier..], &data[later..]);
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}
