//! Weights as chances: a count is the total weight of all assignments, times the chance that one
//! drawn by the weights extends to a model.

use ubcount_formula::{Formula, Var};
use ubcount_numbers::{Count, Real};

/// More than the relative error of the chance of any one draw, and of the size of the set drawn from:
/// a few roundings for each of at most 2^30 variables.
pub(crate) const PROPOSAL_SLACK: f64 = 1e-5;

/// The chances of false and of true, for a variable without weights.
pub(crate) const FAIR: [Real; 2] = [Real::HALF; 2];

/// For each of some variables, the chances of its values false and true.
#[derive(Clone)]
pub(crate) struct Odds {
    pub(crate) chances: Vec<[Real; 2]>,
    /// The whole weight of all their assignments.
    pub(crate) total: Real,
    pub(crate) is_weighted: bool,
}

impl Odds {
    pub(crate) fn new(formula: &Formula, vars: &[Var]) -> Self {
        let table = formula.weight_table();
        let mut odds = Self { chances: Vec::new(), total: Real::ONE, is_weighted: false };
        for var in vars {
            let weights = table.get(var.index()).and_then(Option::as_ref);
            let [low, high] = weights.unwrap_or(&[Count::ONE; 2]).each_ref().map(Real::from);
            odds.chances.push([low, high].map(|weight| weight / (low + high)));
            odds.total *= low + high;
            odds.is_weighted |= weights.is_some();
        }
        odds
    }

    /// For each literal of `formula`, its chance if it is of one of `vars`, whose odds these are, and
    /// otherwise 1.
    pub(crate) fn by_literal(&self, formula: &Formula, vars: &[Var]) -> Vec<Real> {
        let mut chances = vec![Real::ONE; 2 * formula.var_count()];
        for (var, &pair) in vars.iter().zip(&self.chances) {
            [chances[var.negative().code()], chances[var.positive().code()]] = pair;
        }
        chances
    }
}

/// Whether each model of `formula` adds at least 1 to its count with the whole weights.
pub(crate) fn every_model_weighs(formula: &Formula) -> bool {
    formula.whole_weights().all(|(_, weights)| !weights.contains(&Count::ZERO))
}
