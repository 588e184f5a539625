//! Pieces of a count that runs elsewhere.

use std::sync::Arc;

use ubcount::SubtaskWorker;

use crate::{Failure, Origin, Run, Stage};

impl Run<'_> {
    /// What does the pieces of the count of a formula under these options; `None` if the reading was stopped.
    pub fn piece_worker(&mut self, origin: Origin) -> Result<Option<Arc<SubtaskWorker>>, Failure> {
        let (counter, input) = (self.plain_counter(), self.input(origin));
        self.supervise(move || Ok(Arc::new(counter.subtask_worker(&*input.read(Stage::Count)?))))
    }

    /// The result of the piece with this `name`, on one thread; `None` if the run was stopped.
    pub fn piece(
        &mut self,
        worker: Arc<SubtaskWorker>,
        name: String,
    ) -> Result<Option<String>, Failure> {
        let cancel = self.watch.cancel.clone();
        self.tracker.enter(Stage::Count);
        Ok(self.supervise(move || Ok(worker.perform(&name, &cancel)))?.flatten())
    }
}
