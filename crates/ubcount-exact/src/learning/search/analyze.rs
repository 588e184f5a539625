//! Conflict analysis: the first unique implication point (Zhang et al., ICCAD 2001).
//!
//! A table explains a literal only when asked, by a minimal set of the values assigned before it.

use arrayvec::ArrayVec;
use ubcount_formula::{Lit, Var, ones};

use crate::learning::search::learnt::ClauseId;
use crate::learning::search::propagate::{Propagator, Reason};
use crate::learning::truth_table::{ARITY, rows};
use crate::tuning::learning_search_analyze::{DECAY, DECAY_PERIOD};

pub(crate) struct Analyzer {
    /// For each variable, how often it took part in recent conflicts.
    pub activity: Vec<f32>,
    conflicts: u64,
    seen: Vec<bool>,
    marked: Vec<Var>,
    causes: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Analyzer {
    pub(crate) fn new(var_count: usize) -> Self {
        Self {
            activity: vec![0.0; var_count],
            conflicts: 0,
            seen: vec![false; var_count],
            marked: Vec::new(),
            causes: Vec::new(),
            clause: Vec::new(),
        }
    }

    /// Learns from a conflict above level 0. Once the current level is undone, the returned clause
    /// implies the returned literal.
    pub(crate) fn learn(&mut self, state: &mut Propagator, conflict: Reason) -> (Lit, ClauseId) {
        self.clause.clear();
        let (mut open, mut position) = (0, state.trail.len());
        explain(state, conflict, None, &mut self.causes);
        let asserted = loop {
            for &lit in &self.causes {
                let (var, level) = (lit.var(), state.origins[lit.var().index()].level);
                if level > 0 && !std::mem::replace(&mut self.seen[var.index()], true) {
                    self.marked.push(var);
                    self.activity[var.index()] += 1.0;
                    if level == state.level { open += 1 } else { self.clause.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.seen[lit.var().index()];
            position = (state.trail[..position].iter().rposition(is_seen))
                .expect("a conflict involves the current level");
            let lit = state.trail[position];
            open -= 1;
            if open == 0 {
                break !lit;
            }
            explain(state, state.origins[lit.var().index()].reason, Some(lit), &mut self.causes);
        };
        self.minimize(state);
        self.clause.sort_unstable_by_key(|lit| !state.origins[lit.var().index()].position);
        self.clause.insert(0, asserted);
        self.marked.drain(..).for_each(|var| self.seen[var.index()] = false);
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(DECAY_PERIOD) {
            // Flushing small values keeps slow subnormal numbers away.
            let decayed = |value: f32| if value < 1e-3 { 0.0 } else { value * DECAY };
            self.activity.iter_mut().for_each(|value| *value = decayed(*value));
        }
        (asserted, state.learnts.add(&self.clause))
    }

    /// Drops the literals whose causes are all in the clause.
    fn minimize(&mut self, state: &mut Propagator) {
        self.clause.retain(|&lit| {
            let reason = state.origins[lit.var().index()].reason;
            if reason == Reason::Decision {
                return true;
            }
            explain(state, reason, Some(!lit), &mut self.causes);
            let vars = self.causes.iter().map(|cause| cause.var().index());
            vars.into_iter().any(|var| !self.seen[var] && state.origins[var].level > 0)
        });
    }
}

/// Fills `causes` with false literals of which one must hold unless `implied` does.
fn explain(state: &mut Propagator, reason: Reason, implied: Option<Lit>, causes: &mut Vec<Lit>) {
    causes.clear();
    match reason {
        Reason::Decision => {}
        Reason::Clause(id) => {
            causes.extend(state.learnts.consult(id).iter().filter(|&&lit| Some(lit) != implied));
        }
        Reason::Factor(index) => explain_by_table(state, index as usize, implied, causes),
    }
    state.visits += 6 + causes.len() as u64;
}

fn explain_by_table(state: &Propagator, index: usize, implied: Option<Lit>, causes: &mut Vec<Lit>) {
    let position = |var: Var| state.origins[var.index()].position;
    let end = implied.map_or(u32::MAX, |lit| position(lit.var()));
    // The rows that the causes must rule out.
    let mut allowed = state.residuals.word(state.whole[index]);
    let mut earlier = ArrayVec::<(Lit, u64), ARITY>::new();
    for slot in ones(state.whole[index].support()) {
        let var = state.factors[index].vars[slot];
        let value = state.is_true(var.positive());
        if implied == Some(var.lit(value)) {
            allowed &= rows(slot, !value);
        } else if state.is_assigned(var) && position(var) < end {
            earlier.push((var.lit(!value), rows(slot, value)));
        }
    }
    earlier.sort_unstable_by_key(|(lit, _)| position(lit.var()));
    while let Some((lit, agreeing)) = earlier.pop() {
        if earlier.iter().fold(allowed, |left, (_, agreeing)| left & agreeing) != 0 {
            causes.push(lit);
            allowed &= agreeing;
        }
    }
    debug_assert_eq!(allowed, 0);
}
