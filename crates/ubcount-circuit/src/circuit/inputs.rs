//! Chooses the inputs of a circuit: few variables from which the definitions give all others.
//!
//! The smallest such set is NP-hard to find, but an encoder's circuit yields to three rules over
//! the total definitions, none of which can cost an input:
//!
//! - a variable with no usable definition is an input;
//! - a definition whose inputs are known gives its output (*growing*);
//! - a variable that only one definition mentions can be that definition's output (*peeling*).
//!
//! Where no rule applies, an input is guessed. Inputs that follow from the others, through partial
//! definitions too, are dropped at the end. The best of a few orders of guessing wins,
//! unless the projection itself does as well.

use std::cmp::Reverse;

use ubcount_formula::Var;

use crate::gate::Function;
use crate::{Closure, Definitions};

/// The steps allowed for dropping inputs: this many for each variable occurrence in a definition,
const MINIMIZING_STEPS_PER_OCCURRENCE: usize = 2;
/// and this many more, which take a few milliseconds.
const MINIMIZING_STEPS: usize = 300_000;

/// A projection this many times larger than the inputs is mostly gates, and not worth a try.
const PROJECTED_PER_INPUT: usize = 2;

/// Variables whose closure holds every variable. Projected ones are preferred on a tie.
pub(super) fn choose(definitions: &Definitions, projected: &[bool]) -> Vec<Var> {
    let inputs = by_rules(definitions, projected);
    // Many projections are the encoder's inputs, where the rules may settle for equally many others.
    let projection = (0..projected.len()).filter(|&index| projected[index]).map(Var::from_index);
    if cost(&inputs, projected).1 == 0
        || projection.clone().count() > PROJECTED_PER_INPUT * inputs.len()
    {
        return inputs;
    }
    let others = inputs.iter().copied().filter(|var| !projected[var.index()]);
    let rival = minimized(definitions, projection.chain(others).collect());
    std::cmp::min_by_key(inputs, rival, |inputs| cost(inputs, projected))
}

fn by_rules(definitions: &Definitions, projected: &[bool]) -> Vec<Var> {
    let mut start = Search::new(definitions, projected);
    start.apply_rules();
    let open: Vec<Var> = start.open_vars().collect();
    if open.is_empty() {
        return minimized(definitions, start.inputs);
    }
    let derived = start.looks_derived();
    let fan_out = |var: Var| start.mentions[var.index()] - start.definers[var.index()];
    let mut orders = [open.clone(), open.clone(), open.clone(), open];
    orders[0].sort_by_key(|&var| (derived[var.index()], Reverse(fan_out(var))));
    orders[1].sort_by_key(|&var| (!projected[var.index()], derived[var.index()]));
    orders[2].sort_by_key(|&var| derived[var.index()]);
    orders[3].sort_by_key(|&var| (derived[var.index()], Reverse(var)));
    let results = orders.into_iter().map(|order| {
        let mut search = start.clone();
        for var in order {
            search.add_input(var);
            search.apply_rules();
        }
        search.inputs
    });
    // Orders that tie have nearly always found the same circuit.
    let mut results: Vec<Vec<Var>> = results.collect();
    results.sort_by_cached_key(|inputs| cost(inputs, projected));
    results.dedup_by_key(|inputs| inputs.len());
    let results = results.into_iter().map(|inputs| minimized(definitions, inputs));
    results.min_by_key(|inputs| cost(inputs, projected)).unwrap_or_default()
}

/// Fewer inputs are better, and then fewer unprojected ones.
fn cost(inputs: &[Var], projected: &[bool]) -> (usize, usize) {
    (inputs.len(), inputs.iter().filter(|var| !projected[var.index()]).count())
}

/// The state of the rules. A variable is *open* until it is known or peeled. A definition is *live*
/// while it is total, unused, and has an open possible output.
#[derive(Clone)]
struct Search<'a> {
    definitions: &'a Definitions,
    projected: &'a [bool],
    open: Vec<bool>,
    live: Vec<bool>,
    /// For each definition, its variables that are open or wait in `grown`.
    unknown: Vec<u32>,
    /// For each variable, the live definitions that mention it, and those that can define it.
    mentions: Vec<u32>,
    definers: Vec<u32>,
    grown: Vec<Var>,
    /// Variables that one definition mentions: unprojected ones, then projected ones.
    peelable: [Vec<Var>; 2],
    inputs: Vec<Var>,
}

impl<'a> Search<'a> {
    fn new(definitions: &'a Definitions, projected: &'a [bool]) -> Self {
        let (var_count, candidates) = (definitions.var_count(), &definitions.candidates);
        let mut search = Self {
            definitions,
            projected,
            open: vec![true; var_count],
            live: candidates.iter().map(|gate| gate.is_total()).collect(),
            unknown: candidates.iter().map(|gate| gate.vars.len() as u32).collect(),
            mentions: vec![0; var_count],
            definers: vec![0; var_count],
            grown: Vec::new(),
            peelable: Default::default(),
            inputs: Vec::new(),
        };
        for gate in candidates.iter().filter(|gate| gate.is_total()) {
            gate.vars.iter().for_each(|var| search.mentions[var.index()] += 1);
            gate.possible_outputs().iter().for_each(|var| search.definers[var.index()] += 1);
            if gate.inputs().is_empty() {
                search.know(gate.output());
            }
        }
        (0..var_count).for_each(|index| search.review(Var::from_index(index)));
        search
    }

    fn open_vars(&self) -> impl Iterator<Item = Var> + '_ {
        (0..self.open.len()).filter(|&index| self.open[index]).map(Var::from_index)
    }

    fn know(&mut self, var: Var) {
        if std::mem::take(&mut self.open[var.index()]) {
            self.grown.push(var);
        }
    }

    fn add_input(&mut self, var: Var) {
        if self.open[var.index()] {
            self.inputs.push(var);
            self.know(var);
        }
    }

    fn review(&mut self, var: Var) {
        if self.definers[var.index()] == 0 {
            self.add_input(var);
        } else if self.open[var.index()] && self.mentions[var.index()] == 1 {
            self.peelable[usize::from(self.projected[var.index()])].push(var);
        }
    }

    fn retire(&mut self, candidate: usize) {
        self.live[candidate] = false;
        let gate = self.definitions.candidates.get(candidate);
        gate.possible_outputs().iter().for_each(|var| self.definers[var.index()] -= 1);
        for &var in gate.vars {
            self.mentions[var.index()] -= 1;
            self.review(var);
        }
    }

    fn apply_rules(&mut self) {
        let definitions = self.definitions;
        loop {
            if let Some(var) = self.grown.pop() {
                for candidate in definitions.mentions.of(var.index()) {
                    self.unknown[candidate] -= 1;
                    let outputs = definitions.candidates.get(candidate).possible_outputs();
                    if self.live[candidate] && (self.unknown[candidate] <= 1 || outputs == [var]) {
                        outputs.iter().for_each(|&output| self.know(output));
                        self.retire(candidate);
                    }
                }
            } else if let Some(var) = self.peelable.iter_mut().find_map(Vec::pop) {
                if std::mem::take(&mut self.open[var.index()]) {
                    let only = definitions.mentions.of(var.index()).find(|&index| self.live[index]);
                    only.into_iter().for_each(|candidate| self.retire(candidate));
                }
            } else {
                return;
            }
        }
    }

    /// Marks the poor guesses: outputs of directed gates, and of parities whose other variables are
    /// known or marked.
    fn looks_derived(&self) -> Vec<bool> {
        let candidates = &self.definitions.candidates;
        let mut marked: Vec<bool> = self.open.iter().map(|open| !open).collect();
        let mut unmarked = self.unknown.clone();
        let is_live_parity = |i: usize| self.live[i] && candidates.get(i).function == Function::Xor;
        let directed = (0..candidates.len()).filter(|&i| self.live[i] && !is_live_parity(i));
        let mut pending: Vec<Var> = directed.map(|index| candidates.get(index).output()).collect();
        while let Some(var) = pending.pop() {
            if std::mem::replace(&mut marked[var.index()], true) {
                continue;
            }
            for parity in self.definitions.mentions.of(var.index()).filter(|&i| is_live_parity(i)) {
                unmarked[parity] -= 1;
                if unmarked[parity] == 1 {
                    pending.extend(candidates.get(parity).vars);
                }
            }
        }
        marked
    }
}

/// `inputs` without those that follow from the rest, as far as a linear number of steps can tell.
fn minimized(definitions: &Definitions, inputs: Vec<Var>) -> Vec<Var> {
    let mut definable = vec![false; definitions.var_count()];
    for var in definitions.candidates.iter().flat_map(|gate| gate.possible_outputs()) {
        definable[var.index()] = true;
    }
    let (doubtful, mut kept): (Vec<Var>, Vec<Var>) =
        inputs.into_iter().partition(|var| definable[var.index()]);
    if !doubtful.is_empty() {
        let mut closure = definitions.closure();
        closure.add_all(kept.iter().copied());
        let steps = MINIMIZING_STEPS_PER_OCCURRENCE * definitions.candidates.size();
        keep_needed(&mut closure, &doubtful, steps + MINIMIZING_STEPS, &mut kept);
    }
    kept
}

/// Keeps enough of `doubtful` to give all of it, and may add to `closure`. Halving tests each
/// variable against all others while sharing most of the chaining; the depth is logarithmic.
fn keep_needed(closure: &mut Closure<'_>, doubtful: &[Var], limit: usize, kept: &mut Vec<Var>) {
    let doubtful: Vec<Var> = doubtful.iter().copied().filter(|&v| !closure.contains(v)).collect();
    if doubtful.len() <= 1 {
        return kept.extend(doubtful);
    }
    if closure.steps() > limit {
        for var in doubtful {
            if !closure.contains(var) {
                closure.add(var);
                kept.push(var);
            }
        }
        return;
    }
    let (early, late) = doubtful.split_at(doubtful.len() / 2);
    let (trail, first_late) = (closure.trail().len(), kept.len());
    closure.add_all(early.iter().copied());
    keep_needed(closure, late, limit, kept);
    closure.truncate(trail);
    closure.add_all(kept[first_late..].iter().copied());
    keep_needed(closure, early, limit, kept);
}
