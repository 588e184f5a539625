//! The short clauses of one variable that could be part of an irregular gate for it.
//!
//! A clause without the variable is its *residue*. Gates are unsatisfiable sets of residues, and a
//! minimal one has no pure literal. Dropping those leaves, as a rule, only the variable's own gate.

use ubcount_formula::{Formula, Lit, PackedLists, Var};

use crate::truth_table::MAX_INPUTS;

/// Up to this many residues, their literals seldom share a bit of the sketch.
const SKETCHED_RESIDUES: usize = 8;

/// The bits of a sketch that positive literals set.
const POSITIVE: u128 = u128::MAX / 3;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Residue<'a> {
    /// The whole clause, with the variable.
    pub(super) clause: &'a [Lit],
    /// The value that the clause forces when the residue is false.
    pub(super) forces: bool,
    /// Whether a search has dealt with it, so that it makes a poor seed.
    pub(super) tried: bool,
    /// A bit for each literal's code, modulo 128.
    sketch: u128,
}

pub(super) struct Residues<'a> {
    formula: &'a Formula,
    occurrences: &'a PackedLists,
    /// The clauses that have been explained as parities.
    in_parity: &'a [bool],
    pub(super) list: Vec<Residue<'a>>,
    /// For each literal, its residues; all zero between calls.
    counts: Vec<u32>,
    /// For each variable, the start of its residues in `links`.
    heads: Vec<u32>,
    /// A residue and the next link.
    links: Vec<(u32, u32)>,
}

impl<'a> Residues<'a> {
    pub(super) fn new(
        formula: &'a Formula,
        occurrences: &'a PackedLists,
        in_parity: &'a [bool],
    ) -> Self {
        Self {
            formula,
            occurrences,
            in_parity,
            list: Vec::new(),
            counts: vec![0; 2 * formula.var_count()],
            heads: vec![NONE; formula.var_count()],
            links: Vec::new(),
        }
    }

    /// Fills the list for `output`. Returns the number of steps taken.
    pub(super) fn collect(&mut self, output: Var) -> u64 {
        self.list.clear();
        for forces in [true, false] {
            for index in self.occurrences.of(output.lit(forces).code()) {
                let clause = self.formula.clause(index);
                if clause.len() <= MAX_INPUTS + 1 && !self.in_parity[index] {
                    let bit = |lit: &Lit| 1 << (lit.code() % u128::BITS as usize);
                    let sketch = clause.iter().fold(0, |sketch, lit| sketch | bit(lit));
                    self.list.push(Residue { clause, forces, tried: false, sketch });
                }
            }
        }
        let mut steps = 2 * self.list.len();
        self.drop_pure_by_sketch();
        if self.list.len() > SKETCHED_RESIDUES {
            steps += 4 * self.list.len();
            self.drop_pure(output);
        }
        steps as u64
    }

    /// Quick, but misses literals that share a bit. Each pass empties a bit for good.
    fn drop_pure_by_sketch(&mut self) {
        loop {
            let all = self.list.iter().fold(0, |all, residue| all | residue.sketch);
            let pure = all & !((all & POSITIVE) << 1 | all >> 1 & POSITIVE);
            if pure == 0 {
                return;
            }
            self.list.retain(|residue| residue.sketch & pure == 0);
        }
    }

    /// Exact, and linear however long the chain of literals that become pure.
    fn drop_pure(&mut self, output: Var) {
        self.link(output);
        let lits = self.list.iter().flat_map(|residue| residue.clause);
        lits.clone().for_each(|lit| self.counts[lit.code()] += 1);
        let is_pure = |lit: &&Lit| self.counts[(!**lit).code()] == 0;
        let mut pure: Vec<Var> = lits.filter(is_pure).map(|lit| lit.var()).collect();
        while let Some(var) = pure.pop() {
            let mut link = std::mem::replace(&mut self.heads[var.index()], NONE);
            while let Some(&(index, next)) = self.links.get(link as usize) {
                link = next;
                for lit in std::mem::take(&mut self.list[index as usize].clause) {
                    self.counts[lit.code()] -= 1;
                    if self.counts[lit.code()] == 0 {
                        pure.push(lit.var());
                    }
                }
            }
        }
        self.list.retain(|residue| !residue.clause.is_empty());
        for lit in self.list.iter().flat_map(|residue| residue.clause) {
            self.counts[lit.code()] = 0;
        }
        self.unlink();
    }

    /// Indexes the list by variable, for [`with`](Self::with).
    pub(super) fn link(&mut self, output: Var) {
        self.links.clear();
        for (index, residue) in self.list.iter().enumerate().rev() {
            for lit in residue.clause.iter().filter(|lit| lit.var() != output) {
                let head = &mut self.heads[lit.var().index()];
                self.links.push((index as u32, *head));
                *head = self.links.len() as u32 - 1;
            }
        }
    }

    /// Clears the index, before the list changes.
    pub(super) fn unlink(&mut self) {
        for lit in self.list.iter().flat_map(|residue| residue.clause) {
            self.heads[lit.var().index()] = NONE;
        }
    }

    /// The positions of the residues that have `var`.
    pub(super) fn with(&self, var: Var) -> impl Iterator<Item = usize> + '_ {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.heads[var.index()]), move |&&(_, next)| link(next))
            .map(|&(residue, _)| residue as usize)
    }
}
