//! Replacing binary codes by domains.
//!
//! An encoder may write a value as a few bits, which then occur together in clauses and propagate
//! badly. Each such *code* gets a new variable for each of its allowed values, of which exactly one is
//! true. Values and allowed assignments to the bits correspond one to one, so the count stays.

use ubcount_formula::{Budget, Formula, Lit, Partition, Step, Var};
use ubcount_numbers::Count;

use crate::tuning::{MOST_CODE_BITS, MOST_CODED_VARS, MOST_DECODED_GROWTH};

/// The bits of a value, and the allowed assignments to them, each with the literal that names it.
struct Code {
    bits: Vec<Var>,
    values: Vec<(usize, Lit)>,
}

impl Code {
    fn lit(&self, value: usize, position: usize) -> Lit {
        self.bits[position].lit(value >> position & 1 == 1)
    }

    fn satisfies(&self, value: usize, clause: &[Lit]) -> bool {
        (0..self.bits.len()).any(|position| clause.contains(&self.lit(value, position)))
    }

    /// The names of the values that satisfy `clause`, or of those that do not.
    fn names(&self, clause: &[Lit], satisfying: bool) -> Vec<Lit> {
        let values = self.values.iter().filter(|one| self.satisfies(one.0, clause) == satisfying);
        values.map(|one| one.1).collect()
    }
}

/// `None` unless most variables are in codes.
pub(super) fn decoded(formula: &Formula, budget: &mut Budget) -> Option<(Formula, Step)> {
    (formula.xors().is_empty() && formula.var_count() <= MOST_CODED_VARS).then_some(())?;
    let mut codes = codes(formula, budget);
    let mut homes = vec![None; formula.var_count()];
    for (home, code) in codes.iter().enumerate() {
        code.bits.iter().for_each(|bit| homes[bit.index()] = Some(home));
    }
    (2 * homes.iter().flatten().count() > formula.var_count()).then_some(())?;
    let home = |lit: &Lit| homes[lit.var().index()];
    let only_home = |clause: &[Lit]| {
        home(clause.first()?).filter(|&first| clause.iter().all(|lit| home(lit) == Some(first)))
    };
    let mut own_clauses = vec![Vec::new(); codes.len()];
    for clause in formula.clauses() {
        only_home(clause).into_iter().for_each(|home| own_clauses[home].push(clause));
    }

    let mut result = formula.without_constraints();
    let old = formula.projection();
    let mut projection: Vec<Var> = old.iter().filter(|var| homes[var.index()].is_none()).collect();
    let (table, mut meanings) = (formula.weight_table(), Vec::new());
    for (code, own) in codes.iter_mut().zip(own_clauses) {
        let allowed = (0..1 << code.bits.len())
            .filter(|&value| own.iter().all(|clause| code.satisfies(value, clause)));
        code.values = allowed.map(|value| (value, result.new_var().positive())).collect();
        result.add_clause(code.values.iter().map(|one| one.1));
        let shown: Vec<usize> =
            (0..code.bits.len()).filter(|&position| old.contains(code.bits[position])).collect();
        for (earlier, &(value, name)) in code.values.iter().enumerate() {
            code.values[..earlier].iter().for_each(|other| result.add_clause([!other.1, !name]));
            let lits = shown.iter().map(|&position| code.lit(value, position));
            if shown.len() < code.bits.len() {
                // The projected bits stay, and follow the existential domain.
                lits.clone().for_each(|lit| result.add_clause([!name, lit]));
                projection.extend(lits.map(Lit::var));
                continue;
            }
            projection.push(name.var());
            meanings.extend(lits.clone().map(|lit| [name, lit]));
            let weight = Count::product(lits.filter_map(|lit| {
                Some(
                    table.get(lit.var().index())?.as_ref()?[usize::from(lit.is_positive())].clone(),
                )
            }));
            if weight != Count::ONE {
                result.set_whole_weights(name.var(), [Count::ONE, weight]);
            }
        }
    }
    result.set_projection(projection.into_iter().collect());

    for clause in formula.clauses().filter(|clause| only_home(clause).is_none()) {
        let mut touched: Vec<usize> = clause.iter().filter_map(home).collect();
        touched.sort_unstable();
        touched.dedup();
        let rest = clause.iter().copied().filter(|lit| home(lit).is_none()).collect();
        add_over_values(&mut result, clause, rest, touched.iter().map(|&home| &codes[home]));
        budget.spend(20 * clause.len() as u64);
        (result.size() <= MOST_DECODED_GROWTH * formula.size()).then_some(())?;
    }
    Some((result, Step::Implied(meanings)))
}

/// Adds `clause`, whose literals outside the `codes` are `rest`. Where it joins two things it becomes
/// binary clauses, one for each pair of values that it forbids.
fn add_over_values<'a>(
    formula: &mut Formula,
    clause: &[Lit],
    rest: Vec<Lit>,
    codes: impl ExactSizeIterator<Item = &'a Code>,
) {
    let is_binary = rest.len() + codes.len() <= 2;
    let mut clauses = vec![rest];
    for code in codes {
        let failing = code.names(clause, false);
        if is_binary || failing.len() <= 1 {
            let without =
                |&name: &Lit| clauses.iter().map(move |lits| [lits, &[!name][..]].concat());
            clauses = failing.iter().flat_map(without).collect();
        } else {
            clauses.iter_mut().for_each(|lits| lits.extend(code.names(clause, true)));
        }
    }
    clauses.into_iter().for_each(|lits| formula.add_clause(lits));
}

/// The small sets of variables that share three quarters of their long clauses.
fn codes(formula: &Formula, budget: &mut Budget) -> Vec<Code> {
    let mut occurrences = vec![Vec::new(); formula.var_count()];
    for clause in
        formula.clauses().filter(|clause| (3..=3 * MOST_CODE_BITS).contains(&clause.len()))
    {
        clause.iter().for_each(|lit| occurrences[lit.var().index()].push(clause));
        budget.spend((clause.len() * clause.len()) as u64 / 2);
    }
    let mut sets = Partition::new(formula.var_count());
    let mut shared = vec![0; formula.var_count()];
    for (var, clauses) in occurrences.iter().enumerate().filter(|(_, clauses)| clauses.len() > 2) {
        let others = clauses.iter().flat_map(|clause| clause.iter().map(|lit| lit.var().index()));
        others.clone().for_each(|other| shared[other] += 1);
        for other in others {
            let most = clauses.len().max(occurrences[other].len());
            if 4 * std::mem::take(&mut shared[other]) >= 3 * most {
                sets.join(var, other);
            }
        }
    }
    let mut members = vec![Vec::new(); formula.var_count()];
    formula.vars().for_each(|var| members[sets.leader(var.index())].push(var));
    members.retain(|bits| (2..=MOST_CODE_BITS).contains(&bits.len()));
    members.into_iter().map(|bits| Code { bits, values: Vec::new() }).collect()
}
