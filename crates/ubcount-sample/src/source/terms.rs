//! Reads one wide clause as a DNF over the support.
//!
//! Each literal of the clause implies some literals of the support, by binary clauses. Those are its *term*.
//! Every model satisfies the clause, and so some term. That needs only one direction of a term's definition,
//! and holds whatever else the formula says.

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Constraint, Formula, Lit, Operator, PackedLists};

use crate::tuning::source_terms::{FEWEST_TERMS, LEAST_SHARE, MOST_STEPS_PER_LITERAL};

pub(crate) struct Terms {
    /// The codes of each term's literals. No variable is twice in a term.
    pub(crate) lits: PackedLists,
    /// Whether every assignment that satisfies a term extends to a model.
    pub(crate) is_exact: bool,
}

impl Terms {
    /// `None` unless the terms make up a good share of `formula`. `is_drawn` tells the support, by variable.
    pub(crate) fn find(
        formula: &Formula,
        is_drawn: &[bool],
        circuit: Option<&Circuit>,
        budget: &mut Budget,
    ) -> Option<Self> {
        if !formula.is_clausal() {
            return Self::stated(formula, is_drawn, budget);
        }
        let asserted = circuit.map_or(formula, Circuit::residual);
        budget.spend(asserted.clauses().len() as u64 / 8);
        let root = asserted.clauses().max_by_key(|clause| clause.len())?;
        let heads = disjuncts(root, is_drawn, circuit, budget);
        (heads.len() >= FEWEST_TERMS).then_some(())?;
        let lits = implied(formula, &heads, is_drawn, budget)?;
        let size: usize = (0..lits.len()).map(|term| lits[term].len()).sum();
        (size as f64 >= LEAST_SHARE * formula.size() as f64).then_some(())?;
        let is_exact = only_defines(formula, &heads, &lits, is_drawn, budget);
        let can_hold = |&term: &usize| lits[term].windows(2).all(|pair| pair[0] / 2 != pair[1] / 2);
        let lits = (0..lits.len()).filter(can_hold).map(|term| lits.of(term)).collect();
        Some(Self { lits, is_exact })
    }

    /// `None` unless `formula` is one clause, and an AND gate over the support for each of its other literals.
    fn stated(formula: &Formula, is_drawn: &[bool], budget: &mut Budget) -> Option<Self> {
        let mut others = formula.constraints().filter(|one| !matches!(one, Constraint::Gate(_)));
        let (Some(Constraint::Clause(root)), None) = (others.next(), others.next()) else {
            return None;
        };
        budget.spend(formula.size() as u64 / 2);
        let in_support = |lit: &Lit| is_drawn[lit.var().index()];
        let mut heads = vec![None; is_drawn.len()];
        for &lit in root.iter().filter(|lit| !in_support(lit)) {
            heads[lit.var().index()].replace(lit).is_none_or(|old| old == lit).then_some(())?;
        }
        let singles = root.iter().filter(|lit| in_support(lit));
        let mut terms: Vec<&[Lit]> = singles.map(std::slice::from_ref).collect();
        for gate in formula.gates() {
            let head = heads[gate.output.var().index()].take()?;
            (gate.operator == Operator::And && gate.inputs.iter().all(in_support)).then_some(())?;
            // The negation of an empty gate is what is left of a term that cannot hold.
            (head == gate.output || gate.inputs.is_empty()).then_some(())?;
            terms.extend((head == gate.output).then_some(gate.inputs));
        }
        heads.iter().all(Option::is_none).then_some(())?;
        Some(Self {
            lits: terms.iter().map(|term| term.iter().map(|lit| lit.code())).collect(),
            is_exact: true,
        })
    }
}

/// The literals of `clause`, with each OR gate outside the support replaced by its inputs.
fn disjuncts(
    clause: &[Lit],
    is_drawn: &[bool],
    circuit: Option<&Circuit>,
    budget: &mut Budget,
) -> Vec<Lit> {
    let (mut open, mut found) = (clause.to_vec(), Vec::new());
    let mut is_seen = vec![false; 2 * is_drawn.len()];
    while let Some(lit) = open.pop() {
        budget.spend(1);
        if std::mem::replace(&mut is_seen[lit.code()], true) {
            continue;
        }
        let gate = circuit.and_then(|circuit| circuit.gate(lit.var()));
        match gate.filter(|gate| gate.is_conjunction() && gate.output_lit() == !lit) {
            Some(gate) if !is_drawn[lit.var().index()] => {
                open.extend(gate.input_lits().map(|lit| !lit))
            }
            _ => found.push(lit),
        }
    }
    found
}

/// The term of each of `heads`, ascending. `None` if one is empty, so that the union has everything, or if they share so
/// much that listing them would take more than linear time.
fn implied(
    formula: &Formula,
    heads: &[Lit],
    is_drawn: &[bool],
    budget: &mut Budget,
) -> Option<PackedLists> {
    let binary = formula.clauses().filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
    let arcs = binary.flat_map(|[a, b]| [(!a, b), (!b, a)]);
    // What a literal of the support implies is left out. In a DNF that is the many terms that it falsifies.
    let arcs = arcs.filter(|(from, _)| !is_drawn[from.var().index()]);
    let arcs =
        PackedLists::new(2 * is_drawn.len(), arcs.map(|(from, to)| (from.code(), to.code())));
    let (mut steps, most_steps) = (0, MOST_STEPS_PER_LITERAL * formula.size());
    let mut reached_by = vec![usize::MAX; arcs.len()];
    let term = |(number, head): (usize, &Lit)| {
        let (mut reached, mut next) = (vec![head.code()], 0);
        reached_by[head.code()] = number;
        while let Some(&from) = reached.get(next) {
            let is_new = |&to: &usize| std::mem::replace(&mut reached_by[to], number) != number;
            reached.extend(arcs.of(from).filter(is_new));
            (next, steps) = (next + 1, steps + 1 + arcs[from].len());
        }
        reached.retain(|&code| is_drawn[Lit::from_code(code).var().index()]);
        reached.sort_unstable();
        (!reached.is_empty() && steps <= most_steps).then_some(reached)
    };
    let terms = heads.iter().enumerate().map(term).collect();
    budget.spend((formula.size() / 4 + steps) as u64);
    terms
}

/// Whether every constraint holds once some term does, if each head outside the support is given the value of
/// its term. So it is in Tseitin's encoding of a DNF, and in Plaisted and Greenbaum's.
fn only_defines(
    formula: &Formula,
    heads: &[Lit],
    terms: &PackedLists,
    is_drawn: &[bool],
    budget: &mut Budget,
) -> bool {
    budget.spend(formula.size() as u64 / 2);
    let mut defined = vec![None; is_drawn.len()];
    for (number, &head) in heads.iter().enumerate() {
        // Of two opposite heads, one cannot have the value of its term.
        if defined[head.var().index()].replace((head, number)).is_some() {
            return false;
        }
    }
    let mut last_in = vec![usize::MAX; 2 * is_drawn.len()];
    let holds = |(index, clause): (usize, &[Lit])| {
        clause.iter().for_each(|lit| last_in[lit.code()] = index);
        let has = |lit: Lit| last_in[lit.code()] == index;
        let is_of_definition = |&lit: &Lit| match defined[lit.var().index()] {
            Some(_) if is_drawn[lit.var().index()] => false,
            Some((head, term)) if head == lit => {
                terms.of(term).all(|own| has(!Lit::from_code(own)))
            }
            Some((_, term)) => {
                let is_own = |lit: &Lit| terms[term].binary_search(&(lit.code() as u32)).is_ok();
                clause.len() == 2 && clause.iter().any(is_own)
            }
            None => false,
        };
        heads.iter().all(|&head| has(head)) || clause.iter().any(is_of_definition)
    };
    formula.xors().is_empty() && formula.clauses().enumerate().all(holds)
}
