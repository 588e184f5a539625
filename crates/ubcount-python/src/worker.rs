//! Does subtasks of a count that runs in another process.

use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use ubcount::SubtaskWorker;
use ubcount_run::Reserve;

use crate::serve;

#[pyclass(frozen, module = "ubcount._native")]
pub(crate) struct Worker(Arc<SubtaskWorker>);

#[pymethods]
impl Worker {
    #[new]
    fn new(request: &Bound<'_, PyAny>, formula: &[u8]) -> PyResult<Self> {
        let _reserve = Reserve::hold();
        let worker = serve(request, |run, _| run.subtask_worker(formula.into()))?;
        let cause = "there is no room for the formula, or it is from a later release of ubcount";
        worker.map(Self).ok_or_else(|| PyRuntimeError::new_err(cause))
    }

    fn perform(
        &self,
        request: &Bound<'_, PyAny>,
        name: String,
        briefing: String,
    ) -> PyResult<Option<String>> {
        let _reserve = Reserve::hold();
        serve(request, |run, _| run.subtask(Arc::clone(&self.0), name, briefing))
    }
}
