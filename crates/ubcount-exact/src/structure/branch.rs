//! The choice of the variable to branch on.

use ubcount_formula::Lit;

use super::component::Components;
use super::problem::Role;
use super::propagate::Propagator;
use super::residual::ones;

pub(super) struct Brancher {
    priors: Vec<f32>,
    scores: Vec<f32>,
    act: f32,
    freq: f32,
}

impl Brancher {
    pub(super) fn new(depths: &[u32], w: f32) -> Self {
        let max = depths.iter().copied().max().unwrap_or(0).max(1) as f32;
        let w = if w < 0. { -w / max } else { w };
        Self {
            priors: depths.iter().map(|&d| -(d as f32) * w).collect(),
            scores: vec![0.; depths.len()],
            act: super::knob("ACT", 1.) as f32,
            freq: super::knob("FREQ", 1.) as f32,
        }
    }

    pub(super) fn choose(
        &mut self,
        components: &Components,
        part: usize,
        state: &Propagator,
        roles: &[Role],
        activity: &[f32],
    ) -> Lit {
        let vars = components.vars(part);
        for var in vars {
            self.scores[var.index()] = self.priors[var.index()] + self.act * activity[var.index()];
        }
        for &index in components.factors(part) {
            let factor = &state.factors[index as usize];
            for place in ones(factor.residual.support()) {
                self.scores[factor.vars[place].index()] += self.freq;
            }
        }
        let mut best = (false, f32::MIN, vars[0]);
        for &var in vars {
            let key = (roles[var.index()] != Role::Hidden, self.scores[var.index()]);
            if key > (best.0, best.1) {
                best = (key.0, key.1, var);
            }
        }
        best.2.negative()
    }
}
