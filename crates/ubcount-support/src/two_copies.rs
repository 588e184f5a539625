//! A formula beside a renamed copy of itself, for questions about pairs of models (Padoa, 1901).

use ubcount_formula::{Formula, Lit, Var, VarSet};

pub(crate) struct TwoCopies {
    /// Both copies. The first keeps the original numbers.
    pub(crate) formula: Formula,
    twins: Vec<Var>,
}

impl TwoCopies {
    /// The copies agree on the `shared` variables by having them in common.
    pub(crate) fn new(original: &Formula, shared: impl Fn(Var) -> bool) -> Self {
        let mut formula = original.clone();
        let twins: Vec<Var> =
            original.vars().map(|var| if shared(var) { var } else { formula.new_var() }).collect();
        let twin = |var: Var| twins[var.index()];
        for clause in original.clauses().filter(|clause| clause.iter().any(|l| !shared(l.var()))) {
            formula.add_clause(clause.iter().map(|lit| twin(lit.var()).lit(lit.is_positive())));
        }
        for xor in original.xors().iter().filter(|xor| xor.vars().iter().any(|&var| !shared(var))) {
            formula.add_xor(xor.renamed(twin));
        }
        Self { formula, twins }
    }

    /// The second copy of `var`.
    pub(crate) fn twin(&self, var: Var) -> Var {
        self.twins[var.index()]
    }

    /// Assumptions that the copies differ on `var`. By symmetry one direction is enough.
    pub(crate) fn differing(&self, var: Var) -> [Lit; 2] {
        [var.positive(), self.twin(var).negative()]
    }

    /// A new literal that makes the copies differ on one of `vars`.
    pub(crate) fn differing_somewhere(&mut self, vars: &VarSet) -> Lit {
        let differences: Vec<Lit> = vars.iter().map(|var| self.selector(var, false)).collect();
        let somewhere = self.formula.new_var().positive();
        self.formula.add_clause(differences.into_iter().chain([!somewhere]));
        somewhere
    }

    /// A new literal that makes the copies agree on `var`, or differ on it.
    pub(crate) fn selector(&mut self, var: Var, agree: bool) -> Lit {
        let (selector, twin) = (self.formula.new_var().positive(), self.twin(var).lit(!agree));
        self.formula.add_clause([!selector, var.positive(), twin]);
        self.formula.add_clause([!selector, var.negative(), !twin]);
        selector
    }
}
