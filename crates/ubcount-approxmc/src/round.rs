//! One round: the level search, with its questions put to a solver. It can stop and go on.

use rand_pcg::Pcg64;
use ubcount_formula::{Budget, Var};
use ubcount_solver::Solver;

use crate::cell::{Cell, Next};
use crate::hash::{Bits, Hash};
use crate::levels::{Levels, Probe};

pub(crate) struct Round {
    hash: Hash,
    pub(crate) levels: Levels,
    /// The known models with their depths.
    models: Vec<(usize, Bits)>,
    loaded: Option<(Probe, Cell)>,
}

impl Round {
    /// `known` holds as many distinct models as the threshold.
    pub(crate) fn new(width: usize, rng: Pcg64, known: &[Bits], hint: Option<usize>) -> Self {
        let levels = Levels::new(known.len(), width, hint);
        let mut round =
            Self { hash: Hash::new(width, rng), levels, models: Vec::new(), loaded: None };
        known.iter().for_each(|model| round.record(model.clone()));
        round
    }

    /// The models that this round has found itself.
    pub(crate) fn new_models(&self) -> usize {
        self.models.len() - self.levels.threshold
    }

    fn record(&mut self, model: Bits) {
        let depth = self.hash.depth(&model);
        self.levels.record_model(depth);
        self.models.push((depth, model));
    }

    /// The first small level and the size of its cell, or `None` if the budget ends first.
    pub(crate) fn advance(
        &mut self,
        solver: &mut dyn Solver,
        support: &[Var],
        budget: &mut Budget,
    ) -> Option<(usize, usize)> {
        while self.levels.result().is_none() && !budget.is_exhausted() {
            let probe = self.levels.probe();
            let cell = match self.loaded.take() {
                Some((loaded, cell)) if loaded == probe => cell,
                _ => self.load(probe, solver, support, budget)?,
            };
            match cell.next(solver, support, budget) {
                Next::Model(model) => self.record(model),
                Next::Exhausted => {
                    tracing::trace!(?probe, models = self.models.len(), "cell exhausted");
                    self.levels.record_exhausted(probe);
                }
                Next::OutOfBudget => {}
            }
            self.loaded = Some((probe, cell));
        }
        self.levels.result()
    }

    fn load(
        &mut self,
        probe: Probe,
        solver: &mut dyn Solver,
        support: &[Var],
        budget: &mut Budget,
    ) -> Option<Cell> {
        let (Probe::Any(level) | Probe::Ring(level)) = probe;
        let system = self.hash.system(level, probe == Probe::Ring(level), budget)?;
        let cell = Cell::open(solver, support, &system);
        // No known model is as deep as an `Any` probe.
        for (_, model) in self.models.iter().filter(|(depth, _)| *depth == level) {
            cell.block(solver, support, model);
        }
        Some(cell)
    }
}
