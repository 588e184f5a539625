//! Runs work on a thread, and watches the clock, the memory and the signals from outside it.
//!
//! A stop first raises the cancel flag. Work that has not returned a moment later is abandoned,
//! wherever it is stuck, and the caller reports what the [`Tracker`] knows.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;
use signal_hook::{consts, flag};
use ubcount::{Cancel, Counter, Tolerance};

use crate::args::Options;
use crate::display::{self, ProgressLine};
use crate::exit::{Failure, Status};
use crate::tracker::{Stage, State, Tracker};
use crate::{address_space, out_of_memory};

/// The time between looks at the limits. A result does not wait for it.
const TICK: Duration = Duration::from_millis(10);

/// The time that cancelled work has to return, which leaves most of a second to print and exit.
const GRACE: Duration = Duration::from_millis(300);

/// Four times a usual main thread's, for searches that recurse.
const STACK_BYTES: usize = 32 << 20;

const SIGNALS: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    // What a cluster's soft limit on processor time sends.
    #[cfg(unix)]
    consts::SIGXCPU,
];

/// Why a run was stopped.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stop {
    Timeout,
    Memory,
    Signal,
}

impl Stop {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Timeout => "by the time limit",
            Self::Memory => "by the memory limit",
            Self::Signal => "by a signal",
        }
    }
}

pub(crate) struct Supervisor<'a> {
    options: &'a Options,
    tracker: Tracker,
    cancel: Cancel,
    support_cancel: Cancel,
    signalled: Arc<AtomicBool>,
    /// Gives signals their default effect back.
    off_duty: Arc<AtomicBool>,
    /// The stop, and when to abandon the work.
    stop: Option<(Stop, Instant)>,
    warnings: (Sender<String>, Receiver<String>),
    progress: ProgressLine,
}

impl<'a> Supervisor<'a> {
    pub(crate) fn start(options: &'a Options) -> Result<Self, Failure> {
        let (signalled, off_duty) = (Arc::default(), Arc::default());
        for &signal in SIGNALS {
            flag::register_conditional_default(signal, Arc::clone(&off_duty))
                .and_then(|_| flag::register(signal, Arc::clone(&signalled)))
                .map_err(Failure::Signals)?;
        }
        address_space::share_heaps();
        out_of_memory::prepare();
        Ok(Self {
            options,
            tracker: Tracker::new(),
            cancel: Cancel::new(),
            support_cancel: Cancel::new(),
            signalled,
            off_duty,
            stop: None,
            warnings: mpsc::channel(),
            progress: ProgressLine::new(!options.quiet && options.verbose == 0),
        })
    }

    /// A counter with the user's options, which reports to this supervisor and obeys it.
    pub(crate) fn counter(&self) -> Result<Counter, Failure> {
        let (options, tracker) = (self.options, self.tracker.clone());
        let tolerance = Tolerance::new(options.epsilon, options.delta);
        let mut counter = Counter::new()
            .tolerance(tolerance.map_err(|error| Failure::Usage(error.to_string()))?)
            .seed(options.seed)
            .support(options.support)
            .method(options.method)
            .solver(options.solver)
            .threads(address_space::threads(options.threads))
            .cancel(self.cancel.clone())
            .support_cancel(self.support_cancel.clone())
            .on_progress(move |progress| tracker.on_progress(progress));
        if let Some(conflicts) = options.conflicts {
            counter = counter.conflicts(conflicts);
        }
        // Stacks, heaps and growing vectors reserve about as much address space again as is used.
        let usable = address_space::cap().map(|cap| cap / 2);
        if let Some(bytes) = options.memory_limit.into_iter().chain(usable).min() {
            counter = counter.memory_hint(bytes);
        }
        Ok(counter)
    }

    pub(crate) fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    /// Where work sends its warnings, so that they do not garble the progress line.
    pub(crate) fn warnings(&self) -> Sender<String> {
        self.warnings.0.clone()
    }

    pub(crate) fn stop(&self) -> Option<Stop> {
        self.stop.map(|(stop, _)| stop)
    }

    /// The result of `work`, or `None` if it had to be abandoned.
    pub(crate) fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<Option<T>, Failure> {
        self.watch_support_time(&self.tracker.state());
        let (sender, receiver) = mpsc::sync_channel(1);
        let worker = thread::Builder::new().name("work".into()).stack_size(STACK_BYTES);
        if worker.spawn(move || sender.send(work()).is_ok()).is_err() {
            self.strike(Stop::Memory);
            return Ok(None);
        }
        let result = loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => break Some(result),
                Err(RecvTimeoutError::Disconnected) => Status::Bug.exit(),
                Err(RecvTimeoutError::Timeout) if self.must_abandon() => break None,
                Err(RecvTimeoutError::Timeout) => self.print_warnings(),
            }
        };
        self.progress.clear();
        self.print_warnings();
        match result {
            // Ctrl-C also ends the program that feeds standard input, which cuts the input short.
            Some(Err(Failure::Input(_))) if self.signalled.load(Ordering::Relaxed) => {
                self.strike(Stop::Signal);
                Ok(None)
            }
            // It is the stacks that the system has no room for.
            Some(Err(Failure::Threads(cause))) => {
                display::say(format_args!("warning: {cause}; try a smaller --threads"));
                self.strike(Stop::Memory);
                Ok(None)
            }
            result => result.transpose(),
        }
    }

    /// Lets a signal end the process again: a reader of the result may block it for ever.
    /// After a stop it does not, since `timeout` and others send theirs twice.
    pub(crate) fn stand_down(&self) {
        self.off_duty.store(self.stop.is_none(), Ordering::SeqCst);
    }

    fn must_abandon(&mut self) -> bool {
        let state = self.tracker.state();
        self.progress.show(&state);
        self.watch_support_time(&state);
        let is_out_of_memory = self.is_out_of_memory();
        if self.signalled.load(Ordering::Relaxed) {
            self.strike(Stop::Signal);
        } else if self.options.timeout.is_some_and(|limit| state.elapsed() >= limit) {
            self.strike(Stop::Timeout);
        } else if is_out_of_memory {
            self.strike(Stop::Memory);
        }
        // Reading heeds no cancel flag, and work that goes on would take yet more memory.
        let is_futile = state.stage == Stage::Read || is_out_of_memory;
        self.stop.is_some_and(|(_, deadline)| is_futile || Instant::now() >= deadline)
    }

    fn strike(&mut self, stop: Stop) {
        self.cancel.cancel();
        self.stop.get_or_insert((stop, Instant::now() + GRACE));
    }

    fn watch_support_time(&self, state: &State) {
        if self.options.support_timeout.is_some_and(|limit| state.time_in(Stage::Support) >= limit)
        {
            self.support_cancel.cancel();
        }
    }

    fn is_out_of_memory(&self) -> bool {
        let exceeds = |limit| memory_stats::memory_stats().is_some_and(|m| m.physical_mem > limit);
        out_of_memory::has_struck() || self.options.memory_limit.is_some_and(exceeds)
    }

    fn print_warnings(&mut self) {
        for warning in self.warnings.1.try_iter().filter(|_| !self.options.quiet) {
            self.progress.clear();
            display::say(format_args!("warning: {warning}"));
        }
    }
}
