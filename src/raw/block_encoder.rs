//! Joins a model to a coder, to make one block's payload.

use alloc::vec::Vec;

use super::plan::{Plan, Planner};
use crate::bits::{BitWriter, put_varint};
use crate::coder::{self, Memory, PerContext, adaptive, arithmetic, canonical};
use crate::format::{Method, OPEN_BLOCK_LIMIT, PAYLOAD_SLACK};
use crate::model::{Content, Encoders, Spec};
use crate::symbols::{Lanes, Queue};
use crate::{Coder, Error, Options};

/// An adaptive coder learns only from blocks that it codes, and a new one makes them grow. This many
/// bytes of growth are put up with, and earned back by savings.
const MAX_CREDIT: usize = 64;
/// Without that prospect, a payload must save what a change of method costs.
const MIN_SAVING: usize = 5;
/// Once messages are short again, a link keeps room for only this many symbols.
const KEPT_ITEMS: usize = 512;

/// The most that an attempt may take.
struct Budget {
    bytes: usize,
    /// With more of them, the coder need not even try.
    symbols: usize,
}

/// A coder's state in each context of one model.
enum Snapshot {
    Tables(Vec<canonical::Table>),
    Trees(Vec<adaptive::Tree>),
    Counts(Vec<arithmetic::Counts>),
}

/// A payload, ready to be framed.
pub(super) struct Coded<'a> {
    pub(super) method: Method,
    pub(super) payload: &'a [u8],
    /// False where a short header would make the decoder take the block for open.
    pub(super) may_be_short: bool,
}

pub(super) struct BlockEncoder {
    models: Encoders,
    memory: Memory,
    credit: usize,
    /// The last block's model and coder; `None` if it is to be stored.
    choice: Option<(Spec, Coder)>,
    is_open: bool,
    payload: Vec<u8>,
    // Working memory.
    spare: Vec<u8>,
    lanes: Lanes,
    queue: Queue,
    bits: BitWriter,
    canonical: canonical::Encoder,
}

impl BlockEncoder {
    pub(super) fn new(level: u8, window: usize) -> Self {
        Self {
            models: Encoders::new(level, window),
            memory: Memory::default(),
            credit: MAX_CREDIT,
            choice: None,
            is_open: false,
            payload: Vec::new(),
            spare: Vec::new(),
            lanes: Lanes::default(),
            queue: Queue::default(),
            bits: BitWriter::default(),
            canonical: canonical::Encoder::default(),
        }
    }

    /// Forgets all that earlier blocks taught.
    pub(super) fn restart(&mut self, level: u8, window: usize) {
        self.models = Encoders::new(level, window);
        self.memory = Memory::default();
        self.credit = MAX_CREDIT;
    }

    /// Encodes the block of `content`, or as much of it as the planner puts in one, and returns that
    /// length. `is_last` says that the stream ends after it.
    pub(super) fn encode(
        &mut self,
        options: &Options,
        planner: &mut Planner,
        content: Content<'_>,
        is_last: bool,
    ) -> Result<usize, Error> {
        let plan = planner.plan(options, content, is_last)?;
        let Plan { len, coder, first, .. } = plan;
        let content = content.shortened(len);
        let learns = matches!(coder, Coder::Adaptive | Coder::Arithmetic) && !is_last;
        let bytes = if learns {
            len + self.credit.min(PAYLOAD_SLACK)
        } else {
            len.saturating_sub(MIN_SAVING)
        };

        let before = plan.is_provisional.then(|| self.snapshot(&first, coder));
        let symbols = if plan.needs_repeats { len - len / 256 } else { usize::MAX };
        self.choice = self.attempt(first, coder, content, Budget { bytes, symbols });
        if let Some(before) = before {
            if let Some(rival) = planner.rival(options, &plan, content.block(), self.size(len)) {
                self.challenge(rival, coder, content, before);
            }
            let winner = self.choice.map_or(first, |(spec, _)| spec);
            planner.note(&plan, content, winner, self.size(len));
        }

        if self.queue.items.len() <= KEPT_ITEMS {
            self.queue.items.shrink_to(KEPT_ITEMS);
            self.bits.shrink_to(KEPT_ITEMS);
        }
        let spec = self.choice.map(|(spec, _)| spec);
        self.models.end_block(spec.as_ref());
        // A stored block earns a byte, or a coder that met only noise could never learn again.
        let size = if spec.is_some() { self.payload.len() } else { len - 1 };
        self.credit = (self.credit + len - size).min(MAX_CREDIT);
        Ok(len)
    }

    /// The last block's payload; `None` if it is to be stored.
    pub(super) fn coded(&self) -> Option<Coded<'_>> {
        self.choice.map(|(spec, coder)| Coded {
            method: spec
                .with_parameters(|bytes| Method::new(spec.id(), coder::id_of(coder), bytes)),
            payload: &self.payload,
            may_be_short: self.is_open || !opens_when_short(&spec, coder),
        })
    }

    /// What the last block decodes to, if that is not its content.
    pub(super) fn rebuilt(&self) -> Option<&[u8]> {
        self.choice.filter(|(spec, _)| spec.is_lossy()).map(|_| self.models.rebuilt())
    }

    /// The size of the payload in hand, for a block of `len` bytes.
    fn size(&self, len: usize) -> usize {
        self.choice.map_or(len, |_| self.payload.len())
    }

    /// What `coder` has learnt about a model so far.
    fn snapshot(&mut self, spec: &Spec, coder: Coder) -> Snapshot {
        let (id, contexts) = (spec.id(), spec.contexts());
        match coder {
            Coder::Adaptive => Snapshot::Trees(self.memory.trees.of(id, contexts).to_vec()),
            Coder::Arithmetic => Snapshot::Counts(self.memory.counts.of(id, contexts).to_vec()),
            _ => Snapshot::Tables(self.memory.tables.of(id, contexts).to_vec()),
        }
    }

    /// Replaces the payload in hand if `rival` makes a smaller one. The coder then goes back to what
    /// it knew `before` of the first model, since the decoder never sees that attempt.
    fn challenge(&mut self, rival: Spec, coder: Coder, content: Content<'_>, before: Snapshot) {
        let len = content.block().len();
        let budget =
            Budget { bytes: (self.size(len) - 1).min(len - MIN_SAVING), symbols: usize::MAX };
        core::mem::swap(&mut self.payload, &mut self.spare);
        let was_open = self.is_open;
        let Some(winner) = self.attempt(rival, coder, content, budget) else {
            core::mem::swap(&mut self.payload, &mut self.spare);
            self.is_open = was_open;
            return;
        };
        if let Some((loser, _)) = self.choice.replace(winner) {
            match before {
                Snapshot::Trees(trees) => restore(&mut self.memory.trees, &loser, trees),
                Snapshot::Counts(counts) => restore(&mut self.memory.counts, &loser, counts),
                Snapshot::Tables(tables) => restore(&mut self.memory.tables, &loser, tables),
            }
        }
    }

    /// Makes a payload within `budget`, or else leaves the coders' memory untouched.
    fn attempt(
        &mut self,
        spec: Spec,
        coder: Coder,
        content: Content<'_>,
        Budget { bytes, symbols }: Budget,
    ) -> Option<(Spec, Coder)> {
        let (len, id, contexts) = (content.block().len(), spec.id(), spec.contexts());
        let out = &mut self.payload;
        out.clear();
        self.is_open = opens_when_short(&spec, coder) && len <= OPEN_BLOCK_LIMIT;
        if !self.is_open {
            put_varint(out, len as u64);
        }
        let budget = bytes.checked_sub(out.len())?;

        if let Coder::Adaptive | Coder::Arithmetic = coder {
            self.queue.items.clear();
            self.models.encode(&spec, content, &mut self.queue);
            let items = Some(&self.queue.items).filter(|items| items.len() <= symbols)?;
            let fits = match coder {
                Coder::Adaptive => adaptive::encode(
                    self.memory.trees.of(id, contexts),
                    items,
                    budget,
                    &mut self.bits,
                    out,
                ),
                _ => arithmetic::encode(self.memory.counts.of(id, contexts), items, budget, out),
            };
            return fits.then_some((spec, coder));
        }

        let tables = self.memory.tables.of(id, contexts);
        self.lanes.start(contexts);
        let coder = if spec.is_bytewise() {
            let lane = self.models.bytes(&spec, content.block());
            self.canonical.encode(coder, tables, (&[lane], &self.lanes.raw), (len, budget), out)
        } else {
            self.models.encode(&spec, content, &mut self.lanes);
            let lanes = &self.lanes.lanes[..contexts];
            if lanes.iter().map(|lane| lane.len()).sum::<usize>() > symbols {
                return None;
            }
            self.canonical.encode(coder, tables, (lanes, &self.lanes.raw), (len, budget), out)
        };
        Some((spec, coder?))
    }
}

fn restore<T: Default>(states: &mut PerContext<T>, spec: &Spec, mut before: Vec<T>) {
    states.of(spec.id(), before.len()).swap_with_slice(&mut before);
}

/// Whether a block with a short header leaves out its length, and ends where its bits do.
pub(super) fn opens_when_short(spec: &Spec, coder: Coder) -> bool {
    coder == Coder::Adaptive && spec.can_be_open()
}
