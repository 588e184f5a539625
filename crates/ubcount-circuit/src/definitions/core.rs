//! One definition of a variable as a set of its clauses, for resolution to eliminate it by.
//!
//! Clauses *define* x if, with x struck out of them, they have no model: every assignment to the
//! neighbours then forces a value on x.

use ubcount_formula::Var;

use super::clauses::{ClauseId, Clauses};

/// The neighbours that a [`Table`] covers.
const WIDTH: usize = 8;

/// A set of assignments to the neighbours, one bit each.
type Table = [u64; 1 << (WIDTH - 6)];

const EMPTY: Table = [0; _];
const FULL: Table = [u64::MAX; _];

/// The assignments in which the neighbour at `position` is true.
fn column(position: usize) -> Table {
    std::array::from_fn(|word| match position {
        0..6 => (u64::MAX / ((1 << (1 << position)) + 1)) << (1 << position),
        _ => (word as u64 >> (position - 6) & 1).wrapping_neg(),
    })
}

fn intersection(a: Table, b: Table) -> Table {
    std::array::from_fn(|word| a[word] & b[word])
}

/// The room in which to find definitions.
pub struct CoreFinder {
    columns: [Table; WIDTH],
    ids: Vec<ClauseId>,
    neighbours: Vec<Var>,
    /// A clause, its models, and the common models of those before it.
    taken: Vec<(ClauseId, Table, Table)>,
}

impl Default for CoreFinder {
    fn default() -> Self {
        let columns = std::array::from_fn(column);
        Self { columns, ids: Vec::new(), neighbours: Vec::new(), taken: Vec::new() }
    }
}

impl CoreFinder {
    /// Appends a minimal definition of `var`, whose lists are purged, if it finds one. Returns the
    /// work done.
    pub fn find(
        &mut self,
        store: &impl Clauses,
        var: Var,
        definition: &mut Vec<ClauseId>,
    ) -> usize {
        // Encoders write a gate before the gates that read it, so the oldest clauses come first.
        self.ids.clear();
        self.ids.extend_from_slice(store.clauses_with(var.positive()));
        self.ids.extend_from_slice(store.clauses_with(var.negative()));
        self.ids.sort_unstable();
        self.neighbours.clear();
        self.taken.clear();
        let mut common = FULL;
        for position in 0..self.ids.len() {
            let Some(table) = self.table(store, self.ids[position], var) else { continue };
            self.taken.push((self.ids[position], table, common));
            common = intersection(common, table);
            if common == EMPTY {
                let mut kept = FULL;
                for &(id, table, before) in self.taken.iter().rev() {
                    if intersection(before, kept) != EMPTY {
                        kept = intersection(kept, table);
                        definition.push(id);
                    }
                }
                break;
            }
        }
        4 * self.ids.len()
    }

    /// The models of a clause without `var`, if its other variables fit among the neighbours.
    fn table(&mut self, store: &impl Clauses, id: ClauseId, var: Var) -> Option<Table> {
        let known = self.neighbours.len();
        let mut table = EMPTY;
        for lit in store.lits(id).iter().filter(|lit| lit.var() != var) {
            let position = self.neighbours.iter().position(|&other| other == lit.var());
            let position = position.unwrap_or_else(|| {
                self.neighbours.push(lit.var());
                self.neighbours.len() - 1
            });
            let Some(column) = self.columns.get(position) else {
                self.neighbours.truncate(known);
                return None;
            };
            let flip = if lit.is_positive() { 0 } else { u64::MAX };
            table = std::array::from_fn(|word| table[word] | (column[word] ^ flip));
        }
        Some(table)
    }
}
