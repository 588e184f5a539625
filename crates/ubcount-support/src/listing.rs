//! A small independent support of a formula with few projected models, from the list of those.
//!
//! Where models are hard to find, so are the pairs of them that Algorithm 1 asks for. A set is a support
//! exactly if it tells all listed models apart, which takes no further SAT call.

use std::collections::HashMap;

use ubcount_formula::{Budget, Formula, Lit, Var, VarSet};
use ubcount_solver::{Backend, Outcome};

/// The most models, and the most values in all of them.
const MOST_MODELS: usize = 5000;
const MOST_VALUES: usize = 4_000_000;

/// A minimal IS, if all projected models are listed within the budget.
pub(crate) fn from_models(
    formula: &Formula,
    backend: Backend,
    budget: &mut Budget,
) -> Option<VarSet> {
    let projection: Vec<Var> = formula.projection().iter().collect();
    let (mut solver, mut count) = (backend.solver(formula), 0);
    // By index in the projection: its value in each model.
    let mut columns = vec![Vec::new(); projection.len()];
    while let outcome @ (Outcome::Sat | Outcome::Unknown) = solver.solve(&[], budget) {
        count += 1;
        (outcome == Outcome::Sat
            && !budget.is_exhausted()
            && count <= MOST_MODELS
            && count * projection.len() <= MOST_VALUES)
            .then_some(())?;
        let blocking: Vec<Lit> =
            projection.iter().map(|var| var.lit(!solver.value(var.positive()))).collect();
        columns.iter_mut().zip(&blocking).for_each(|(column, lit)| column.push(lit.is_positive()));
        budget.spend(blocking.len() as u64);
        solver.add_clause(&blocking);
    }
    let mut chosen = Vec::new();
    loop {
        let (classes, class_count) = classes(&columns, &chosen, count);
        if class_count == count {
            break;
        }
        // The index that parts the most pairs.
        let parted = |&index: &usize| {
            let mut sizes = vec![[0usize; 2]; class_count];
            classes
                .iter()
                .zip(&columns[index])
                .for_each(|(&class, &value)| sizes[class][usize::from(value)] += 1);
            sizes.iter().map(|[low, high]| low * high).sum::<usize>()
        };
        chosen.push((0..columns.len()).max_by_key(parted).filter(|index| parted(index) > 0)?);
        budget.spend((count * columns.len() / 4) as u64);
        (!budget.is_exhausted()).then_some(())?;
    }
    for at in (0..chosen.len()).rev() {
        let index = chosen.remove(at);
        budget.spend((count * chosen.len()) as u64);
        (!budget.is_exhausted()).then_some(())?;
        if classes(&columns, &chosen, count).1 < count {
            chosen.insert(at, index);
        }
    }
    Some(chosen.into_iter().map(|index| projection[index]).collect())
}

/// For each of `count` models the class of those that agree with it on `indices`, and the number of classes.
fn classes(columns: &[Vec<bool>], indices: &[usize], count: usize) -> (Vec<usize>, usize) {
    let mut numbers = HashMap::new();
    let class = |model: usize| {
        let (key, next): (Vec<bool>, _) =
            (indices.iter().map(|&index| columns[index][model]).collect(), numbers.len());
        *numbers.entry(key).or_insert(next)
    };
    ((0..count).map(class).collect(), numbers.len())
}

#[cfg(test)]
mod tests {
    use ubcount_tests::{brute_force, random};

    use super::*;

    #[test]
    fn the_result_keeps_the_count_and_no_part_of_it_does() {
        for seed in 0..300 {
            let formula = random::formula(seed, 10);
            let support = from_models(&formula, Backend::Auto, &mut Budget::unlimited()).unwrap();
            let count = |vars: VarSet| brute_force::count(&formula.projected_on(vars));
            let whole = count(formula.projection().into_owned());
            assert_eq!(count(support.clone()), whole, "seed {seed}");
            for var in support.iter() {
                assert!(
                    count(support.iter().filter(|&other| other != var).collect()) < whole,
                    "seed {seed}"
                );
            }
        }
    }
}
