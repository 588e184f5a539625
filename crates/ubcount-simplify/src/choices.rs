//! Bringing out the *choices* of a small formula: the clauses of which exactly one literal is true.

mod codes;
mod pigeonholes;
mod refinement;
mod symmetry;

use ubcount_dpll::parts::{Board, Layout};
use ubcount_formula::{Budget, Formula};

use crate::normalize;

/// A formula with the count of `formula`, multiplier included, if that is mostly made of choices. Its
/// variables need not be those of `formula`.
pub fn as_choices(formula: &Formula, budget: &mut Budget) -> Option<Formula> {
    let decoded = codes::decoded(formula, budget);
    let mut formula =
        decoded.map_or_else(|| formula.clone(), |one| normalize(&one, budget).formula);
    let mut board = board_of(&formula, budget)?;
    if let Some(tighter) = pigeonholes::tightened(&formula, &board, budget) {
        formula = normalize(&tighter, budget).formula;
        board = board_of(&formula, budget)?;
    }
    if formula.var_count() > 0 && 2 * Layout::new(&board)?.chosen_vars() < formula.var_count() {
        return None;
    }
    while let Some(broken) = symmetry::broken(&formula, &board, budget) {
        formula = normalize(&broken, budget).formula;
        board = board_of(&formula, budget)?;
    }
    Some(formula)
}

fn board_of(formula: &Formula, budget: &mut Budget) -> Option<Board> {
    let board = Board::new(formula)?;
    budget.spend(8 * formula.size() as u64);
    Some(board)
}
