//! Encoders for the coders, on top of the reference decoder's state.

use super::Item;
use crate::common::Rng;
use crate::reference::coders::adaptive::{self, Tree};
use crate::reference::coders::arithmetic::Counts;
use crate::reference::coders::code_bits::{self, Node};
use crate::reference::coders::tables::{Code, Table};
use crate::reference::coders::{State, first, local_path, periodic};
use crate::reference::models::Model;

pub fn encode(
    coder: u8,
    model: Model,
    items: &[Item],
    has_stop_bit: bool,
    state: &mut State,
    rng: &mut Rng,
) -> Vec<u8> {
    let (id, contexts) = (model.id(), model.contexts());
    match coder {
        2 => adaptive(items, first(contexts, &mut state.trees[id])),
        3 => arithmetic(items, first(contexts, &mut state.counts[id])),
        5 => periodic(items, first(contexts, &mut state.codes[id]), has_stop_bit, rng),
        _ => lanes(items, first(contexts, &mut state.tables[id]), coder == 4, rng),
    }
}

#[derive(Default)]
pub struct Bits(pub Vec<bool>);

impl Bits {
    pub fn field(&mut self, width: u32, value: u32) -> &mut Self {
        self.0.extend((0..width).map(|place| value >> place & 1 == 1));
        self
    }

    /// That many zeros, and a one.
    pub fn zeros(&mut self, count: u32) -> &mut Self {
        self.0.extend((0..=count).map(|place| place == count));
        self
    }

    pub fn gamma(&mut self, number: usize) -> &mut Self {
        self.zeros(number.ilog2()).field(number.ilog2(), number as u32)
    }

    pub fn table(&mut self, Table(lengths): &Table, shift: u32) -> &mut Self {
        self.field(1, shift);
        let (mut gap, mut before) = (1, 8);
        for run in lengths.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
            if run[0] == 0 {
                gap += run.len();
                continue;
            }
            self.gamma(std::mem::take(&mut gap)).gamma(run.len());
            for length in run.iter().map(|&length| u32::from(length)) {
                let step = 2 * length.abs_diff(before) - u32::from(length < before);
                self.zeros(step >> shift).field(shift, step);
                before = length;
            }
        }
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let byte = |bits: &[bool]| bits.iter().rev().fold(0, |high, &bit| 2 * high + u8::from(bit));
        self.0.chunks(8).map(byte).collect()
    }
}

/// The bytes of `canonical` or `local-path`.
#[derive(Default)]
pub struct Lanes {
    pub words: Bits,
    pub bits: Bits,
}

impl Lanes {
    pub fn bytes(&self) -> Vec<u8> {
        let word_count = (self.words.0.len() / 64).to_le_bytes();
        [&word_count[..3], &self.words.bytes(), &self.bits.bytes()].concat()
    }

    pub fn code_bits(&mut self, node: &Node, sequence: &[u8]) {
        match node {
            Node::Group(members) => {
                let index = |symbol| members.binary_search(symbol).unwrap();
                self.numbers(sequence.iter().map(index).collect(), members.len().ilog2());
            }
            Node::Fork(children) => {
                let on_right = symbols_below(&children[1]);
                let is_right = |symbol: &u8| on_right.contains(symbol);
                self.numbers(sequence.iter().map(|symbol| is_right(symbol).into()).collect(), 1);
                let (right, left): (Vec<u8>, Vec<u8>) =
                    sequence.iter().partition(|it| is_right(it));
                self.code_bits(&children[0], &left);
                self.code_bits(&children[1], &right);
            }
        }
    }

    fn numbers(&mut self, numbers: Vec<usize>, width: u32) {
        for batch in numbers.chunks(64) {
            let bits = if batch.len() == 64 { &mut self.words } else { &mut self.bits };
            for k in 0..width {
                bits.0.extend(batch.iter().map(|number| number >> k & 1 == 1));
            }
        }
    }

    /// Code after code. Where a prefix repeats, `leaves_out` says whether to make use of that.
    pub fn paths(
        &mut self,
        table: &Table,
        k: u32,
        lane: &[u8],
        mut leaves_out: impl FnMut() -> bool,
    ) {
        let codes = local_path::codes(table);
        let mut prefix: Option<Code> = None;
        for symbol in lane {
            let code = codes.iter().find(|(_, other)| other == symbol).unwrap().0;
            let mut left = code.length;
            if let Some(prefix) = prefix {
                let flag = code.length >= k && code.prefix(k) == prefix && leaves_out();
                self.bits.0.push(flag);
                left -= if flag { k } else { 0 };
            }
            self.bits.0.extend((0..left).rev().map(|place| code.value >> place & 1 == 1));
            prefix = (code.length > k).then(|| code.prefix(k));
        }
    }
}

fn symbols_below(node: &Node) -> Vec<u8> {
    match node {
        Node::Group(members) => members.clone(),
        Node::Fork(children) => children.iter().flat_map(symbols_below).collect(),
    }
}

fn lanes(items: &[Item], tables: &mut [Option<Table>], has_paths: bool, rng: &mut Rng) -> Vec<u8> {
    let (mut lanes, mut raw) = (vec![Vec::new(); tables.len()], Bits::default());
    for &item in items {
        match item {
            Item::Symbol { context, symbol } => lanes[context].push(symbol),
            Item::Raw { count, bits } => _ = raw.field(count, bits),
        }
    }

    let mut out = Lanes::default();
    for lane in &lanes {
        out.bits.gamma(lane.len() + 1);
    }
    for (lane, own) in lanes.iter().zip(tables).filter(|(lane, _)| !lane.is_empty()) {
        if lane.iter().all(|&symbol| symbol == lane[0]) && (lane.len() > 999 || rng.below(4) > 0) {
            out.bits.field(2, 0).field(8, lane[0].into());
            continue;
        }
        let covers = |table: &Table| lane.iter().all(|&symbol| table.0[usize::from(symbol)] > 0);
        let table = if own.as_ref().is_some_and(covers) && rng.below(4) > 0 {
            out.bits.field(2, 2);
            own.as_ref().unwrap()
        } else if rng.below(5) == 0 {
            out.bits.field(2, 1);
            &Table::FLAT
        } else {
            let table = own.insert(any_table(lane, rng));
            out.bits.field(2, 3).table(table, rng.below(2) as u32);
            table
        };
        let k = if has_paths { (rng.below(16) >> rng.below(3)) as u32 } else { 0 };
        out.bits.field(if has_paths { 4 } else { 0 }, k);
        match k {
            0 => out.code_bits(&code_bits::tree(table), lane),
            _ => out.paths(table, k, lane, || rng.below(4) > 0),
        }
    }
    out.bits.0.extend(raw.0);
    out.bytes()
}

/// A complete table, anywhere from flat to deep, for the symbols of `lane` and some others.
fn any_table(lane: &[u8], rng: &mut Rng) -> Table {
    let others = (0..rng.below(256) >> rng.below(16)).map(|_| rng.below(256) as u8);
    let mut symbols: Vec<u8> = others.chain([lane[0] ^ 1]).chain(lane.iter().copied()).collect();
    symbols.sort_unstable();
    symbols.dedup();

    let (mut lengths, evenness) = (vec![0], rng.below(9));
    while lengths.len() < symbols.len() {
        lengths.sort_unstable();
        let can_split = lengths.partition_point(|&length| length < 15);
        let split =
            if rng.below(8) < evenness { 0 } else { can_split - 1 - rng.below(can_split) / 4 };
        lengths[split] += 1;
        lengths.push(lengths[split]);
    }
    let mut table = Table([0; 256]);
    for symbol in symbols {
        table.0[usize::from(symbol)] = lengths.swap_remove(rng.below(lengths.len()));
    }
    table
}

fn adaptive(items: &[Item], trees: &mut [Tree]) -> Vec<u8> {
    let mut out = Bits::default();
    for &item in items {
        match item {
            Item::Raw { count, bits } => _ = out.field(count, bits),
            Item::Symbol { context, symbol } => {
                let tree = &mut trees[context];
                let known = tree.find(adaptive::Node::Leaf(symbol));
                let (mut p, start) = (known.unwrap_or(tree.places.len() - 1), out.0.len());
                while p > 0 {
                    out.0.insert(start, p % 2 == 1);
                    p = tree.places[p].parent;
                }
                let leaf = known.unwrap_or_else(|| {
                    out.field(8, symbol.into());
                    tree.add(symbol)
                });
                tree.count(leaf);
            }
        }
    }
    out.field(1, 1).bytes()
}

fn periodic(
    items: &[Item],
    codes: &mut [periodic::Code],
    has_stop_bit: bool,
    rng: &mut Rng,
) -> Vec<u8> {
    fn field(out: &mut Bits, width: u32, value: u32) {
        out.0.extend((0..width).rev().map(|place| value >> place & 1 == 1));
    }

    let mut out = Bits::default();
    for &item in items {
        match item {
            Item::Raw { count, bits } => {
                field(&mut out, count.min(16), bits);
                field(&mut out, count.saturating_sub(16), bits >> 16);
            }
            Item::Symbol { context, symbol } => {
                let find = |leaf| codes[context].leaves.iter().find(|found| found.1 == leaf);
                // The escape may stand before any symbol.
                let choices =
                    if rng.below(64) == 0 { [None, Some(symbol)] } else { [Some(symbol), None] };
                let (code, leaf) = *choices.into_iter().find_map(find).unwrap();
                field(&mut out, code.length, code.value);
                field(&mut out, if leaf.is_none() { 8 } else { 0 }, symbol.into());
                codes[context].count(symbol, leaf.is_none(), out.0.len());
            }
        }
    }
    codes.iter_mut().for_each(periodic::Code::rebuild_if_due);
    out.field(has_stop_bit.into(), 1).bytes().into_iter().map(u8::reverse_bits).collect()
}

fn arithmetic(items: &[Item], counts: &mut [Counts]) -> Vec<u8> {
    // The low end of the range, highest byte first and as long as it gets.
    let (mut low, mut range) = (vec![0; 4], u32::MAX);
    let mut narrow = |start: u32, size: u32, total: u32| {
        add(&mut low, range / total * start);
        range = range / total * size;
        while range < 1 << 24 {
            low.push(0);
            range *= 256;
        }
    };
    for &item in items {
        match item {
            Item::Symbol { context, symbol } => {
                let (counts, symbol) = (&mut counts[context], usize::from(symbol));
                narrow(counts.0[..symbol].iter().sum(), counts.0[symbol], counts.total());
                counts.learn(symbol);
            }
            Item::Raw { count, bits } => {
                for place in (0..count).step_by(16) {
                    narrow(bits >> place & 0xFFFF, 1, 1 << (count - place).min(16));
                }
            }
        }
    }
    add(&mut low, (1 << 24) - 1);
    low[..low.len() - 3].to_vec()
}

fn add(number: &mut [u8], amount: u32) {
    let mut carry = u64::from(amount);
    for byte in number.iter_mut().rev() {
        carry += u64::from(*byte);
        (*byte, carry) = (carry as u8, carry >> 8);
    }
}
