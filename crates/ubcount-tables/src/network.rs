//! A formula as short constraints, over variables that are summed or hidden.
//!
//! A long clause or XOR becomes a chain of gates. Each new variable is a function of earlier ones, so
//! the count stays. It is hidden if it depends on a hidden one, and is otherwise summed.

use arrayvec::ArrayVec;
use ubcount_formula::{Formula, Lit, Var, Xor};
use ubcount_graph::Hypergraph;
use ubcount_numbers::Count;

use crate::tuning::LONGEST_CONSTRAINT;

/// A table of truth values. Bit `i` of an index is the value of variable `i` of the scope.
pub(crate) struct Constraint {
    pub(crate) scope: ArrayVec<Var, LONGEST_CONSTRAINT>,
    pub(crate) allowed: u64,
}

pub(crate) struct Network {
    pub(crate) constraints: Vec<Constraint>,
    /// By variable: whether it only needs to have some value.
    pub(crate) is_hidden: Vec<bool>,
    pub(crate) multiplier: Count,
}

impl Network {
    pub(crate) fn new(formula: &Formula) -> Self {
        let is_projected = formula.projection().to_mask(formula.var_count());
        let mut network = Self {
            constraints: Vec::new(),
            is_hidden: is_projected.into_iter().map(|is_projected| !is_projected).collect(),
            multiplier: formula.multiplier().clone(),
        };
        let is_short = |length: usize| length <= LONGEST_CONSTRAINT;
        let clauses = formula.clauses().map(|lits| (lits.to_vec(), false));
        let mut long = Vec::new();
        for (lits, is_parity) in
            clauses.chain(formula.xors().iter().filter_map(odd_lits).map(|lits| (lits, true)))
        {
            if is_short(lits.len()) {
                network.require(&lits, is_parity)
            } else {
                long.push((lits, is_parity))
            }
        }
        // A chain that follows the short constraints widens them by one variable at most.
        let places =
            if long.is_empty() { Vec::new() } else { network.hypergraph().breadth_first(0) };
        for (mut lits, is_parity) in long {
            lits.sort_by_key(|lit| {
                (network.is_hidden[lit.var().index()], places[lit.var().index()])
            });
            let link = |so_far: Lit, &lit: &Lit| network.gate([so_far, lit], is_parity);
            let all_but_last = lits[1..lits.len() - 1].iter().fold(lits[0], link);
            network.require(&[all_but_last, lits[lits.len() - 1]], is_parity);
        }
        network
    }

    /// Requires that an odd number of `lits` hold, or else any.
    fn require(&mut self, lits: &[Lit], is_parity: bool) {
        self.add(
            lits,
            |holding| if is_parity { holding.count_ones() % 2 == 1 } else { holding != 0 },
        );
    }

    fn gate(&mut self, [a, b]: [Lit; 2], is_parity: bool) -> Lit {
        let output = Var::from_index(self.is_hidden.len()).positive();
        self.is_hidden.push(self.is_hidden[a.var().index()] || self.is_hidden[b.var().index()]);
        self.add(&[a, b, output], |holding| {
            let value = if is_parity { matches!(holding & 3, 1 | 2) } else { holding & 3 != 0 };
            value == (holding & 4 != 0)
        });
        output
    }

    /// `allows` gets the literals that hold, as bits.
    fn add(&mut self, lits: &[Lit], allows: impl Fn(u32) -> bool) {
        let mut scope = ArrayVec::new();
        let place = |lit: &Lit| {
            scope.iter().position(|&var| var == lit.var()).unwrap_or_else(|| {
                scope.push(lit.var());
                scope.len() - 1
            })
        };
        let places: ArrayVec<usize, LONGEST_CONSTRAINT> = lits.iter().map(place).collect();
        let holding = |row: u32| {
            let holds = |(lit, place): (&Lit, &usize)| (row >> place & 1 == 1) == lit.is_positive();
            lits.iter().zip(&places).rev().fold(0, |bits, pair| bits << 1 | u32::from(holds(pair)))
        };
        let rows = 0..1 << scope.len();
        let allowed = rows.fold(0, |word, row| word | u64::from(allows(holding(row))) << row);
        // The clauses of a gate usually follow each other.
        match self.constraints.last_mut().filter(|last| last.scope == scope) {
            Some(last) => last.allowed &= allowed,
            None => self.constraints.push(Constraint { scope, allowed }),
        }
    }

    pub(crate) fn hypergraph(&self) -> Hypergraph {
        let scopes = self.constraints.iter().map(|constraint| constraint.scope.iter().copied());
        Hypergraph::of_scopes(self.is_hidden.len(), scopes)
    }
}

/// Literals of which an odd number hold exactly when `xor` does; `None` if it always does.
fn odd_lits(xor: &Xor) -> Option<Vec<Lit>> {
    let lit = |(place, var): (usize, &Var)| var.lit(place > 0 || xor.parity());
    (xor.parity() || !xor.vars().is_empty())
        .then(|| xor.vars().iter().enumerate().map(lit).collect())
}
