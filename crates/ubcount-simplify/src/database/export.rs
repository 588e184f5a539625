//! From a formula to a [`Database`] and back.

use std::collections::BTreeMap;

use ubcount_formula::{
    Budget, Constraint, Formula, Lit, Reconstruction, Signal, Step, Subformula, Var, Xor,
};
use ubcount_numbers::Count;

use crate::database::Database;
use crate::database::store::{Id, Kind};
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
    export(&mut database, formula)
}

/// What is left of `formula`, from which `database` was loaded. If `formula` is not clausal, the database
/// gives only values and equivalences, and these are substituted into the formula's own constraints.
pub(crate) fn export(database: &mut Database, formula: &Formula) -> Subformula {
    let mut result = database.export(formula);
    result.formula.set_multiplier(result.formula.multiplier() * formula.multiplier());
    result.formula.inherit_denominator(formula);
    tracing::debug!(
        variables = result.formula.var_count(),
        size = result.formula.size(),
        size_before = formula.size(),
        "simplified"
    );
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
                let xor = self.classes.current_xor(&xor);
                let lits = xor.vars().iter().map(|var| rename(var.positive()));
                let parity = lits.clone().fold(xor.parity(), |sum, lit| sum ^ !lit.is_positive());
                if parity || !xor.vars().is_empty() {
                    formula.add_xor(Xor::new(lits.map(Lit::var), parity));
                }
            } else if !self.store.header(id).is_stale {
                formula.add_clause(self.store.lits(id).iter().copied().map(&rename));
            } else if self.classes.current_clause(self.store.lits(id), &mut reduced) {
                formula.add_clause(reduced.iter().copied().map(&rename));
            }
        }
        formula
    }

    /// The constraints of `input`, with each variable's value or its root, put through `rename`.
    fn substituted(
        &mut self,
        input: &Formula,
        var_count: usize,
        rename: impl Fn(Lit) -> Lit,
    ) -> Formula {
        self.spend(3 * input.size());
        let image = |var: Var| {
            let root = self.classes.root(var.positive());
            self.classes.value(root).map_or_else(|| Signal::Lit(rename(root)), Signal::Constant)
        };
        let (images, mut formula): (Vec<Signal>, _) =
            (input.vars().map(image).collect(), Formula::new(var_count));
        let add = |&one: &Constraint<'_>| formula.add_substituted(one, |var| images[var.index()]);
        let dissolved = input.constraints().filter(add).count();
        tracing::debug!(dissolved, "substituted into the stated constraints");
        formula
    }

    /// The weights of `input` by class: for each open root, the products over its members, and for
    /// the members that have a value, the weights of those values.
    fn class_weights(&mut self, input: &Formula) -> (BTreeMap<Var, [Count; 2]>, Vec<Count>) {
        let (mut by_root, mut factors) = (BTreeMap::<Var, [Vec<Count>; 2]>::new(), Vec::new());
        for (var, weights) in input.whole_weights() {
            let root = self.classes.root(var.positive());
            if let Some(value) = self.classes.value(root) {
                factors.push(weights[usize::from(value)].clone());
                continue;
            }
            let products = by_root.entry(root.var()).or_default();
            for value in [false, true] {
                products[usize::from(value == root.is_positive())]
                    .push(weights[usize::from(value)].clone());
            }
        }
        (
            by_root.into_iter().map(|(root, lists)| (root, lists.map(Count::product))).collect(),
            factors,
        )
    }

    /// The projected variables of `input` that have a value, or another's name.
    fn dropped(&mut self, input: &Formula) -> Reconstruction {
        let (mut fixed, mut implied) = (Vec::new(), Vec::new());
        for var in input.projection().iter() {
            let root = self.classes.root(var.positive());
            match (self.classes.value(root), self.classes.name(root)) {
                (Some(value), _) => fixed.push(var.lit(value)),
                (None, name) if name.var() == var => {}
                (None, name) => implied.extend([[name, var.positive()], [!name, var.negative()]]),
            }
        }
        let mut steps = Reconstruction::default();
        [Step::Fixed(fixed), Step::Implied(implied)].into_iter().for_each(|step| steps.push(step));
        steps
    }

    /// What is left of `input`, without its multiplier.
    fn export(&mut self, input: &Formula) -> Subformula {
        if self.is_refuted() {
            return contradiction();
        }
        // A stale or stated constraint may give a root its only occurrence, or lose it one.
        let has_stale =
            !input.is_clausal() || self.store.ids().any(|id| self.store.header(id).is_stale);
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
        let mut formula = match input.is_clausal() {
            true => self.constraints(origin.len(), true, rename),
            false => self.substituted(input, origin.len(), rename),
        };
        formula.set_projection(projection.into_iter().collect());
        let (weights, mut factors) = self.class_weights(input);
        factors.push(formula.multiplier().clone());
        let mut free_weights = BTreeMap::new();
        for (root, [low, high]) in weights {
            if has_stale || self.store.degree(root) > 0 {
                let image = images[root.index()];
                let weights = if image.is_positive() { [low, high] } else { [high, low] };
                formula.set_whole_weights(image.var(), weights);
            } else {
                factors.push(&low + &high);
                let name = self.classes.name(root.positive());
                free_weights
                    .insert(name.var(), if name.is_positive() { [low, high] } else { [high, low] });
            }
        }
        formula.set_multiplier(Count::product(factors) << (free.len() - free_weights.len()));
        let free = (free.into_iter().collect(), free_weights);
        let result = Subformula::new(formula, origin, free, self.dropped(input));
        if !has_stale {
            result
        } else if result.formula.constraints().any(Constraint::is_contradiction) {
            contradiction()
        } else {
            result.then(Subformula::compact(&result.formula))
        }
    }
}
