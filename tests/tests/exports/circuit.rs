//! The exports of `ubcount-circuit` 0.1.0.

use std::fmt::Debug;

use ubcount_circuit::{Block, Circuit, Closure, Definitions, Gate, LANES, Simulator};
use ubcount_formula::{Budget, Formula, Var};

traits! {
    Circuit: [Clone, Debug, Send, Sync];
    Closure<'static>: [Clone, Debug, Send, Sync];
    Definitions: [Clone, Debug, Send, Sync];
    Gate<'static>: [Copy, Debug, Send, Sync];
    Simulator: [Clone, Debug, Send, Sync];
}

functions! {
    fn Circuit::new(formula: &Formula, definitions: &Definitions) -> Circuit;
    fn Circuit::inputs(this: &Circuit) -> &[Var];
    fn Circuit::gates(
        this: &Circuit
    ) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator + Clone;
    fn Circuit::gate(this: &Circuit, var: Var) -> Option<Gate<'_>>;
    fn Circuit::residual(this: &Circuit) -> &Formula;
    fn Circuit::cone(this: &Circuit, vars: &[Var]) -> Vec<Var>;
    fn Circuit::pruned(this: &Circuit, formula: &Formula) -> Formula;
    fn Circuit::with_witnesses(this: &Circuit, formula: &Formula) -> Circuit;
    fn Closure::add(this: &mut Closure<'_>, var: Var);
    fn Closure::contains(this: &Closure<'_>, var: Var) -> bool;
    fn Definitions::find(formula: &Formula, budget: &mut Budget) -> Definitions;
    fn Definitions::closure(this: &Definitions) -> Closure<'_>;
    fn Gate::output(this: &Gate<'_>) -> Var;
    fn Gate::inputs<'a>(this: &Gate<'a>) -> &'a [Var];
    fn Gate::is_total(this: &Gate<'_>) -> bool;
    fn Gate::evaluate(this: &Gate<'_>, value: impl Fn(Var) -> bool) -> bool;
    fn Simulator::new(formula: &Formula, circuit: &Circuit, observed: &[Var]) -> Simulator;
    fn Simulator::incremental(circuit: &Circuit, observed: &[Var], order: &[Var]) -> Simulator;
    fn Simulator::inputs(this: &Simulator) -> &[Var];
    fn Simulator::set(this: &mut Simulator, var: Var, lanes: Block);
    fn Simulator::run(this: &mut Simulator, budget: &mut Budget) -> Block;
    fn Simulator::get(this: &Simulator, var: Var) -> Block;
    fn Simulator::work(this: &Simulator) -> u64;
    fn Simulator::work_after(this: &Simulator, input: Var) -> u64;
}

const _: usize = LANES;

fn block(words: [u64; 8]) -> Block {
    words
}
