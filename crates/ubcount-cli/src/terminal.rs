//! The host of a run from the command line: signals come in, and standard error goes out.

pub(crate) mod display;

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::{consts, flag};
use ubcount_run::{Failure, Host, State};

use self::display::ProgressLine;

const SIGNALS: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    // What a cluster's soft limit on processor time sends.
    #[cfg(unix)]
    consts::SIGXCPU,
];

pub(crate) struct Terminal {
    signalled: Arc<AtomicBool>,
    /// Gives signals their default effect back.
    released: Arc<AtomicBool>,
    progress: ProgressLine,
    is_quiet: bool,
}

impl Terminal {
    pub(crate) fn new(is_quiet: bool, is_logging: bool) -> Result<Self, Failure> {
        let (signalled, released) = (Arc::default(), Arc::default());
        let refusal = |error| Failure::System(format!("cannot watch for signals: {error}"));
        for &signal in SIGNALS {
            flag::register_conditional_default(signal, Arc::clone(&released))
                .and_then(|_| flag::register(signal, Arc::clone(&signalled)))
                .map_err(refusal)?;
        }
        // A write past `ulimit -f` then fails like any other, and its draft is removed.
        #[cfg(unix)]
        flag::register(consts::SIGXFSZ, Arc::default()).map_err(refusal)?;
        let progress = ProgressLine::new(!is_quiet && !is_logging);
        Ok(Self { signalled, released, progress, is_quiet })
    }

    /// Lets a signal end the process again: a reader of the result may block it for ever.
    pub(crate) fn release_signals(&self) {
        self.released.store(true, Ordering::SeqCst);
    }
}

impl Host for Terminal {
    fn is_interrupted(&mut self) -> bool {
        self.signalled.load(Ordering::Relaxed)
    }

    fn show(&mut self, state: &State) {
        self.progress.show(state);
    }

    fn hide(&mut self) {
        self.progress.clear();
    }

    fn leave(&mut self) {
        self.release_signals();
    }

    fn warn(&mut self, warning: &str) {
        if !self.is_quiet {
            self.progress.clear();
            display::say(format_args!("warning: {warning}"));
        }
    }
}
