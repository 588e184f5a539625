//! Samples from the buckets, which give their variables values in the reverse order.
//!
//! By then the other variables of a bucket have theirs. So its tables give a weight to each value, which
//! is that of all ways to go on from there, and the chances of a draw telescope to the model's share.

use ubcount_formula::{Assignment, Budget};
use ubcount_numbers::{Models, Real};

use crate::buckets::{Buckets, Pass};
use crate::entry::{Failure, Rounded, Table};

pub(crate) struct Draws<E: Rounded> {
    buckets: Buckets<E>,
    /// Once the count is known: the variables that are summed over, the last first, with their tables.
    steps: Vec<(usize, Vec<Table<E>>)>,
}

impl<E: Rounded> Draws<E> {
    pub(crate) fn new(buckets: Buckets<E>) -> Self {
        Self { buckets, steps: Vec::new() }
    }

    fn collect_steps(&mut self) -> Result<(), Failure> {
        let mut messages =
            Vec::from_iter(std::mem::take(&mut self.buckets.messages).into_iter().map(Some));
        for bucket in self.buckets.plan.buckets.iter().rev().skip(1) {
            let var = bucket.scope[0] as usize;
            if !self.buckets.network.variables[var].is_existential {
                let mut tables = self.buckets.factors(bucket)?;
                tables.extend(bucket.children.iter().filter_map(|&child| messages[child].take()));
                self.steps.push((var, tables));
            }
        }
        Ok(())
    }
}

impl<E: Rounded> Pass<Real> for Draws<E> {
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Failure> {
        while !self.buckets.is_over && !budget.is_exhausted() {
            if self.buckets.step(budget)?.is_some() {
                self.collect_steps()?;
                self.buckets.is_over = true;
            }
        }
        Ok(self.buckets.is_over)
    }

    fn so_far(&self) -> Models<Real> {
        self.buckets.so_far()
    }

    fn draw(&self, pick: &mut dyn FnMut([Real; 2]) -> bool) -> Option<Assignment> {
        self.buckets.total.0?;
        let sizes = &self.buckets.sizes;
        let (mut values, mut weights, mut earlier) = (vec![0; sizes.len()], Vec::new(), Vec::new());
        for (var, tables) in &self.steps {
            weights.clear();
            weights.resize(sizes[*var], E::ONE);
            for table in tables {
                let digit = |index, &var: &u32| index * sizes[var as usize] + values[var as usize];
                for (index, weight) in (table.scope.iter().rfold(0, digit)..).zip(&mut weights) {
                    *weight = table.get(index).map_or(E::ZERO, |entry| weight.times(entry));
                }
            }
            earlier.clear();
            weights.iter().fold(E::ZERO, |sum, weight| {
                earlier.push(sum.real());
                sum.plus(weight.clone())
            });
            let mut is_chosen = |&value: &usize| pick([earlier[value], weights[value].real()]);
            values[*var] = (1..weights.len()).rfind(&mut is_chosen).unwrap_or(0);
        }
        Some(self.buckets.network.assignment(&values))
    }
}
