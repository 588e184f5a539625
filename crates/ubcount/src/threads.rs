//! A pool of as many threads as the system allows.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::Error;

/// Runs `task` in a pool of up to `wanted` threads, or else on the calling one.
pub(crate) fn on_at_most<T: Send>(
    wanted: NonZeroUsize,
    task: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    // The threads start first, because a pool must know its size.
    let start = |_| {
        let (sender, receiver) = mpsc::channel();
        let serve = move || receiver.recv().map(ThreadBuilder::run).is_ok();
        thread::Builder::new().spawn(serve).ok().map(|_| sender)
    };
    let mut started: Vec<Sender<ThreadBuilder>> = (0..wanted.get()).map_while(start).collect();
    if started.len() < wanted.get() {
        tracing::info!(threads = started.len(), "the system refuses more threads");
    }
    let builder = match started.len() {
        0 if rayon::current_thread_index().is_some() => return Ok(task()),
        0 => ThreadPoolBuilder::new().num_threads(1).use_current_thread(),
        threads => ThreadPoolBuilder::new().num_threads(threads),
    };
    let hand_over = |worker| match started.pop().map(|thread| thread.send(worker)) {
        Some(Ok(())) => Ok(()),
        _ => Err(io::Error::other("a thread has ended")),
    };
    let pool = builder.spawn_handler(hand_over).build();
    Ok(pool.map_err(|error| Error::Threads(error.to_string()))?.install(task))
}
