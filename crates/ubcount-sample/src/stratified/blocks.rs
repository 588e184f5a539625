//! The proposal at a node of the search. The unassigned projected variables are put into disjoint blocks, each with
//! one constraint that the formula implies there. The blocks are independent, so their weights multiply.

use rand::Rng;
use ubcount_dpll::{BitFormula, Position, both_lits, lits_of, vars_of};
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_numbers::Real;

use crate::coin::pick;
use crate::odds::Odds;
use crate::tuning::stratified_blocks::LONGEST_CLAUSE;

/// Whether exactly, at most or at least one of a block's literals is true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Exactly,
    AtMost,
    AtLeast,
}

#[derive(Clone)]
pub(super) struct Blocks {
    /// By literal: its chance in a plain draw.
    chances: Vec<Real>,
    is_weighted: bool,
    /// The weight of all assignments.
    total: Real,
    /// The long clauses of projected literals that exclude each other.
    exactly_ones: Vec<usize>,
    /// The literals of all blocks, and each block's kind and end.
    lits: Vec<Lit>,
    blocks: Vec<(Kind, usize)>,
    /// The literals of the open projected variables that are in no block.
    spare: Vec<u64>,
    rivals: Vec<(usize, u64)>,
}

impl Blocks {
    pub(super) fn new(formula: &Formula, bitsets: &BitFormula) -> Self {
        let vars: Vec<Var> = formula.projection().iter().collect();
        let odds = Odds::new(formula, &vars);
        let chances = odds.by_literal(formula, &vars);
        Self {
            chances,
            is_weighted: odds.is_weighted,
            total: odds.total,
            exactly_ones: (0..bitsets.clause_count()).filter(|&at| bitsets.is_choice(at)).collect(),
            lits: Vec::new(),
            blocks: Vec::new(),
            spare: vec![0; bitsets.projected.len()],
            rivals: Vec::new(),
        }
    }

    /// Forms the blocks of `position`, and returns the weight of its proposal.
    pub(super) fn cover(
        &mut self,
        bitsets: &BitFormula,
        position: &Position,
        budget: &mut Budget,
    ) -> Real {
        let (mut weight, mut work) = (self.total, 4 + self.exactly_ones.len() / 4);
        self.lits.clear();
        self.blocks.clear();
        for (index, &projected) in bitsets.projected.iter().enumerate() {
            self.spare[index] = both_lits(projected & position.open(index));
            let holding = position.alive[index] & both_lits(projected) & !self.spare[index];
            if self.is_weighted {
                weight *= lits_of(index, holding).map(|lit| self.chances[lit.code()]).product();
            } else {
                weight = weight.shifted(-i64::from(holding.count_ones()));
            }
        }
        for index in 0..self.exactly_ones.len() {
            let clause = self.exactly_ones[index];
            if position.active[clause / 64] >> (clause % 64) & 1 == 1 {
                self.try_clause(bitsets, position, clause, Kind::Exactly);
            }
        }
        for index in 0..self.spare.len() {
            for lit in lits_of(index, self.spare[index]) {
                work += self.try_clique(bitsets, lit);
            }
        }
        for length in 2..=LONGEST_CLAUSE {
            for clause in position.active_clauses() {
                work += usize::from(length == 2);
                if position.lengths[clause] == length {
                    self.try_clause(bitsets, position, clause, Kind::AtLeast);
                }
            }
        }
        budget.spend((work + self.lits.len()) as u64);
        let mut start = 0;
        for &(kind, end) in &self.blocks {
            weight *= self.rests(kind, &self.lits[start..end])[0];
            start = end;
        }
        weight
    }

    /// Makes a block of a clause whose open literals are all spare.
    fn try_clause(&mut self, bitsets: &BitFormula, position: &Position, clause: usize, kind: Kind) {
        let words =
            bitsets.lits.of(clause).iter().map(|&(at, lits)| (at, lits & position.alive[at]));
        if words.clone().all(|(index, lits)| lits & !self.spare[index] == 0) {
            for (index, lits) in words {
                self.spare[index] &= !both_lits(vars_of(lits));
                self.lits.extend(lits_of(index, lits));
            }
            self.blocks.push((kind, self.lits.len()));
        }
    }

    /// Makes a block of `first` and spare literals that exclude it and each other, if there are any.
    /// Returns the work.
    fn try_clique(&mut self, bitsets: &BitFormula, first: Lit) -> usize {
        let row = bitsets.excluded.of(first.code());
        if row.is_empty() || self.spare[first.code() / 64] >> (first.code() % 64) & 1 == 0 {
            return 0;
        }
        self.rivals.clear();
        let rivals = row.iter().map(|&(index, lits)| (index, lits & self.spare[index]));
        self.rivals.extend(rivals.filter(|&(_, lits)| lits != 0));
        let (mut next, mut work) = ((!self.rivals.is_empty()).then_some(first), row.len());
        while let Some(lit) = next {
            self.spare[lit.code() / 64] &= !(3 << (lit.var().positive().code() % 64));
            self.lits.push(lit);
            work += self.rivals.len() + bitsets.excluded.of(lit.code()).len() / 2;
            self.rivals.retain_mut(|(index, lits)| {
                *lits &= bitsets.excluded.word(lit.code(), *index) & self.spare[*index];
                *lits != 0
            });
            next = self.rivals.first().and_then(|&(index, lits)| lits_of(index, lits).next());
            self.blocks.extend(next.is_none().then_some((Kind::AtMost, self.lits.len())));
        }
        work / 3
    }

    /// The chance that a plain draw of `lits` suits a block, if no earlier literal of it is true, and
    /// if one is.
    fn rests(&self, kind: Kind, lits: &[Lit]) -> [Real; 2] {
        let mut none_yet = if kind == Kind::AtMost { Real::ONE } else { Real::ZERO };
        let mut after_one = Real::ONE;
        for &lit in lits.iter().rev() {
            let [low, high] = [!lit, lit].map(|lit| self.chances[lit.code()]);
            none_yet = low * none_yet + high * after_one;
            after_one *= if kind == Kind::AtLeast { Real::ONE } else { low };
        }
        [none_yet, after_one]
    }

    /// Extends the position of the last [`cover`](Self::cover) by a draw from its proposal. Returns
    /// false as soon as propagation refutes the draw.
    pub(super) fn draw(
        &self,
        bitsets: &BitFormula,
        position: &mut Position,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> bool {
        let odds = |lit: Lit| [!lit, lit].map(|lit| self.chances[lit.code()]);
        let mut start = 0;
        for &(kind, end) in &self.blocks {
            let mut has_one = false;
            for index in start..end {
                let (lit, [low, high]) = (self.lits[index], odds(self.lits[index]));
                let value = if !has_one {
                    let [none_yet, after_one] = self.rests(kind, &self.lits[index + 1..end]);
                    budget.spend((end - index) as u64);
                    pick([low * none_yet, high * after_one], rng)
                } else {
                    kind == Kind::AtLeast && pick([low, high], rng)
                };
                has_one |= value;
                if !position.assign(bitsets, lit ^ !value, budget) {
                    return false;
                }
            }
            start = end;
        }
        let spare =
            self.spare.iter().enumerate().flat_map(|(at, &lits)| lits_of(at, vars_of(lits)));
        spare.into_iter().all(|lit| position.assign(bitsets, lit ^ !pick(odds(lit), rng), budget))
    }
}
