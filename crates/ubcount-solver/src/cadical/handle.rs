//! A CaDiCaL instance that ignores the environment, and dies quietly when it is refused memory.
//!
//! CaDiCaL is not exception safe: after a throw it may lack a clause, and even its destructor may
//! crash. So a dead instance is leaked, takes no more calls, and answers [`Outcome::Unknown`].

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::NonNull;

// Only for the library that it builds.
use ::cadical as _;
use ubcount_formula::{Budget, Lit, Var};

use crate::Outcome;

/// CaDiCaL takes each option from the environment variable with this prefix and the option's name.
const OPTION_PREFIX: &str = "cadical_";

/// What the functions of `shield.cpp` return.
const THREW: c_int = -1;
const SATISFIABLE: c_int = 10;
const UNSATISFIABLE: c_int = 20;

type Raw = NonNull<c_void>;

unsafe extern "C" {
    safe fn ubcount_cadical_new() -> Option<Raw>;
    fn ubcount_cadical_reset_option(solver: Raw, name: *const c_char) -> c_int;
    fn ubcount_cadical_add(solver: Raw, lits: *const c_int, length: usize) -> c_int;
    fn ubcount_cadical_solve(
        solver: Raw,
        assumptions: *const c_int,
        length: usize,
        conflict_limit: c_int,
        must_stop: extern "C" fn(*const c_void) -> c_int,
        state: *const c_void,
        conflicts: &mut u64,
    ) -> c_int;
    fn ubcount_cadical_failed(solver: Raw, lit: c_int) -> c_int;
    // These three do not allocate.
    fn ccadical_val(solver: Raw, lit: c_int) -> c_int;
    fn ccadical_active(solver: Raw) -> i64;
    fn ccadical_release(solver: Raw);
}

pub(super) struct Handle {
    /// `None` once dead.
    raw: Option<Raw>,
    /// The last answer, until the solver changes. CaDiCaL aborts if asked in the wrong state.
    outcome: Outcome,
    /// Scratch space for literals as DIMACS numbers.
    numbers: Vec<c_int>,
}

// SAFETY: an instance is owned by its handle, and is tied to no thread.
unsafe impl Send for Handle {}

impl Handle {
    pub(super) fn new() -> Self {
        let mut handle =
            Self { raw: ubcount_cadical_new(), outcome: Outcome::Unknown, numbers: Vec::new() };
        for (key, _) in std::env::vars_os() {
            let key = key.to_string_lossy().to_ascii_lowercase();
            if let Some(Ok(name)) = key.strip_prefix(OPTION_PREFIX).map(CString::new) {
                // SAFETY: the instance is alive and still empty, and `name` ends in a NUL.
                handle.call(|raw, _| unsafe { ubcount_cadical_reset_option(raw, name.as_ptr()) });
            }
        }
        handle
    }

    pub(super) fn is_dead(&self) -> bool {
        self.raw.is_none()
    }

    /// The variables that are neither fixed nor eliminated.
    pub(super) fn active_vars(&self) -> u64 {
        // SAFETY: the instance is alive.
        self.raw.map_or(0, |raw| unsafe { ccadical_active(raw) }.unsigned_abs())
    }

    pub(super) fn add_clause(&mut self, lits: impl Iterator<Item = Lit>) {
        self.load(lits);
        // SAFETY: the instance is alive, and the pointer and the length are those of a slice.
        self.call(|raw, lits| unsafe { ubcount_cadical_add(raw, lits.as_ptr(), lits.len()) });
    }

    /// The answer and the conflicts that it took. Of `budget` only the cancel flags count.
    pub(super) fn solve(
        &mut self,
        assumptions: impl Iterator<Item = Lit>,
        conflict_limit: u64,
        budget: &Budget,
    ) -> (Outcome, u64) {
        extern "C" fn must_stop(state: *const c_void) -> c_int {
            // SAFETY: it is the `budget` of the call that is under way.
            unsafe { &*state.cast::<Budget>() }.is_cancelled().into()
        }
        let state = std::ptr::from_ref(budget).cast();
        self.load(assumptions);
        let (limit, mut conflicts) = (c_int::try_from(conflict_limit).unwrap_or(-1), 0);
        // SAFETY: as in `add_clause`. CaDiCaL forgets the two pointers before the call returns,
        // unless it throws, and then it never runs again.
        let status = self.call(|raw, lits| unsafe {
            let (lits, length) = (lits.as_ptr(), lits.len());
            ubcount_cadical_solve(raw, lits, length, limit, must_stop, state, &mut conflicts)
        });
        self.outcome = match status {
            SATISFIABLE => Outcome::Sat,
            UNSATISFIABLE => Outcome::Unsat,
            _ => Outcome::Unknown,
        };
        (self.outcome, conflicts)
    }

    /// The value of `var` in the model, if there is a model.
    pub(super) fn value(&self, var: Var) -> Option<bool> {
        let raw = self.raw.filter(|_| self.outcome == Outcome::Sat)?;
        // SAFETY: the instance is alive and has a model.
        Some(unsafe { ccadical_val(raw, var.to_dimacs()) } > 0)
    }

    /// Whether the refutation may need `assumption`. If the instance dies on the question, it may.
    pub(super) fn has_failed(&mut self, assumption: Lit) -> bool {
        // SAFETY: the instance is alive and has a refutation.
        let ask = |raw, _: &_| unsafe { ubcount_cadical_failed(raw, assumption.to_dimacs()) };
        self.outcome == Outcome::Unsat && self.call(ask) != 0
    }

    fn load(&mut self, lits: impl Iterator<Item = Lit>) {
        self.outcome = Outcome::Unknown;
        self.numbers.clear();
        self.numbers.extend(lits.map(Lit::to_dimacs));
    }

    /// Calls a function of `shield.cpp` on the instance and the loaded literals, if it is alive.
    fn call(&mut self, function: impl FnOnce(Raw, &[c_int]) -> c_int) -> c_int {
        let result = self.raw.map_or(THREW, |raw| function(raw, &self.numbers));
        if result == THREW {
            self.raw = None;
        }
        result
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some(raw) = self.raw {
            // SAFETY: the instance is alive, and this was its only owner.
            unsafe { ccadical_release(raw) };
        }
    }
}
