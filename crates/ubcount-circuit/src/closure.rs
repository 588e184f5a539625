//! Forward chaining over definitions, in linear time overall (Dowling and Gallier's counters).
//!
//! Invariant between calls: no candidate has all its variables known but a possible output.

use ubcount_formula::Var;

use crate::Definitions;
use crate::gate::Function;

/// What chaining needs of a candidate.
#[derive(Clone, Copy, Debug)]
struct Tally {
    /// The number of its unknown variables, and the XOR of their indices.
    unknown: u32,
    sum: u32,
    /// The index of its output, unless that can be any variable.
    output: Option<u32>,
}

impl Tally {
    /// Its last unknown variable, if it can give that.
    fn gives(self) -> Option<Var> {
        let can = self.unknown == 1 && self.output.is_none_or(|output| output == self.sum);
        can.then(|| Var::from_index(self.sum as usize))
    }
}

/// The variables that the added ones determine through a chain of definitions.
#[derive(Clone, Debug)]
pub struct Closure<'a> {
    definitions: &'a Definitions,
    known: Vec<bool>,
    /// The known variables in order, each with the candidate that gave it unless it was added.
    trail: Vec<(Var, Option<u32>)>,
    /// How much of the trail the counters reflect.
    chained: usize,
    /// For each candidate.
    tallies: Vec<Tally>,
    /// Partial candidates that are ready. They wait until no total one is.
    waiting: Vec<usize>,
    steps: usize,
}

impl Definitions {
    /// The variables that the definitions determine from nothing, to which more can be added.
    pub fn closure(&self) -> Closure<'_> {
        Closure::new(self)
    }
}

impl<'a> Closure<'a> {
    fn new(definitions: &'a Definitions) -> Self {
        let tallies = definitions.candidates.iter().map(|gate| Tally {
            unknown: gate.vars.len() as u32,
            sum: gate.vars.iter().fold(0, |sum, var| sum ^ var.index() as u32),
            output: (gate.function != Function::Xor).then(|| gate.output().index() as u32),
        });
        let mut closure = Self {
            definitions,
            known: vec![false; definitions.var_count()],
            trail: Vec::new(),
            chained: 0,
            tallies: tallies.collect(),
            waiting: Vec::new(),
            steps: 0,
        };
        (0..closure.tallies.len()).for_each(|candidate| closure.fire(candidate));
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
                let tally = &mut self.tallies[candidate];
                tally.unknown += 1;
                tally.sum ^= var.index() as u32;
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
        if let Some(var) = self.tallies[candidate].gives() {
            self.learn(var, Some(candidate as u32));
        }
    }

    fn chain(&mut self) {
        let definitions = self.definitions;
        loop {
            while let Some(&(var, _)) = self.trail.get(self.chained) {
                self.chained += 1;
                self.steps += 1 + definitions.mentions[var.index()].len();
                for candidate in definitions.mentions.of(var.index()) {
                    let tally = &mut self.tallies[candidate];
                    tally.unknown -= 1;
                    tally.sum ^= var.index() as u32;
                    match tally.gives().filter(|last| !self.known[last.index()]) {
                        Some(last) if definitions.candidates.get(candidate).is_total() => {
                            self.learn(last, Some(candidate as u32));
                        }
                        Some(_) => self.waiting.push(candidate),
                        None => {}
                    }
                }
            }
            let Some(candidate) = self.waiting.pop() else { return };
            self.fire(candidate);
        }
    }
}
