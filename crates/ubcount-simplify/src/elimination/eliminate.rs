//! Bounded variable elimination (Eén and Biere, SAT 2005), with pure literals as its simplest case.
//!
//! Replacing the clauses of x by their resolvents on x gives ∃x.φ, which has the same projected
//! models if x is not projected. If some of the clauses force a value on x under every assignment
//! (a *definition*), the resolvents among the others follow from the rest and are left out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ubcount_circuit::recovery::{CoreFinder, GateScanner};
use ubcount_formula::{Lit, Var};

use crate::database::Database;
use crate::database::store::Id;
use crate::elimination::xor_eliminate::eliminate_from_xors;
use crate::strengthening::subsume::Subsumer;
use crate::tuning::{ELIMINATE_EFFORT, MAX_ELIMINATE_OCCURRENCES, MAX_RESOLVENT};

const UNSCHEDULED: u32 = u32::MAX;

/// Eliminates variables, cheapest first, where that adds at most `growth` clauses each.
pub(crate) fn eliminate(db: &mut Database, growth: usize) {
    eliminate_within(db, Limits { growth: growth as isize, longest: MAX_RESOLVENT });
}

/// The most clauses that the elimination of one variable may add, and the most literals in a resolvent.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) growth: isize,
    pub(crate) longest: usize,
}

pub(crate) fn eliminate_within(db: &mut Database, limits: Limits) {
    eliminate_from_xors(db);
    if db.is_finished() || !db.store.vars().any(|var| db.is_removable(var)) {
        return;
    }
    let deadline = db.deadline(ELIMINATE_EFFORT);
    let mut eliminator = Eliminator::new(db.store.var_count());
    let mut subsumer = Subsumer::default();
    let mut heap = BinaryHeap::new();
    // The cost under which each variable is in the heap. Other entries for it are outdated.
    let mut scheduled = vec![UNSCHEDULED; db.store.var_count()];
    db.store.touched.fill();
    while !db.is_past(deadline) && db.expose_occurrences() {
        while let Some(var) = db.store.touched.pop() {
            db.spend(1);
            if let Some(cost) = cost(db, var).filter(|&cost| cost < scheduled[var.index()]) {
                scheduled[var.index()] = cost;
                heap.push(Reverse(u64::from(cost) << 32 | var.index() as u64));
            }
        }
        let Some(Reverse(entry)) = heap.pop() else { break };
        let (entry_cost, var) = ((entry >> 32) as u32, Var::from_index(entry as u32 as usize));
        db.spend(8);
        if scheduled[var.index()] != entry_cost {
            continue;
        }
        scheduled[var.index()] = UNSCHEDULED;
        match cost(db, var) {
            Some(cost) if cost > entry_cost => db.store.touched.push(var),
            Some(_) => {
                let first_resolvent = db.store.end();
                if eliminator.try_var(db, var, limits) {
                    subsumer.try_from(db, first_resolvent, deadline);
                }
            }
            None => {}
        }
    }
}

/// The number of clause pairs to resolve, if `var` is a candidate.
fn cost(db: &Database, var: Var) -> Option<u32> {
    let (positive, negative) = (db.store.count(var.positive()), db.store.count(var.negative()));
    let is_cheap = positive.min(negative) == 0 || positive + negative <= MAX_ELIMINATE_OCCURRENCES;
    let is_candidate = is_cheap && db.is_removable(var) && db.store.xor_count(var) == 0;
    is_candidate.then(|| (positive * negative) as u32)
}

struct Eliminator {
    gates: GateScanner,
    irregular: CoreFinder,
    definition: Vec<Id>,
    /// The clauses with the positive and the negative literal, those of the definition first.
    sides: [Vec<Id>; 2],
    resolvents: Vec<Lit>,
    /// Where each resolvent ends.
    ends: Vec<usize>,
}

impl Eliminator {
    fn new(var_count: usize) -> Self {
        Self {
            gates: GateScanner::new(var_count),
            irregular: CoreFinder::default(),
            definition: Vec::new(),
            sides: Default::default(),
            resolvents: Vec::new(),
            ends: Vec::new(),
        }
    }

    fn try_var(&mut self, db: &mut Database, var: Var, limits: Limits) -> bool {
        db.store.purge(var);
        for (side, lit) in self.sides.iter_mut().zip([var.positive(), var.negative()]) {
            side.clear();
            side.extend_from_slice(db.store.clauses_with(lit));
        }
        self.resolvents.clear();
        self.ends.clear();
        let is_pure = self.sides.iter().any(Vec::is_empty);
        if !is_pure && !self.resolve_all(db, var, limits) {
            return false;
        }
        self.sides.iter().flatten().for_each(|&id| db.remove(id));
        let mut start = 0;
        for &end in &self.ends {
            db.add_clause(&self.resolvents[start..end]);
            start = end;
        }
        true
    }

    /// Collects the resolvents. False if they are too many or one is too long.
    fn resolve_all(&mut self, db: &mut Database, var: Var, limits: Limits) -> bool {
        let clause_count = self.sides[0].len() + self.sides[1].len();
        db.spend(clause_count);
        if self.sides.iter().flatten().any(|&id| db.store.header(id).len() > limits.longest + 1) {
            return false;
        }
        self.find_definition(db, var);
        let defining = self.sides.each_mut().map(|side| {
            let mut count = 0;
            for position in 0..side.len() {
                if self.definition.is_empty() || self.definition.contains(&side[position]) {
                    side.swap(count, position);
                    count += 1;
                }
            }
            count
        });
        for (position, &positive) in self.sides[0].iter().enumerate() {
            let partners = if position < defining[0] { self.sides[1].len() } else { defining[1] };
            for &negative in &self.sides[1][..partners] {
                let (a, b) = (db.store.lits(positive), db.store.lits(negative));
                db.budget.spend(1 + (a.len() + b.len()) as u64 / 3);
                let start = self.resolvents.len();
                if !resolve(a, b, var, &mut self.resolvents) {
                    self.resolvents.truncate(start);
                    continue;
                }
                self.ends.push(self.resolvents.len());
                if self.ends.len() > clause_count.saturating_add_signed(limits.growth)
                    || self.resolvents.len() - start > limits.longest
                {
                    return false;
                }
            }
        }
        true
    }

    fn find_definition(&mut self, db: &mut Database, var: Var) {
        self.definition.clear();
        let work = self.gates.scan(&db.store, var);
        db.spend(work);
        let gates = &self.gates;
        let equivalence = gates.partners[0].iter().find_map(|&partner| {
            Some([gates.binary(var.negative(), !partner)?, gates.binary(var.positive(), partner)?])
        });
        let narrowest = gates.ands.iter().min_by_key(|and| db.store.header(and.base).len());
        if let Some(clauses) = equivalence {
            self.definition.extend(clauses);
        } else if let Some(and) = narrowest {
            let inputs = db.store.lits(and.base).iter().filter(|lit| lit.var() != var);
            self.definition.extend(inputs.filter_map(|&lit| gates.binary(!and.output, !lit)));
            self.definition.push(and.base);
        } else if let Some(ite) = gates.ites.first() {
            self.definition.extend(ite.clauses);
        } else {
            let work = self.irregular.find(&db.store, var, &mut self.definition);
            db.spend(work);
        }
    }
}

/// Appends the resolvent of two ascending clauses. False, leaving part of it, if it is a tautology.
#[inline]
fn resolve(a: &[Lit], b: &[Lit], pivot: Var, resolvent: &mut Vec<Lit>) -> bool {
    let (mut in_a, mut in_b) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(in_a), b.get(in_b)) {
        if x != !y {
            resolvent.push(x.min(y));
        } else if x.var() != pivot {
            return false;
        }
        in_a += usize::from(x.var() <= y.var());
        in_b += usize::from(y.var() <= x.var());
    }
    resolvent.extend(a[in_a..].iter().chain(&b[in_b..]));
    true
}
