//! When to restart: when recent clauses are worse than usual (Biere and Fröhlich, POS 2015).

use crate::tuning::{GLUE_WINDOWS, RESTART_INTERVAL, RESTART_MARGIN};

#[derive(Clone, Debug, Default)]
pub(crate) struct Restarts {
    /// Recent and long-run glue. Each is a plain mean until its window is full.
    averages: [f64; 2],
    conflicts: u64,
    last_restart: u64,
}

impl Restarts {
    pub(crate) fn record(&mut self, glue: u32) {
        self.conflicts += 1;
        for (average, window) in self.averages.iter_mut().zip(GLUE_WINDOWS) {
            *average += (f64::from(glue) - *average) / window.min(self.conflicts as f64);
        }
    }

    /// Whether to restart now. A `true` starts the next interval.
    pub(crate) fn take_due(&mut self) -> bool {
        let [recent, long_run] = self.averages;
        let due = self.conflicts >= self.last_restart + RESTART_INTERVAL
            && recent > RESTART_MARGIN * long_run;
        if due {
            self.last_restart = self.conflicts;
        }
        due
    }
}
