//! The search for one model of a position, which can pause.

use ubcount_formula::{Budget, Formula, Lit};

use crate::bit_formula::BitFormula;
use crate::branch::Brancher;
use crate::position::Position;

/// Whether `formula` has a model. `None` if the budget ends first, or if the formula has over 4,096
/// variables or 8,192 clauses that are not binary, an XOR of over five variables, or a clause of
/// over 255 literals.
pub fn is_satisfiable(formula: &Formula, budget: &mut Budget) -> Option<bool> {
    let bitsets = BitFormula::new(formula)?;
    let Some(root) = Position::root(&bitsets, budget) else { return Some(false) };
    let mut satisfier = Satisfier::new(&bitsets);
    satisfier.start(&root, &vec![u64::MAX; root.alive.len()]);
    satisfier.advance(&bitsets, budget)
}

/// A search for a model.
#[derive(Clone, Debug)]
pub struct Satisfier {
    brancher: Brancher,
    /// The position after each decision on the path; later ones are spare.
    positions: Vec<Position>,
    /// For each decision, the other branch while that is untried.
    alternatives: Vec<Option<Lit>>,
    scope: Vec<u64>,
    candidates: Vec<u64>,
}

impl Satisfier {
    /// A search that has no question yet.
    pub fn new(bitsets: &BitFormula) -> Self {
        Self {
            brancher: Brancher::new(bitsets),
            positions: vec![Position::default()],
            alternatives: Vec::new(),
            scope: Vec::new(),
            candidates: Vec::new(),
        }
    }

    /// Asks whether the open variables in `scope`, which share no clause with other open ones, can
    /// satisfy their clauses.
    pub fn start(&mut self, position: &Position, scope: &[u64]) {
        self.positions[0].copy_from(position);
        self.alternatives.clear();
        scope.clone_into(&mut self.scope);
    }

    /// The answer, or `None` if the budget ends first.
    pub fn advance(&mut self, bitsets: &BitFormula, budget: &mut Budget) -> Option<bool> {
        while !budget.is_exhausted() {
            let position = &self.positions[self.alternatives.len()];
            let open = self.scope.iter().enumerate().map(|(at, scope)| scope & position.open(at));
            self.candidates.clear();
            self.candidates.extend(open);
            let Some(lit) = self.brancher.choose(bitsets, position, &self.candidates, budget)
            else {
                return Some(true);
            };
            if !Position::decide(&mut self.positions, &mut self.alternatives, bitsets, lit, budget)
            {
                return Some(false);
            }
        }
        None
    }

    /// After `true`: the literals that are not false. Either value of an open variable will do.
    pub fn model(&self) -> &[u64] {
        &self.positions[self.alternatives.len()].alive
    }
}

#[cfg(test)]
mod tests {
    use ubcount_tests::{brute_force, random};

    use super::*;

    #[test]
    fn answers_agree_with_brute_force() {
        let mut answers = [0; 2];
        for formula in (0..3000).map(|seed| random::formula(seed, 14)) {
            if let Some(answer) = is_satisfiable(&formula, &mut Budget::unlimited()) {
                assert_eq!(answer, !brute_force::models(&formula).is_empty(), "{formula:?}");
                answers[usize::from(answer)] += 1;
            }
        }
        assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
    }
}
