//! Where a sampler's blocks of 512 draws come from.
//!
//! Plain draws toss a coin for each variable. The other sources are for rare events, and draw from a union
//! bound: they pick a *witness* of the event by its weight, and then an assignment that has it. An assignment
//! with several witnesses would come too often, so only the draw with its first witness counts.
//!
//! | source | witness |
//! |---|---|
//! | [`union::Union`] | a true literal of one wide clause, such as a term of a DNF |
//! | [`whole_models::WholeModels`] | the values of the existential variables, such as the two sides of a cut |

pub(crate) mod terms;
pub(crate) mod union;
pub(crate) mod whole_models;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use ubcount_formula::Budget;

use crate::coin::BlockCoin;
use crate::lanes::Lanes;
use crate::odds::{FAIR, Odds};

/// Independent draws, in which each model has a chance in proportion to its weight.
pub(crate) trait Source: Send + Sync {
    /// Fills `drawn`, by index in the support. Returns the lanes whose draw did not fail.
    fn draw(&self, drawn: &mut [Lanes], rng: &mut Pcg64Mcg, budget: &mut Budget) -> Lanes;
}

/// Plain draws: a coin for each index, unless that is fair.
pub(crate) struct Coins(Vec<Option<BlockCoin>>);

impl Coins {
    pub(crate) fn new(odds: &Odds) -> Self {
        Self(
            odds.chances.iter().map(|&pair| (pair != FAIR).then(|| BlockCoin::new(pair))).collect(),
        )
    }
}

impl Source for Coins {
    fn draw(&self, drawn: &mut [Lanes], rng: &mut Pcg64Mcg, budget: &mut Budget) -> Lanes {
        for (block, coin) in drawn.iter_mut().zip(&self.0) {
            if let Some(coin) = coin {
                *block = coin.toss(rng);
                budget.spend(coin.work());
            } else {
                block.0.fill_with(|| rng.random());
            }
        }
        Lanes::ALL
    }
}
