//! Turns a failed allocation, in Rust or in CaDiCaL, into a stop with an answer instead of an abort.
//!
//! A working thread that is refused memory raises a flag and sleeps for good. The supervisor sees
//! the flag and reports, drawing on a reserve if it is refused too. So no thread may allocate while
//! it holds a lock that the supervisor takes.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::exit::Status;

/// Ample for a report. It is never touched, so it takes no resident memory.
const RESERVE: Layout = Layout::new::<[u8; 4 << 20]>();

static STRUCK: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The supervisor's reserve, which is null once spent. `None` on a working thread.
    static RESERVED: Cell<Option<*mut u8>> = const { Cell::new(None) };
}

/// Makes the calling thread the one that outlives a failed allocation.
pub(crate) fn prepare() {
    // SAFETY: the layout is not empty.
    RESERVED.set(Some(unsafe { System.alloc(RESERVE) }));
    #[cfg(unix)]
    {
        unsafe extern "C" {
            /// `std::set_new_handler`, under its name in the Itanium C++ ABI.
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        // SAFETY: the signature is the C++ one, and a handler may free memory or never return.
        unsafe { set_new_handler(on_refusal) };
    }
}

/// Whether a working thread has been refused memory.
pub(crate) fn has_struck() -> bool {
    STRUCK.load(Ordering::Relaxed)
}

/// Returns only if the allocation is worth another try.
#[cold]
extern "C" fn on_refusal() {
    let Some(reserve) = RESERVED.get() else {
        STRUCK.store(true, Ordering::Relaxed);
        loop {
            std::thread::sleep(Duration::from_secs(u32::MAX.into()));
        }
    };
    if reserve.is_null() {
        crate::display::say_plain("error: out of memory\n");
        Status::Stopped.exit();
    }
    RESERVED.set(Some(null_mut()));
    // SAFETY: `prepare` allocated it with this layout, and its only pointer was just erased.
    unsafe { System.dealloc(reserve, RESERVE) };
}

#[inline]
fn insist(mut allocate: impl FnMut() -> *mut u8) -> *mut u8 {
    loop {
        match allocate() {
            block if block.is_null() => on_refusal(),
            block => return block,
        }
    }
}

struct Insistent;

#[global_allocator]
static ALLOCATOR: Insistent = Insistent;

// SAFETY: each method returns a block from `System` for the same arguments, and none unwinds.
unsafe impl GlobalAlloc for Insistent {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        insist(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and a failed try leaves `block` as it was.
        insist(|| unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}
