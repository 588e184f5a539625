//! An array multiplier in the clauses that bit-blasters write.

use ubcount_formula::{Formula, Lit, Var};

/// The first `2 * bits` variables are the two factors, and the projection is their product modulo
/// 2^`bits`. All are least significant bit first.
pub(crate) fn multiplier(bits: usize) -> Formula {
    let mut formula = Formula::new(2 * bits);
    let factors: Vec<Lit> = formula.vars().map(Var::positive).collect();
    let (left, right) = factors.split_at(bits);
    let zero = formula.new_var().positive();
    formula.add_clause([!zero]);
    let mut sums = vec![zero; bits];
    for (shift, &b) in right.iter().enumerate() {
        let mut carry = zero;
        for (sum, &a) in sums[shift..].iter_mut().zip(left) {
            let product = formula.new_var().positive();
            formula.add_clause([!product, a]);
            formula.add_clause([!product, b]);
            formula.add_clause([product, !a, !b]);
            (*sum, carry) = full_adder(&mut formula, [*sum, product, carry]);
        }
    }
    formula.set_projection(sums.iter().map(|sum| sum.var()).collect());
    formula
}

/// The sum's clauses use the carry, which makes each follow from the other and some operands.
fn full_adder(formula: &mut Formula, operands: [Lit; 3]) -> (Lit, Lit) {
    let (carry, sum) = (formula.new_var().positive(), formula.new_var().positive());
    for negate in [false, true] {
        let [a, b, c] = operands.map(|operand| operand ^ negate);
        let (carry, sum) = (carry ^ negate, sum ^ negate);
        for (first, second) in [(a, b), (b, c), (c, a)] {
            formula.add_clause([!first, !second, carry]);
            formula.add_clause([!first, carry, sum]);
        }
        formula.add_clause([!a, !b, !c, sum]);
    }
    (sum, carry)
}
