//! Shares the contexts among the planes of a row that has more of those.
//!
//! At first all planes have a code for noise. The plane that its code suits worst then gets a code of
//! its own, which every plane that it suits better takes too, and so on while contexts last.

use alloc::vec::Vec;

use super::super::PLANE_CONTEXTS;
use super::super::layout::Layout;
use super::price::Pricer;
use super::sample::Sample;
use crate::model::samples::entropy::{BIT, Counts, cost, is_sparse, log2};

/// For each row: a plane that would gain less from a code of its own does not pay for the table.
const MIN_GAIN: i32 = BIT / 8;
/// A symbol that a sample lacks is taken to occur once in this many samples.
const SAMPLES_PER_STRAY: i32 = 4;

pub(super) struct Plane {
    /// Of the symbols that it sends.
    counts: Counts,
    /// What those would take with a code of their own, and with that of their context.
    least: i32,
    price: i32,
    context: u8,
}

/// `planes` is working memory, and is left empty.
#[inline(never)]
pub(super) fn share(sample: &Sample<'_>, layout: &mut Layout, planes: &mut Vec<Plane>) {
    let mut pricer = Pricer::new();
    for field in &layout.fields {
        pricer.load(sample, *field).code(field);
        planes.extend((0..field.len()).map(|plane| Plane::new(pricer.count(plane))));
    }
    let min_gain = sample.rows() as i32 * MIN_GAIN;
    let mut founders = [usize::MAX; PLANE_CONTEXTS];
    for context in 1..PLANE_CONTEXTS {
        let others = planes.iter().enumerate().filter(|(index, _)| !founders.contains(index));
        let neediest = others.max_by_key(|(_, plane)| plane.price - plane.least);
        let Some((index, founder)) = neediest.filter(|(_, it)| it.price - it.least > min_gain)
        else {
            break;
        };
        founders[context] = index;
        let lengths = code_lengths(&founder.counts);
        for plane in planes.iter_mut() {
            let terms = plane.counts.iter().zip(&lengths);
            let price =
                terms.map(|(&count, &length)| i32::from(count as i16) * i32::from(length)).sum();
            if price < plane.price {
                (plane.price, plane.context) = (price, context as u8);
            }
        }
    }
    let slots = layout.fields.iter_mut().flat_map(|field| &mut field.contexts[..field.size.into()]);
    slots.zip(planes.drain(..)).for_each(|(slot, plane)| *slot = plane.context);
}

impl Plane {
    fn new(mut counts: Counts) -> Self {
        if is_sparse(&counts) {
            counts[0] = 0;
        }
        let total = i32::from(counts.iter().sum::<u16>());
        Self { counts, least: cost(&counts), price: 8 * BIT * total, context: 0 }
    }
}

fn code_lengths(counts: &Counts) -> [i16; 256] {
    let weights = counts.map(|count| i32::from(count) * SAMPLES_PER_STRAY + 1);
    let whole = log2(weights.iter().sum());
    weights.map(|weight| (whole - log2(weight)).max(BIT) as i16)
}
