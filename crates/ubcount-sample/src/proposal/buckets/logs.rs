//! Tables of logarithms in fixed point. Their sums are exact, so chances that should telescope do.

use std::sync::LazyLock;

use ubcount_numbers::Real;

/// A logarithm to base 2, in units of 1/[`BIT`].
pub(super) type Log = i32;

pub(super) const BIT: Log = 1 << 16;
/// Stands for the logarithm of 0. The sum of two does not overflow.
pub(super) const NEVER: Log = -(1 << 30);

/// log2(1 + 2^−x) is known at multiples of 1/`STEPS`, until it is below a unit.
const STEPS: usize = 64;
const LAST_STEP: usize = 18 * STEPS;
/// Covers the rounding of that function, and of weights that should sum to 1.
const MARGIN: Log = 2;

pub(super) struct Curves {
    softplus: [f32; LAST_STEP + 2],
    /// 2^(k/256) and 2^(k/65536).
    powers: [[f64; 256]; 2],
}

pub(super) static CURVES: LazyLock<Curves> = LazyLock::new(|| Curves {
    softplus: std::array::from_fn(|at| (1.0 + (-(at as f64) / STEPS as f64).exp2()).log2() as f32),
    powers: [256.0, 65536.0].map(|unit| std::array::from_fn(|k| (k as f64 / unit).exp2())),
});

/// The norm (a^(1/w) + b^(1/w))^w of two numbers, for a weight w in (0, 1].
#[derive(Clone, Copy)]
pub(super) struct Norm {
    curves: &'static Curves,
    scale: f32,
    steps_per_unit: f32,
}

impl Norm {
    pub(super) fn new(weight: f32) -> Self {
        let scale = weight * BIT as f32;
        Self { curves: &CURVES, scale, steps_per_unit: STEPS as f32 / scale }
    }

    /// For x = |a − b|/w: x, log2(1 + 2^−x), and the share of the lesser term in the sum. The second
    /// is convex in x, so reading it between two known points gives too much rather than too little.
    #[inline(always)]
    fn at(self, [a, b]: [Log; 2]) -> [f32; 3] {
        let steps = (a.abs_diff(b) as f32 * self.steps_per_unit).min(LAST_STEP as f32);
        let step = (steps as usize).min(LAST_STEP);
        let (here, next) = (self.curves.softplus[step], self.curves.softplus[step + 1]);
        let value = here - (here - next) * (steps - step as f32);
        [steps / STEPS as f32, value, (here - next) * STEPS as f32]
    }

    /// Never below the true norm.
    #[inline(always)]
    pub(super) fn of(self, pair: [Log; 2]) -> Log {
        pair[0].max(pair[1]) + (self.at(pair)[1] * self.scale) as Log + MARGIN
    }

    /// About the share of each term in the sum, and the entropy of these shares.
    #[inline(always)]
    pub(super) fn shares(self, pair: [Log; 2]) -> ([f32; 2], f32) {
        let [x, softplus, lesser] = self.at(pair);
        let shares =
            if pair[0] < pair[1] { [lesser, 1.0 - lesser] } else { [1.0 - lesser, lesser] };
        (shares, softplus + x * lesser)
    }
}

impl Curves {
    /// The number with this logarithm, as a factor in [1, 2) and a power of two.
    #[inline(always)]
    pub(super) fn split(&self, log: i64) -> (f64, i64) {
        (
            self.powers[0][usize::from((log >> 8) as u8)] * self.powers[1][usize::from(log as u8)],
            log >> 16,
        )
    }

    pub(super) fn real(&self, log: i64) -> Real {
        let (factor, exponent) = self.split(log);
        Real::new(factor).shifted(exponent)
    }
}
