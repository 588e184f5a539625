//! AIGER 1.9, the format of and-inverter graphs, as text (`aag`) or binary (`aig`).
//!
//! Latches are cut: the state of each is a further input, and its next state a further output. The
//! inputs, the states, the outputs and the next states get the first variables, in that order. So each
//! has a variable of its own, even where an output is a constant or only repeats an input.

mod graph;

use rustc_hash::FxHashMap;
use ubcount_formula::{Formula, Lit, Named, Signal, VarSet};
use ubcount_text::{Error, ErrorKind, Position, Scanner};

use self::graph::{Graph, Kind, Port};
use crate::{Problem, order};

/// Reads a circuit, projected on its inputs. Its invariant constraints are asserted, and bad states
/// count as outputs. The aliases are `inputs` and `outputs`.
pub fn read_aiger(mut scanner: Scanner) -> Result<Problem, Error> {
    let graph = Graph::read(&mut scanner)?;
    let mut problem = Problem::default();
    let formula = &mut problem.formula;
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    let mut signals = Signals::default();
    for (kind, index, port) in graph.ports_of(&[Kind::Input, Kind::Latch]) {
        inputs.push(new_port(formula, port.symbol.as_deref(), format!("{}{index}", kind.letter())));
        signals.define(port.code, port.position, Source::Lit(inputs[inputs.len() - 1]))?;
    }
    for (kind, index, port) in graph.ports_of(&[Kind::Output, Kind::Bad]) {
        outputs.push((
            new_port(formula, port.symbol.as_deref(), format!("{}{index}", kind.letter())),
            port,
        ));
    }
    problem.outputs = outputs.iter().map(|(lit, _)| lit.var()).collect();
    for ((_, index, latch), next) in graph.ports_of(&[Kind::Latch]).zip(&graph.next_states) {
        let symbol = latch.symbol.as_ref().map(|symbol| format!("{symbol}.next"));
        outputs.push((new_port(formula, symbol.as_deref(), format!("l{index}.next")), next));
    }
    signals.add_gates(&graph, formula)?;
    for &(lit, port) in &outputs {
        let driver = signals.lit(port.code, port.position, formula)?;
        formula.add_clause([!lit, driver]);
        formula.add_clause([lit, !driver]);
    }
    for (_, _, &Port { code, position, .. }) in graph.ports_of(&[Kind::Constraint]) {
        let holds = signals.lit(code, position, formula)?;
        formula.add_clause([holds]);
    }
    formula.set_projection(VarSet::first(inputs.len()));
    let outputs = outputs.into_iter().map(|(lit, _)| lit).collect();
    for (name, lits) in [("inputs", inputs), ("outputs", outputs)] {
        if formula.named(name).is_none() {
            problem.aliases.push((name.into(), lits.into_iter().map(Signal::Lit).collect()));
        }
    }
    Ok(problem)
}

/// A port goes by its `symbol`, unless it has none or an earlier port has the same.
fn new_port(formula: &mut Formula, symbol: Option<&str>, mut default: String) -> Lit {
    let lit = formula.new_var().positive();
    if symbol.is_none_or(|symbol| formula.add_name(symbol, Named::Boolean(lit)).is_err()) {
        while formula.add_name(&default, Named::Boolean(lit)).is_err() {
            default.push('_');
        }
    }
    lit
}

#[derive(Clone, Copy)]
enum Source {
    Lit(Lit),
    /// The gate with this index, until it has its literal.
    Gate(usize),
}

/// What each variable of the file stands for.
#[derive(Default)]
struct Signals(FxHashMap<usize, Source>);

impl Signals {
    fn define(&mut self, code: usize, position: Position, source: Source) -> Result<(), Error> {
        let cause = match code {
            _ if code < 2 || code % 2 == 1 => "cannot be defined: it is a constant or negated",
            _ if self.0.insert(code / 2, source).is_some() => "is defined twice",
            _ => return Ok(()),
        };
        Err(ErrorKind::Invalid(format!("literal {code} {cause}")).at(position))
    }

    fn lit(&self, code: usize, position: Position, formula: &mut Formula) -> Result<Lit, Error> {
        match self.0.get(&(code / 2)) {
            _ if code < 2 => Ok(formula.constant(code == 1)),
            Some(&Source::Lit(lit)) => Ok(lit ^ (code % 2 == 1)),
            _ => Err(ErrorKind::Invalid(format!("literal {code} is not defined")).at(position)),
        }
    }

    /// In text, the gates may come in any order.
    fn add_gates(
        &mut self,
        Graph { gates, .. }: &Graph,
        formula: &mut Formula,
    ) -> Result<(), Error> {
        for (index, gate) in gates.iter().enumerate() {
            self.define(gate.code, gate.position, Source::Gate(index))?;
        }
        let gate_of = |code: usize| match self.0.get(&(code / 2)) {
            Some(&Source::Gate(index)) => Some(index),
            _ => None,
        };
        let order = order::inputs_first(gates.len(), |index| {
            gates[index].inputs.into_iter().filter_map(gate_of)
        });
        let order = order.map_err(|index| {
            let message = format!("gate {} depends on itself", gates[index].code);
            ErrorKind::Invalid(message).at(gates[index].position)
        })?;
        for gate in order.into_iter().map(|index| &gates[index]) {
            let [left, right] = gate.inputs.map(|code| self.lit(code, gate.position, formula));
            self.0.insert(gate.code / 2, Source::Lit(formula.and([left?, right?])));
        }
        Ok(())
    }
}
