//! The exact count of one linear constraint, by the textbook's dynamic program for knapsacks.
//!
//! A table holds, for each sum up to the constraint's upper bound, the value of the assignments to the
//! terms so far that have this sum. Each term updates it once, so the work is the number of terms times
//! the bound. Small coefficients go first, because the table is only as long as their total.

use ubcount_formula::{Budget, Constraint, Formula, Leaves, Lit};
use ubcount_numbers::{Algebra, Count, Models};

use crate::ExactMethod;

/// Without weights the table is kept as one array for each digit of this many bits. The spare bits of a
/// word let [`BATCH`] terms be added with vector instructions before any carry moves.
const DIGIT_BITS: usize = 48;
const BATCH: usize = 15;
/// The additions of digits that take one unit of work.
const DIGITS_PER_WORK: usize = 16;

/// A resumable count of a formula that is one linear constraint over projected variables.
#[derive(Debug)]
pub struct Sums<N> {
    /// The terms that are left, the smallest last.
    terms: Vec<(usize, Lit)>,
    at_least: usize,
    at_most: usize,
    table: Table<N>,
    leaves: Leaves<N>,
    /// The multiplier, and the variables outside the constraint.
    factor: N,
    work_left: f64,
}

#[derive(Debug)]
enum Table<N> {
    /// The lowest digits first.
    Digits(Vec<Vec<u64>>),
    Values(Vec<Models<N>>),
}

impl<N: Algebra> Sums<N> {
    /// `None` unless `formula` is of that kind, and its table fits in `bytes`.
    pub fn new(formula: &Formula, leaves: &Leaves<N>, bytes: usize) -> Option<Self> {
        let mut constraints = formula.constraints();
        let (Some(Constraint::Linear(linear)), None) = (constraints.next(), constraints.next())
        else {
            return None;
        };
        let (vars, projection) = (formula.occurrences().collect(), formula.projection());
        let free = projection.difference(&vars);
        (free.len() + linear.terms().len() == projection.len()).then_some(())?;

        // Summing the coefficients of the false literals instead may take a shorter table.
        let (total, low, high) = (linear.total(), linear.at_least(), linear.at_most());
        let negates = total.checked_sub(low)? < high;
        let [low, high] = if negates { [total - high, total - low] } else { [low, high] };
        let weight_bits = formula.whole_weights().map(|(_, [low, high])| (low + high).bits());
        let bits = N::ONE.most_bits(linear.terms().len() + weight_bits.sum::<usize>());
        let bits = if leaves.is_empty() { linear.terms().len() } else { bits };
        (high < (bytes / (size_of::<Models<N>>() + bits / 6)) as u128).then_some(())?;
        let term = |&(size, lit): &(u128, Lit)| (size.min(high + 1) as usize, lit ^ negates);
        let mut terms: Vec<(usize, Lit)> = linear.terms().iter().map(term).collect();
        terms.sort_unstable_by(|a, b| b.cmp(a));

        let mut sums = Self {
            terms,
            at_least: low as usize,
            at_most: high as usize,
            table: match leaves.is_empty() {
                true => Table::Digits(vec![vec![1]]),
                false => Table::Values(vec![Models::ONE]),
            },
            leaves: leaves.clone(),
            factor: N::product([N::leaf(formula.multiplier()), leaves.cube([], free.iter())]),
            work_left: 0.0,
        };
        sums.work_left = sums.foreseen_work(bits);
        Some(sums)
    }

    /// The numbers grow about evenly to `bits`.
    fn foreseen_work(&self, bits: usize) -> f64 {
        let (mut length, mut work) = (1, 0.0);
        for (done, &(size, _)) in self.terms.iter().rev().enumerate() {
            length = (length + size).min(self.at_most + 1);
            let bits = bits * done / self.terms.len();
            work += match self.table {
                Table::Digits(_) => (length * (1 + bits / DIGIT_BITS) / DIGITS_PER_WORK) as f64,
                Table::Values(_) => (length * value_work(bits)) as f64,
            };
        }
        work
    }

    /// Takes in the next term or batch of terms, and returns the work.
    fn step(&mut self) -> usize {
        let longest = self.at_most + 1;
        match &mut self.table {
            Table::Digits(digits) => {
                let batch = self.terms.split_off(self.terms.len().saturating_sub(BATCH));
                let sizes: Vec<usize> = batch.iter().map(|term| term.0).collect();
                add_batch(digits, &sizes, longest);
                sizes.len() * digits.len() * digits[0].len() / DIGITS_PER_WORK
            }
            Table::Values(values) => {
                let Some((size, lit)) = self.terms.pop() else { return 0 };
                let leaf =
                    |holds: bool| self.leaves.get(lit.var(), Some(lit.is_positive() == holds));
                values.resize((values.len() + size).min(longest), Models::NONE);
                for sum in (0..values.len()).rev() {
                    leaf(false).into_iter().for_each(|leaf| values[sum].scale(leaf));
                    if let Some(mut taken) = sum.checked_sub(size).map(|less| values[less].clone())
                    {
                        leaf(true).into_iter().for_each(|leaf| taken.scale(leaf));
                        values[sum].add(&taken);
                    }
                }
                values.len() * value_work(values[values.len() / 2].bits())
            }
        }
    }

    fn result(&self) -> Models<N> {
        let mut models = Models::NONE;
        match &self.table {
            Table::Digits(digits) => {
                let mut count = Count::ZERO;
                for row in digits.iter().rev() {
                    let sum: u128 =
                        row.iter().skip(self.at_least).map(|&one| u128::from(one)).sum();
                    count = &(count << DIGIT_BITS) + &Count::from_le_bytes(&sum.to_le_bytes());
                }
                models = Models((!count.is_zero()).then(|| N::leaf(&count)));
            }
            Table::Values(values) => {
                values.iter().skip(self.at_least).for_each(|one| models.add(one))
            }
        }
        models.scale(&self.factor);
        models
    }
}

fn value_work(bits: usize) -> usize {
    1 + bits.div_ceil(32)
}

/// Multiplies the table, read as a polynomial, by 1 + x^size for each of `sizes`.
fn add_batch(digits: &mut Vec<Vec<u64>>, sizes: &[usize], longest: usize) {
    let length = (digits[0].len() + sizes.iter().sum::<usize>()).min(longest);
    let mut carries = vec![0; length];
    for row in digits.iter_mut() {
        row.resize(length, 0);
        for &size in sizes {
            // From the top down in stretches of `size`, so that none is read after it has changed.
            for end in (size + 1..=length).rev().step_by(size) {
                let start = (end - size).max(size);
                let (below, above) = row.split_at_mut(start);
                let pairs = above[..end - start].iter_mut().zip(&below[start - size..]);
                pairs.for_each(|(sum, less)| *sum += less);
            }
        }
        for (digit, carry) in row.iter_mut().zip(&mut carries) {
            let sum = *digit + *carry;
            (*digit, *carry) = (sum % (1 << DIGIT_BITS), sum >> DIGIT_BITS);
        }
    }
    if carries.iter().any(|&carry| carry != 0) {
        digits.push(carries);
    }
}

impl<N: Algebra> ExactMethod<N> for Sums<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !self.terms.is_empty() {
            (!budget.is_exhausted()).then_some(())?;
            let work = 1 + self.step();
            budget.spend(work as u64);
            self.work_left = (self.work_left - work as f64).max(0.0);
        }
        Some(self.result())
    }

    fn work_left(&self) -> Option<f64> {
        Some(self.work_left)
    }
}

#[cfg(test)]
mod tests {
    use ubcount_formula::Linear;

    use super::*;

    #[test]
    fn digits_and_values_agree_on_long_numbers() {
        let mut formula = Formula::new(400);
        let terms = formula.vars().map(|var| (1 + var.index() as i128 % 7, var.positive()));
        // The sums are symmetric about 798.5, so half of all assignments stay below it.
        formula.add_linear(Linear::new(terms, ..=798).unwrap());
        let ones = Leaves::new(formula.vars().map(|var| (var, [Count::ONE; 2])));
        for leaves in [Leaves::default(), ones] {
            let mut sums = Sums::new(&formula, &leaves, 1 << 20).unwrap();
            assert_eq!(
                sums.run(&mut Budget::unlimited()).unwrap().count(),
                Count::power_of_two(399)
            );
            assert!(Sums::new(&formula, &leaves, 1 << 10).is_none());
        }
    }
}
