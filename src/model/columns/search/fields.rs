//! Cuts a row into the fields that cost least in a sample.
//!
//! Every field that could begin at each byte is priced, and the cheapest way through the row is then a
//! shortest path. A row has no known start, but one of any eight bytes in a row begins a field, so the
//! path is sought from each of the first eight.

use super::super::NOISE_CONTEXT;
use super::super::layout::{Field, Layout, MAX_ROW, MAX_SIZE, SIZES};
use super::price::{NOISE, Offer, Pricer};
use super::sample::Sample;
use crate::model::samples::entropy::BIT;

/// For each row and field. It settles ties for few, wide fields, which suffer least from a carry that
/// the sample did not show.
const FIELD_TOLL: i32 = BIT / 32;
/// And once for each field: by about this much the price of one plane errs.
const CHANCE: i32 = 16 * BIT;
/// A change of order or factor must save one part in this many: it costs a layout, and often tables.
const MIN_RETUNING_GAIN: i32 = 256;

/// Most wide fields are ruled out by the lengths of their residuals in this many runs.
const SCREEN_RUNS: usize = 4;
/// By how much, in each row, those lengths may overstate the price.
const LENGTH_DOUBT: i32 = 3 * BIT;
/// Numbers whose residuals are less than this much shorter than they are look like noise.
const NOISE_MARGIN: i32 = 2 * BIT;

/// A field without its place. There is one for each byte of the row and each of [`SIZES`].
#[derive(Clone, Copy, Default)]
struct Choice {
    factor: u64,
    /// `None` if no field of this size is worth it.
    price: Option<i32>,
    order: u8,
    is_big_endian: bool,
}

impl Choice {
    fn of(offer: Option<Offer>) -> Self {
        let Some(Offer { field, price, .. }) = offer else { return Self::default() };
        let Field { factor, order, is_big_endian, .. } = field;
        Self { factor, price: Some(price), order, is_big_endian }
    }

    fn of_noise(rows: i32) -> Self {
        Self { factor: 1, price: Some(rows * 8 * BIT), ..Self::default() }
    }
}

/// Fills `layout`. Returns where in the sample's rows its own begin.
#[inline(never)]
pub(super) fn cut(sample: &Sample<'_>, layout: &mut Layout) -> usize {
    // Large values have a `let` to themselves here: a tuple would keep a second copy on the stack.
    let mut choices = [[Choice::default(); SIZES.len()]; MAX_ROW];
    let row = sample.row;
    fill(&mut choices[..row], sample);
    let toll = toll(sample);
    let path_from = |start| (cheapest_path(&choices[..row], start, toll), start);
    let paths = (1..row.min(MAX_SIZE)).map(path_from);
    let ((_, steps), start) =
        paths.fold(path_from(0), |best, path| if path.0.0 < best.0.0 { path } else { best });

    layout.clear();
    while layout.row() < row {
        let step = usize::from(steps[layout.row()]);
        let Choice { factor, order, is_big_endian, .. } =
            choices[(start + layout.row()) % row][step];
        layout.push(Field { order, factor, ..Field::plain(SIZES[step], is_big_endian) });
    }
    start
}

/// Gives each field of `layout` the order, factor and contexts that suit `sample`, and returns the price.
#[inline(never)]
pub(super) fn retune(sample: &Sample<'_>, layout: &mut Layout) -> i32 {
    let mut pricer = Pricer::new();
    let mut total = 0;
    let shares_contexts = layout.row() > NOISE_CONTEXT;
    for field in &mut layout.fields {
        let Some(old) = pricer.load(sample, *field).price(*field, i32::MAX) else { continue };
        // It takes a byte to state a field, and noise stays noise in any order.
        let limit = old.price - old.price / MIN_RETUNING_GAIN - 8 * BIT;
        let noise = sample.rows() as i32 * NOISE * i32::from(field.size);
        let new = pricer.best(limit.min(noise), Some(field)).unwrap_or(old);
        (*field, total) = (new.field, total + new.price);
        if !shares_contexts {
            field.pool_noise(new.noisy);
        }
    }
    total
}

fn toll(sample: &Sample<'_>) -> i32 {
    sample.rows() as i32 * FIELD_TOLL + CHANCE
}

/// Prices the single bytes, and then the wider fields that might beat them, the widest first.
fn fill(choices: &mut [[Choice; SIZES.len()]], sample: &Sample<'_>) {
    let (row, rows) = (sample.row, sample.rows() as i32);
    let mut pricer = Pricer::new();
    let screen = sample.thinned(SCREEN_RUNS);
    let at = |offset: usize, size| Field { offset: offset as u8, ..Field::plain(size, false) };
    let mut is_constant = [false; MAX_ROW];
    for (offset, choices) in choices.iter_mut().enumerate() {
        choices[0] = Choice::of(pricer.load(sample, at(offset, 1)).best(i32::MAX, None));
        // The best of several orders makes noise look cheaper than it is as part of a wider field.
        if choices[0].price >= Some(rows * NOISE) {
            choices[0] = Choice::of_noise(rows);
        }
        is_constant[offset] = pricer.is_constant();
    }
    // No field is of use that costs more than one that fills the row.
    let mut whole_row = i32::MAX;
    for step in (1..SIZES.len()).rev().filter(|&step| row >= SIZES[step].into()) {
        for offset in 0..row {
            let (field, shorter) = (at(offset, SIZES[step]), usize::from(SIZES[step - 1]));
            let prices = (offset..offset + field.len()).map(|at| choices[at % row][0].price);
            let limit = whole_row.min(prices.flatten().sum());
            // With constant bytes at its bottom, or more than one at its top, a shorter field will do.
            let is_tight = |field: &Field| {
                let varies = |byte| !is_constant[(offset + field.byte_of(byte)) % row];
                (0..field.len() - shorter).any(varies) && (shorter - 1..field.len()).any(varies)
            };
            let fields =
                [field, Field { is_big_endian: true, ..field }].into_iter().filter(is_tight);
            let tolls = toll(sample) * i32::from(field.size - 1);
            let offer = likeliest(&mut pricer, &screen, fields, limit / rows)
                .and_then(|field| pricer.load(sample, field).best(limit + tolls, None));
            if let Some(offer) = offer.filter(|_| field.len() == row) {
                whole_row = whole_row.min(offer.price);
            }
            choices[offset][step] = Choice::of(offer);
        }
    }
}

/// The one of `fields` with the shortest residuals, if those might cost less than `limit` in a row.
fn likeliest(
    pricer: &mut Pricer,
    screen: &Sample<'_>,
    fields: impl Iterator<Item = Field>,
    limit: i32,
) -> Option<Field> {
    let lengths = fields.map(|field| (field, pricer.load(screen, field).shortest_length()));
    let (field, length) = lengths.min_by_key(|&(_, length)| length)?;
    let noise = 8 * BIT * i32::from(field.size) - NOISE_MARGIN;
    (length <= noise.min(limit + LENGTH_DOUBT)).then_some(field)
}

/// The least price of a row that begins at `start`, with a `toll` for each field. And for each byte of
/// that row, the size to take if a field begins there, as an index in [`SIZES`].
fn cheapest_path(
    choices: &[[Choice; SIZES.len()]],
    start: usize,
    toll: i32,
) -> (i32, [u8; MAX_ROW]) {
    let row = choices.len();
    let (mut to_end, mut steps) = ([0; MAX_ROW + 1], [0; MAX_ROW]);
    for at in (0..row).rev() {
        let ways = SIZES.into_iter().zip(&choices[(start + at) % row]).zip(0..);
        let ways = ways.filter_map(|((size, choice), step)| {
            Some((choice.price? + toll + to_end[..=row].get(at + usize::from(size))?, step))
        });
        (to_end[at], steps[at]) = ways.min().unwrap_or_default();
    }
    (to_end[0], steps)
}
