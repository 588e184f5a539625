//! The work of a long count in *pieces*, which can be kept for a later run or done on other machines.
//!
//! An attempt that foresees a long way cuts the rest along its own grain. A piece's result, and the work that is
//! charged for it, depend on its name alone. The race reads the results in a fixed order. So it takes the same
//! course whether they come from this thread, from a worker or from a record.

pub(crate) mod cubes;
pub(crate) mod divided;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use ubcount_formula::Budget;
use ubcount_numbers::Count;

use crate::methods::{Known, Step};

/// Where the results of a count's pieces are kept, and who does them. See [`Counter::pieces`](crate::Counter::pieces).
///
/// Names and results are single lines of text. They hold for one formula, one set of options and one release.
pub trait Pieces: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The result of a piece, if it is known.
    fn result(&self, name: &str) -> Option<String>;

    /// Keeps a result that this process has found.
    fn keep(&self, name: &str, result: &str);

    /// How many pieces others can do at a time. With 0 this process does them all.
    fn workers(&self) -> usize {
        0
    }

    /// Asks others for a piece, which they give to a [`PieceWorker`](crate::PieceWorker). It may be asked again.
    fn request(&self, _name: &str) {}
}

/// For pieces that only this process's threads share.
#[derive(Debug)]
pub(crate) struct Unkept;

impl Pieces for Unkept {
    fn result(&self, _: &str) -> Option<String> {
        None
    }

    fn keep(&self, _: &str, _: &str) {}
}

/// What tells a piece from the others of its attempt.
pub(crate) type Piece = Vec<i64>;

/// What a piece gives.
#[derive(Default)]
pub(crate) struct Yield {
    pub(crate) count: Count,
    pub(crate) numbers: Vec<i64>,
}

/// Does a piece. `None` if the budget is cancelled.
pub(crate) type Cutter = Arc<dyn Fn(&[i64], &mut Budget) -> Option<Yield> + Send + Sync>;

/// What the pieces of an attempt have given so far.
pub(crate) trait Ledger: Send {
    /// The next pieces, up to `most`. There is at least one.
    fn upcoming(&self, most: usize) -> Vec<Piece>;

    /// Takes the result of the first of those.
    fn merge(&mut self, result: Yield) -> Step;

    fn known(&self) -> Known;

    /// About the work of the next piece.
    fn price(&self) -> u64;

    /// About the work that is left after `spent`.
    fn left(&self, spent: u64) -> f64;
}

/// The price of pieces that are all alike.
pub(crate) struct EvenPrice {
    pub(crate) foreseen: u64,
    pub(crate) done: u64,
}

impl EvenPrice {
    /// The work of so many `pieces`, after `spent` on those that are done. What was foreseen counts as one more.
    pub(crate) fn of(&self, pieces: u64, spent: u64) -> f64 {
        (spent + self.foreseen) as f64 / (self.done + 1) as f64 * pieces as f64
    }
}

pub(crate) type Division = (Cutter, Box<dyn Ledger>);

fn joined(numbers: &[i64]) -> String {
    numbers.iter().map(|number| format!(" {number}")).collect()
}

/// The name of a piece of the attempt with this `label`.
fn name(label: &str, piece: &[i64]) -> String {
    format!("{label}:{}", joined(piece))
}

/// The label and the piece in a [`name`].
pub(crate) fn parse_name(name: &str) -> Option<(&str, Piece)> {
    let (label, numbers) = name.split_once(':')?;
    Some((label, numbers.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?))
}

/// The result of a piece as text: its work, its count and its numbers.
pub(crate) fn perform(cutter: &Cutter, piece: &[i64], limits: &Budget) -> Option<String> {
    let budget = &mut limits.overdraft();
    let Yield { count, numbers } = cutter(piece, budget).filter(|_| !budget.is_cancelled())?;
    Some(format!("{} {count}{}", budget.spent(), joined(&numbers)))
}

fn parse_result(text: &str) -> Option<(u64, Yield)> {
    let mut words = text.split(' ');
    let (work, count) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    Some((
        work,
        Yield { count, numbers: words.map(|word| word.parse().ok()).collect::<Option<_>>()? },
    ))
}
