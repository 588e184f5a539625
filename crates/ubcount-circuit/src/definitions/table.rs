//! Irregular gates over few inputs: if-then-else, majority and the like.
//!
//! Take the clauses of a variable and strike it from them. If these *residues* are unsatisfiable,
//! every value of their variables forces the struck one, so an unsatisfiable core is a definition.
//! Cores are grown from a seed clause, a few inputs at a time, and checked by truth table.

use ubcount_formula::{Formula, Lit, Var};

use crate::gate::{Function, Gates};
use crate::lists::Lists;
use crate::truth_table::{self, ALL_ROWS, MAX_INPUTS};

/// How many residues are looked at for each input of a core. It keeps the search linear where two
/// variables share many clauses, and is what a full table over five inputs needs.
const MAX_RESIDUES_PER_INPUT: usize = 32;

/// How many times residues with a pure literal are dropped. Later passes find little.
const PURE_LITERAL_PASSES: usize = 4;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Residue<'a> {
    /// The whole clause, with the struck variable.
    clause: &'a [Lit],
    /// The value that the clause forces when the residue is false.
    forces: bool,
    /// Whether it has been part of an attempt, and so makes a poor seed.
    tried: bool,
}

/// A residue over the current inputs.
#[derive(Clone, Copy)]
struct Member {
    residue: usize,
    /// The rows that falsify it.
    rows: u64,
    /// Its inputs, a bit for each.
    inputs: u8,
}

pub(super) struct Finder<'a> {
    formula: &'a Formula,
    occurrences: &'a Lists,
    in_parity: &'a [bool],
    residues: Vec<Residue<'a>>,
    /// For each literal, the last pass that saw it in a residue.
    seen: Vec<u64>,
    pass: u64,
    /// For each variable, the start of its list of residues in `links`.
    heads: Vec<u32>,
    /// A residue and the next link.
    links: Vec<(u32, u32)>,
    inputs: Vec<Var>,
    members: Vec<Member>,
    steps: u64,
}

impl<'a> Finder<'a> {
    pub(super) fn new(formula: &'a Formula, occurrences: &'a Lists, in_parity: &'a [bool]) -> Self {
        Self {
            formula,
            occurrences,
            in_parity,
            residues: Vec::new(),
            seen: vec![0; 2 * formula.var_count()],
            pass: 0,
            heads: vec![NONE; formula.var_count()],
            links: Vec::new(),
            inputs: Vec::new(),
            members: Vec::new(),
            steps: 0,
        }
    }

    /// Adds definitions of `output`, whose others start at `first` in `found`. Returns the work.
    pub(super) fn find(&mut self, output: Var, first: usize, found: &mut Gates) -> u64 {
        self.steps = 0;
        self.collect_residues(output);
        let is_conjunction = found.len() == first + 1
            && found.get(first).vars.len() == self.residues.len()
            && found.get(first).vars.len() <= MAX_INPUTS + 1;
        if is_conjunction {
            return self.steps / 2;
        }
        self.link_residues(output);
        for seed in 0..self.residues.len() {
            if !self.residues[seed].tried && self.grow(output, seed) {
                self.record(output, first, found);
            }
        }
        for lit in self.residues.iter().flat_map(|residue| residue.clause) {
            self.heads[lit.var().index()] = NONE;
        }
        self.steps / 2
    }

    /// Keeps the short residues that have no pure literal: no core has one.
    fn collect_residues(&mut self, output: Var) {
        self.residues.clear();
        for forces in [true, false] {
            for index in self.occurrences.of(output.lit(forces).code()) {
                let clause = self.formula.clause(index);
                if clause.len() <= MAX_INPUTS + 1 && !self.in_parity[index] {
                    self.residues.push(Residue { clause, forces, tried: false });
                }
            }
        }
        for _ in 0..PURE_LITERAL_PASSES {
            self.pass += 1;
            let before = self.residues.len();
            self.steps += before as u64;
            for lit in self.residues.iter().flat_map(|residue| residue.clause) {
                self.seen[lit.code()] = self.pass;
            }
            let is_mixed = |&lit: &Lit| self.seen[(!lit).code()] == self.pass;
            self.residues.retain(|residue| residue.clause.iter().all(is_mixed));
            if self.residues.len() == before {
                break;
            }
        }
    }

    fn link_residues(&mut self, output: Var) {
        self.links.clear();
        for (index, residue) in self.residues.iter().enumerate().rev() {
            for lit in residue.clause.iter().filter(|lit| lit.var() != output) {
                let head = &mut self.heads[lit.var().index()];
                self.links.push((index as u32, *head));
                *head = self.links.len() as u32 - 1;
            }
        }
    }

    fn residues_of(&self, var: Var) -> impl Iterator<Item = usize> + '_ {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.heads[var.index()]), move |&&(_, next)| link(next))
            .map(|&(residue, _)| residue as usize)
            .take(MAX_RESIDUES_PER_INPUT)
    }

    /// The part of a residue that is over the current inputs, and the number of its other literals.
    #[inline]
    fn restrict(&self, output: Var, residue: usize) -> (Member, usize) {
        let (mut member, mut outside) = (Member { residue, rows: ALL_ROWS, inputs: 0 }, 0);
        for lit in self.residues[residue].clause.iter().filter(|lit| lit.var() != output) {
            match self.inputs.iter().position(|&input| input == lit.var()) {
                Some(place) => {
                    member.rows &= truth_table::rows(place, !lit.is_positive());
                    member.inputs |= 1 << place;
                }
                None => outside += 1,
            }
        }
        (member, outside)
    }

    /// Adds inputs, starting with those of `seed`, until the residues over them cover every row.
    fn grow(&mut self, output: Var, seed: usize) -> bool {
        self.inputs.clear();
        self.members.clear();
        let (mut next, mut covered) = (Some(seed), 0);
        while let Some(residue) = next {
            for var in self.residues[residue].clause.iter().map(|lit| lit.var()) {
                if var != output && !self.inputs.contains(&var) {
                    covered |= self.add_input(output, var);
                }
            }
            if covered == ALL_ROWS {
                return true;
            }
            next = self.extension(output, covered);
        }
        false
    }

    /// Returns the rows that the new members cover.
    fn add_input(&mut self, output: Var, var: Var) -> u64 {
        self.inputs.push(var);
        let mut members = std::mem::take(&mut self.members);
        let (old, mut steps) = (members.len(), 0);
        let restricted = self.residues_of(var).map(|residue| self.restrict(output, residue));
        let inside = restricted.inspect(|_| steps += 2).filter(|&(_, outside)| outside == 0);
        members.extend(inside.map(|(member, _)| member));
        members[old..].iter().for_each(|member| self.residues[member.residue].tried = true);
        self.steps += steps;
        self.members = members;
        self.members[old..].iter().fold(0, |rows, member| rows | member.rows)
    }

    /// The residue that can cover the first open row with the fewest new inputs and most old ones.
    fn extension(&mut self, output: Var, covered: u64) -> Option<usize> {
        let (row, room) = (covered.trailing_ones(), MAX_INPUTS - self.inputs.len());
        let mut steps = 0;
        let best = (self.inputs.iter().flat_map(|&input| self.residues_of(input)))
            .inspect(|_| steps += 2)
            .map(|residue| self.restrict(output, residue))
            .filter(|(member, outside)| member.rows >> row & 1 == 1 && (1..=room).contains(outside))
            .min_by_key(|(member, outside)| (*outside, member.inputs.count_zeros()));
        self.steps += steps;
        best.map(|(member, _)| member.residue)
    }

    /// Drops the inputs that the core does not need, and adds its definition if that is new.
    fn record(&mut self, output: Var, first: usize, found: &mut Gates) {
        for place in (0..self.inputs.len()).rev() {
            let without = self.members.iter().filter(|member| member.inputs >> place & 1 == 0);
            if without.fold(0, |rows, member| rows | member.rows) == ALL_ROWS {
                self.members.retain(|member| member.inputs >> place & 1 == 0);
                self.inputs.remove(place);
                for index in 0..self.members.len() {
                    self.members[index] = self.restrict(output, self.members[index].residue).0;
                }
            }
        }
        let is_known = (first..found.len()).rev().take(MAX_RESIDUES_PER_INPUT).any(|index| {
            let known = found.get(index).inputs();
            known.len() <= self.inputs.len() && known.iter().all(|var| self.inputs.contains(var))
        });
        if !is_known {
            let mut forced = [0; 2];
            for member in &self.members {
                forced[usize::from(self.residues[member.residue].forces)] |= member.rows;
            }
            let inputs = self.inputs.iter().map(|input| input.positive());
            let total = forced[0] & forced[1] == 0;
            found.push(output.positive(), Function::Table(forced[1]), inputs, total);
        }
    }
}
