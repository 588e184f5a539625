//! Unit propagation, which brings a formula into the form that gate recovery expects.

use ubcount_formula::{Formula, Lit, Var, Xor};

/// A formula as constants and the constraints that they leave. The models are the same.
#[derive(Debug)]
pub(crate) struct Propagated {
    pub(crate) constants: Vec<Lit>,
    /// Free of constants. A clause is sorted and has no variable twice.
    pub(crate) rest: Formula,
}

impl Propagated {
    pub(crate) fn new(formula: &Formula) -> Self {
        let mut values = Values { of: vec![None; formula.var_count()], trail: Vec::new() };
        values.propagate(formula);
        let mut rest = Formula::new(formula.var_count());
        let mut lits: Vec<Lit> = Vec::new();
        for clause in formula.clauses() {
            if clause.iter().any(|&lit| values.holds(lit)) {
                continue;
            }
            lits.clear();
            lits.extend(clause.iter().filter(|lit| values.is_open(lit.var())));
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                rest.add_clause(lits.iter().copied());
            }
        }
        for xor in formula.xors() {
            let open = xor.vars().iter().copied().filter(|&var| values.is_open(var));
            let xor = Xor::new(open, values.open_parity(xor));
            if !xor.vars().is_empty() {
                rest.add_xor(xor);
            } else if xor.parity() {
                rest.add_clause([]);
            }
        }
        Self { constants: values.trail, rest }
    }
}

/// Implied values. A conflict needs no care: it leaves an empty clause in the rest.
struct Values {
    of: Vec<Option<bool>>,
    trail: Vec<Lit>,
}

impl Values {
    fn holds(&self, lit: Lit) -> bool {
        self.of[lit.var().index()] == Some(lit.is_positive())
    }

    fn is_open(&self, var: Var) -> bool {
        self.of[var.index()].is_none()
    }

    /// The parity that the open variables of `xor` must have.
    fn open_parity(&self, xor: &Xor) -> bool {
        xor.vars().iter().fold(xor.parity(), |sum, var| sum ^ self.holds(var.positive()))
    }

    /// Assigns the open variable, if any, of a constraint that has at most one.
    fn settle(&mut self, formula: &Formula, constraint: usize) {
        let implied = if let Some(index) = constraint.checked_sub(formula.clauses().len()) {
            let xor = &formula.xors()[index];
            let open = xor.vars().iter().find(|&&var| self.is_open(var));
            open.map(|var| var.lit(self.open_parity(xor)))
        } else {
            let clause = formula.clause(constraint);
            let open = clause.iter().copied().find(|lit| self.is_open(lit.var()));
            open.filter(|_| !clause.iter().any(|&lit| self.holds(lit)))
        };
        if let Some(lit) = implied {
            self.of[lit.var().index()] = Some(lit.is_positive());
            self.trail.push(lit);
        }
    }

    fn propagate(&mut self, formula: &Formula) {
        let xors = formula.xors().iter().map(Xor::vars);
        let lengths = formula.clauses().map(<[Lit]>::len).chain(xors.map(<[Var]>::len));
        for (constraint, _) in lengths.clone().enumerate().filter(|&(_, length)| length == 1) {
            self.settle(formula, constraint);
        }
        if self.trail.is_empty() {
            return;
        }
        let mut open: Vec<u32> = lengths.map(|length| length as u32).collect();
        let occurrences = formula.constraints_by_variable();
        let mut next = 0;
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            for constraint in occurrences.of(lit.var().index()) {
                open[constraint] -= 1;
                if open[constraint] == 1 {
                    self.settle(formula, constraint);
                }
            }
        }
    }
}
