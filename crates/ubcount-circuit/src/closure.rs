//! Forward chaining over definitions, in linear time overall (Dowling and Gallier's counters).
//!
//! Invariant between calls: no candidate has all its variables known but a possible output.

use ubcount_formula::Var;

use crate::Definitions;
use crate::gate::Function;

/// The variables that the added ones determine through a chain of definitions.
#[derive(Clone, Debug)]
pub struct Closure<'a> {
    definitions: &'a Definitions,
    known: Vec<bool>,
    /// The known variables in order, each with the candidate that gave it unless it was added.
    trail: Vec<(Var, Option<u32>)>,
    /// How much of the trail the counters reflect.
    chained: usize,
    /// For each candidate, the number of its unknown variables and the XOR of their indices.
    unknown: Vec<(u32, u32)>,
    /// Partial candidates that are ready. They wait until no total one is.
    waiting: Vec<usize>,
    steps: usize,
}

impl<'a> Closure<'a> {
    pub(crate) fn new(definitions: &'a Definitions) -> Self {
        let unknown = definitions.candidates.iter().map(|gate| {
            (gate.vars.len() as u32, gate.vars.iter().fold(0, |sum, var| sum ^ var.index() as u32))
        });
        let mut closure = Self {
            definitions,
            known: vec![false; definitions.var_count()],
            trail: Vec::new(),
            chained: 0,
            unknown: unknown.collect(),
            waiting: Vec::new(),
            steps: 0,
        };
        for candidate in 0..closure.unknown.len() {
            if closure.unknown[candidate].0 == 1 {
                closure.fire(candidate);
            }
        }
        closure.chain();
        closure
    }

    /// Adds `var` and all that follows.
    ///
    /// # Panics
    /// If the formula has no such variable.
    pub fn add(&mut self, var: Var) {
        self.add_all([var]);
    }

    /// Whether `var` was added or follows from those that were.
    pub fn contains(&self, var: Var) -> bool {
        self.known.get(var.index()) == Some(&true)
    }

    /// Adds all of `vars` before anything is derived from them.
    pub(crate) fn add_all(&mut self, vars: impl IntoIterator<Item = Var>) {
        vars.into_iter().for_each(|var| self.learn(var, None));
        self.chain();
    }

    pub(crate) fn trail(&self) -> &[(Var, Option<u32>)] {
        &self.trail
    }

    /// The number of counter updates so far.
    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    /// Returns to the state in which the trail had this length.
    pub(crate) fn truncate(&mut self, length: usize) {
        for (var, _) in self.trail.drain(length..) {
            self.known[var.index()] = false;
            for candidate in self.definitions.mentions.of(var.index()) {
                let (count, sum) = &mut self.unknown[candidate];
                *count += 1;
                *sum ^= var.index() as u32;
            }
        }
        self.chained = length;
    }

    fn learn(&mut self, var: Var, reason: Option<u32>) {
        if !std::mem::replace(&mut self.known[var.index()], true) {
            self.trail.push((var, reason));
        }
    }

    /// Derives the last unknown variable of a candidate, if it has one and can.
    fn fire(&mut self, candidate: usize) {
        let (count, last) = self.unknown[candidate];
        let gate = self.definitions.candidates.get(candidate);
        if count == 1 && (gate.function == Function::Xor || gate.output().index() == last as usize)
        {
            self.learn(Var::from_index(last as usize), Some(candidate as u32));
        }
    }

    fn chain(&mut self) {
        let definitions = self.definitions;
        loop {
            while let Some(&(var, _)) = self.trail.get(self.chained) {
                self.chained += 1;
                self.steps += 1 + definitions.mentions[var.index()].len();
                for candidate in definitions.mentions.of(var.index()) {
                    let (count, sum) = &mut self.unknown[candidate];
                    *count -= 1;
                    *sum ^= var.index() as u32;
                    if *count == 1 && definitions.candidates.get(candidate).is_total() {
                        self.fire(candidate);
                    } else if *count == 1 {
                        self.waiting.push(candidate);
                    }
                }
            }
            let Some(candidate) = self.waiting.pop() else { return };
            self.fire(candidate);
        }
    }
}
