//! Does pieces of a count that runs in another process.

use std::sync::Arc;

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use ubcount::SubtaskWorker;
use ubcount_run::Reserve;

use crate::serve;

#[pyclass(frozen, module = "ubcount._native")]
pub(crate) struct Worker(Arc<SubtaskWorker>);

#[pymethods]
impl Worker {
    #[new]
    fn new(request: &Bound<'_, PyAny>) -> PyResult<Self> {
        let _reserve = Reserve::hold();
        let worker = serve(request, |run, origin| run.piece_worker(origin))?;
        worker.map(Self).ok_or_else(|| PyMemoryError::new_err("there is no room for the formula"))
    }

    fn perform(&self, request: &Bound<'_, PyAny>, name: String) -> PyResult<Option<String>> {
        let _reserve = Reserve::hold();
        serve(request, |run, _| run.piece(Arc::clone(&self.0), name))
    }
}
