//! Parity constraints.

use crate::{Lit, Var};

/// The constraint that the sum of some variables, modulo 2, equals a parity.
///
/// Its variables are sorted and distinct.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Xor {
    vars: Vec<Var>,
    parity: bool,
}

impl Xor {
    /// The sum of `vars` equals `parity`. A variable given twice cancels.
    pub fn new(vars: impl IntoIterator<Item = Var>, parity: bool) -> Self {
        let mut vars: Vec<Var> = vars.into_iter().collect();
        vars.sort_unstable();
        let mut kept = 0;
        for next in 0..vars.len() {
            if kept > 0 && vars[kept - 1] == vars[next] {
                kept -= 1;
            } else {
                vars[kept] = vars[next];
                kept += 1;
            }
        }
        vars.truncate(kept);
        Self { vars, parity }
    }

    /// An odd number of `lits` hold, as on a DIMACS `x` line.
    pub fn odd(lits: impl IntoIterator<Item = Lit>) -> Self {
        let mut parity = true;
        let vars = lits.into_iter().inspect(|lit| parity ^= !lit.is_positive()).map(Lit::var);
        let vars: Vec<Var> = vars.collect();
        Self::new(vars, parity)
    }

    /// The variables, ascending.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// Whether an odd number of the variables must be true.
    pub fn parity(&self) -> bool {
        self.parity
    }

    /// The same constraint over renamed variables.
    pub fn renamed(&self, rename: impl FnMut(Var) -> Var) -> Self {
        Self::new(self.vars.iter().copied().map(rename), self.parity)
    }

    /// Whether the constraint holds under an assignment.
    pub fn is_satisfied_by(&self, mut value: impl FnMut(Var) -> bool) -> bool {
        self.vars.iter().fold(false, |sum, &var| sum ^ value(var)) == self.parity
    }

    /// The 2^(n−1) clauses that say the same. Cut long constraints before calling this.
    pub fn clauses(&self) -> impl Iterator<Item = Vec<Lit>> + '_ {
        let assignments = 0..1u64.checked_shl(self.vars.len() as u32).unwrap_or(u64::MAX);
        assignments.filter(|bits| (bits.count_ones() % 2 == 1) != self.parity).map(|bits| {
            let is_false =
                |position: usize| bits.checked_shr(position as u32).unwrap_or(0) & 1 == 0;
            self.vars
                .iter()
                .enumerate()
                .map(|(position, var)| var.lit(is_false(position)))
                .collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_cancel_and_signs_flip_the_parity() {
        let [a, b] = [0, 1].map(Var::from_index);
        let xor = Xor::odd([a.positive(), b.positive(), a.negative(), b.positive(), b.positive()]);
        assert_eq!(xor, Xor::new([b], false));
    }

    #[test]
    fn clauses_have_the_same_models() {
        for (length, parity) in (0..5).flat_map(|length| [(length, false), (length, true)]) {
            let xor = Xor::new((0..length).map(Var::from_index), parity);
            for bits in 0..1u32 << length {
                let value = |var: Var| bits >> var.index() & 1 == 1;
                let holds = |lit: &Lit| value(lit.var()) == lit.is_positive();
                let by_clauses = xor.clauses().all(|clause| clause.iter().any(holds));
                assert_eq!(by_clauses, (bits.count_ones() % 2 == 1) == parity);
            }
        }
    }
}
