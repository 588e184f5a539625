//! Model reconstruction: from a model of a derived formula to one of its parent (compare the extension stack of
//! Järvisalo, Heule and Biere, "Inprocessing Rules", IJCAR 2012).

use std::collections::BTreeMap;
use std::sync::Arc;

use ubcount_numbers::Count;

use crate::{Lit, Var, VarSet};

/// For each variable its value, if that is known.
pub type Assignment = Vec<Option<bool>>;

/// What one step of a derivation has dropped, in the numbers of the formula that it was applied to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Step {
    /// It kept these variables, and numbered them in this order.
    Renumbered(Vec<Var>),
    /// These projected variables occurred nowhere. Some had whole weights.
    Free(VarSet, BTreeMap<Var, [Count; 2]>),
    /// These projected literals held in every model.
    Fixed(Vec<Lit>),
    /// In each pair, the first literal implies the second, which is projected.
    Implied(Vec<[Lit; 2]>),
    /// It kept one of some disjoint classes of models. Each of these permutations takes that to one of
    /// the classes, and gives the image of each variable's positive literal.
    Symmetric(Vec<Vec<Lit>>),
}

/// What has become of a projected variable.
#[derive(Clone, Copy, Debug)]
pub enum Fate {
    /// It has this value in every model.
    Fixed(bool),
    /// It equals this literal of the derived formula.
    Kept(Lit),
    /// It equals this literal of a variable that nothing constrains. Those are numbered from 0.
    Free(Lit),
}

/// Decides among the parent's models that one derived model stands for.
pub trait Chooser {
    /// One of `options`, whose models weigh in proportion to `weights`, or alike.
    fn choose(&mut self, options: usize, weights: Option<&[Count]>) -> usize;
}

/// The steps of a derivation. Clones share them.
///
/// A projected model of the derived formula and a sequence of choices give an assignment to the
/// parent's variables that extends to exactly one of its projected models. Each of those comes once.
#[derive(Clone, Debug, Default)]
pub struct Reconstruction(Vec<Arc<Step>>);

impl Reconstruction {
    /// Records that `step` came after the others.
    pub fn push(&mut self, step: Step) {
        self.0.push(Arc::new(step));
    }

    /// This derivation, followed by `later`.
    pub fn then(&self, later: &Self) -> Self {
        Self([&self.0[..], &later.0[..]].concat())
    }

    /// The fates of some projected `vars` of the parent, and the number of all free variables.
    ///
    /// # Panics
    /// Unless the derivation has only fixed, merged and renumbered variables, and dropped free ones.
    pub fn fates(&self, vars: &[Var]) -> (Vec<Fate>, usize) {
        let mut fates: Vec<Fate> = vars.iter().map(|var| Fate::Kept(var.positive())).collect();
        let (mut named, mut all_free) = (0, 0);
        for step in &self.0 {
            // What the positive literals become.
            let mut changes: BTreeMap<Var, Fate> = match &**step {
                Step::Fixed(lits) => {
                    lits.iter().map(|lit| (lit.var(), Fate::Fixed(lit.is_positive()))).collect()
                }
                Step::Implied(pairs) => pairs
                    .iter()
                    .map(|&[name, lit]| (lit.var(), Fate::Kept(name ^ !lit.is_positive())))
                    .collect(),
                Step::Renumbered(origin) => origin
                    .iter()
                    .zip(0..)
                    .map(|(&var, at)| (var, Fate::Kept(Var::from_index(at).positive())))
                    .collect(),
                Step::Free(free, _) => {
                    all_free += free.len();
                    BTreeMap::new()
                }
                Step::Symmetric(_) => panic!("a variable has no fate under a symmetry"),
            };
            for fate in &mut fates {
                let Fate::Kept(lit) = *fate else { continue };
                if matches!(&**step, Step::Free(free, _) if free.contains(lit.var())) {
                    changes.entry(lit.var()).or_insert_with(|| {
                        named += 1;
                        Fate::Free(Var::from_index(named - 1).positive())
                    });
                }
                *fate = match changes.get(&lit.var()) {
                    Some(&Fate::Fixed(value)) => Fate::Fixed(value == lit.is_positive()),
                    Some(&Fate::Kept(image)) => Fate::Kept(image ^ !lit.is_positive()),
                    Some(&Fate::Free(image)) => Fate::Free(image ^ !lit.is_positive()),
                    None => *fate,
                };
            }
        }
        (fates, all_free)
    }

    /// Takes `values` back. It leaves open the projected variables that a support had dropped: the
    /// others determine them.
    pub fn undo(&self, mut values: Assignment, chooser: &mut dyn Chooser) -> Assignment {
        for step in self.0.iter().rev() {
            match &**step {
                Step::Renumbered(origin) => {
                    let kept = std::mem::take(&mut values).into_iter().zip(origin).rev();
                    kept.filter_map(|(value, var)| Some(var.lit(value?)))
                        .for_each(|lit| set(&mut values, lit));
                }
                Step::Free(vars, weights) => {
                    for var in vars.iter() {
                        let value = chooser.choose(2, weights.get(&var).map(|pair| &pair[..])) == 1;
                        set(&mut values, var.lit(value));
                    }
                }
                Step::Fixed(lits) => lits.iter().for_each(|&lit| set(&mut values, lit)),
                Step::Implied(pairs) => {
                    for &[premise, conclusion] in pairs {
                        if values.get(premise.var().index()) == Some(&Some(premise.is_positive())) {
                            set(&mut values, conclusion);
                        }
                    }
                }
                Step::Symmetric(permutations) => {
                    let images = &permutations[chooser.choose(permutations.len(), None)];
                    let moved = std::mem::take(&mut values).into_iter().zip(images);
                    moved
                        .filter_map(|(value, &image)| Some(image ^ !value?))
                        .for_each(|lit| set(&mut values, lit));
                }
            }
        }
        values
    }
}

fn set(values: &mut Assignment, lit: Lit) {
    values.resize(values.len().max(lit.var().index() + 1), None);
    values[lit.var().index()] = Some(lit.is_positive());
}
