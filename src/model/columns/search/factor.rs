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

    /// Those of the `numbers`, and those of their `differences`.
    #[inline(always)]
    pub(super) fn of(numbers: &[Run], differences: &[Run]) -> [Self; 2] {
        let allowed = numbers.len().min(4) / 4 + numbers.len() / RUNS_PER_STRAY;
        let Some(steps) = of_runs(differences.iter().map(common_factor), allowed) else {
            return [Self::NONE; 2];
        };
        // What divides one number of a run and all the differences divides all its numbers.
        let whole = numbers.iter().zip(&steps).map(|(run, &step)| gcd(run[0].unsigned_abs(), step));
        [(numbers, of_runs(whole, allowed)), (differences, Some(steps))].map(|(runs, factors)| {
            factors.map_or(Self::NONE, |mut factors| Self::common(runs, &mut factors, allowed))
        })
    }

    /// From the `factors` of single `runs`, of which so many are `allowed` to hold strays.
    fn common(runs: &[Run], factors: &mut [u64], allowed: usize) -> Self {
        let witnesses = runs.as_flattened().iter().filter(|&&residual| residual != 0).count();
        if witnesses < MIN_WITNESSES {
            return Self::NONE;
        }
        // Strays leave their runs the least factors.
        let factors = &mut factors[..runs.len()];
        factors.sort_unstable();
        let factors = &factors[factors.partition_point(|&factor| factor == 0)..];
        let (doubtful, sound) = factors.split_at(allowed.min(factors.len() / 4));
        let bold = sound.iter().fold(0, |all, &factor| gcd(factor, all)).max(1);
        Self { bold, safe: doubtful.iter().fold(bold, |all, &factor| gcd(factor, all)) }
    }
}

/// Collects the `factors` of runs; `None` as soon as more than `allowed` are 1.
#[inline(always)]
fn of_runs(factors: impl Iterator<Item = u64>, allowed: usize) -> Option<[u64; MAX_RUNS]> {
    let (mut all, mut coprime) = ([0; MAX_RUNS], 0);
    for (slot, factor) in all.iter_mut().zip(factors) {
        (*slot, coprime) = (factor, coprime + usize::from(factor == 1));
        if coprime > allowed {
            return None;
        }
    }
    Some(all)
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
    if a == b || a == 0 {
        return b;
    }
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
