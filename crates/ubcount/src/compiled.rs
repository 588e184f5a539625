//! A formula as a circuit, which answers questions without a search.

use std::convert::Infallible;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_dnnf::{Baseline, Dnnf, Values};
use ubcount_formula::{Formula, Leaves, Lit, Var};
use ubcount_numbers::{Algebra, Count, Decimal, Interval, Models, Real, Rounding};

use crate::scale::Scale;
use crate::signed_weights::{WholeWeights, refined};
use crate::{Answer, Error, Guarantee, Marginal, Marginals, Method, Sampled, Technique, tuning};

/// The projected models of a formula as a decision-DNNF, with weights and assumptions. Clones share the circuit.
///
/// ```
/// use ubcount::{Counter, Formula, Lit};
///
/// let [a, b] = [1, 2].map(|number| Lit::from_dimacs(number).unwrap());
/// let mut formula = Formula::new(3);
/// formula.add_clause([a, b]);
/// let compiled = Counter::new().compile(&formula)?.expect("nothing stops it");
/// assert_eq!(compiled.count().count, Some(6.into()));
/// assert_eq!(compiled.assuming(&[!a])?.count().count, Some(2.into()));
/// assert_eq!(compiled.assuming(&[!a])?.marginals()?.marginals[1].probability, 1.0);
/// # Ok::<(), ubcount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Compiled {
    circuit: Arc<Dnnf>,
    weights: Arc<Weights>,
    assumed: Vec<Lit>,
}

#[derive(Debug)]
struct Weights {
    /// Without constraints, and projected on the circuit's variables.
    formula: Formula,
    /// About the most bits of an exact value.
    bits: usize,
    /// The values without assumptions, once a count has needed them.
    baseline: OnceLock<Baseline<Count>>,
}

impl Compiled {
    pub(crate) fn new(circuit: Dnnf, weights: &Formula) -> Self {
        Self::sharing(Arc::new(circuit), weights, Vec::new())
    }

    fn sharing(circuit: Arc<Dnnf>, weights: &Formula, assumed: Vec<Lit>) -> Self {
        let mut formula = weights.without_constraints();
        formula.set_projection(circuit.vars().iter().copied().collect());
        let bits = formula.whole_weights().map(|(_, [low, high])| low.max(high).bits()).sum();
        Self {
            circuit,
            weights: Arc::new(Weights { formula, bits, baseline: OnceLock::new() }),
            assumed,
        }
    }

    /// The projected variables, ascending.
    pub fn vars(&self) -> &[Var] {
        self.circuit.vars()
    }

    /// The number of its nodes, and that of the arcs between them.
    pub fn size(&self) -> (usize, usize) {
        self.circuit.size()
    }

    /// A formula without constraints that has its projection, weights and factor.
    pub fn weights(&self) -> &Formula {
        &self.weights.formula
    }

    /// The same models with the weights and the factor of `weights`, of which nothing else is read.
    pub fn weighted(&self, weights: &Formula) -> Self {
        Self::sharing(Arc::clone(&self.circuit), weights, self.assumed.clone())
    }

    /// Those of its models in which `lits` hold. Their variables must be projected.
    pub fn assuming(&self, lits: &[Lit]) -> Result<Self, Error> {
        match lits.iter().find(|lit| self.vars().binary_search(&lit.var()).is_err()) {
            Some(hidden) => Err(Error::NotProjected(hidden.var())),
            None => Ok(Self { assumed: [&self.assumed, lits].concat(), ..self.clone() }),
        }
    }

    /// The count. It is exact, or rounded as those of [`Counter::count`](crate::Counter::count) are.
    pub fn count(&self) -> Answer {
        let Weights { formula, bits, baseline } = &*self.weights;
        let mut answer = if formula.is_signed() {
            let weights = WholeWeights::of(formula);
            let Ok(sum) = refined::<Infallible>((tuning::SIGNED_ERROR / 2.0, *bits), |precision| {
                let leaves = weights.leaves.map(|leaf| leaf.rounded(precision));
                Ok((self.circuit.evaluate_given(&leaves, &self.assumed).total(), true))
            });
            weights.answer(sum)
        } else if *bits > tuning::EXACT_BITS {
            self.answer(self.values::<Real>().total())
        } else {
            let baseline = baseline.get_or_init(|| self.circuit.baseline(&Leaves::of(formula)));
            self.answer(self.circuit.total_given(baseline, &self.assumed))
        };
        let is_plainly_zero = !formula.is_weighted() && !formula.multiplier().is_zero();
        let has_model = || {
            !is_plainly_zero
                && !self
                    .circuit
                    .evaluate_given::<Real>(&Leaves::default(), &self.assumed)
                    .total()
                    .is_zero()
        };
        answer.is_satisfiable = Some(answer.bounds.lower_log2.is_some() || has_model());
        Answer { technique: Some(Technique::Circuit), ..answer }
    }

    fn answer<N: Algebra>(&self, total: N) -> Answer {
        let (scale, mut models) = (Scale::of(self.weights()), Models(Some(total)));
        models.scale(&N::leaf(self.weights().multiplier()));
        let whole = models.to_count().unwrap_or_default();
        let is_exact = N::IS_EXACT || whole.is_zero();
        let bounds = models
            .bounds()
            .filter(|_| !is_exact)
            .unwrap_or_else(|| Interval::exactly(whole.clone()));
        let (count, weighted_count) = scale.counts(whole);
        Answer {
            guarantee: if is_exact { Guarantee::Exact } else { Guarantee::Approximate },
            method: Some(if is_exact { Method::Exact } else { Method::Bounds }),
            count,
            weighted_count,
            ..Answer::within(scale.bounds(&bounds))
        }
    }

    fn values<N: Algebra>(&self) -> Values<N> {
        self.circuit.evaluate_given(&Leaves::of(self.weights()), &self.assumed)
    }

    /// The exact share of each projected variable.
    pub fn marginals(&self) -> Result<Marginals, Error> {
        Error::refuse_signs(self.weights(), "marginals")?;
        if self.weights().multiplier().is_zero() || self.values::<Real>().total().is_zero() {
            return Ok(Marginals::of_no_model());
        }
        let (marginals, technique) = (self.shares(), Some(Technique::Circuit));
        Ok(Marginals { marginals, has_model: Some(true), technique, ..Marginals::of_no_model() })
    }

    /// Whole numbers give the nearest doubles. Where they would be slow, 53 bits give nearly those.
    pub(crate) fn shares(&self) -> Vec<Marginal> {
        let words = 1 + (self.weights.bits + self.vars().len()) / 128;
        let shares: Vec<(f64, [bool; 2])> =
            if self.size().1.saturating_mul(words) <= tuning::EXACT_SHARES {
                let share = |[low, high]: [Count; 2]| {
                    let digits =
                        Decimal::quotient(&high, &(&low + &high), Rounding::Nearest).to_string();
                    (digits.parse().expect("scientific notation"), [low.is_zero(), high.is_zero()])
                };
                self.circuit.marginals(&self.values()).into_iter().map(share).collect()
            } else {
                let share = |[low, high]: [Real; 2]| {
                    ((high / (low + high)).to_f64(), [low.is_zero(), high.is_zero()])
                };
                self.circuit.marginals(&self.values()).into_iter().map(share).collect()
            };
        let marginal =
            |(&variable, (probability, [is_always, is_never])): (&Var, (f64, [bool; 2]))| {
                Marginal {
                    variable,
                    probability,
                    lower: if is_always { 1.0 } else { probability.min(1f64.next_down()) },
                    upper: if is_never { 0.0 } else { probability.max(f64::MIN_POSITIVE) },
                }
            };
        self.vars().iter().zip(shares).map(marginal).collect()
    }

    /// Like [`Counter::sample`](crate::Counter::sample).
    pub fn sample(
        &self,
        count: u64,
        seed: u64,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>,
    ) -> Result<Sampled, Error> {
        Error::refuse_signs(self.weights(), "sample")?;
        let (values, rng) = (self.values::<Real>(), &mut Pcg64Mcg::seed_from_u64(seed));
        let has_model = !values.total().is_zero() && !self.weights().multiplier().is_zero();
        let (mut samples, mut model) = (0, Vec::new());
        while has_model && samples < count {
            model.clear();
            self.circuit.descend(
                &values,
                |odds| ubcount_sample::pick(odds, rng),
                |lit| model.push(lit),
            );
            model.sort_unstable();
            samples += 1;
            if visit(&model).is_break() {
                break;
            }
        }
        Ok(Sampled {
            samples,
            factor: 1.0,
            has_model: Some(has_model),
            technique: Some(Technique::Circuit),
            strategies: Vec::new(),
        })
    }

    /// Writes the circuit in the text format of d4. That has no index for weights, a factor or assumptions.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        self.circuit.write(output)
    }

    /// The circuit, without weights, factor and assumptions, for [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        self.circuit.to_bytes()
    }

    /// Reads what this release or an earlier one has made by [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self::new(Dnnf::from_bytes(bytes).ok_or(Error::NotACircuit)?, &Formula::default()))
    }
}
