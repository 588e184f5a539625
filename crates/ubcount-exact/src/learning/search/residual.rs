//! What is left of a table under a partial assignment, as the state of an automaton.
//!
//! Equal truth tables are one state, whichever assignment led to them, so that the cache sees equal
//! subproblems as equal. States and transitions are made when first needed.

use rustc_hash::FxHashMap;

use crate::learning::truth_table::{ARITY, cofactor, depends, rows};

/// A state: its number, then a bit for whether it forces anything, then its support.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Residual(u32);

impl Residual {
    const UNKNOWN: Self = Self(u32::MAX);

    /// The slots that the function depends on, as bits.
    #[inline]
    pub(crate) fn support(self) -> u32 {
        self.0 & ((1 << ARITY) - 1)
    }

    /// Whether the function is false or implies a literal.
    #[inline]
    pub(crate) fn is_forcing(self) -> bool {
        self.0 >> ARITY & 1 == 1
    }

    /// A small number that no other state has.
    #[inline]
    pub(crate) fn number(self) -> u32 {
        self.0 >> (ARITY + 1)
    }
}

/// A value for the variable at a slot.
#[inline]
pub(crate) fn step(slot: usize, value: bool) -> usize {
    2 * slot + usize::from(value)
}

struct State {
    word: u64,
    /// The steps that the function implies, as bits.
    implied: u32,

    next: [Residual; 2 * ARITY],
}

/// The states met so far.
#[derive(Default)]
pub(crate) struct Residuals {
    states: Vec<State>,
    by_word: FxHashMap<u64, Residual>,
}

impl Residuals {
    /// The most states that a [`Residual`] can tell apart.
    pub(crate) const LIMIT: usize = (1 << (31 - ARITY)) - 1;

    /// The number of states.
    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    /// The state of a truth table.
    pub(crate) fn intern(&mut self, word: u64) -> Residual {
        *self.by_word.entry(word).or_insert_with(|| {
            let (mut support, mut implied) = (0, 0);
            for slot in (0..ARITY).filter(|&slot| depends(word, slot)) {
                support |= 1 << slot;
                for value in [false, true] {
                    implied |= u32::from(word & rows(slot, !value) == 0) << step(slot, value);
                }
            }
            assert!(self.states.len() < Self::LIMIT, "the search stops long before this");
            let head = (self.states.len() as u32) << 1 | u32::from(word == 0 || implied != 0);
            self.states.push(State { word, implied, next: [Residual::UNKNOWN; 2 * ARITY] });
            Residual(head << ARITY | support)
        })
    }

    /// The state after a [`step`].
    #[inline]
    pub(crate) fn after(&mut self, residual: Residual, step: usize) -> Residual {
        match self.states[residual.number() as usize].next[step] {
            Residual::UNKNOWN => self.explore(residual, step),
            next => next,
        }
    }

    #[cold]
    fn explore(&mut self, residual: Residual, step: usize) -> Residual {
        let next = self.intern(cofactor(self.word(residual), step / 2, step % 2 == 1));
        self.states[residual.number() as usize].next[step] = next;
        next
    }

    /// The truth table of a state.
    #[inline]
    pub(crate) fn word(&self, residual: Residual) -> u64 {
        self.states[residual.number() as usize].word
    }

    /// The [`step`]s that a state implies, as bits.
    #[inline]
    pub(crate) fn implied(&self, residual: Residual) -> u32 {
        self.states[residual.number() as usize].implied
    }
}
