//! What mini-buckets are made from.

use ubcount_formula::Lit;

use super::logs::Log;

/// Values that no model has together. The index of a literal's variable is its index in the support.
pub(crate) type Nogood = Vec<Lit>;

/// A scope, whose first variable changes fastest, and the logarithms of the entries over it.
pub(super) type LogTable = (Vec<u32>, Vec<Log>);

/// The factors of a product. The nogoods are numbered first, and the tables after them.
#[derive(Clone, Copy, Default)]
pub(super) struct Factors<'a> {
    /// By variable: the number of its values.
    pub(super) sizes: &'a [usize],
    /// Over Boolean variables, the most wanted first. Any of them may be left out, which loosens the bound.
    pub(super) nogoods: &'a [Nogood],
    /// None is left out.
    pub(super) tables: &'a [LogTable],
    /// By Boolean variable: the logarithms of its chances. Empty if tables carry the weights.
    pub(super) priors: &'a [[Log; 2]],
}

impl Factors<'_> {
    /// The entries of a table over `scope`.
    pub(super) fn length(&self, scope: &[u32]) -> usize {
        scope.iter().map(|&var| self.sizes[var as usize]).product()
    }
}
