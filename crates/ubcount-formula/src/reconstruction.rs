//! The way back from a model of a derived formula to one of its parent (compare the extension stack of
//! Järvisalo, Heule and Biere, "Inprocessing Rules", IJCAR 2012).

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Count, Lit, Var, VarSet};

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
