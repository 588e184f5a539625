//! The file or pipe that gets models line by line, and how its last line gets whole after a stop.
//!
//! A slow reader leaves the working thread waiting in the middle of a line. On Linux the pipe is then made larger,
//! so that the rest fits at once. Where that is not enough, the stop waits for as long as the reader goes on reading.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A reader that has taken nothing for so long after a stop is given up.
const STALL: Duration = Duration::from_secs(5);
/// A long line goes out in writes of this size, so that its progress shows.
const CHUNK_BYTES: usize = 1 << 16;

pub(crate) struct Stream {
    file: File,
    writes: AtomicU64,
}

impl Stream {
    pub(crate) fn new(file: File) -> Arc<Self> {
        Arc::new(Self { file, writes: AtomicU64::new(0) })
    }

    pub(crate) fn send(&self, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(CHUNK_BYTES).try_for_each(|chunk| {
            self.writes.fetch_add(1, Ordering::Relaxed);
            (&self.file).write_all(chunk)
        })
    }

    /// Grows a pipe to the 1 MiB that any user may ask for. On another kind of file it does nothing.
    #[allow(unsafe_code)]
    pub(crate) fn make_room(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and this command takes an integer.
        unsafe {
            libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(&self.file), libc::F_SETPIPE_SZ, 1 << 20)
        };
    }

    /// See [`Sink::patience`](ubcount_run::Sink::patience).
    pub(crate) fn patience(self: Arc<Self>) -> impl FnMut(Duration) -> bool {
        let (mut seen, mut since) = (0, Duration::ZERO);
        move |waited| {
            self.make_room();
            let writes = self.writes.load(Ordering::Relaxed);
            if writes != seen {
                (seen, since) = (writes, waited);
            }
            waited - since < STALL
        }
    }
}
