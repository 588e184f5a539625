//! Counting by search, with component caching and clause learning (Sang et al., SAT 2004).
//!
//! A component with only existential variables left counts 1, for the first value that has a model.
//!
//! A conflict refutes the last decision. If that was a frame's first branch, the frame starts again
//! with the learnt literal in place of a decision, and a conflict in there refutes the decision
//! before. So a frame that ends has a model, and a branch fails only by a conflict.
//!
//! Learnt clauses follow from the whole formula, not from the component at hand. They remove none
//! of its models provided that the components still waiting on the stack are satisfiable, and otherwise
//! can only lower its count. But then a branch that encloses both fails, and a branch that fails
//! takes back everything that was cached inside it.

mod analyze;
pub(crate) mod branch;
mod component;
mod learnt;
mod propagate;
mod residual;

use ubcount_formula::{Budget, Leaves, Lit};
use ubcount_numbers::{Algebra, Models};

use crate::components::{Engine, Frame, Key, Path};
use crate::learning::problem::{Problem, Role};
use crate::learning::search::analyze::Analyzer;
use crate::learning::search::branch::Brancher;
use crate::learning::search::component::Components;
use crate::learning::search::propagate::{Checkpoint, Propagator, Reason};
use crate::learning::search::residual::Residuals;
use crate::tuning::learning_search::STEP_WORK;

struct Mark {
    before: Checkpoint,
    /// The cache's time at the start of the current branch.
    since: u64,
}

pub(crate) struct Search<N> {
    path: Path<N, Mark>,
    engine: Learning<N>,
}

struct Learning<N> {
    roles: Vec<Role>,
    state: Propagator,
    analyzer: Analyzer,
    brancher: Brancher,
    components: Components,
    leaves: Leaves<N>,
}

impl<N: Algebra> Search<N> {
    pub(crate) fn new(
        problem: Problem,
        leaves: &Leaves<N>,
        brancher: Brancher,
        cache_bytes: usize,
        budget: &mut Budget,
    ) -> Self {
        let (var_count, factor_count) = (problem.roles.len(), problem.tables.len());
        let mut engine = Learning {
            state: Propagator::new(&problem),
            leaves: leaves.renumbered(&problem.origin),
            roles: problem.roles,
            analyzer: Analyzer::new(var_count),
            brancher,
            components: Components::new(var_count, factor_count),
        };
        let mut path = Path::new(cache_bytes);
        engine.open(&mut path, Key::default());
        let enforced = (0..factor_count as u32).try_for_each(|index| engine.state.enforce(index));
        engine.start_branch(&mut path, enforced, budget);
        Self { path, engine }
    }

    /// Whether the search's own data, the cache apart, takes more than `bytes`.
    pub(crate) fn exceeds(&self, bytes: usize) -> bool {
        let states = self.engine.state.residuals.len();
        // Places on the component stack have 32 bits.
        self.engine.components.bytes() + self.path.key_bytes() + 96 * states
            > bytes.min(u32::MAX as usize)
            || states > Residuals::LIMIT / 2
    }

    /// Takes one step. Returns whether the search is over.
    pub(crate) fn step(&mut self, budget: &mut Budget) -> bool {
        self.path.step(&mut self.engine, budget)
    }

    pub(crate) fn work_left(&self) -> f64 {
        self.path.work_left(&self.engine)
    }

    pub(crate) fn so_far(&self) -> Models<N> {
        self.path.so_far(&self.engine)
    }
}

impl<N: Algebra> Engine<N> for Learning<N> {
    type Mark = Mark;

    fn component_count(&self) -> usize {
        self.components.stack.len()
    }

    fn component_size(&self, component: usize) -> usize {
        self.components.vars(component).len()
    }

    fn enter(&mut self, path: &mut Path<N, Mark>, component: usize, budget: &mut Budget) {
        if self.leaves.is_empty()
            && let Some(count) =
                self.components.count_if_single(component, &self.state, &self.roles)
        {
            path.top().product.multiply(&Models::number(count.into()));
            path.top().next_child += 1;
            return budget.spend(2);
        }
        budget.spend(STEP_WORK + self.components.factors(component).len() as u64 / 2);
        let write = |key: &mut Vec<u8>| self.components.write_key(component, &self.state, key);
        let Some(key) = path.look_up(write) else { return };
        let factors =
            self.components.factors(component).iter().map(|&at| &self.state.factors[at as usize]);
        let vars = self.components.vars(component);
        let lit = self.brancher.choose(vars, factors, &self.roles, &self.analyzer.activity);
        let frame = self.open(path, key);
        if self.roles[lit.var().index()] != Role::Existential {
            (frame.alternative, frame.first_share) = (Some(!lit), 0.5);
        }
        self.branch(path, lit, budget);
    }

    fn branch(&mut self, path: &mut Path<N, Mark>, lit: Lit, budget: &mut Budget) {
        self.state.decide(lit);
        self.start_branch(path, Ok(()), budget);
    }

    fn undo(&mut self, frame: &Frame<N, Mark>) {
        self.state.backtrack(frame.mark.before);
        self.components.truncate(frame.first_child);
    }
}

impl<N: Algebra> Learning<N> {
    fn open<'a>(&self, path: &'a mut Path<N, Mark>, key: Key) -> &'a mut Frame<N, Mark> {
        path.open(
            key,
            Mark { before: self.state.checkpoint(), since: 0 },
            self.components.stack.len(),
        )
    }

    /// Propagates the literal that opens a branch of the top frame, and splits the component.
    fn start_branch(
        &mut self,
        path: &mut Path<N, Mark>,
        mut opened: Result<(), Reason>,
        budget: &mut Budget,
    ) {
        path.top().mark.since = path.cache.now();
        while let Err(conflict) = opened.and_then(|()| self.state.propagate()) {
            if self.state.level == 0 {
                path.frames.truncate(1);
                path.top().product = Models::NONE;
                return;
            }
            let (lit, clause) = self.analyzer.learn(&mut self.state, conflict);
            self.abandon_last_decision(path);
            let frame = path.top();
            if !frame.total.is_empty() {
                budget.spend(std::mem::take(&mut self.state.visits));
                return path.close(budget);
            }
            (frame.alternative, frame.first_share) = (None, 0.0);
            opened = self.state.imply(lit, Reason::Clause(clause));
        }
        self.state.forget_learnts();
        let component = path.top().component;
        let free = self.components.split(component, &self.state, &self.roles);
        path.top().product = Models(Some(self.settled_weight(component, free, budget)));
        let visits = std::mem::take(&mut self.state.visits);
        budget.spend(visits + STEP_WORK + 2 * self.components.factors(component).len() as u64);
    }

    /// After a split of `component`: the weight of its variables that are in no smaller one, of which
    /// `free` have no value.
    fn settled_weight(&self, component: usize, mut free: usize, budget: &mut Budget) -> N {
        let mut product = N::ONE;
        let vars = if self.leaves.is_empty() { &[] } else { self.components.vars(component) };
        for &var in vars.iter().filter(|&&var| !self.components.is_in_component(var)) {
            let value = self.state.is_assigned(var).then(|| self.state.is_true(var.positive()));
            if let Some(weight) = self.leaves.get(var, value) {
                free -= usize::from(value.is_none());
                product.multiply(weight);
                budget.spend(1 + product.bits() as u64 / 256);
            }
        }
        product.multiply(&N::power_of_two(free));
        product
    }

    /// Undoes the branch that the last decision opened, and leaves its frame on top.
    fn abandon_last_decision(&mut self, path: &mut Path<N, Mark>) {
        path.abandon(|mark| mark.before.level == self.state.level);
        let frame = path.top();
        self.undo(frame);
        frame.next_child = frame.first_child;
        let since = frame.mark.since;
        path.cache.forget_since(since);
    }
}

#[cfg(test)]
mod tests {
    use ubcount_numbers::Count;
    use ubcount_tests::{brute_force, cnf, lit};

    use super::*;
    use crate::learning::truth_table::Table;

    #[test]
    fn a_count_cached_beside_an_unsatisfiable_part_is_taken_back() {
        // Either value of 1 implies 2, which cuts off the component over 3 to 5. Where 1 is false, the
        // component over 6 and 7 comes after it, and is unsatisfiable.
        let first: [&[i64]; 5] = [&[3, 4, 5], &[-3, -4, -5], &[2, 3], &[1, 2], &[-1, 2]];
        let second: [&[i64]; 4] = [&[1, 6, 7], &[1, 6, -7], &[1, -6, 7], &[1, -6, -7]];
        let formula = cnf(7, &[&first[..], &second].concat());
        let tables: Vec<Table> = formula.clauses().filter_map(Table::clause).collect();
        let problem = Problem {
            roles: vec![Role::Counted; 7],
            origin: Vec::new(),
            first_gate: tables.len(),
            tables,
        };
        let (brancher, budget) =
            (Brancher::new(&[0, 1, 1, 1, 1, 1, 1], 100.0), &mut Budget::unlimited());
        let mut search =
            Search::<Count>::new(problem, &Leaves::default(), brancher, 1 << 20, budget);
        // The formula implies this clause, as it implies 1; the first component does not.
        search.engine.state.learnts.add(&[3, 4, 1].map(lit));
        while !search.step(budget) {}
        assert_eq!(search.so_far().count(), brute_force::count(&formula));
    }
}
