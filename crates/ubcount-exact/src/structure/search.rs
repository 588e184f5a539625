//! Counting by search, with component caching and clause learning (Sang et al., SAT 2004).
//!
//! A frame counts one component: the sum over the values of a counted variable, or, if only hidden
//! variables are left, 1 for the first value that has a model. A branch is the product of its
//! parts.
//!
//! A conflict refutes the last decision. If that was a frame's first branch, the frame starts again
//! with the learnt literal in place of a decision, and a conflict in there refutes the decision
//! before. So a frame that ends has a count above 0, and a branch fails only by a conflict.
//!
//! Learnt clauses follow from the whole formula, not from the component at hand. They remove none
//! of its models provided that the parts still waiting on the stack are satisfiable, and otherwise
//! can only lower its count. But then a branch that encloses both fails, and a branch that fails
//! takes back everything that was cached inside it.

mod analyze;
pub(crate) mod branch;
mod component;
mod learnt;
mod propagate;
mod residual;

use ubcount_formula::{Budget, Count, Lit};

use crate::cache::{self, Cache};
use crate::number::{Number, Weights};
use crate::structure::problem::{Problem, Role};
use crate::structure::search::analyze::Analyzer;
use crate::structure::search::branch::Brancher;
use crate::structure::search::component::Components;
use crate::structure::search::propagate::{Checkpoint, Propagator, Reason};
use crate::structure::search::residual::Residuals;
use crate::unfinished::{Level, proven, work_left};

/// The work of a decision or cache look-up, apart from its passes over the component.
const STEP_WORK: u64 = 12;

struct Frame<N> {
    component: usize,
    /// Where the component's key starts in `Search::keys`, and its hash.
    key_start: usize,
    hash: u32,
    before: Checkpoint,
    /// The decision of the second branch, while that is still to come.
    alternative: Option<Lit>,
    /// The count of the first branch, once that is over.
    total: N,
    /// The product of the current branch's finished parts.
    product: N,
    /// The places of those parts on the component stack: the first, and the first unfinished one.
    first_part: usize,
    next_part: usize,
    /// The cache's time at the start of the current branch.
    since: u64,
    /// The search's work when it was opened.
    start: u64,
}

pub(crate) struct Search<N> {
    roles: Vec<Role>,
    state: Propagator,
    analyzer: Analyzer,
    brancher: Brancher,
    components: Components,
    cache: Cache<N>,
    weights: Weights<N>,
    /// The path from the whole problem. Empty if that has no model.
    frames: Vec<Frame<N>>,
    keys: Vec<u8>,
    /// The work that is not charged yet, and the rest.
    work: u64,
    charged: u64,
}

impl<N: Number> Search<N> {
    pub(crate) fn new(problem: Problem, brancher: Brancher, cache_bytes: usize) -> Self {
        let (var_count, factor_count) = (problem.roles.len(), problem.tables.len());
        let mut search = Self {
            state: Propagator::new(&problem),
            weights: Weights::new(&problem.weights),
            roles: problem.roles,
            analyzer: Analyzer::new(var_count),
            brancher,
            components: Components::new(var_count, factor_count),
            cache: Cache::new(cache_bytes),
            frames: Vec::new(),
            keys: Vec::new(),
            work: 0,
            charged: 0,
        };
        search.push_frame(0, 0, 0, None);
        let enforced = (0..factor_count as u32).try_for_each(|index| search.state.enforce(index));
        search.start_branch(enforced);
        search
    }

    /// Whether the search's own data, the cache apart, takes more than `bytes`.
    pub(crate) fn exceeds(&self, bytes: usize) -> bool {
        let states = self.state.residuals.len();
        // Places on the component stack have 32 bits.
        self.components.bytes() + self.keys.len() + 96 * states > bytes.min(u32::MAX as usize)
            || states > Residuals::LIMIT / 2
    }

    /// Takes one step. Returns the count once it is known.
    pub(crate) fn step(&mut self, budget: &mut Budget) -> Option<Count> {
        let Some(frame) = self.frames.last() else { return Some(Count::ZERO) };
        if frame.next_part < self.components.stack.len() {
            self.enter(frame.next_part);
        } else if self.frames.len() == 1 {
            return Some(frame.product.to_count());
        } else {
            self.finish_branch();
        }
        let counters = [&mut self.work, &mut self.state.visits, &mut self.cache.moves];
        let work: u64 = counters.into_iter().map(std::mem::take).sum();
        self.charged += work;
        budget.spend(work);
        None
    }

    fn path(&self) -> impl Iterator<Item = Level<'_, N>> {
        self.frames.iter().rev().map(|frame| {
            let shares = match frame.alternative {
                Some(_) => [0.0, 0.5],
                None if frame.total.is_zero() => [0.0, 1.0],
                None => [0.5, 0.5],
            };
            let Frame { start, first_part, next_part, ref total, ref product, .. } = *frame;
            Level { start, shares, first_part, next_part, total, product }
        })
    }

    pub(crate) fn estimated_work(&self) -> f64 {
        let size = |part| self.components.vars(part).len();
        work_left(self.path(), self.components.stack.len(), size, self.charged)
    }

    /// A lower bound on the count.
    pub(crate) fn proven(&self) -> Count {
        if self.frames.is_empty() {
            return Count::ZERO;
        }
        proven(self.path(), self.components.stack.len()).to_count()
    }

    fn top(&mut self) -> &mut Frame<N> {
        self.frames.last_mut().expect("only a conflict at level 0 removes the first frame")
    }

    /// Counts the next part of the current branch at once, or opens a frame for it.
    fn enter(&mut self, part: usize) {
        let frame = self.frames.last_mut().expect("a part belongs to a frame");
        frame.next_part += 1;
        if self.weights.is_empty()
            && let Some(count) = self.components.count_if_single(part, &self.state, &self.roles)
        {
            frame.product.multiply(&N::of(&u64::from(count).into()));
            self.work += 2;
            return;
        }
        let key_start = self.keys.len();
        self.components.write_key(part, &self.state, &mut self.keys);
        let hash = cache::hash(&self.keys[key_start..]);
        self.work += STEP_WORK + self.components.factors(part).len() as u64 / 2;
        if let Some(count) = self.cache.get(&self.keys[key_start..], hash) {
            frame.product.multiply(count);
            self.keys.truncate(key_start);
            return;
        }
        let factors =
            self.components.factors(part).iter().map(|&at| &self.state.factors[at as usize]);
        let lit = self.brancher.choose(
            self.components.vars(part),
            factors,
            &self.roles,
            &self.analyzer.activity,
        );
        let is_counted = self.roles[lit.var().index()] != Role::Hidden;
        self.push_frame(part, key_start, hash, is_counted.then_some(!lit));
        self.state.decide(lit);

        self.start_branch(Ok(()));
    }

    fn push_frame(&mut self, component: usize, key_start: usize, hash: u32, other: Option<Lit>) {
        let first_part = self.components.stack.len();
        self.frames.push(Frame {
            component,
            key_start,
            hash,
            before: self.state.checkpoint(),
            alternative: other,
            total: N::ZERO,
            product: N::ONE,
            first_part,
            next_part: first_part,
            since: 0,
            start: self.charged,
        });
    }

    /// Propagates the literal that opens a branch of the top frame, and splits the component.
    fn start_branch(&mut self, mut opened: Result<(), Reason>) {
        self.top().since = self.cache.now();
        while let Err(conflict) = opened.and_then(|()| self.state.propagate()) {
            if self.state.level == 0 {
                return self.frames.clear();
            }
            let (lit, clause) = self.analyzer.learn(&mut self.state, conflict);
            self.abandon_last_decision();
            if !self.top().total.is_zero() {
                return self.finish_frame();
            }
            self.top().alternative = None;
            opened = self.state.imply(lit, Reason::Clause(clause));
        }
        self.state.forget_learnts();
        let component = self.top().component;
        let free = self.components.split(component, &self.state, &self.roles);
        self.top().product = self.settled_weight(component, free);
        self.work += STEP_WORK + 2 * self.components.factors(component).len() as u64;
    }

    /// After a split of `component`: the weight of its variables that are in no part, of which
    /// `free` have no value.
    fn settled_weight(&mut self, component: usize, mut free: usize) -> N {
        let mut product = N::ONE;
        let vars = if self.weights.is_empty() { &[] } else { self.components.vars(component) };
        for &var in vars.iter().filter(|&&var| !self.components.is_in_part(var)) {
            let value = self.state.is_assigned(var).then(|| self.state.is_true(var.positive()));
            if let Some(weight) = self.weights.of(var.index(), value) {
                free -= usize::from(value.is_none());
                product.multiply(weight);
                self.work += 1 + product.bits() as u64 / 256;
            }
        }
        product.multiply(&N::power_of_two(free));
        product
    }

    /// Undoes the branch that the last decision opened, and leaves its frame on top.
    fn abandon_last_decision(&mut self) {
        let level = self.state.level;
        while let Some(frame) = self.frames.pop_if(|frame| frame.before.level == level) {
            self.keys.truncate(frame.key_start);
        }
        let since = self.top().since;
        self.cache.forget_since(since);
        self.undo_branch();
    }

    fn undo_branch(&mut self) {
        let frame = self.top();
        frame.next_part = frame.first_part;
        let (before, first_part) = (frame.before, frame.first_part);
        self.state.backtrack(before);
        self.components.truncate(first_part);
    }

    fn finish_branch(&mut self) {
        self.undo_branch();
        let frame = self.top();
        frame.total.add(&frame.product);
        match frame.alternative.take() {
            Some(lit) => {
                self.state.decide(lit);
                self.start_branch(Ok(()));
            }
            None => self.finish_frame(),
        }
    }

    fn finish_frame(&mut self) {
        let frame = self.frames.pop().expect("the frame to finish");
        self.top().product.multiply(&frame.total);
        self.work += (self.top().product.bits() / 128) as u64;
        self.cache.insert(&self.keys[frame.key_start..], frame.hash, frame.total);
        self.keys.truncate(frame.key_start);
    }
}

#[cfg(test)]
mod tests {
    use ubcount_tests::{brute_force, cnf, lit};

    use super::*;
    use crate::structure::truth_table::Table;

    #[test]
    fn a_count_cached_beside_an_unsatisfiable_part_is_taken_back() {
        // Either value of 1 implies 2, which cuts off the part over 3 to 5. Where 1 is false, the
        // part over 6 and 7 comes after it, and is unsatisfiable.
        let first: [&[i64]; 5] = [&[3, 4, 5], &[-3, -4, -5], &[2, 3], &[1, 2], &[-1, 2]];
        let second: [&[i64]; 4] = [&[1, 6, 7], &[1, 6, -7], &[1, -6, 7], &[1, -6, -7]];
        let formula = cnf(7, &[&first[..], &second].concat());
        let tables: Vec<Table> = formula.clauses().filter_map(Table::clause).collect();
        let problem = Problem {
            roles: vec![Role::Counted; 7],
            weights: Vec::new(),
            first_gate: tables.len(),
            tables,
        };
        let mut search =
            Search::<Count>::new(problem, Brancher::new(&[0, 1, 1, 1, 1, 1, 1], 100.0), 1 << 20);
        // The formula implies this clause, as it implies 1; the first part does not.
        search.state.learnts.add(&[3, 4, 1].map(lit));
        let count =
            std::iter::repeat_with(|| search.step(&mut Budget::unlimited())).flatten().next();
        assert_eq!(count, Some(brute_force::count(&formula)));
    }
}
