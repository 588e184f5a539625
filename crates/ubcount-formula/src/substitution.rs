//! Copying a constraint into a derived formula, with other literals or constants for its variables.
//!
//! A derived formula counts in whole weights, so a table arrives with its whole entries.

use ubcount_numbers::Count;

use crate::folding::{Folded, fold};
use crate::lowering::PAIRWISE_VALUES;
use crate::{Constraint, Domain, Formula, Gate, Linear, Lit, Operator, Signal, Table, Var, Xor};

impl Formula {
    /// Adds `constraint` as it is, over other variables. `rename` must give no variable twice.
    pub fn add_renamed(&mut self, constraint: Constraint<'_>, rename: impl Fn(Var) -> Var) {
        let image = |lit: &Lit| rename(lit.var()).lit(lit.is_positive());
        let renamed = |domain: &Domain| Domain::new(domain.lits().iter().map(image));
        match constraint {
            Constraint::Clause(lits) => self.add_clause(lits.iter().map(image)),
            Constraint::Xor(xor) => self.add_xor(xor.renamed(&rename)),
            Constraint::Gate(gate) => {
                let inputs: &Vec<Lit> = &gate.inputs.iter().map(image).collect();
                let gate = Gate { output: image(&gate.output), inputs, ..gate };
                Constraint::Gate(gate).vars().for_each(|var| self.declare(var));
                self.structure_mut().gates.push(gate);
            }
            Constraint::Linear(linear) => {
                self.add_linear(substituted(linear, |lit| Signal::Lit(image(&lit))));
            }
            Constraint::ExactlyOne(domain) => self.add_exactly_one(renamed(domain)),
            Constraint::Table(table) => {
                self.add_table(table.over(table.axes().iter().map(renamed).collect()));
            }
        }
    }

    /// Adds what `constraint` says once each variable is replaced by its `image`.
    ///
    /// A constraint keeps its kind unless little is left of it. Then it is *dissolved*: it becomes
    /// clauses, an XOR, a domain, a factor of the multiplier, or nothing. The result tells whether it was.
    pub fn add_substituted(
        &mut self,
        constraint: Constraint<'_>,
        image: impl Fn(Var) -> Signal,
    ) -> bool {
        let image = |lit: Lit| image(lit.var()) ^ !lit.is_positive();
        match constraint {
            Constraint::Clause(lits) => self.require_any(lits.iter().copied().map(image)),
            Constraint::Xor(xor) => {
                let signals = xor.vars().iter().map(|var| image(var.positive()));
                self.require_odd(signals.chain([Signal::Constant(!xor.parity())]));
            }
            Constraint::Gate(gate) => {
                let folded = fold(gate.operator, gate.inputs.iter().copied().map(image));
                return self.add_equation(image(gate.output), folded);
            }
            Constraint::Linear(linear) => return self.add_open_linear(substituted(linear, image)),
            Constraint::ExactlyOne(domain) => return self.add_open_domain(domain, image),
            Constraint::Table(table) => return self.add_open_table(table, image),
        }
        false
    }

    /// Adds the clause that one of `signals` holds, unless that is always so.
    fn require_any(&mut self, signals: impl IntoIterator<Item = Signal>) {
        match fold(Operator::And, signals.into_iter().map(|signal| !signal)) {
            Folded::Signal(Signal::Constant(false)) => {}
            Folded::Signal(none) => self.add_clause((!none).lit()),
            Folded::Gate { inputs, .. } => self.add_clause(inputs.into_iter().map(|lit| !lit)),
        }
    }

    /// Adds the constraint that an odd number of `signals` hold.
    fn require_odd(&mut self, signals: impl IntoIterator<Item = Signal>) {
        match fold(Operator::Xor, signals.into_iter()) {
            Folded::Signal(sum) => self.require_any([sum]),
            Folded::Gate { inputs, negated, .. } => {
                self.add_parity(Xor::new(inputs.into_iter().map(Lit::var), !negated));
            }
        }
    }

    fn add_equation(&mut self, output: Signal, value: Folded) -> bool {
        let (operator, inputs, output) = match value {
            Folded::Signal(value) => {
                self.require_odd([!output, value]);
                return true;
            }
            Folded::Gate { operator, inputs, negated } => (operator, inputs, output ^ negated),
        };
        let is_apart = |output: &Lit| inputs.iter().all(|input| input.var() != output.var());
        let Some(output) = output.lit().filter(is_apart) else {
            let signals = inputs.into_iter().map(Signal::Lit);
            match operator {
                Operator::Xor => self.require_odd(signals.chain([!output])),
                _ => crate::lowering::tseitin(
                    output,
                    operator,
                    &signals.collect::<Vec<_>>(),
                    |clause| {
                        self.require_any(clause.iter().copied());
                    },
                ),
            }
            return true;
        };
        if self.structure().gates.find(operator, &inputs) != Some(output) {
            inputs.iter().chain([&output]).for_each(|lit| self.declare(lit.var()));
            self.structure_mut().gates.push_shared(Gate { output, operator, inputs: &inputs });
        }
        false
    }

    fn add_open_linear(&mut self, linear: Linear) -> bool {
        let (total, low, high) = (linear.total(), linear.at_least(), linear.at_most());
        let is_trivial = low > high || low == 0 && high == total;
        if low > high {
            self.add_clause([]);
        }
        for &(coefficient, lit) in linear.terms() {
            let forced = [(coefficient > high, !lit), (total - coefficient < low, lit)];
            forced.into_iter().filter(|unit| unit.0).for_each(|unit| self.add_clause([unit.1]));
        }
        let is_dissolved = is_trivial || self.add_as_simpler_kind(&linear);
        if !is_dissolved {
            self.add_linear(linear);
        }
        is_dissolved
    }

    /// Adds a cardinality constraint that says "at least one", "exactly one" or "at most one" as clauses or
    /// a domain, and tells whether it did. OPB has no other way to write those, and more methods can use them.
    fn add_as_simpler_kind(&mut self, linear: &Linear) -> bool {
        let (total, low, high) = (linear.total(), linear.at_least(), linear.at_most());
        if total != linear.terms().len() as u128 {
            return false;
        }
        for (negates, range) in [(false, (low, high)), (true, (total - high, total - low))] {
            let lits = linear.terms().iter().map(|term| term.1 ^ negates);
            match range {
                (1, 1) => self.add_exactly_one(Domain::new(lits)),
                (1, most) if most == total => self.add_clause(lits),
                (0, 1) if lits.len() <= PAIRWISE_VALUES => {
                    self.exclude_pairs(&Vec::from_iter(lits))
                }
                _ => continue,
            }
            return true;
        }
        false
    }

    fn add_open_domain(&mut self, domain: &Domain, image: impl Fn(Lit) -> Signal) -> bool {
        let signals = || domain.lits().iter().copied().map(&image);
        let open: Vec<Lit> = signals().filter_map(Signal::lit).collect();
        match signals().filter(|&signal| signal == Signal::Constant(true)).count() {
            0 if open.len() > 1 => {
                self.add_exactly_one(Domain::new(open));
                return false;
            }
            0 => self.add_clause(open),
            1 => open.into_iter().for_each(|lit| self.add_clause([!lit])),
            _ => self.add_clause([]),
        }
        true
    }

    /// What an axis's own constraint says is left to the `ExactlyOne` that comes with it.
    fn add_open_table(&mut self, table: &Table, image: impl Fn(Lit) -> Signal) -> bool {
        let (mut axes, mut kept) = (Vec::new(), Vec::new());
        for axis in table.axes() {
            let signals = || axis.lits().iter().copied().map(&image);
            if let Some(value) = signals().position(|signal| signal == Signal::Constant(true)) {
                kept.push(vec![value]);
            } else {
                kept.push(
                    signals().zip(0..).filter_map(|(one, at)| one.lit().and(Some(at))).collect(),
                );
                axes.push(Domain::new(signals().filter_map(Signal::lit)));
            }
        }
        let rest = table.sliced(axes, &kept);
        let is_refuted = rest.entries().iter().all(|&entry| entry == 0.0);
        let is_dissolved = is_refuted || rest.axes().is_empty();
        if is_refuted {
            self.add_clause([]);
        } else if is_dissolved {
            let factor: Count = rest.whole(0);
            self.set_multiplier(self.multiplier() * &factor);
        } else {
            self.add_table(rest);
        }
        is_dissolved
    }
}

fn substituted(linear: &Linear, image: impl Fn(Lit) -> Signal) -> Linear {
    let (mut terms, mut constant) = (Vec::with_capacity(linear.terms().len()), 0);
    for &(coefficient, lit) in linear.terms() {
        match image(lit) {
            Signal::Constant(value) => constant += i128::from(value) * coefficient as i128,
            Signal::Lit(lit) => terms.push((coefficient as i128, lit)),
        }
    }
    let [low, high] = [linear.at_least(), linear.at_most()].map(|bound| bound as i128 - constant);
    Linear::normalized(terms, low, high)
}
