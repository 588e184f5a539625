//! Samples from a circuit: each descends from the root, and takes a branch of an OR in proportion to its weight.

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_dnnf::{Dnnf, Values};
use ubcount_formula::{Assignment, Budget, Draws, Formula, Leaves, Lit};
use ubcount_numbers::Real;
use ubcount_sample::pick;

#[derive(Clone)]
pub(crate) struct Descents {
    circuit: Arc<Dnnf>,
    values: Arc<Values<Real>>,
    var_count: usize,
}

impl Descents {
    /// For the models of `circuit` in which the `assumed` literals hold, under the weights of `formula`.
    pub(crate) fn new(circuit: Arc<Dnnf>, formula: &Formula, assumed: &[Lit]) -> Self {
        let values = Arc::new(circuit.evaluate_given(&Leaves::of(formula), assumed));
        Self { circuit, values, var_count: formula.var_count() }
    }

    /// Whether some model weighs more than 0. Only then can one be drawn.
    pub(crate) fn has_model(&self) -> bool {
        !self.values.total().is_zero()
    }

    /// Writes one model into `model`. `pick` decides between two weights, and returns true for the second.
    pub(crate) fn descend(&self, pick: impl FnMut([Real; 2]) -> bool, model: &mut Assignment) {
        model.resize(self.var_count, None);
        let set = |lit: Lit| model[lit.var().index()] = Some(lit.is_positive());
        self.circuit.descend(&self.values, pick, set);
    }
}

impl Draws for Descents {
    fn draw(&mut self, seed: u64, count: usize, _: &mut Budget) -> Option<Vec<Assignment>> {
        let (rng, mut models) = (&mut Pcg64Mcg::seed_from_u64(seed), vec![Vec::new(); count]);
        models.iter_mut().for_each(|model| self.descend(|odds| pick(odds, rng), model));
        Some(models)
    }

    fn fork(&self) -> Box<dyn Draws> {
        Box::new(self.clone())
    }

    fn work(&self, count: usize) -> f64 {
        (count * self.var_count) as f64
    }
}
