//! A child process with all that it starts.
//!
//! Everywhere, these are found through the child's own process group. On Linux this process also
//! adopts orphans and walks `/proc`, which finds those that left the group, and measures memory.

use std::fs;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::wait;
use nix::unistd::{Pid, SysconfVar, getpgid, sysconf};

/// The descendants of this process. Dropping it kills and reaps them.
pub(super) struct ProcessTree {
    group: Pid,
    page_bytes: u64,
}

impl ProcessTree {
    /// Starts `command`. Call it from the main thread: on Linux the child dies with that thread.
    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        #[cfg(target_os = "linux")]
        #[expect(unsafe_code, reason = "only the child itself can ask for a death signal")]
        {
            use nix::sys::prctl;
            prctl::set_child_subreaper(true)?;
            let die_with_parent = || Ok(prctl::set_pdeathsig(Signal::SIGKILL)?);
            // SAFETY: the closure makes one system call, and neither allocates nor locks.
            unsafe { command.pre_exec(die_with_parent) };
        }
        let page_bytes = sysconf(SysconfVar::PAGE_SIZE)?.unwrap_or_default() as u64;
        let child = command.process_group(0).spawn()?;
        let group = Pid::from_raw(child.id() as i32);
        Ok((child, Self { group, page_bytes }))
    }

    /// Sends `signal` to each process once: ubcount gives up its bounds at a second SIGTERM.
    pub(super) fn signal(&self, signal: Signal) {
        // An error means that the process has ended already.
        killpg(self.group, signal).ok();
        for pid in descendants().into_iter().filter(|&pid| getpgid(Some(pid)) != Ok(self.group)) {
            kill(pid, signal).ok();
        }
    }

    /// The resident memory of all processes together; 0 where there is no `/proc`.
    pub(super) fn resident_bytes(&self) -> u64 {
        let pages = |pid| {
            let statm = fs::read_to_string(format!("/proc/{pid}/statm")).ok()?;
            statm.split(' ').nth(1)?.parse::<u64>().ok()
        };
        descendants().into_iter().filter_map(pages).sum::<u64>() * self.page_bytes
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        self.signal(Signal::SIGKILL);
        while wait().is_ok() {
            for pid in descendants() {
                kill(pid, Signal::SIGKILL).ok();
            }
        }
    }
}

fn descendants() -> Vec<Pid> {
    let mut found = children(Pid::this());
    let mut next = 0;
    while let Some(&pid) = found.get(next) {
        found.extend(children(pid));
        next += 1;
    }
    found
}

fn children(pid: Pid) -> Vec<Pid> {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    let lists: String = threads
        .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    lists.split_whitespace().filter_map(|pid| pid.parse().ok()).map(Pid::from_raw).collect()
}
