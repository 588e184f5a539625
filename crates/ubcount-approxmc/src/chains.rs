//! Turns weights into models (Chakraborty, Fried, Meel and Vardi, IJCAI 2015).
//!
//! A variable with whole weights a and b gets new variables that spell a number, which must be below
//! a where it is false and below b where it is true. Weights are first rounded, to keep those numbers
//! short (Dudek, Fried and Meel, NeurIPS 2020), and the rounding is charged to ε.

use ubcount_formula::{Formula, Lit, Var};
use ubcount_numbers::{Count, Real};

/// A formula without weights whose count, times `scale`, is within `factor` of a weighted one's.
pub(crate) struct Chained {
    pub(crate) formula: Formula,
    pub(crate) scale: Real,
    pub(crate) factor: f64,
}

/// The rounding changes the count by at most about `allowed` of itself.
pub(crate) fn chained(weighted: &Formula, allowed: f64) -> Chained {
    let pairs: Vec<(Var, [Real; 2])> = weighted
        .whole_weights()
        .map(|(var, pair)| (var, pair.each_ref().map(Real::from)))
        .collect();
    let mut formula = weighted.projected_on(weighted.projection().into_owned());
    let first_digit = formula.var_count();
    // The lesser weight of each pair becomes `least`. The greater is then off by 1/2 at most.
    let least = Real::new((pairs.len() as f64 / allowed / 2.0).clamp(1.0, 1e15).ceil());
    let mut scale = Real::from(weighted.multiplier());
    let mut factor = 1.0;
    for (var, [low, high]) in pairs {
        let lesser = if low.min(high).is_zero() { low.max(high) } else { low.min(high) };
        let unit = (lesser / least).max(Real::ONE);
        let bounds = [low, high].map(|weight| (weight / unit).round());
        scale *= unit;
        factor *= 1.0 + 1e-15;
        if unit > Real::ONE {
            factor /= 1.0 - 0.5 / least.to_f64();
        }
        let length = bounds[0].bits().max(bounds[1].bits());
        let digits: Vec<Var> = (0..length).map(|_| formula.new_var()).collect();
        add_less_than(&mut formula, var.positive(), &digits, &bounds[0]);
        add_less_than(&mut formula, var.negative(), &digits, &bounds[1]);
    }
    let projection = weighted.projection().iter().chain(formula.vars().skip(first_digit)).collect();
    formula.set_projection(projection);
    Chained { formula, scale, factor }
}

/// Adds that `excuse` holds or the number that `digits` spell, the highest first, is below `bound`.
fn add_less_than(formula: &mut Formula, excuse: Lit, digits: &[Var], bound: &Count) {
    let (mut clause, mut rest) = (vec![excuse], bound.clone());
    for (digit, index) in digits.iter().zip((0..digits.len()).rev()) {
        if rest.bits() > index {
            rest = rest.saturating_sub(&Count::power_of_two(index));
            clause.push(digit.negative());
        } else if !rest.is_zero() {
            formula.add_clause(clause.iter().copied().chain([digit.negative()]));
        }
    }
    formula.add_clause(clause);
}
