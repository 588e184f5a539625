//! The methods by which a problem is stated: named variables, Boolean operators, linear constraints and tables.
//!
//! An operator first folds constants and repeated inputs away, and then looks for an equal gate
//! (structural hashing). Only if there is none does it add one, with a new *auxiliary* variable as its
//! output. Every assignment to the inputs gives that exactly one value, so no count changes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::folding::{Folded, fold};
use crate::{BuildError, Domain, Formula, Gate, Linear, Lit, Named, Operator, Signal, Table, Var};

impl Formula {
    /// Adds a Boolean variable with a name.
    pub fn new_bool(&mut self, name: &str) -> Result<Lit, BuildError> {
        self.check_room(name, 1)?;
        let lit = self.new_var().positive();
        self.add_name(name, Named::Boolean(lit)).map(|()| lit)
    }

    /// Adds a variable with a name, which takes one of some `values`.
    pub fn new_listed(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Domain, BuildError> {
        let values: Vec<String> = values.into_iter().map(Into::into).collect();
        self.check_room(name, values.len())?;
        check_values(name, &values, values.len())?;
        let domain = self.new_domain(values.len());
        self.add_name(name, Named::Listed(values, domain.clone())).map(|()| domain)
    }

    /// Adds a bit-vector with a name, and returns its bits, the lowest first.
    pub fn new_bits(&mut self, name: &str, width: usize) -> Result<Vec<Lit>, BuildError> {
        self.check_room(name, width)?;
        let bits: Vec<Lit> = (0..width).map(|_| self.new_var().positive()).collect();
        self.add_name(name, Named::Bits(bits.clone())).map(|()| bits)
    }

    /// Gives a name to some literals. For listed values it also adds the exactly-one constraint.
    pub fn add_name(&mut self, name: &str, named: Named) -> Result<(), BuildError> {
        self.check_room(name, 0)?;
        if let Named::Listed(values, domain) = &named {
            check_values(name, values, domain.lits().len())?;
            self.add_exactly_one(domain.clone());
        }
        named.lits().iter().for_each(|lit| self.declare(lit.var()));
        let (names, name) = (Arc::make_mut(self.names.get_or_insert_default()), Arc::from(name));
        names.indices.insert(Arc::clone(&name), names.in_order.len());
        names.in_order.push((name, named));
        Ok(())
    }

    /// The named variables, in the order of addition.
    pub fn names(&self) -> impl ExactSizeIterator<Item = (&str, &Named)> + Clone {
        let all = self.names.as_ref().map_or(&[][..], |names| &names.in_order);
        all.iter().map(|(name, named)| (&**name, named))
    }

    /// The variable with this name.
    pub fn named(&self, name: &str) -> Option<&Named> {
        let names = self.names.as_ref()?;
        Some(&names.in_order[*names.indices.get(name)?].1)
    }

    /// Checks before anything is added, so that a refusal leaves the formula as it was.
    fn check_room(&self, name: &str, new_vars: usize) -> Result<(), BuildError> {
        if self.named(name).is_some() {
            return Err(BuildError::RepeatedName(name.into()));
        }
        (new_vars <= Var::LIMIT - self.var_count())
            .then_some(())
            .ok_or(BuildError::TooManyVariables)
    }

    /// A literal that always has `value`.
    pub fn constant(&mut self, value: bool) -> Lit {
        let truth = self.structure().truth.unwrap_or_else(|| self.shared_gate(Operator::And, &[]));
        self.structure_mut().truth = Some(truth);
        truth ^ !value
    }

    /// The value of `lit`, if it is a [`constant`](Self::constant).
    pub fn constant_value(&self, lit: Lit) -> Option<bool> {
        self.structure().truth.filter(|truth| truth.var() == lit.var()).map(|truth| truth == lit)
    }

    /// A literal that holds exactly when all of `lits` do.
    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        self.apply(Operator::And, lits)
    }

    /// A literal that holds exactly when one or more of `lits` do.
    pub fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(|lit| !lit))
    }

    /// A literal that holds exactly when an odd number of `lits` do.
    pub fn xor(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        self.apply(Operator::Xor, lits)
    }

    /// A literal that holds exactly when `a` and `b` are equal.
    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        self.xor([!a, b])
    }

    /// A literal that holds unless `premise` does and `conclusion` does not.
    pub fn implies(&mut self, premise: Lit, conclusion: Lit) -> Lit {
        self.or([!premise, conclusion])
    }

    /// A literal that equals `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        self.apply(Operator::Ite, [condition, then, otherwise])
    }

    /// A literal that holds exactly when two or three of these do: the carry of their sum.
    pub fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        self.apply(Operator::Majority, [a, b, c])
    }

    /// A copy without the gates that `is_dropped` picks.
    pub fn without_gates(&self, is_dropped: impl Fn(Gate<'_>) -> bool) -> Self {
        let mut copy = self.clone();
        let structure = copy.structure_mut();
        (structure.gates, structure.truth) = Default::default();
        self.gates().filter(|&gate| !is_dropped(gate)).for_each(|gate| structure.gates.push(gate));
        copy
    }

    fn apply(&mut self, operator: Operator, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let signal = |lit: Lit| {
            self.declare(lit.var());
            self.constant_value(lit).map_or(Signal::Lit(lit), Signal::Constant)
        };
        match fold(operator, lits.into_iter().map(signal)) {
            Folded::Signal(Signal::Constant(value)) => self.constant(value),
            Folded::Signal(Signal::Lit(lit)) => lit,
            Folded::Gate { operator, inputs, negated } => {
                self.shared_gate(operator, &inputs) ^ negated
            }
        }
    }

    fn shared_gate(&mut self, operator: Operator, inputs: &[Lit]) -> Lit {
        self.structure().gates.find(operator, inputs).unwrap_or_else(|| {
            let output = self.new_auxiliary().positive();
            self.structure_mut().gates.push_shared(Gate { output, operator, inputs });
            output
        })
    }

    /// Adds a linear constraint. For a literal that tells whether it holds, see [`holds`](Self::holds).
    pub fn add_linear(&mut self, linear: Linear) {
        linear.terms().last().into_iter().for_each(|term| self.declare(term.1.var()));
        self.structure_mut().linears.push(linear);
    }

    /// Adds a variable with `size` values. Two values share one Boolean variable; otherwise each has
    /// its own.
    pub fn new_domain(&mut self, size: usize) -> Domain {
        let domain = match size {
            2 => Domain::boolean(self.new_var().positive()),
            _ => Domain::new((0..size).map(|_| self.new_var().positive())),
        };
        self.add_exactly_one(domain.clone());
        domain
    }

    /// Adds the constraint that exactly one literal of `domain` holds, unless the formula has it.
    pub fn add_exactly_one(&mut self, domain: Domain) {
        domain.lits().iter().for_each(|lit| self.declare(lit.var()));
        if !domain.is_boolean() && self.structure_mut().known_domains.insert(domain.clone()) {
            self.structure_mut().domains.push(domain);
        }
    }

    /// Multiplies the weight of each assignment by its entry in `table`, and adds the exactly-one
    /// constraint of each axis. That makes the formula weighted.
    ///
    /// The variables of a table are summed over even if they are outside the projection. So
    /// projecting a network on some variables keeps its count, and gives their joint distribution.
    pub fn add_table(&mut self, table: Table) {
        table.axes().iter().for_each(|axis| self.add_exactly_one(axis.clone()));
        self.weights_mut();
        self.structure_mut().tables.push(table);
    }
}

fn check_values(name: &str, values: &[String], size: usize) -> Result<(), BuildError> {
    let distinct = values.iter().collect::<FxHashSet<_>>().len();
    let is_valid = size > 0 && values.len() == size && distinct == size;
    is_valid.then_some(()).ok_or_else(|| BuildError::Values(name.into()))
}
