//! The host of a run from the command line: signals come in, and standard error goes out.

pub(crate) mod display;

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::{consts, flag};
use ubcount_run::{Host, State};

use self::display::ProgressLine;

const SIGNALS: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    // What a cluster's soft limit on processor time sends.
    #[cfg(unix)]
    consts::SIGXCPU,
];

/// These are stops too, unless the caller has them ignored, as `nohup` does: a closed terminal sends the first, and
/// batch systems warn with the others. Their default would end the process with its results still in a draft.
#[cfg(unix)]
const UNLESS_IGNORED: [c_int; 4] =
    [consts::SIGHUP, consts::SIGUSR1, consts::SIGUSR2, consts::SIGALRM];

/// Whether a signal has asked for a stop. Clones share that.
#[derive(Clone, Default)]
pub(crate) struct Signals {
    signalled: Arc<AtomicBool>,
    /// Gives signals their default effect back.
    released: Arc<AtomicBool>,
}

impl Signals {
    pub(crate) fn watch() -> io::Result<Self> {
        let (signals, caught) = (Self::default(), SIGNALS.iter());
        #[cfg(unix)]
        let caught = caught.chain(UNLESS_IGNORED.iter().filter(|&&signal| !is_ignored(signal)));
        for &signal in caught {
            flag::register_conditional_default(signal, Arc::clone(&signals.released))?;
            flag::register(signal, Arc::clone(&signals.signalled))?;
        }
        // A write past `ulimit -f` then fails like any other, and its draft is removed.
        #[cfg(unix)]
        flag::register(consts::SIGXFSZ, Arc::default())?;
        Ok(signals)
    }

    /// Lets a signal end the process again: a reader of the result may block it for ever. After one has come they
    /// stay caught, since `timeout` and others send theirs twice.
    pub(crate) fn release(&self) {
        self.released.store(!self.signalled.load(Ordering::SeqCst), Ordering::SeqCst);
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

pub(crate) struct Terminal {
    signals: Signals,
    progress: ProgressLine,
    is_quiet: bool,
}

impl Terminal {
    pub(crate) fn new(signals: Signals, is_quiet: bool, is_logging: bool) -> Self {
        Self { signals, progress: ProgressLine::new(!is_quiet && !is_logging), is_quiet }
    }
}

impl Host for Terminal {
    fn is_interrupted(&mut self) -> bool {
        self.signals.signalled.load(Ordering::Relaxed)
    }

    fn show(&mut self, state: &State) {
        self.progress.show(state);
    }

    fn hide(&mut self) {
        self.progress.clear();
    }

    fn leave(&mut self) {
        self.signals.release();
    }

    fn warn(&mut self, warning: &str) {
        if !self.is_quiet {
            self.progress.clear();
            display::say(format_args!("warning: {warning}"));
        }
    }
}
