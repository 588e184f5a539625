//! Subtasks of a count that runs elsewhere.

use std::sync::Arc;

use ubcount::SubtaskWorker;

use crate::{Failure, Run, Stage};

impl Run<'_> {
    /// What does the subtasks of the count under these options, for the `formula` of an [`Order`](crate::Order).
    /// `None` if it was stopped, or if those bytes are of a later release.
    pub fn subtask_worker(
        &mut self,
        formula: Vec<u8>,
    ) -> Result<Option<Arc<SubtaskWorker>>, Failure> {
        let counter = self.plain_counter();
        let worker =
            move || Some(Arc::new(counter.subtask_worker(&serde_json::from_slice(&formula).ok()?)));
        Ok(self.supervise(move || Ok(worker()))?.flatten())
    }

    /// The result of the subtask with this `name` and `briefing`, on one thread; `None` if the run was stopped.
    pub fn subtask(
        &mut self,
        worker: Arc<SubtaskWorker>,
        name: String,
        briefing: String,
    ) -> Result<Option<String>, Failure> {
        let cancel = self.watch.cancel.clone();
        self.tracker.enter(Stage::Count);
        Ok(self.supervise(move || Ok(worker.perform(&name, &briefing, &cancel)))?.flatten())
    }
}
