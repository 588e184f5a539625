//! The choice of the variable to branch on: by its depth in the tree decomposition, its number of
//! factors and its part in recent conflicts (Korhonen and Järvisalo, CP 2021).

use ubcount_formula::{Lit, Var, ones};

use crate::learning::problem::Role;
use crate::learning::search::propagate::Factor;

pub(crate) struct Brancher {
    priors: Vec<f32>,
    scores: Vec<f32>,
}

impl Brancher {
    /// A level of depth counts against a variable as much as `per_level` factors count for it.
    pub(crate) fn new(depths: &[u32], per_level: f32) -> Self {
        let priors = depths.iter().map(|&depth| -per_level * depth as f32).collect();
        Self { priors, scores: vec![0.0; depths.len()] }
    }

    /// A literal over `vars`, which are those of `factors`. It is existential only if all of them are.
    pub(crate) fn choose<'a>(
        &mut self,
        vars: &[Var],
        factors: impl Iterator<Item = &'a Factor>,
        roles: &[Role],
        activity: &[f32],
    ) -> Lit {
        for var in vars {
            self.scores[var.index()] = self.priors[var.index()] + activity[var.index()];
        }
        for factor in factors {
            ones(factor.residual.support())
                .for_each(|at| self.scores[factor.vars[at].index()] += 1.0);
        }
        let (mut best, mut best_merit) = (vars[0], (false, f32::MIN));
        for &var in vars {
            let merit = (roles[var.index()] != Role::Existential, self.scores[var.index()]);
            if merit > best_merit {
                (best, best_merit) = (var, merit);
            }
        }
        best.negative()
    }
}
