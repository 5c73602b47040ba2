//! Between the planes of a column's numbers and those of their coded values, in place, a batch at a
//! time. Differences and factors are plain loops, shaped so that the compiler makes vector code of them.

use core::mem::replace;
use core::num::Wrapping;
use core::ops::{BitAnd, BitOr, BitXor, Mul, Neg, Range, Shl, Shr, Sub};

use fearless_simd::{
    dispatch, i8x16, i8x32, i16x8, i16x16, i32x4, i32x8, i64x2, i64x4, prelude::*, u8x16,
};

use super::bytes::{gather, scatter};
use super::grid::{Planes, trend};
use super::layout::{Field, MAX_ORDER};
use crate::simd;

/// The numbers in a batch: a multiple of every vector's length, and few enough for the first cache.
pub(super) const BATCH: usize = 256;
/// In the spare plane: the factor does not divide this residual.
pub(super) const INDIVISIBLE: u8 = u8::MAX;

/// Division of multiples of a factor, without dividing: a multiplication by the inverse of its odd part
/// modulo 2^64, and a shift. In 8 bits, 1/3 is 171, and 60 / 12 is (60 x 171 mod 256) >> 2 = 5.
///
/// Where the odd part does not divide a number, that still gives a quotient which wraps round to it,
/// only a large one.
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    inverse: u64,
    shift: u32,
    /// The bits that a number lacks of 64.
    spare: u32,
}

impl Divisor {
    pub(super) fn of(field: &Field) -> Self {
        let shift = field.factor.trailing_zeros();
        let odd = Wrapping(field.factor >> shift);
        // Newton's method. An odd number is its own inverse in 3 bits, and each step doubles those.
        let inverse = (0..5).fold(odd, |inverse, _| inverse * (Wrapping(2) - odd * inverse)).0;
        Self { inverse, shift, spare: 64 - 8 * u32::from(field.size) }
    }

    /// The folded quotient of one residual; `None` if there is none.
    #[inline(always)]
    pub(super) fn code(self, residual: i64) -> Option<u64> {
        let product = Wrapping(residual.wrapping_mul((self.inverse << self.spare) as i64));
        let quotient = product >> (self.spare + self.shift) as usize;
        (residual.trailing_zeros() >= self.shift).then_some(fold::<i64>(quotient).0 as u64)
    }
}

/// The signed integer that holds a field. One of 3 bytes has a byte to spare.
pub(super) trait Number: Copy + Default {
    const BITS: usize;

    /// Arithmetic on it that wraps.
    type Ring: Copy
        + Sub<Output = Self::Ring>
        + Mul<Output = Self::Ring>
        + Neg<Output = Self::Ring>
        + BitAnd<Output = Self::Ring>
        + BitOr<Output = Self::Ring>
        + BitXor<Output = Self::Ring>
        + Shl<usize, Output = Self::Ring>
        + Shr<usize, Output = Self::Ring>;

    fn ring(self) -> Self::Ring;
    fn of(ring: Self::Ring) -> Self;
    /// Drops the bits that do not fit.
    fn cut(word: u64) -> Self::Ring;
    fn low_byte(ring: Self::Ring) -> u8;
    /// Between sixteen bytes and the `numbers` that lie in memory so.
    fn load<S: Simd>(simd: S, numbers: &[Self]) -> u8x16<S>;
    fn store<S: Simd>(bytes: u8x16<S>, numbers: &mut [Self]);
    /// Turns `numbers` into running sums that begin after `sum`, and returns the last.
    fn accumulate<S: Simd>(simd: S, numbers: &mut [Self], sum: Self) -> Self;
}

macro_rules! number {
    ($($integer:ty, $half:ident, $vector:ident, [$($log:literal),+];)+) => {$(
        impl Number for $integer {
            const BITS: usize = <$integer>::BITS as usize;

            type Ring = Wrapping<Self>;

            #[inline(always)]
            fn ring(self) -> Self::Ring {
                Wrapping(self)
            }

            #[inline(always)]
            fn of(ring: Self::Ring) -> Self {
                ring.0
            }

            #[inline(always)]
            fn cut(word: u64) -> Self::Ring {
                Wrapping(word as Self)
            }

            #[inline(always)]
            fn low_byte(ring: Self::Ring) -> u8 {
                ring.0 as u8
            }

            #[inline(always)]
            fn load<S: Simd>(simd: S, numbers: &[Self]) -> u8x16<S> {
                $half::from_slice(simd, numbers).to_bytes()
            }

            #[inline(always)]
            fn store<S: Simd>(bytes: u8x16<S>, numbers: &mut [Self]) {
                $half::from_bytes(bytes).store_slice(numbers);
            }

            /// With n numbers in a vector, each sum is the one n places before, plus the last n numbers.
            /// Those come from adding the last 2 to the 2 before them, then 4 to 4, and so on.
            #[inline(always)]
            fn accumulate<S: Simd>(simd: S, numbers: &mut [Self], sum: Self) -> Self {
                const LEN: usize = MAX_VECTOR / size_of::<$integer>();
                let mut sums = $vector::splat(simd, sum);
                let mut earlier = [$vector::splat(simd, 0); LEN.ilog2() as usize];
                for chunk in numbers.as_chunks_mut().0 {
                    let mut recent = $vector::load_array_ref(simd, chunk);
                    $(
                        let before = replace(&mut earlier[$log], recent);
                        recent += before.slide::<{ LEN - (1 << $log) }>(recent);
                    )+
                    sums += recent;
                    sums.store_array(chunk);
                }
                sums[LEN - 1]
            }
        }
    )+};
}

number! {
    i8, i8x16, i8x32, [0, 1, 2, 3, 4];
    i16, i16x8, i16x16, [0, 1, 2, 3];
    i32, i32x4, i32x8, [0, 1, 2];
    i64, i64x2, i64x4, [0, 1];
}

/// The bytes in each of those vectors, and so the most numbers.
const MAX_VECTOR: usize = 32;

/// Calls a function with the type that holds a field, in code for the best instruction set.
macro_rules! for_size {
    ($field:expr, $function:ident($($argument:expr),+)) => {
        match $field.size {
            1 => dispatch!(simd::level(), simd => $function::<_, i8>(simd, $($argument),+)),
            2 => dispatch!(simd::level(), simd => $function::<_, i16>(simd, $($argument),+)),
            3 | 4 => dispatch!(simd::level(), simd => $function::<_, i32>(simd, $($argument),+)),
            _ => dispatch!(simd::level(), simd => $function::<_, i64>(simd, $($argument),+)),
        }
    };
}

/// Turns the numbers in `planes`, which follow those `before`, into coded values. Each byte of `notes`
/// becomes [`INDIVISIBLE`] or 0.
pub(super) fn code(field: &Field, before: [u64; MAX_ORDER], planes: &mut Planes, notes: &mut [u8]) {
    notes.fill(0);
    for_size!(field, code_as(field, before, planes, notes));
}

/// The reverse, from the lowest `width` planes. The `exceptions` are ascending places, each with its
/// residual.
pub(super) fn restore(
    field: &Field,
    before: [u64; MAX_ORDER],
    (planes, width): (&mut Planes, usize),
    exceptions: &mut dyn Iterator<Item = (usize, u64)>,
) {
    for_size!(field, restore_as(field, before, planes, width, exceptions));
}

#[inline(always)]
fn code_as<S: Simd, T: Number>(
    simd: S,
    field: &Field,
    before: [u64; MAX_ORDER],
    planes: &mut Planes,
    notes: &mut [u8],
) {
    let Divisor { inverse, shift, .. } = Divisor::of(field);
    let (planes, spare) = (&mut planes[..field.len()], T::BITS - 8 * field.len());
    let (mut numbers, mut values) = ([T::default(); MAX_ORDER + BATCH], [T::default(); BATCH]);
    numbers[BATCH..].copy_from_slice(&before.map(|number| T::of(T::cut(number))));
    for batch in batches(notes.len()) {
        let values = &mut values[..batch.len()];
        numbers.copy_within(BATCH.., 0);
        gather(simd, planes, batch.start, &mut numbers[MAX_ORDER..][..batch.len()]);
        differ(&numbers, field.order, values);
        if shift > 0 {
            note_indivisible(values, shift, &mut notes[batch.clone()]);
        }
        if field.factor > 1 || spare > 0 {
            // With the spare bits below it, a number has its sign where the shift expects it.
            let (inverse, shift) = (T::cut(inverse << spare), spare + shift as usize);
            map(values, |residual| fold::<T>((residual * inverse) >> shift));
        } else {
            map(values, fold::<T>);
        }
        scatter(simd, values, planes, batch.start);
    }
}

#[inline(always)]
fn restore_as<S: Simd, T: Number>(
    simd: S,
    field: &Field,
    before: [u64; MAX_ORDER],
    planes: &mut Planes,
    width: usize,
    exceptions: &mut dyn Iterator<Item = (usize, u64)>,
) {
    let mut sums = trend(before).map(|part| T::of(T::cut(part)));
    let (mut values, mut exceptions) = ([T::default(); BATCH], exceptions.peekable());
    for batch in batches(planes[0].len()) {
        // Only the last batch can be padded, and then its sums are not needed.
        let padded = &mut values[..batch.len().next_multiple_of(MAX_VECTOR)];
        gather(simd, &planes[..width], batch.start, &mut padded[..batch.len()]);
        map(padded, unfold::<T>);
        if field.factor > 1 {
            map(padded, |quotient| quotient * T::cut(field.factor));
        }
        while let Some((at, residual)) = exceptions.next_if(|(at, _)| batch.contains(at)) {
            padded[at - batch.start] = T::of(T::cut(residual));
        }
        for sum in sums[..field.order.into()].iter_mut().rev() {
            *sum = T::accumulate(simd, padded, *sum);
        }
        scatter(simd, &padded[..batch.len()], &mut planes[..field.len()], batch.start);
    }
}

#[inline(always)]
fn batches(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BATCH).map(move |start| start..count.min(start + BATCH))
}

#[inline(always)]
fn map<T: Number>(numbers: &mut [T], function: impl Fn(T::Ring) -> T::Ring) {
    for number in numbers {
        *number = T::of(function(number.ring()));
    }
}

/// Maps 0, -1, 1, -2 to 0, 1, 2, 3.
#[inline(always)]
fn fold<T: Number>(signed: T::Ring) -> T::Ring {
    signed << 1 ^ signed >> (T::BITS - 1)
}

#[inline(always)]
fn unfold<T: Number>(folded: T::Ring) -> T::Ring {
    (folded >> 1 & T::cut(u64::MAX >> (65 - T::BITS))) ^ -(folded & T::cut(1))
}

/// Fills `residuals` with the differences of this `order` of the `numbers` after the first three.
#[inline(always)]
fn differ<T: Number>(numbers: &[T; MAX_ORDER + BATCH], order: u8, residuals: &mut [T]) {
    #[inline(always)]
    fn each<T: Number>(numbers: &[T], out: &mut [T], formula: impl Fn([T::Ring; 4]) -> T::Ring) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|skipped| &numbers[skipped..][..out.len()]);
        for ((((slot, a), b), c), d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *slot = T::of(formula([a.ring(), b.ring(), c.ring(), d.ring()]));
        }
    }
    match order {
        0 => each(numbers, residuals, |[_, _, _, d]| d),
        1 => each(numbers, residuals, |[_, _, c, d]| d - c),
        2 => each(numbers, residuals, |[_, b, c, d]| (d - c) - (c - b)),
        _ => each(numbers, residuals, |[a, b, c, d]| (d - a) - (c - b) * T::cut(3)),
    }
}

/// Notes the `residuals` whose lowest `shift` bits are not all 0. Next to all batches have none.
#[inline(always)]
fn note_indivisible<T: Number>(residuals: &[T], shift: u32, notes: &mut [u8]) {
    let has_rest = |number: T::Ring| {
        let rest = number & T::cut((1 << shift) - 1);
        T::low_byte((rest | -rest) >> (T::BITS - 1)) != 0
    };
    if has_rest(residuals.iter().fold(T::cut(0), |all, residual| all | residual.ring())) {
        for (note, residual) in notes.iter_mut().zip(residuals) {
            *note = INDIVISIBLE * u8::from(has_rest(residual.ring()));
        }
    }
}
