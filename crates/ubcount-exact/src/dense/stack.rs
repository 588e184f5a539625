//! The components on the search's path and their siblings, as a stack of bit sets.
//!
//! A component is its variables and its long clauses. Those fix what is left of the formula there:
//! a binary clause counts exactly if both of its variables are in it.

use ubcount_dpll::{BitFormula, Position, vars_of};
use ubcount_formula::{Budget, ones_at};

use crate::tuning::dense_stack::{FRUITLESS_SPLITS, OPERATIONS_PER_WORK, SAMPLED_SPLITS};

#[derive(Clone)]
pub(super) struct Components {
    /// For each component, the words of its variables and then those of its clauses.
    words: Vec<u64>,
    var_words: usize,
    stride: usize,
    /// During a split: what no component has yet, and the variables whose neighbours are still to visit.
    unreached: Vec<u64>,
    queue: Vec<(usize, u64)>,
    /// The variables that the last split left in no component.
    settled: Vec<u64>,
    /// By an eighth of the number of variables: the splits since one last gave two components.
    fruitless: Vec<u32>,
    /// Whether splits may be left out, so that a component can have free variables. The search must then
    /// be able to branch on any of the others.
    pub(super) may_skip: bool,
}

impl Components {
    /// A stack that holds the whole formula.
    pub(super) fn new(bitsets: &BitFormula) -> Self {
        let var_words = bitsets.projected.len();
        let stride = (var_words + bitsets.clause_count().div_ceil(64)).max(1);
        Self {
            words: vec![vars_of(u64::MAX); stride],
            var_words,
            stride,
            unreached: vec![0; stride],
            queue: Vec::new(),
            settled: vec![0; var_words],
            fruitless: vec![0; bitsets.var_count / 8 + 1],
            may_skip: !bitsets.has_existential,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.stride
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.words.truncate(length * self.stride);
    }

    pub(super) fn vars(&self, component: usize) -> &[u64] {
        &self.words[component * self.stride..][..self.var_words]
    }

    pub(super) fn clauses(&self, component: usize) -> &[u64] {
        &self.words[component * self.stride..][self.var_words..self.stride]
    }

    /// Appends the words of a component that are not 0, each after its index. Variables take every other
    /// bit, so two of their words fit in one.
    pub(super) fn write_key(&self, component: usize, key: &mut Vec<u8>) {
        let packed = |pair: &[u64]| pair[0] | pair.get(1).map_or(0, |second| second << 1);
        let words = self
            .vars(component)
            .chunks(2)
            .map(packed)
            .chain(self.clauses(component).iter().copied());
        for (index, word) in words.enumerate().filter(|&(_, word)| word != 0) {
            key.push(u8::try_from(index).expect("a bitsets has few words"));
            key.extend_from_slice(&word.to_le_bytes());
        }
    }

    /// Pushes the components that `position` leaves of `component`. Returns its variables that are in none:
    /// those with a value, and the free ones.
    pub(super) fn split(
        &mut self,
        component: usize,
        bitsets: &BitFormula,
        position: &Position,
        budget: &mut Budget,
    ) -> &[u64] {
        for index in 0..self.var_words {
            let vars = self.words[component * self.stride + index];
            self.unreached[index] = vars & position.open(index);
            self.settled[index] = vars & !position.open(index);
        }
        self.unreached[self.var_words..][..position.active.len()].copy_from_slice(&position.active);
        let mut operations = 2 * self.stride;
        let size = self.unreached[..self.var_words]
            .iter()
            .map(|vars| vars.count_ones() as usize)
            .sum::<usize>()
            / 8;
        self.fruitless[size] = self.fruitless[size].wrapping_add(1);
        let is_skipped = self.fruitless[size] > FRUITLESS_SPLITS
            && !self.fruitless[size].is_multiple_of(SAMPLED_SPLITS);
        // A component may keep free variables only if it has a constrained one to branch on.
        if is_skipped && self.may_skip && position.active.iter().any(|&clauses| clauses != 0) {
            self.words.extend_from_slice(&self.unreached);
            self.unreached.fill(0);
        }
        let first = self.len();
        for index in 0..self.var_words {
            while self.unreached[index] != 0 {
                let seed = self.unreached[index] & self.unreached[index].wrapping_neg();
                if position.is_free(bitsets, 64 * index + seed.trailing_zeros() as usize) {
                    self.unreached[index] ^= seed;
                    self.settled[index] |= seed;
                    operations += 4;
                    continue;
                }
                let start = self.words.len();
                self.words.extend_from_slice(&self.unreached);
                operations += self.stride + self.reach(bitsets, (index, seed));
                let component = self.words[start..].iter_mut().zip(&self.unreached);
                component.for_each(|(before, after)| *before ^= after);
            }
        }
        if self.len() > first + 1 {
            self.fruitless[size] = 0;
        }
        budget.spend((operations / OPERATIONS_PER_WORK) as u64);
        &self.settled
    }

    /// Takes all that is connected to `seed` out of `unreached`. Returns the operations.
    fn reach(&mut self, bitsets: &BitFormula, seed: (usize, u64)) -> usize {
        let (vars, clauses) = self.unreached.split_at_mut(self.var_words);
        let queue = &mut self.queue;
        queue.clear();
        let mut open_words = vars.iter().filter(|&&word| word != 0).count();
        let mut visit = |(index, lits): (usize, u64), queue: &mut Vec<(usize, u64)>| {
            let fresh = vars_of(lits) & vars[index];
            if fresh != 0 {
                vars[index] ^= fresh;
                open_words -= usize::from(vars[index] == 0);
                queue.push((index, fresh));
            }
            open_words
        };
        let (mut left, mut next, mut operations) = (visit(seed, queue), 0, 0);
        while let Some(&(index, fresh)) = queue.get(next) {
            next += 1;
            for code in ones_at(index, fresh | fresh << 1) {
                let (excluded, long) = (bitsets.excluded.of(code), bitsets.clauses_with.of(code));
                operations += 1 + excluded.len() + long.len();
                excluded.iter().for_each(|&word| left = visit(word, queue));
                for &(at, word) in long {
                    let fresh = word & clauses[at];
                    clauses[at] ^= fresh;
                    for &word in ones_at(at, fresh).flat_map(|clause| bitsets.lits.of(clause)) {
                        left = visit(word, queue);
                        operations += 2;
                    }
                }
                if left == 0 {
                    // Every clause that is left has one of these variables.
                    clauses.fill(0);
                    return operations;
                }
            }
        }
        operations
    }
}
