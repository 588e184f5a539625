//! The search over the outer variables, with the inner ones in the lanes of vectors.
//!
//! Level `d` gives a value to outer variable `d`, which is bit `d` of the *values*; level 0 has none. A
//! clause is tested at the level of its last outer variable. All clauses of a loose variable are tested
//! together, at the last of their levels.

use std::array::from_fn;

use pulp::Simd;
use ubcount_circuit::Block;
use ubcount_circuit::truth_table::COLUMNS;
use ubcount_formula::{Budget, ones};

use crate::tuning::dense_sliced::{SUM_TESTS, TESTS_PER_WORK};

/// The variables that a clause has positive, and negative.
pub(super) type Clause = [u64; 2];

/// The variables whose assignments fill a vector.
pub(super) const INNER: usize = 9;
/// The bits of a lane's number of free variables.
const PLANES: usize = 5;
pub(super) const MOST_LOOSE: u32 = (1 << PLANES) - 1;

const ALL: Block = [!0; 8];

/// Operations on blocks, in the widest vectors that `S` has. The compiler does not find those by itself.
trait Blocks: Simd {
    #[inline(always)]
    fn zip(
        self,
        mut a: Block,
        b: Block,
        operation: impl Fn(Self, Self::u64s, Self::u64s) -> Self::u64s,
    ) -> Block {
        for (a, &b) in Self::as_mut_simd_u64s(&mut a).0.iter_mut().zip(Self::as_simd_u64s(&b).0) {
            *a = operation(self, *a, b);
        }
        a
    }

    #[inline(always)]
    fn and(self, a: Block, b: Block) -> Block {
        self.zip(a, b, Self::and_u64s)
    }

    #[inline(always)]
    fn or(self, a: Block, b: Block) -> Block {
        self.zip(a, b, Self::or_u64s)
    }

    #[inline(always)]
    fn xor(self, a: Block, b: Block) -> Block {
        self.zip(a, b, Self::xor_u64s)
    }

    #[inline(always)]
    fn without(self, a: Block, b: Block) -> Block {
        self.and(a, self.xor(b, ALL))
    }
}

impl<S: Simd> Blocks for S {}

#[inline(always)]
fn splat(value: bool) -> Block {
    [u64::from(value).wrapping_neg(); 8]
}

#[inline(always)]
fn is_empty(lanes: &Block) -> bool {
    *lanes == [0; 8]
}

/// By inner variable: the lanes in which it is true.
const TRUE_LANES: [Block; INNER] = {
    let (mut lanes, mut at) = ([[0; 8]; INNER], 0);
    while at < 8 * INNER {
        let (var, word) = (at / 8, at % 8);
        lanes[var][word] =
            if var < 6 { COLUMNS[var] } else { (word as u64 >> (var - 6) & 1).wrapping_neg() };
        at += 1;
    }
    lanes
};

/// A clause without its loose literal. Where the values on `outer` are `falsifying`, only `lanes` satisfy it.
#[derive(Clone, Copy)]
struct Test {
    lanes: Block,
    outer: u64,
    falsifying: u64,
}

/// The clauses of one loose variable, or those of one level that have none.
#[derive(Clone, Copy)]
struct Group {
    /// Where the tests end that have the variable positive, and negative.
    ends: [u32; 2],
    is_loose: bool,
    is_summed: bool,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct State {
    alive: Block,
    /// In binary, the lowest bit first.
    free: [Block; PLANES],
}

#[derive(Default)]
pub(super) struct Kernel {
    tests: Vec<Test>,
    groups: Vec<Group>,
    /// By level, and one more: its first group and its first test.
    starts: Vec<[usize; 2]>,
    /// Each clause's level, loose variable, its sign, and the clause's index, packed for sorting.
    keys: Vec<u64>,
    /// By level: the state before it. Those of existential variables follow the last summed level.
    states: Vec<State>,
    last_summed: usize,
    /// The loose projected variables: the most that a lane can have free.
    most_free: usize,
    /// Tests since the start of the run.
    steps: usize,
}

impl Kernel {
    /// `order` has the variables that are not `loose`, the projected ones first.
    #[inline(always)]
    pub(super) fn compile(
        &mut self,
        simd: impl Simd,
        clauses: &[Clause],
        order: &[u8],
        projected: u64,
        loose: u64,
    ) {
        let summed = order.iter().take_while(|&&var| projected >> var & 1 == 1).count();
        let inner = summed.min(INNER);
        // An inner variable has level 0, and so has a loose one at first.
        let (mut ranks, mut levels) = ([0u8; 64], [0u8; 64]);
        for (rank, &var) in order.iter().enumerate() {
            ranks[usize::from(var)] = rank as u8;
            levels[usize::from(var)] = (rank + 1).saturating_sub(inner) as u8;
        }
        let level_of =
            |levels: &[u8; 64], vars: u64| ones(vars).map(|var| levels[var]).fold(0, u8::max);
        for vars in clauses.iter().map(|clause| clause[0] | clause[1]) {
            ones(vars & loose).for_each(|var| levels[var] = level_of(&levels, vars));
        }
        self.keys.clear();
        for (index, &[positive, negative]) in clauses.iter().enumerate() {
            let level = u64::from(level_of(&levels, positive | negative));
            let owner = u64::from(((positive | negative) & loose).trailing_zeros());
            self.keys.push(
                level << 48 | owner << 33 | u64::from(negative & loose != 0) << 32 | index as u64,
            );
        }
        self.keys.sort_unstable();

        self.tests.clear();
        self.groups.clear();
        self.starts.clear();
        let mut constrained = 0;
        for keys in self.keys.chunk_by(|a, b| a >> 33 == b >> 33) {
            let start = self.tests.len();
            self.starts.resize((keys[0] >> 48) as usize + 1, [self.groups.len(), start]);
            for &key in keys {
                let [positive, negative] = clauses[key as u32 as usize];
                let mut test = Test { lanes: [0; 8], outer: 0, falsifying: 0 };
                for var in ones((positive | negative) & !loose) {
                    let sign = negative >> var & 1;
                    if levels[var] == 0 {
                        let lanes = TRUE_LANES[usize::from(ranks[var])];
                        test.lanes = simd.or(test.lanes, simd.xor(lanes, splat(sign == 1)));
                    } else {
                        test.outer |= 1 << levels[var];
                        test.falsifying |= sign << levels[var];
                    }
                }
                self.tests.push(test);
            }
            let owner = 1u64.unbounded_shl((keys[0] >> 33 & 127) as u32);
            let middle = start + keys.iter().filter(|&key| key >> 32 & 1 == 0).count();
            let ends = [middle as u32, self.tests.len() as u32];
            self.groups.push(Group {
                ends,
                is_loose: owner != 0,
                is_summed: owner & projected != 0,
            });
            constrained |= owner;
        }
        let level_count = order.len() - inner + 1;
        self.starts.resize(level_count + 1, [self.groups.len(), self.tests.len()]);
        self.states.resize(self.states.len().max(level_count + 1), State::default());
        (self.last_summed, self.most_free) =
            (summed - inner, (loose & projected).count_ones() as usize);

        let unused = |alive, lanes: &Block| simd.without(alive, *lanes);
        let free = (loose & projected & !constrained).count_ones();
        self.states[0] = State {
            alive: TRUE_LANES[inner..].iter().fold(ALL, unused),
            free: from_fn(|plane| splat(free >> plane & 1 == 1)),
        };
    }

    /// The count of what was compiled.
    #[inline(always)]
    pub(super) fn run(&mut self, simd: impl Simd, budget: &mut Budget) -> u64 {
        let (mut level, mut values, mut count) = (0, 0, 0);
        self.steps = 0;
        loop {
            let mut state = self.states[level];
            self.test(simd, level, values, &mut state);
            if !is_empty(&state.alive) {
                if level < self.last_summed {
                    level += 1;
                    self.states[level] = state;
                    continue;
                }
                state.alive = self.extendable(simd, state.alive, values);
                count += self.sum(simd, &state);
            }
            if !next_branch(&mut level, &mut values, 0) {
                budget.spend((self.steps / TESTS_PER_WORK) as u64);
                return count;
            }
        }
    }

    #[inline(always)]
    fn test(&mut self, simd: impl Simd, level: usize, values: u64, state: &mut State) {
        let ([first, mut start], [last, end]) = (self.starts[level], self.starts[level + 1]);
        self.steps += 4 + end - start + 2 * (last - first);
        for group in &self.groups[first..last] {
            let mut allowed = [ALL; 2];
            for (allowed, end) in allowed.iter_mut().zip(group.ends) {
                for test in &self.tests[start..end as usize] {
                    let is_satisfied = splat(values & test.outer != test.falsifying);
                    *allowed = simd.and(*allowed, simd.or(test.lanes, is_satisfied));
                }
                start = end as usize;
            }
            let some = if group.is_loose { simd.or(allowed[0], allowed[1]) } else { allowed[0] };
            state.alive = simd.and(state.alive, some);
            if group.is_summed {
                let mut carry = simd.and(allowed[0], allowed[1]);
                for plane in &mut state.free {
                    (*plane, carry) = (simd.xor(*plane, carry), simd.and(*plane, carry));
                }
            }
        }
    }

    /// Those of `lanes` that some values of the outer existential variables keep alive.
    #[inline(always)]
    fn extendable(&mut self, simd: impl Simd, lanes: Block, mut values: u64) -> Block {
        let (mut level, end) = (self.last_summed + 1, self.starts.len() - 1);
        if level == end {
            return lanes;
        }
        let mut missing = lanes;
        self.states[level].alive = lanes;
        loop {
            let alive = simd.and(self.states[level].alive, missing);
            if !is_empty(&alive) {
                let mut state = State { alive, ..State::default() };
                self.test(simd, level, values, &mut state);
                if level + 1 == end {
                    missing = simd.without(missing, state.alive);
                } else if !is_empty(&state.alive) {
                    level += 1;
                    self.states[level].alive = state.alive;
                    continue;
                }
            }
            if !next_branch(&mut level, &mut values, self.last_summed) {
                return simd.xor(lanes, missing);
            }
        }
    }

    /// The sum, over the lanes that are alive, of 2 to the power of their free variables.
    #[inline(always)]
    fn sum(&mut self, simd: impl Simd, State { alive, free }: &State) -> u64 {
        let (mut total, odd) = (0, [simd.without(*alive, free[0]), simd.and(*alive, free[0])]);
        let low: [Block; 4] = [
            simd.without(odd[0], free[1]),
            simd.without(odd[1], free[1]),
            simd.and(odd[0], free[1]),
            simd.and(odd[1], free[1]),
        ];
        for high in (0..=self.most_free).step_by(4) {
            let mut lanes = *alive;
            for (plane, &bits) in free.iter().enumerate().skip(2) {
                lanes = simd.and(lanes, simd.xor(bits, splat(high >> plane & 1 == 0)));
            }
            if !is_empty(&lanes) {
                self.steps += SUM_TESTS;
                for (number, &low) in (high..).zip(&low) {
                    let count: u32 =
                        simd.and(lanes, low).iter().map(|word| word.count_ones()).sum();
                    total += u64::from(count) << number;
                }
            }
        }
        total
    }
}

/// Goes to the deepest second branch that is still to come below level `top`. Returns whether there is one.
#[inline(always)]
fn next_branch(level: &mut usize, values: &mut u64, top: usize) -> bool {
    while *level > top && *values >> *level & 1 == 1 {
        *values ^= 1 << *level;
        *level -= 1;
    }
    *values |= u64::from(*level > top) << *level;
    *level > top
}
