//! XORs as clauses: eliminate, cut the reduced rows short, and encode each piece.

use ubcount_formula::{Var, Xor};
use ubcount_gf2::{Echelon, Kernel};

/// The longest piece. It takes 2^(length−1) clauses, and longer pieces need fewer new variables.
const PIECE_LENGTH: usize = 4;
/// Systems with more bits than this are encoded as given: elimination would take too long.
const MOST_BITS: usize = 1 << 28;
/// Elimination fills in sparse systems. Its result is used up to this growth in size.
const MOST_GROWTH: usize = 4;

/// Short XORs that have the solutions of `xors`. Each new variable is defined by the old ones.
pub(crate) fn short_pieces(xors: Vec<Xor>, mut new_var: impl FnMut() -> Var) -> Vec<Xor> {
    let mut pieces = Vec::new();
    for xor in eliminated(&xors).unwrap_or(xors) {
        let mut vars = std::collections::VecDeque::from(xor.vars().to_vec());
        while vars.len() > PIECE_LENGTH {
            let sum = new_var();
            pieces.push(Xor::new(vars.drain(..PIECE_LENGTH - 1).chain([sum]), false));
            vars.push_back(sum);
        }
        pieces.push(Xor::new(vars, xor.parity()));
    }
    pieces
}

fn eliminated(xors: &[Xor]) -> Option<Vec<Xor>> {
    let mut vars: Vec<Var> = xors.iter().flat_map(Xor::vars).copied().collect();
    let size = vars.len();
    vars.sort_unstable();
    vars.dedup();
    if vars.len().saturating_mul(xors.len()) > MOST_BITS {
        return None;
    }
    let mut system = Echelon::new(vars.len(), Kernel::detect());
    for xor in xors {
        system.insert(xor.vars().iter().map(|var| vars.partition_point(|v| v < var)), xor.parity());
    }
    if !system.is_consistent() {
        return Some(vec![Xor::new([], true)]);
    }
    let rows = 0..system.rank();
    let reduced_size: usize = rows.clone().map(|row| system.columns_of(row).count()).sum();
    let as_xor = |row| Xor::new(system.columns_of(row).map(|c| vars[c]), system.parity_of(row));
    (reduced_size <= MOST_GROWTH * size).then(|| rows.map(as_xor).collect())
}
