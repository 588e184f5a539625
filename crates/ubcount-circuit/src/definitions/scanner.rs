//! The AND and if-then-else gates whose output is a given variable. A two-input XOR is an
//! if-then-else with opposite branches.
//!
//! A gate is reported only if all its clauses are stored, so its equation holds in every model.

use ubcount_formula::{Lit, Var};

use super::clauses::{ClauseId, Clauses};

const NO_CLAUSE: ClauseId = ClauseId::MAX;

/// `output` is the conjunction of the negations of the other literals of `base`.
#[derive(Clone, Copy)]
pub struct And {
    /// The literal that is defined.
    pub output: Lit,
    /// The long clause.
    pub base: ClauseId,
}

/// The variable equals `then` where `select` holds, and `otherwise` elsewhere.
#[derive(Clone, Copy)]
pub struct Ite {
    /// The condition.
    pub select: Var,
    /// The value where it holds.
    pub then: Lit,
    /// The value elsewhere.
    pub otherwise: Lit,
    /// The clauses that say so.
    pub clauses: [ClauseId; 4],
}

/// Two ternary clauses by which the variable equals `value` where `condition` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    condition: Lit,
    value: Lit,
    clauses: [ClauseId; 2],
}

/// What the last [`scan`](Self::scan) found, and the room to find it in.
pub struct GateScanner {
    /// The conjunctions.
    pub ands: Vec<And>,
    /// The if-then-else gates.
    pub ites: Vec<Ite>,
    /// For the variable's positive and its negative literal, the partners in binary clauses.
    pub partners: [Vec<Lit>; 2],
    /// For each literal, its binary clause with the variable's positive and negative literal.
    binaries: Vec<[ClauseId; 2]>,
    ternaries: [Vec<([Lit; 2], ClauseId)>; 2],
    longer: [Vec<ClauseId>; 2],
    branches: Vec<Branch>,
}

impl GateScanner {
    /// A scanner for clauses over `var_count` variables.
    pub fn new(var_count: usize) -> Self {
        Self {
            ands: Vec::new(),
            ites: Vec::new(),
            partners: Default::default(),
            binaries: vec![[NO_CLAUSE; 2]; 2 * var_count],
            ternaries: Default::default(),
            longer: Default::default(),
            branches: Vec::new(),
        }
    }

    /// The binary clause of `own`, a literal of the scanned variable, with `partner`.
    #[inline]
    pub fn binary(&self, own: Lit, partner: Lit) -> Option<ClauseId> {
        Some(self.binaries[partner.code()][own.code() % 2]).filter(|&id| id != NO_CLAUSE)
    }

    /// Finds the gates of `var` and returns the work done.
    pub fn scan(&mut self, store: &impl Clauses, var: Var) -> usize {
        let mut work = self.scan_conjunctions(store, var);
        if self.ternaries.iter().all(|side| side.len() >= 2) {
            self.find_ites();
            work += 2 * (self.ternaries[0].len() + self.ternaries[1].len());
        }
        work
    }

    /// Like [`scan`](Self::scan), but finds no if-then-else.
    pub(crate) fn scan_conjunctions(&mut self, store: &impl Clauses, var: Var) -> usize {
        self.ands.clear();
        self.ites.clear();
        let mut work = 2;
        for own in [var.positive(), var.negative()] {
            self.sort_clauses(store, own);
            work += 2 * store.clauses_with(own).len();
        }
        for output in [var.positive(), var.negative()] {
            work += self.find_ands(store, output);
        }
        work
    }

    fn sort_clauses(&mut self, store: &impl Clauses, own: Lit) {
        let side = own.code() % 2;
        for partner in self.partners[side].drain(..) {
            self.binaries[partner.code()][side] = NO_CLAUSE;
        }
        self.ternaries[side].clear();
        self.longer[side].clear();
        for &id in store.clauses_with(own) {
            match *store.lits(id) {
                [] => {}
                [a, b] => {
                    let partner = if a == own { b } else { a };
                    self.binaries[partner.code()][side] = id;
                    self.partners[side].push(partner);
                }
                [a, b, c] => {
                    let others = [if a == own { b } else { a }, if c == own { b } else { c }];
                    self.ternaries[side].push((others, id));
                }
                _ => self.longer[side].push(id),
            }
        }
    }

    fn find_ands(&mut self, store: &impl Clauses, output: Lit) -> usize {
        let side = output.code() % 2;
        let most_inputs = self.partners[1 - side].len();
        if most_inputs < 2 {
            return 0;
        }
        let is_input = |lit: &Lit| self.binaries[(!*lit).code()][1 - side] != NO_CLAUSE;
        for (others, base) in &self.ternaries[side] {
            if others.iter().all(is_input) {
                self.ands.push(And { output, base: *base });
            }
        }
        let mut work = 0;
        for &base in &self.longer[side] {
            let lits = store.lits(base);
            if lits.len() <= most_inputs + 1 {
                let matched = lits.iter().take_while(|&l| *l == output || is_input(l)).count();
                work += matched;
                if matched == lits.len() {
                    self.ands.push(And { output, base });
                }
            }
        }
        work
    }

    fn find_ites(&mut self) {
        let [positive, negative] = &mut self.ternaries;
        negative.sort_unstable();
        self.branches.clear();
        for &([a, b], id) in positive.iter() {
            for (mirror, condition, value) in [([a, !b], !a, !b), ([!a, b], !b, !a)] {
                if let Ok(position) = negative.binary_search_by_key(&mirror, |entry| entry.0) {
                    let clauses = [id, negative[position].1];
                    self.branches.push(Branch { condition, value, clauses });
                }
            }
        }
        self.branches.sort_unstable();
        self.branches.dedup_by_key(|branch| branch.condition);
        for [then, otherwise] in self.branches.array_windows() {
            if then.condition == !otherwise.condition {
                let ([a, b], [c, d]) = (then.clauses, otherwise.clauses);
                self.ites.push(Ite {
                    select: then.condition.var(),
                    then: then.value,
                    otherwise: otherwise.value,
                    clauses: [a, b, c, d],
                });
            }
        }
    }
}
