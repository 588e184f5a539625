//! Models that wait for the interpreter's lock.

use std::ops::ControlFlow;

use ubcount::{Lit, Var};
use ubcount_run::{Failure, Names, Sink};

#[derive(Default)]
pub(crate) struct Kept {
    pub(crate) vars: Vec<Var>,
    pub(crate) names: Names,
    pub(crate) models: usize,
    /// One model after another.
    pub(crate) lits: Vec<Lit>,
}

impl Sink for Kept {
    fn start(&mut self, vars: &[Var], names: &Names) -> Result<ControlFlow<()>, Failure> {
        (self.vars, self.names) = (vars.to_vec(), names.clone());
        Ok(ControlFlow::Continue(()))
    }

    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure> {
        self.lits.extend(model);
        self.models += 1;
        Ok(ControlFlow::Continue(()))
    }
}
