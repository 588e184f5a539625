//! Drawing without replacement: each next model comes in proportion to its weight among those not yet drawn.
//!
//! Independent samples have that law once their repeats are skipped. [`Seen`] does so, and tells when repeats have
//! become too frequent. An [`Urn`] draws without any, but needs memory for every decision of every draw.

use std::collections::HashSet;

use rand::Rng;
use ubcount_formula::Lit;
use ubcount_numbers::Real;
use ubcount_sample::pick;

use crate::tuning::SPARE_REPEATS;

/// The models drawn so far. All have the same variables, in one order.
#[derive(Default)]
pub(crate) struct Seen {
    /// The signs of each, a bit a variable.
    models: HashSet<Box<[u8]>>,
    /// The repeats less the new models, since [`begin_round`](Self::begin_round).
    surplus: i64,
}

impl Seen {
    /// Records a draw, and returns whether it is new.
    pub(crate) fn insert(&mut self, model: &[Lit]) -> bool {
        let byte =
            |lits: &[Lit]| lits.iter().fold(0, |byte, lit| byte << 1 | u8::from(lit.is_positive()));
        let is_new = self.models.insert(model.chunks(8).map(byte).collect());
        self.surplus += if is_new { -1 } else { 1 };
        is_new
    }

    /// Whether most draws of this round were repeats.
    pub(crate) fn is_crowded(&self) -> bool {
        self.surplus > SPARE_REPEATS as i64
    }

    pub(crate) fn begin_round(&mut self) {
        self.surplus = 0;
    }
}

/// Makes a sequence of weighted decisions come out differently each time (Shi, Bieber and Sutton, "Incremental
/// Sampling Without Replacement for Sequence Models", ICML 2020).
///
/// The decisions so far form a tree. Each branch knows what share of its weight is not yet drawn. The shares are
/// recomputed by sums alone, so a branch gets 0 exactly when it is used up, however uneven the weights are.
pub(crate) struct Urn {
    /// The root is first.
    branches: Vec<Branch>,
    /// The branches at which the current draw has decided, with the weights of the two options there.
    path: Vec<(usize, [Real; 2])>,
    current: usize,
}

#[derive(Clone, Copy)]
struct Branch {
    left: Real,
    /// The index of the first of its two children, or 0 if it has none yet.
    children: usize,
}

impl Urn {
    const UNTOUCHED: Branch = Branch { left: Real::ONE, children: 0 };

    pub(crate) fn new() -> Self {
        Self { branches: vec![Self::UNTOUCHED], path: Vec::new(), current: 0 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.branches[0].left.is_zero()
    }

    /// Like [`pick`], among what is left. The `odds` must follow from the earlier decisions of the draw.
    pub(crate) fn pick(&mut self, odds: [Real; 2], rng: &mut impl Rng) -> bool {
        if self.branches[self.current].children == 0 {
            self.branches[self.current].children = self.branches.len();
            self.branches.extend([Self::UNTOUCHED; 2]);
        }
        let is_second = pick(self.odds_left(self.current, odds), rng);
        self.path.push((self.current, odds));
        self.current = self.branches[self.current].children + usize::from(is_second);
        is_second
    }

    /// Ends a draw, and takes it out.
    pub(crate) fn remove(&mut self) {
        self.branches[std::mem::take(&mut self.current)].left = Real::ZERO;
        while let Some((index, odds)) = self.path.pop() {
            let [low, high] = self.odds_left(index, odds);
            self.branches[index].left = (low + high) / (odds[0] + odds[1]);
        }
    }

    fn odds_left(&self, index: usize, odds: [Real; 2]) -> [Real; 2] {
        [0, 1].map(|side| odds[side] * self.branches[self.branches[index].children + side].left)
    }
}
