//! A compiled formula, with its weights and assumptions.

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use ubcount::{Lit, Var};
use ubcount_run::{Failure, Host, Options, OutputFile, Reserve, Run};

use crate::errors::exception;
use crate::formula::{Parts, take_apart};
use crate::literals::{Packed, to_bytes};
use crate::reports::{self, Fields};

#[pyclass(frozen, module = "ubcount._native")]
pub(crate) struct Circuit(pub(crate) ubcount::Compiled);

/// A pass over a circuit has nothing to tell.
struct Silent;

impl Host for Silent {
    fn warn(&mut self, _: &str) {}
}

fn refusal(py: Python<'_>) -> impl Fn(ubcount::Error) -> PyErr {
    move |error| exception(py, error.into(), None)
}

#[pymethods]
impl Circuit {
    #[new]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        let _reserve = Reserve::hold();
        ubcount::Compiled::from_bytes(bytes).map(Self).map_err(refusal(py))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let _reserve = Reserve::hold();
        to_bytes(py, &self.0.to_bytes())
    }

    fn variables(&self) -> Vec<i64> {
        self.0.vars().iter().copied().map(Var::to_dimacs).map(i64::from).collect()
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let _reserve = Reserve::hold();
        take_apart(py, self.0.weights())
    }

    fn weighted(&self, weights: Parts) -> Self {
        let _reserve = Reserve::hold();
        Self(self.0.weighted(&weights.build()))
    }

    fn assuming(&self, py: Python<'_>, packed: Packed) -> PyResult<Self> {
        let (_reserve, mut lits) = (Reserve::hold(), Vec::new());
        packed.for_each_list(|list| lits.extend(list));
        self.0.assuming(&lits).map(Self).map_err(refusal(py))
    }

    fn count<'py>(&self, py: Python<'py>) -> PyResult<Fields<'py>> {
        let (_reserve, options) = (Reserve::hold(), Options::default());
        let report = py.detach(|| Run::new(&options, &mut Silent).count_compiled(&self.0));
        reports::answer(py, &report)
    }

    fn marginals<'py>(&self, py: Python<'py>) -> PyResult<Fields<'py>> {
        let (_reserve, options, host) = (Reserve::hold(), Options::default(), &mut Silent);
        let run = Run::new(&options, host);
        let shares = py.detach(|| self.0.marginals()).map_err(refusal(py))?;
        reports::fields(py, &run.report_shares(shares))
    }

    fn sample<'py>(
        &self,
        py: Python<'py>,
        count: u64,
        seed: u64,
    ) -> PyResult<(Bound<'py, PyList>, Option<bool>)> {
        let (_reserve, models, mut outcome) = (Reserve::hold(), PyList::empty(py), Ok(()));
        let keep = |model: &[Lit]| {
            outcome = reports::literals(py, model)
                .and_then(|list| models.append(list))
                .and_then(|()| py.check_signals());
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let sampled = self.0.sample(count, seed, keep).map_err(refusal(py))?;
        outcome.map(|()| (models, sampled.has_model))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let _reserve = Reserve::hold();
        let write = || {
            let file = OutputFile::create(&path)?;
            self.0
                .write(file.open()?)
                .map_err(|error| Failure::Output { path: path.clone(), error })?;
            file.commit()
        };
        py.detach(write).map_err(|failure| exception(py, failure, None))
    }
}
