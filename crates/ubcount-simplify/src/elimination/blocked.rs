//! Blocked clause elimination (Järvisalo, Biere and Heule, TACAS 2010) outside the projection.
//!
//! A clause is blocked on its literal l if all its resolvents on l are tautologies. Flipping l then
//! repairs any model of the other clauses, which changes no projected variable if l is not one.

use ubcount_formula::Lit;

use crate::database::Database;
use crate::tuning::{BLOCK_EFFORT, MAX_BLOCK_OCCURRENCES};

/// Removes blocked clauses until none is left. Whether there was one.
pub(crate) fn remove_blocked(db: &mut Database) -> bool {
    if !db.settle() {
        return false;
    }
    let deadline = db.deadline(BLOCK_EFFORT);
    let size = db.store.size();
    db.store.touched.fill();
    while let Some(var) = db.store.touched.pop().filter(|_| !db.is_past(deadline)) {
        db.spend(1);
        if !db.is_removable(var) || db.store.xor_count(var) > 0 {
            continue;
        }
        for lit in [var.positive(), var.negative()] {
            if db.store.count(!lit) > MAX_BLOCK_OCCURRENCES {
                continue;
            }
            db.store.purge(var);
            for position in 0..db.store.count(lit) {
                let id = db.store.clauses_with(lit)[position];
                let is_blocked = db.store.clauses_with(!lit).iter().all(|&other| {
                    let (a, b) = (db.store.lits(id), db.store.lits(other));
                    db.budget.spend(1 + a.len().min(b.len()) as u64);
                    clash_twice(a, b)
                });
                if is_blocked {
                    db.remove(id);
                }
                if db.is_past(deadline) {
                    break;
                }
            }
        }
    }
    db.store.size() < size
}

/// Whether two ascending clauses have opposite literals of two variables.
fn clash_twice(a: &[Lit], b: &[Lit]) -> bool {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    short.iter().filter(|&&lit| long.binary_search(&!lit).is_ok()).nth(1).is_some()
}
