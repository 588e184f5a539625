//! Counts a small component without weights by bit-sliced enumeration, 512 assignments at a time.
//!
//! Its variables get three roles. The *loose* ones are an independent set of the primal graph, and are
//! never enumerated: under an assignment to the others, each has 0, 1 or 2 values on its own. Nine
//! projected variables are the *inner* ones, whose assignments are the lanes of a vector. The *outer*
//! ones are searched depth first, the projected ones above the existential ones.
//!
//! For each lane the search keeps whether it is alive, and its number of loose projected variables with two
//! values. A lane that some values of the existential variables keep alive adds 2 to the power of that
//! number. So that the number does not depend on those values, no loose projected variable has an
//! existential neighbour.

mod kernel;

use pulp::{Arch, Simd, WithSimd};
use ubcount_dpll::{BitFormula, Position};
use ubcount_formula::{Budget, ones, ones_at};

use self::kernel::{Clause, INNER, Kernel, MOST_LOOSE};
use crate::tuning::dense_sliced::{EXISTENTIAL_BITS, MOST_OUTER_BITS, MOST_PROJECTED};

/// The most variables of a component, so that a set of them fits in a word and so does its count.
const MOST_VARS: usize = 63;

/// Scratch space. Variables are numbered within the component.
pub(super) struct Sliced {
    /// By variable of the formula.
    numbers: Vec<u8>,
    clauses: Vec<Clause>,
    /// By variable, itself included.
    neighbours: [u64; 64],
    kernel: Kernel,
    arch: Arch,
}

impl Sliced {
    pub(super) fn new(bitsets: &BitFormula) -> Self {
        let (numbers, kernel) = (vec![0; bitsets.var_count], Kernel::default());
        Self { numbers, clauses: Vec::new(), neighbours: [0; 64], kernel, arch: Arch::new() }
    }

    /// The count of the component over `vars`, whose long clauses are the active ones, unless it is too large.
    pub(super) fn count(
        &mut self,
        bitsets: &BitFormula,
        position: &Position,
        vars: &[u64],
        budget: &mut Budget,
    ) -> Option<u64> {
        self.arch.dispatch(Call { sliced: self, bitsets, position, vars, budget })
    }

    /// Fills the clauses and neighbours. Returns all variables, and the projected ones.
    #[inline(always)]
    fn load(
        &mut self,
        bitsets: &BitFormula,
        position: &Position,
        vars: &[u64],
        budget: &mut Budget,
    ) -> Option<[u64; 2]> {
        let count = |mask: &[u64]| {
            vars.iter().zip(mask).map(|(a, b)| (a & b).count_ones() as usize).sum::<usize>()
        };
        let size = count(vars);
        (size <= MOST_VARS && count(&bitsets.projected) <= MOST_PROJECTED).then_some(())?;
        let codes = || vars.iter().enumerate().flat_map(|(index, &word)| ones_at(index, word));
        let mut projected = 0;
        for (number, code) in codes().enumerate() {
            self.numbers[code / 2] = number as u8;
            projected |= (bitsets.projected[code / 64] >> (code % 64) & 1) << number;
        }
        let Self { numbers, clauses, neighbours, .. } = self;
        let add = |clause: &mut Clause, code: usize| clause[code % 2] |= 1 << numbers[code / 2];
        clauses.clear();
        for own in codes().flat_map(|code| [code, code + 1]) {
            for &(at, rivals) in bitsets.excluded.of(own) {
                for rival in
                    ones_at(at, rivals & position.alive[at]).take_while(|&rival| rival < own)
                {
                    let mut clause = [0; 2];
                    [own ^ 1, rival ^ 1].into_iter().for_each(|code| add(&mut clause, code));
                    clauses.push(clause);
                }
            }
        }
        for long in position.active_clauses() {
            let mut clause = [0; 2];
            for &(at, lits) in bitsets.lits.of(long) {
                ones_at(at, lits & position.alive[at]).for_each(|code| add(&mut clause, code));
            }
            clauses.push(clause);
        }
        neighbours.iter_mut().zip(0..size).for_each(|(set, var)| *set = 1 << var);
        for &[positive, negative] in clauses.iter() {
            ones(positive | negative).for_each(|var| neighbours[var] |= positive | negative);
        }
        budget.spend((2 * size + clauses.len()) as u64);
        Some([(1 << size) - 1, projected])
    }

    /// Greedily, by the fewest neighbours among the candidates.
    #[inline(always)]
    fn independent_set(&self, all: u64, projected: u64) -> u64 {
        let beside_existential =
            ones(all & !projected).fold(0, |set, var| set | self.neighbours[var]);
        let (mut candidates, mut loose) = (all & !(projected & beside_existential), 0u64);
        while candidates != 0 && (loose & projected).count_ones() < MOST_LOOSE {
            let degree =
                |var: usize| (self.neighbours[var] & candidates).count_ones() << 6 | var as u32;
            let var = ones(candidates).map(degree).fold(u32::MAX, u32::min) % 64;
            loose |= 1 << var;
            candidates &= !self.neighbours[var as usize];
        }
        loose
    }

    /// The inner and then the outer variables. Those with the fewest neighbours are inner, so that few lanes
    /// die, and those with the most come next, so that the search prunes early. An existential variable follows its neighbours, to fail early.
    #[inline(always)]
    fn order(&self, summed: u64, mut quantified: u64) -> arrayvec::ArrayVec<u8, 64> {
        let mut order: arrayvec::ArrayVec<u8, 64> = ones(summed).map(|var| var as u8).collect();
        order.sort_unstable_by_key(|&var| !self.neighbours[usize::from(var)].count_ones());
        let inner = order.len().min(INNER);
        order.rotate_right(inner);
        let mut placed = 0u64;
        let merit = |var: usize, placed: u64| {
            let near = self.neighbours[var];
            4 * (near & placed).count_ones() + near.count_ones()
        };
        while let Some(var) = ones(quantified).max_by_key(|&var| merit(var, placed)) {
            order.push(var as u8);
            (placed, quantified) = (placed | 1 << var, quantified ^ 1 << var);
        }
        order
    }
}

/// A call of [`Sliced::count`], which is compiled for each instruction set.
struct Call<'a> {
    sliced: &'a mut Sliced,
    bitsets: &'a BitFormula,
    position: &'a Position,
    vars: &'a [u64],
    budget: &'a mut Budget,
}

impl WithSimd for Call<'_> {
    type Output = Option<u64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<u64> {
        let Self { sliced, bitsets, position, vars, budget } = self;
        let [all, projected] = sliced.load(bitsets, position, vars, budget)?;
        let loose = sliced.independent_set(all, projected);
        let [summed, quantified] = [projected, !projected].map(|kind| all & kind & !loose);
        let outer = (summed.count_ones() as usize).saturating_sub(INNER);
        let bits = outer as f64 + EXISTENTIAL_BITS * f64::from(quantified.count_ones());
        (bits <= MOST_OUTER_BITS).then_some(())?;
        let order = sliced.order(summed, quantified);
        sliced.kernel.compile(simd, &sliced.clauses, &order, projected, loose);
        budget.spend(2 * sliced.clauses.len() as u64);
        Some(sliced.kernel.run(simd, budget))
    }
}
