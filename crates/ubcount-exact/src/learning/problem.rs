//! The form in which the search takes a formula: small tables over variables with roles.

use ubcount_formula::Var;

use crate::learning::truth_table::Table;

/// What a variable means for the count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Its values are counted, and it is an input.
    Counted,
    /// Its values are counted, and it is the output of a gate.
    Gate,
    /// It only needs to have some value.
    Existential,
}

/// Tables that must all hold. The count is that of the assignments to the variables that are not
/// existential.
pub(crate) struct Problem {
    pub roles: Vec<Role>,
    /// By variable: its number in the network.
    pub origin: Vec<Var>,
    pub tables: Vec<Table>,
    /// The tables from here on are gates: each allows exactly one value of its first variable,
    /// which is not `Counted` and occurs in no later table.
    pub first_gate: usize,
}

impl Problem {
    /// Keeps the variables in `order`, which covers the tables, and numbers them by their slots.
    pub(crate) fn renumber(&mut self, order: &[u32]) {
        let mut names = vec![Var::from_index(0); self.roles.len()];
        for (name, &var) in order.iter().enumerate() {
            names[var as usize] = Var::from_index(name);
        }
        self.roles = order.iter().map(|&var| self.roles[var as usize]).collect();
        self.origin = order.iter().map(|&var| self.origin[var as usize]).collect();
        for var in self.tables.iter_mut().flat_map(|table| &mut table.scope) {
            *var = names[var.index()];
        }
    }
}
