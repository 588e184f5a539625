//! The interpreter as the host of a run. An exception, Ctrl-C included, stops the run and is raised.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use ubcount_run::{Delivery, Host, Named, Order, State};

use crate::rows::Inbox;

/// As often as the command redraws its progress line.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) struct Interpreter<'a> {
    warn: Py<PyAny>,
    progress: Option<Py<PyAny>>,
    /// The Python class `Farm`.
    farm: Option<Py<PyAny>>,
    /// Where models arrive, if the run gives any.
    inbox: Option<&'a mut Inbox>,
    next_report: Instant,
    exception: Option<PyErr>,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        warn: Py<PyAny>,
        progress: Option<Py<PyAny>>,
        farm: Option<Py<PyAny>>,
        inbox: Option<&'a mut Inbox>,
    ) -> Self {
        Self { warn, progress, farm, inbox, next_report: Instant::now(), exception: None }
    }

    pub(crate) fn finish(self) -> PyResult<()> {
        self.exception.map_or(Ok(()), Err)
    }

    /// Runs Python code, unless some has raised an exception already.
    fn attempt(&mut self, code: impl FnOnce(&mut Self, Python<'_>) -> PyResult<()>) {
        if self.exception.is_none() {
            // While the interpreter shuts down, a daemon thread has nobody to tell.
            self.exception = Python::try_attach(|py| code(self, py).err()).flatten();
        }
    }
}

impl Host for Interpreter<'_> {
    fn is_interrupted(&mut self) -> bool {
        self.attempt(|_, py| py.check_signals());
        self.exception.is_some()
    }

    fn show(&mut self, state: &State) {
        if self.inbox.is_some() {
            self.attempt(|host, py| {
                host.inbox.iter_mut().try_for_each(|one| one.receive(py, None))
            });
        }
        if self.progress.is_some() && Instant::now() >= self.next_report {
            let (lower, upper) =
                state.bounds.map(|ends| (ends.lower_log2, ends.upper_log2)).unzip();
            let (seconds, stage) = (state.elapsed().as_secs_f64(), state.stage.name());
            let fields = (seconds, stage, lower.flatten(), upper.flatten(), state.estimate_log2);
            self.attempt(|host, py| {
                host.progress.iter().try_for_each(|show| show.call1(py, fields).map(drop))
            });
            self.next_report = Instant::now() + REPORT_INTERVAL;
        }
    }

    fn delegate(&mut self, Order { formula, briefings, names }: Order) -> Delivery {
        let mut delivery = Delivery::default();
        self.attempt(|host, py| {
            let Some(farm) = &host.farm else { return Ok(()) };
            (delivery.results, delivery.workers) =
                farm.call_method1(py, "exchange", (formula, briefings, names))?.extract(py)?;
            Ok(())
        });
        delivery
    }

    fn warn(&mut self, warning: &str) {
        self.attempt(|host, py| host.warn.call1(py, (warning,)).map(drop));
    }
}
