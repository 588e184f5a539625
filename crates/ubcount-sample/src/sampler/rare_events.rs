//! Samplers for rare events, whose draws come from a union bound. See [`crate::source`].

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Formula, VarSet};
use ubcount_numbers::Real;

use super::Sampler;
use super::task::Test;
use crate::source::Source;
use crate::source::terms::Terms;
use crate::source::union::Union;
use crate::source::whole_models::WholeModels;

impl Sampler {
    /// Draws from the union of the terms that the literals of one wide clause imply, as Karp and Luby do for a
    /// DNF. `support` is an independent support, and `circuit` the formula's.
    ///
    /// `None` if there is no such clause, or if the draws would be plain ones and need the usual tests.
    pub fn of_terms(
        formula: &Formula,
        support: &VarSet,
        circuit: Option<&Circuit>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let terms = Terms::find(formula, &support.to_mask(formula.var_count()), circuit, budget)?;
        let mut sampler = Self::on(formula, support);
        let union = Union::new(&terms.lits, &sampler.task.support, &sampler.task.odds, budget);
        let (fraction, is_exact) =
            (union.fraction(), terms.is_exact && sampler.task.weighed.is_empty());
        (!fraction.is_zero() && (is_exact || fraction < Real::ONE && formula.is_clausal()))
            .then_some(())?;
        tracing::info!(terms = terms.lits.len(), log2 = fraction.log2(), is_exact, "union");
        if is_exact {
            sampler.task.test = Test::Nothing;
        } else if let Some(circuit) = circuit {
            sampler = sampler.circuit(circuit);
        }
        Some(sampler.drawing_from(union, fraction))
    }

    /// Draws whole models by weight, and accepts those that are the least with their projection. They come from
    /// full tables, or where those would be too wide from a sparse one, or else from mini-buckets. If whole
    /// models weigh more than all assignments to the projection, it draws from the latter.
    ///
    /// `None` if the formula turns out to have no model. `budget` limits the work on the first two kinds of table.
    pub fn of_whole_models(formula: &Formula, budget: &mut Budget) -> Option<Self> {
        let (sampler, plain) = Self::through_all(formula);
        match WholeModels::new(formula, &sampler.task.odds, Some(plain), budget) {
            None => Some(sampler.by_clauses()),
            Some(models) if models.fraction < plain => sampler.drawing_models(models),
            Some(_) => Some(Self { learns: Some(false), ..Self::new(formula) }),
        }
    }

    /// Like [`of_whole_models`](Self::of_whole_models), but `None` unless full tables fit and beat plain draws.
    /// So it takes little work where it does not apply.
    pub fn of_narrow_models(formula: &Formula, budget: &mut Budget) -> Option<Self> {
        let (sampler, plain) = Self::through_all(formula);
        let models = WholeModels::new(formula, &sampler.task.odds, None, budget)?;
        (models.fraction < plain).then(|| sampler.drawing_models(models))?
    }

    /// With the weight of all assignments to the projection, as a share of that of those to all variables.
    fn through_all(formula: &Formula) -> (Self, Real) {
        let mut sampler = Self::through(formula, &VarSet::first(formula.var_count()));
        sampler.task.test = Test::LeastModel;
        (sampler, Real::ONE.shifted(formula.projection().len() as i64 - formula.var_count() as i64))
    }

    fn drawing_models(self, models: WholeModels) -> Option<Self> {
        let fraction = Some(models.fraction).filter(|fraction| !fraction.is_zero())?;
        tracing::info!(log2 = (self.drawn_from() * fraction).log2(), "whole models");
        Some(self.drawing_from(models, fraction))
    }

    /// `source` gives each model its chance in a plain draw over `fraction`.
    fn drawing_from(mut self, source: impl Source + 'static, fraction: Real) -> Self {
        self.task.source = Box::new(source);
        self.task.total *= fraction;
        Self { learns: Some(false), ..self }
    }
}
