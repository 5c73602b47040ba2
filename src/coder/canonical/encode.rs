//! Chooses a code for each lane and writes the payload.

use alloc::vec::Vec;

use super::code::Code;
use super::kernels::Word;
use super::scratch::Scratch;
use super::{FLAT, MODE_BITS, MODE_FLAT, MODE_LONE, MODE_NEW, MODE_REUSE, PREFIX_BITS};
use super::{
    Table, WORD_COUNT_BYTES, header, histogram, huffman, layout, local_path, symbol_limit,
};
use crate::bits::BitWriter;
use crate::coder::{Budget, CoderId, Encode};
use crate::symbols::{Lanes, Producer};

/// Prefixes must save more bits than two changes of method can cost, so that `local-path` never
/// loses to `canonical`.
const MIN_PREFIX_SAVING: usize = 2 * 18 * 8;
/// A code for noise takes longer than all else in a block, so it must save one part in this many.
const NOISE_PARTS: usize = 128;
/// Beside plain noise, the tables of other lanes take a tenth of the time. Each must save this share of it.
const TRIFLE_PARTS: usize = 1024;
/// In a shorter lane, that time matters less than the change of method. No block of a link is this long.
const MIN_PLAIN: usize = 20 << 10;

#[derive(Default)]
pub(crate) struct Encoder {
    lanes: Lanes,
    writer: Writer,
}

impl Encode for Encoder {
    type Context = Table;

    const IS_IN_ORDER: bool = false;

    fn encode(
        &mut self,
        wanted: CoderId,
        tables: &mut [Table],
        block: &mut impl Producer,
        budget: Budget,
        out: &mut Vec<u8>,
    ) -> Option<CoderId> {
        let sizes = (block.content_len(), budget);
        self.lanes.start(tables.len());
        if let Some(lane) = block.only_lane() {
            return self.writer.write(wanted, tables, (&[lane], &self.lanes.raw), sizes, out);
        }
        block.produce(&mut self.lanes);
        let lanes = &self.lanes.lanes[..tables.len()];
        if lanes.iter().map(|lane| lane.len()).sum::<usize>() > budget.symbols {
            return None;
        }
        self.writer.write(wanted, tables, (lanes, &self.lanes.raw), sizes, out)
    }
}

#[derive(Default)]
struct Writer {
    scratch: Scratch,
    bits: BitWriter,
    plans: Vec<Plan>,
    /// The new table of each lane, as it is written.
    headers: Vec<BitWriter>,
}

/// How one lane will be written.
struct Plan {
    mode: Mode,
    /// Its estimated size.
    bits: usize,
    /// For `local-path`; 0 is none.
    prefix: u32,
}

enum Mode {
    Empty,
    Lone(u8),
    Flat(Code),
    Reuse,
    New(Code),
}

impl Writer {
    /// Appends the payload for a block of `content_len` bytes to `out`, if it keeps to the `budget`,
    /// and returns its coder: `canonical`, unless `local-path` is allowed and pays. Otherwise
    /// the tables stay as they were, as the decoder's will.
    fn write(
        &mut self,
        wanted: CoderId,
        tables: &mut [Table],
        (lanes, raw): (&[impl AsRef<[u8]>], &BitWriter),
        (content_len, budget): (usize, Budget),
        out: &mut Vec<u8>,
    ) -> Option<CoderId> {
        let lanes = || lanes.iter().map(AsRef::as_ref);
        if lanes().map(<[u8]>::len).sum::<usize>() > symbol_limit(content_len) {
            return None;
        }
        self.plans.clear();
        self.headers.resize_with(self.headers.len().max(tables.len()), BitWriter::default);
        for ((lane, table), header) in lanes().zip(&*tables).zip(&mut self.headers) {
            self.plans.push(Plan::new(lane, table, header));
        }
        let saving = match wanted {
            CoderId::LocalPath => self.choose_prefixes(lanes(), tables),
            _ if budget.is_any_coder => self.choose_plain_lanes(lanes()).then_some(0),
            _ => None,
        };
        let estimate = self.plans.iter().map(|plan| plan.bits).sum::<usize>() + raw.len();
        if estimate.saturating_sub(saving.unwrap_or(0)) / 8 > budget.bytes {
            return None;
        }

        let start = out.len();
        out.reserve(estimate / 8 + estimate / 128);
        out.extend([0; WORD_COUNT_BYTES]);
        self.bits.clear();
        lanes().for_each(|lane| self.bits.put_gamma(lane.len() as u32 + 1));
        let plans = self.plans.iter().zip(&self.headers);
        for (((plan, header), lane), table) in plans.zip(lanes()).zip(&*tables) {
            plan.write_mode(header, &mut self.bits);
            let Some(code) = plan.code(table) else { continue };
            if saving.is_some() {
                self.bits.put(plan.prefix.into(), PREFIX_BITS);
            }
            match saving.map_or(0, |_| plan.prefix) {
                0 => layout::write(code, lane, &mut self.scratch, out, &mut self.bits),
                prefix => local_path::write(&code.lengths, prefix, lane, &mut self.bits),
            }
        }
        let words = (out.len() - start - WORD_COUNT_BYTES) / size_of::<Word>();
        out[start..][..WORD_COUNT_BYTES].copy_from_slice(&words.to_le_bytes()[..WORD_COUNT_BYTES]);
        self.bits.append(raw);
        self.bits.write_to(out);
        if out.len() - start > budget.bytes {
            return None;
        }

        for (plan, table) in self.plans.iter().zip(tables) {
            if let Mode::New(code) = &plan.mode {
                table.set(code);
            }
        }
        Some(if saving.is_some() { CoderId::LocalPath } else { CoderId::Canonical })
    }

    /// Leaves long lanes that hardly shrink as [plain](local_path::PLAIN_PREFIX) bytes, and with them
    /// the short ones whose codes save next to nothing. False if there are no such long lanes.
    fn choose_plain_lanes<'a>(&mut self, lanes: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
        let saving = |plan: &Plan, len: usize| (8 * len).saturating_sub(plan.bits);
        let is_noise =
            |plan: &Plan, len| len >= MIN_PLAIN && saving(plan, len) < 8 * len / NOISE_PARTS;
        let lens = lanes.map(<[u8]>::len);
        let noisy = self.plans.iter().zip(lens.clone()).filter(|&(plan, len)| is_noise(plan, len));
        let trifle = noisy.map(|(_, len)| 8 * len / TRIFLE_PARTS).sum();
        for (plan, len) in self.plans.iter_mut().zip(lens) {
            let has_code = !matches!(plan.mode, Mode::Empty | Mode::Lone(_));
            if is_noise(plan, len) || has_code && saving(plan, len) < trifle {
                let mode = Mode::Flat(Code::new(&FLAT));
                *plan = Plan { mode, bits: 8 * len, prefix: local_path::PLAIN_PREFIX };
            }
        }
        trifle > 0
    }

    /// Gives each lane its best prefix. Returns the bits saved, if that is worth it.
    fn choose_prefixes<'a>(
        &mut self,
        lanes: impl Iterator<Item = &'a [u8]>,
        tables: &[Table],
    ) -> Option<usize> {
        let mut saved = 0;
        for ((plan, lane), table) in self.plans.iter_mut().zip(lanes).zip(tables) {
            if let Some(code) = plan.code(table) {
                let (prefix, saving) = local_path::best_prefix(&code.lengths, lane);
                plan.prefix = prefix;
                saved += saving;
            }
        }
        (saved > MIN_PREFIX_SAVING + self.plans.len() * PREFIX_BITS as usize).then_some(saved)
    }
}

impl Plan {
    /// The cheapest way to write `lane`, given the last `table` of its context. A new table is
    /// left in `header`.
    fn new(lane: &[u8], table: &Table, header: &mut BitWriter) -> Self {
        let plan = |mode, bits| Self { mode, bits, prefix: 0 };
        let Some(&first) = lane.first() else { return plan(Mode::Empty, 0) };
        if lane[1..] == lane[..lane.len() - 1] {
            return plan(Mode::Lone(first), 8);
        }
        let counts = histogram::estimate(lane);
        let cost = |lengths| huffman::cost(&counts, lengths).unwrap_or(usize::MAX);
        let lengths = huffman::code_lengths(&counts);
        header.clear();
        header::write(&lengths, header);

        let new = cost(&lengths) + header.len();
        let reused = table.code().map_or(usize::MAX, |code| cost(&code.lengths));
        let flat = cost(&FLAT);
        if reused <= new.min(flat) {
            plan(Mode::Reuse, reused)
        } else if flat <= new {
            plan(Mode::Flat(Code::new(&FLAT)), flat)
        } else {
            plan(Mode::New(Code::new(&lengths)), new)
        }
    }

    fn code<'a>(&'a self, table: &'a Table) -> Option<&'a Code> {
        match &self.mode {
            Mode::Empty | Mode::Lone(_) => None,
            Mode::Flat(code) | Mode::New(code) => Some(code),
            Mode::Reuse => table.code(),
        }
    }

    fn write_mode(&self, header: &BitWriter, bits: &mut BitWriter) {
        match &self.mode {
            Mode::Empty => {}
            Mode::Lone(symbol) => {
                bits.put(u64::from(*symbol) << MODE_BITS | MODE_LONE, MODE_BITS + 8)
            }
            Mode::Flat(_) => bits.put(MODE_FLAT, MODE_BITS),
            Mode::Reuse => bits.put(MODE_REUSE, MODE_BITS),
            Mode::New(_) => {
                bits.put(MODE_NEW, MODE_BITS);
                bits.append(header);
            }
        }
    }
}
