//! The exports of `ubcount-gf2` 0.1.0.

use std::fmt::Debug;

use ubcount_gf2::{Echelon, Kernel, Tableau, ones};

traits! {
    Echelon: [Clone, Debug, Send, Sync];
    Kernel: [Copy, Debug, Send, Sync];
    Tableau: [Clone, Debug, Send, Sync];
}

functions! {
    fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_;
    fn Echelon::new(columns: usize, kernel: Kernel) -> Echelon;
    fn Echelon::insert(this: &mut Echelon, columns: impl IntoIterator<Item = usize>, parity: bool);
    fn Echelon::is_consistent(this: &Echelon) -> bool;
    fn Echelon::rank(this: &Echelon) -> usize;
    fn Echelon::pivots(this: &Echelon) -> &[usize];
    fn Echelon::free_columns(this: &Echelon) -> impl Iterator<Item = usize> + '_;
    fn Echelon::columns_of(this: &Echelon, row: usize) -> impl Iterator<Item = usize> + '_;
    fn Echelon::parity_of(this: &Echelon, row: usize) -> bool;
    fn Echelon::word_operations(this: &Echelon) -> u64;
    fn Kernel::detect() -> Kernel;
    fn Kernel::available() -> Vec<Kernel>;
    fn Kernel::name(this: Kernel) -> &'static str;
    fn Tableau::new(system: &Echelon) -> Tableau;
    fn Tableau::words(this: &Tableau) -> usize;
    fn Tableau::has(this: &Tableau, row: usize, column: usize) -> bool;
    fn Tableau::swap_columns(this: &mut Tableau, a: usize, b: usize);
    fn Tableau::pivot(this: &mut Tableau, row: usize, column: usize);
    fn Tableau::rows_starting_at(this: &Tableau, column: usize, rows: &mut [u64]) -> bool;
    fn Tableau::evaluate(this: &Tableau, values: &[bool], rows: &mut [u64]);
}
