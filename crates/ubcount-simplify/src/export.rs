//! From a formula to a [`Database`] and back.

use ubcount_formula::{Budget, Count, Formula, Lit, Subformula, Var, VarSet, Xor};

use crate::database::Database;
use crate::store::{Id, Kind};
use crate::tuning::MAX_FOOTPRINT;

/// Loads `formula`, applies `techniques`, and returns what is left.
pub(crate) fn transform(
    formula: &Formula,
    budget: &mut Budget,
    techniques: impl FnOnce(&mut Database),
) -> Subformula {
    if formula.size() > MAX_FOOTPRINT {
        return Subformula::compact(formula);
    }
    // Tables are indexed by variable, so a sparse numbering is made dense first.
    if formula.var_count() > formula.size() {
        let dense = Subformula::compact(formula);
        return dense.then(transform(&dense.formula, budget, techniques));
    }
    let mut database = Database::new(formula, budget);
    techniques(&mut database);
    let mut result = database.export();
    result.formula.set_multiplier(result.formula.multiplier() * formula.multiplier());
    tracing::debug!(
        variables = result.formula.var_count(),
        size = result.formula.size(),
        size_before = formula.size(),
        "simplified"
    );
    result
}

/// A subformula with the given parts.
pub(crate) fn subformula(formula: Formula, origin: Vec<Var>, free: VarSet) -> Subformula {
    let mut result = Subformula::compact(&Formula::default());
    (result.formula, result.origin, result.free) = (formula, origin, free);
    result
}

fn contradiction() -> Subformula {
    let mut formula = Formula::default();
    formula.add_clause([]);
    Subformula::compact(&formula)
}

impl Database<'_> {
    /// The clauses and, if asked, the XORs: over open roots, each put through `rename`.
    pub(crate) fn constraints(
        &mut self,
        var_count: usize,
        with_xors: bool,
        rename: impl Fn(Lit) -> Lit,
    ) -> Formula {
        self.spend(self.store.size() + self.store.end() as usize / 4);
        let mut formula = Formula::new(var_count);
        let mut reduced = Vec::new();
        let is_wanted = |&id: &Id| with_xors || self.store.header(id).kind == Kind::Clause;
        for id in self.store.ids().filter(is_wanted) {
            if let Some(xor) = self.store.xor(id) {
                let xor = self.classes.reduce_xor(&xor);
                let lits = xor.vars().iter().map(|var| rename(var.positive()));
                let parity = lits.clone().fold(xor.parity(), |sum, lit| sum ^ !lit.is_positive());
                if parity || !xor.vars().is_empty() {
                    formula.add_xor(Xor::new(lits.map(Lit::var), parity));
                }
            } else if !self.store.header(id).is_stale {
                formula.add_clause(self.store.lits(id).iter().copied().map(&rename));
            } else if self.classes.reduce_clause(self.store.lits(id), &mut reduced) {
                formula.add_clause(reduced.iter().copied().map(&rename));
            }
        }
        formula
    }

    fn export(&mut self) -> Subformula {
        if self.is_refuted() {
            return contradiction();
        }
        // A stale constraint may give a root its only occurrence, or lose it one.
        let has_stale = self.store.ids().any(|id| self.store.header(id).is_stale);
        let mut root_named = vec![None; self.store.var_count()];
        for root in self.store.vars().filter(|&var| self.classes.is_open(var)) {
            let name = self.classes.name(root.positive());
            root_named[name.var().index()] = Some(root.lit(name.is_positive()));
        }
        let mut images = vec![Lit::from_code(0); self.store.var_count()];
        let (mut origin, mut projection, mut free) = (Vec::new(), Vec::new(), Vec::new());
        for (name, root) in self.store.vars().zip(root_named) {
            let Some(root) = root else { continue };
            let is_projected = self.classes.is_projected(root.var());
            if has_stale || self.store.degree(root.var()) > 0 {
                let image = Var::from_index(origin.len());
                images[root.var().index()] = image.lit(root.is_positive());
                origin.push(name);
                projection.extend(is_projected.then_some(image));
            } else if is_projected {
                free.push(name);
            }
        }
        let rename = |lit: Lit| images[lit.var().index()] ^ !lit.is_positive();
        let mut formula = self.constraints(origin.len(), true, rename);
        formula.set_projection(projection.into_iter().collect());
        formula.set_multiplier(Count::power_of_two(free.len()));
        let result = subformula(formula, origin, free.into_iter().collect());
        if !has_stale {
            result
        } else if result.formula.clauses().any(<[Lit]>::is_empty)
            || result.formula.xors().iter().any(|xor| xor.vars().is_empty())
        {
            contradiction()
        } else {
            result.then(Subformula::compact(&result.formula))
        }
    }
}
