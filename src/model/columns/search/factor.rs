//! Finds the common factor of a sample's residuals, of which a few may be strays.

use super::sample::{MAX_RUNS, Run};

/// With fewer residuals that are not 0, a common factor may well be chance.
const MIN_WITNESSES: usize = 12;
/// One run, and one more in this many, may hold strays.
const RUNS_PER_STRAY: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Factors {
    /// Divides next to all runs.
    pub(super) bold: u64,
    /// Divides them all.
    pub(super) safe: u64,
}

impl Factors {
    pub(super) const NONE: Self = Self { bold: 1, safe: 1 };

    #[inline(always)]
    pub(super) fn of(runs: &[Run]) -> Self {
        let allowed = runs.len().min(4) / 4 + runs.len() / RUNS_PER_STRAY;
        let (mut factors, mut count, mut coprime) = ([0; MAX_RUNS], 0, 0);
        for run in runs {
            let factor = common_factor(run);
            coprime += usize::from(factor == 1);
            if coprime > allowed {
                return Self::NONE;
            }
            factors[count] = factor;
            count += usize::from(factor != 0);
        }
        let witnesses = runs.as_flattened().iter().filter(|&&residual| residual != 0).count();
        if witnesses < MIN_WITNESSES {
            return Self::NONE;
        }
        // Strays leave their runs the least factors.
        let factors = &mut factors[..count];
        factors.sort_unstable();
        let (doubtful, sound) = factors.split_at(allowed.min(count / 4));
        let bold = sound.iter().fold(0, |all, &factor| gcd(factor, all));
        Self { bold, safe: doubtful.iter().fold(bold, |all, &factor| gcd(factor, all)) }
    }
}

/// 0 if all residuals are.
#[inline(always)]
fn common_factor(run: &Run) -> u64 {
    let mut factor = 0;
    for residual in run {
        factor = gcd(residual.unsigned_abs(), factor);
        if factor == 1 {
            break;
        }
    }
    factor
}

/// Quickest where `b` divides `a`. After that one division it only shifts and subtracts.
#[inline(always)]
fn gcd(a: u64, mut b: u64) -> u64 {
    let Some(mut a) = a.checked_rem(b) else { return a };
    if a == 0 {
        return b;
    }
    let twos = (a | b).trailing_zeros();
    b >>= b.trailing_zeros();
    while a != 0 {
        a >>= a.trailing_zeros();
        (a, b) = (a.abs_diff(b), a.min(b));
    }
    b << twos
}
