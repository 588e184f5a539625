//! Irregular gates over few inputs: if-then-else, majority and the like.
//!
//! Take the clauses of a variable and strike it from them. If these *residues* are unsatisfiable,
//! every value of their variables forces the struck one, so an unsatisfiable core is a definition.
//! Cores are grown from a seed clause, a few inputs at a time, and checked by truth table.

use ubcount_formula::Var;

use super::residues::Residues;
use crate::gate::{Function, Gates};
use crate::truth_table::{ALL_ROWS, COLUMNS, MAX_INPUTS};

/// How many residues are looked at for each input of a core. It keeps the search linear where two
/// variables share many clauses, and is what a full table over five inputs needs.
const MAX_RESIDUES_PER_INPUT: usize = 32;

/// A variable with a huge fan-out gets only this many seeds from each end of its clauses, where
/// encoders put its own gate.
const SEEDS_PER_END: usize = 64;

/// The positions of a variable that is no input, and of the output.
const OUTSIDE: u8 = MAX_INPUTS as u8;
const OUTPUT: u8 = OUTSIDE + 1;

/// By position, the rows on which a negative and a positive literal can be false.
const FALSIFYING: [[u64; 2]; MAX_INPUTS + 2] = {
    let (mut rows, mut position) = ([[ALL_ROWS; 2]; MAX_INPUTS + 2], 0);
    while position < MAX_INPUTS {
        rows[position] = [COLUMNS[position], !COLUMNS[position]];
        position += 1;
    }
    rows
};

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
    residues: Residues<'a>,
    inputs: Vec<Var>,
    /// For each variable, its position in `inputs`, or [`OUTSIDE`] or [`OUTPUT`].
    positions: Vec<u8>,
    members: Vec<Member>,
    steps: u64,
}

impl<'a> Finder<'a> {
    pub(super) fn new(residues: Residues<'a>, var_count: usize) -> Self {
        let positions = vec![OUTSIDE; var_count];
        Self { residues, inputs: Vec::new(), positions, members: Vec::new(), steps: 0 }
    }

    /// Adds definitions of `output`, whose others start at `first` in `found`. Returns the work.
    pub(super) fn find(&mut self, output: Var, first: usize, found: &mut Gates) -> u64 {
        self.steps = self.residues.collect(output);
        self.positions[output.index()] = OUTPUT;
        let is_conjunction =
            found.len() == first + 1 && found.get(first).vars.len() == self.residues.list.len();
        if !is_conjunction && !self.try_all_at_once(output, first, found) {
            self.residues.link(output);
            // A core has a residue that forces true, and those come first.
            let seeds = self.residues.list.partition_point(|residue| residue.forces);
            let is_near_an_end = |&seed: &usize| seed.min(seeds - 1 - seed) < SEEDS_PER_END;
            for seed in (0..seeds).filter(is_near_an_end) {
                if !self.residues.list[seed].tried {
                    self.search_from(output, seed, first, found);
                }
            }
            self.residues.unlink();
        }
        self.clear();
        self.positions[output.index()] = OUTSIDE;
        self.steps / 2
    }

    fn clear(&mut self) {
        self.inputs.drain(..).for_each(|var| self.positions[var.index()] = OUTSIDE);
        self.members.clear();
    }

    /// The usual case: the residues fit one table, and have no core or one over all their
    /// variables. Returns whether that was so.
    fn try_all_at_once(&mut self, output: Var, first: usize, found: &mut Gates) -> bool {
        for var in self.residues.list.iter().flat_map(|residue| residue.clause).map(|lit| lit.var())
        {
            if self.positions[var.index()] == OUTSIDE {
                if self.inputs.len() == MAX_INPUTS {
                    return false;
                }
                self.positions[var.index()] = self.inputs.len() as u8;
                self.inputs.push(var);
            }
        }
        self.steps += 2 * self.residues.list.len() as u64;
        for residue in 0..self.residues.list.len() {
            self.members.push(self.restrict(residue).0);
        }
        if self.covered_without(0) != ALL_ROWS {
            return true;
        }
        let is_minimal = (0..self.inputs.len()).all(|i| self.covered_without(1 << i) != ALL_ROWS);
        if is_minimal {
            self.record(output, first, found);
        }
        is_minimal
    }

    /// Looks for a core with `seed`, and then for those that replace one of its inputs: the carry
    /// of a full adder also follows from two operands and the sum.
    fn search_from(&mut self, output: Var, seed: usize, first: usize, found: &mut Gates) {
        let vars = self.residues.list[seed].clause.iter().map(|lit| lit.var());
        if self.grow(vars, None) && self.record(output, first, found) {
            let core = self.inputs.clone();
            for &banned in &core {
                let others = core.iter().copied().filter(|&var| var != banned);
                if self.grow(others, Some(banned)) {
                    self.record(output, first, found);
                }
            }
        }
    }

    /// The rows that the members cover without the inputs in a bit set.
    fn covered_without(&self, inputs: u8) -> u64 {
        let kept = self.members.iter().filter(|member| member.inputs & inputs == 0);
        kept.fold(0, |rows, member| rows | member.rows)
    }

    fn residues_of(&self, var: Var) -> impl Iterator<Item = usize> + '_ {
        self.residues.with(var).take(MAX_RESIDUES_PER_INPUT)
    }

    /// The part of a residue that is over the current inputs, and the number of its other literals.
    #[inline]
    fn restrict(&self, residue: usize) -> (Member, usize) {
        let (mut member, mut outside) = (Member { residue, rows: ALL_ROWS, inputs: 0 }, 0);
        for lit in self.residues.list[residue].clause {
            let position = self.positions[lit.var().index()];
            member.rows &= FALSIFYING[usize::from(position)][usize::from(lit.is_positive())];
            member.inputs |= 1 << position;
            outside += usize::from(position == OUTSIDE);
        }
        member.inputs &= (1 << MAX_INPUTS) - 1;
        (member, outside)
    }

    /// Adds inputs to `start` until the residues over them cover every row.
    fn grow(&mut self, start: impl Iterator<Item = Var>, banned: Option<Var>) -> bool {
        self.clear();
        start.for_each(|var| self.add_input(var));
        while self.covered_without(0) != ALL_ROWS {
            let Some(residue) = self.extension(banned) else { return false };
            self.residues.list[residue].clause.iter().for_each(|lit| self.add_input(lit.var()));
        }
        true
    }

    fn add_input(&mut self, var: Var) {
        if self.positions[var.index()] != OUTSIDE {
            return;
        }
        self.positions[var.index()] = self.inputs.len() as u8;
        self.inputs.push(var);
        let mut members = std::mem::take(&mut self.members);
        let (old, mut steps) = (members.len(), 0);
        for (member, outside) in self.residues_of(var).map(|index| self.restrict(index)) {
            steps += 2;
            if outside == 0 {
                members.push(member);
            }
        }
        members[old..].iter().for_each(|member| self.residues.list[member.residue].tried = true);
        self.steps += steps;
        self.members = members;
    }

    /// The residue that can cover the first open row with the fewest new inputs and most old ones.
    fn extension(&mut self, banned: Option<Var>) -> Option<usize> {
        let is_allowed = |member: &Member| {
            self.residues.list[member.residue].clause.iter().all(|lit| Some(lit.var()) != banned)
        };
        let (row, room) = (self.covered_without(0).trailing_ones(), MAX_INPUTS - self.inputs.len());
        let mut steps = 0;
        let best = (self.inputs.iter().flat_map(|&input| self.residues_of(input)))
            .inspect(|_| steps += 2)
            .map(|residue| self.restrict(residue))
            .filter(|(member, outside)| member.rows >> row & 1 == 1 && (1..=room).contains(outside))
            .filter(|(member, _)| is_allowed(member))
            .min_by_key(|(member, outside)| (*outside, member.inputs.count_zeros()));
        self.steps += steps;
        best.map(|(member, _)| member.residue)
    }

    /// Drops the inputs that the core does not need, and adds its definition. Returns false if
    /// that is known already.
    fn record(&mut self, output: Var, first: usize, found: &mut Gates) -> bool {
        for position in (0..self.inputs.len()).rev() {
            if self.covered_without(1 << position) == ALL_ROWS {
                self.members.retain(|member| member.inputs >> position & 1 == 0);
                self.positions[self.inputs.remove(position).index()] = OUTSIDE;
                self.inputs[position..].iter().for_each(|var| self.positions[var.index()] -= 1);
                for index in 0..self.members.len() {
                    self.members[index] = self.restrict(self.members[index].residue).0;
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
                forced[usize::from(self.residues.list[member.residue].forces)] |= member.rows;
            }
            let inputs = self.inputs.iter().map(|input| input.positive());
            let total = forced[0] & forced[1] == 0;
            found.push(output.positive(), Function::Table(forced[1]), inputs, total);
        }
        !is_known
    }
}
