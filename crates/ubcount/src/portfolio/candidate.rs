//! An answer to a question that is no count: a signed sum, a circuit, or a source of samples.
//!
//! Two strategies can both be ready to give samples, one of them at a thousandth of the other's cost. So a
//! *candidate* has a price, which is the work that using it will take, and the portfolio goes on for a
//! fraction of the lowest price in case a cheaper one comes. Samples are drawn only after that choice and on
//! other random numbers, so it adds no bias.

use std::sync::Arc;

use ubcount_formula::{Draws, Formula};

use crate::form::Form;
use crate::methods::step::Artifact;
use crate::settings::{Question, Settings};
use crate::{Method, Strategy, Technique, tuning};

pub(crate) struct Candidate {
    pub(crate) artifact: Artifact,
    /// The form that it is about, and whether that has the part's own projection and variables.
    pub(crate) form: Arc<Form>,
    pub(crate) is_direct: bool,
    pub(crate) technique: Technique,
    pub(crate) strategies: Vec<Strategy>,
    pub(crate) price: u64,
}

impl Candidate {
    /// The part's total work, counted from its start, at which this candidate is taken. `spent` is its work so
    /// far.
    pub(super) fn deadline(&self, question: Question, settings: &Settings, spent: u64) -> u64 {
        let wait = match question {
            _ if self.price == 0 => 0,
            // Exact marginals are worth more than their price.
            Question::Marginals(_) if settings.method == Method::Auto => {
                self.price.clamp(tuning::EXACT_MARGINALS[0], tuning::EXACT_MARGINALS[1])
            }
            _ => (self.price / 2).min(tuning::LONGEST_WAIT),
        };
        if wait < tuning::LONGEST_WAIT { wait } else { wait + 2 * spent }
    }
}

/// A batch grows while it is quick, or while that makes each sample much cheaper.
pub(crate) fn batch_size(draws: &dyn Draws, formula: &Formula) -> usize {
    let most = tuning::MOST_BATCH.min(tuning::BATCH_VALUES / (formula.var_count() + 1));
    let mut size = 1;
    while 2 * size <= most
        && (draws.work(2 * size) + (size * formula.size()) as f64 <= tuning::BATCH_WORK
            || draws.work(2 * size) < 1.8 * draws.work(size)
                && draws.work(size) < tuning::LONGEST_BATCH)
    {
        size *= 2;
    }
    size
}

/// The work of `count` samples of `formula` from `draws`.
pub(super) fn price(draws: &dyn Draws, formula: &Formula, count: u64) -> u64 {
    let batch = (batch_size(draws, formula) as u64).min(count.max(1));
    1.max((draws.work(batch as usize) * count as f64 / batch as f64) as u64)
}
