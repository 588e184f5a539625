//! What the gates of a formula say about its supports, with no SAT call.

use ubcount_circuit::{Circuit, Definitions};
use ubcount_formula::{Budget, Formula, Var, VarSet};

/// The gates of one formula. Their supports take linear time, and need not be minimal.
pub struct Gates {
    pub(crate) definitions: Definitions,
    circuit: Circuit,
}

impl Gates {
    /// Recovers the gates of `formula`, or some of them if the budget ends.
    pub fn new(formula: &Formula, budget: &mut Budget) -> Self {
        Self::choose(formula, Definitions::find(formula, budget), budget)
    }

    /// The [lowering](Formula::lowered) of `formula`, and its gates. Only those that were not stated are
    /// recovered.
    pub fn lower(formula: &Formula, budget: &mut Budget) -> (Formula, Self) {
        let (lowered, definitions) = Definitions::lower(formula, budget);
        let gates = Self::choose(&lowered, definitions, budget);
        (lowered, gates)
    }

    /// The gates of a part of their formula, as for [`Definitions::within`].
    pub fn within(&self, part: &Formula, origin: &[Var], budget: &mut Budget) -> Self {
        Self::choose(part, self.definitions.within(part, origin), budget)
    }

    fn choose(formula: &Formula, definitions: Definitions, budget: &mut Budget) -> Self {
        budget.spend(formula.size() as u64);
        Self { circuit: Circuit::new(formula, &definitions), definitions }
    }

    /// The gates as one circuit.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// An independent support of `projection`, favouring variables near the inputs.
    pub fn independent_support(&self, projection: &VarSet) -> VarSet {
        self.undefined([], self.in_order(projection)).into_iter().collect()
    }

    /// An upper bound support of `projection`: the inputs that it depends on.
    pub fn upper_bound_support(&self, projection: &VarSet) -> VarSet {
        self.circuit.cone(&projection.iter().collect::<Vec<_>>()).into_iter().collect()
    }

    /// `vars`, and all that the gates define from them. A count over these is a count over `vars`.
    pub fn determined(&self, vars: &VarSet) -> VarSet {
        let mut closure = self.definitions.closure();
        vars.iter().for_each(|var| closure.add(var));
        let defined = self.circuit.residual().vars().filter(|&var| closure.contains(var));
        vars.union(&defined.collect())
    }

    /// `vars`, the inputs first and each gate after its inputs.
    pub(crate) fn in_order(&self, vars: &VarSet) -> Vec<Var> {
        let outputs = self.circuit.gates().map(|gate| gate.output());
        let all = self.circuit.inputs().iter().copied().chain(outputs);
        all.filter(|&var| vars.contains(var)).collect()
    }

    /// The `candidates` that the gates do not define from `known` and the earlier candidates.
    pub(crate) fn undefined(
        &self,
        known: impl IntoIterator<Item = Var>,
        mut candidates: Vec<Var>,
    ) -> Vec<Var> {
        let mut closure = self.definitions.closure();
        known.into_iter().for_each(|var| closure.add(var));
        candidates.retain(|&var| {
            let is_new = !closure.contains(var);
            closure.add(var);
            is_new
        });
        candidates
    }
}
