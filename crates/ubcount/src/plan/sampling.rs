//! Samples of the input: one of each part, taken back together.
//!
//! A part's samples come in *batches*. Each has a seed of its own, and a size that follows from counted work.
//! Batches are used whole and in order, so neither the threads nor the clock choose among them.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::{Pcg64, Pcg64Mcg};
use rayon::prelude::*;
use ubcount_dnnf::{Dnnf, Values};
use ubcount_formula::{
    Assignment, Budget, Chooser, Draws, Formula, Leaves, Lit, Reconstruction, assignment,
};
use ubcount_numbers::{Count, Real};
use ubcount_sample::pick;

use super::Observers;
use super::auction::{Failed, Offer, Parts};
use super::way_back::{Filler, Restorer};
use crate::methods::Product;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::{Error, Sampled, tuning};

pub(crate) type Visitor<'a> = dyn FnMut(&[Lit]) -> ControlFlow<()> + Send + 'a;

/// `input` without weights of 0, unless all its models weigh 0.
pub(super) fn lowered(input: &Formula) -> Formula {
    let mut lowered = input.clone();
    if input.is_weighted() {
        lowered.lower_weights();
    }
    lowered
}

pub(crate) fn sample(
    input: &Formula,
    (count, visit): (u64, &mut Visitor<'_>),
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Sampled, Error> {
    let mut sampled =
        Sampled { samples: 0, factor: 1.0, has_model: None, technique: None, rows: Vec::new() };
    match draw(&lowered(input), (count, visit), &mut sampled, settings, observers, budget) {
        Ok(()) | Err(Failed::Stopped) => Ok(sampled),
        Err(Failed::NoModel) => Ok(Sampled { has_model: Some(false), ..sampled }),
        Err(Failed::Error(error)) => Err(error),
    }
}

fn draw(
    input: &Formula,
    (count, visit): (u64, &mut Visitor<'_>),
    sampled: &mut Sampled,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<(), Failed> {
    let parts = Parts::of(input, settings, observers, budget)?;
    let offers = parts.offers(Goal::Samples(count), settings, observers, budget)?;
    sampled.has_model = Some(true);
    sampled.technique =
        Some(offers.last().map_or(crate::Technique::Simplification, |offer| offer.technique));
    sampled.rows = offers.iter().flat_map(|offer| offer.rows.clone()).collect();
    let seeds = &mut Pcg64::seed_from_u64(settings.seed_for("samples"));
    let stream = |(offer, part)| Stream::new(offer, part, (count, seeds.random()), settings);
    let mut streams: Vec<Stream> = offers.into_iter().zip(&parts.problems).map(stream).collect();
    sampled.factor = streams.iter().map(|stream| stream.factor).product();
    let mut restorer =
        Restorer::new(input, &parts.routes.0, settings.backend).whole(settings.all_variables);
    let (chooser, undone) = (&mut ByWeight(Pcg64Mcg::from_rng(seeds)), &Reconstruction::default());
    while sampled.samples < count && !budget.is_cancelled() {
        let models = streams.iter_mut().map(|stream| Some((undone, stream.next(budget)?)));
        let models: Vec<_> = models.collect::<Option<_>>().ok_or(Failed::Stopped)?;
        let model = restorer.restore(models.into_iter(), chooser, budget).ok_or(Failed::Stopped)?;
        sampled.samples += 1;
        visit(&model).continue_value().ok_or(Failed::Stopped)?;
    }
    Ok(())
}

type Worker = (Box<dyn Draws>, Filler);

/// The samples of one part, with a value for each of its projected variables.
pub(super) struct Stream {
    form: Arc<Problem>,
    /// One for each thread.
    workers: Vec<Worker>,
    seeds: Pcg64,
    batch: u64,
    /// The samples that no batch has been asked for yet.
    left: u64,
    ready: VecDeque<Assignment>,
    pub(super) factor: f64,
}

impl Stream {
    pub(super) fn new(
        offer: Offer,
        part: &Arc<Problem>,
        (count, seed): (u64, u64),
        settings: &Settings,
    ) -> Self {
        let draws = match offer.product {
            Product::Draws(draws) => draws,
            Product::Circuit(circuit) => {
                let values = circuit.evaluate(&Leaves::of(&offer.form.formula));
                Box::new(Descents(Arc::new((circuit, values)), offer.form.formula.var_count()))
            }
            Product::Sum(_) => unreachable!("the goal is samples"),
        };
        let (batch, factor) = (batch_size(&*draws, &part.formula) as u64, draws.factor());
        let others =
            count.div_ceil(batch).min(rayon::current_num_threads() as u64).saturating_sub(1);
        let others: Vec<_> = (0..others).map(|_| draws.fork()).collect();
        let with_filler = |draws| (draws, Filler::new(Arc::clone(part), settings.backend));
        let workers = [draws].into_iter().chain(others).map(with_filler).collect();
        let seeds = Pcg64::seed_from_u64(seed);
        Self {
            form: offer.form,
            workers,
            seeds,
            batch,
            left: count,
            ready: VecDeque::new(),
            factor,
        }
    }

    /// `None` if `budget` is cancelled, or after the last.
    pub(super) fn next(&mut self, budget: &Budget) -> Option<Assignment> {
        if self.ready.is_empty() {
            let order = |_| {
                let size = self.batch.min(self.left);
                self.left -= size;
                (size > 0).then(|| (size as usize, self.seeds.random::<[u64; 2]>()))
            };
            let orders: Vec<_> = (0..self.workers.len()).map_while(order).collect();
            let run =
                |((draws, filler), (size, [seed, other])): (&mut Worker, (usize, [u64; 2]))| {
                    let (budget, chooser) =
                        (&mut budget.overdraft(), &mut ByWeight(Pcg64Mcg::seed_from_u64(other)));
                    let models = draws.draw(seed, size, budget)?.into_iter();
                    models
                        .map(|model| filler.fill(self.form.back.undo(model, chooser), budget))
                        .collect()
                };
            let batches: Vec<Option<Vec<_>>> =
                self.workers.par_iter_mut().zip(orders).map(run).collect();
            self.left *= u64::from(batches.iter().all(Option::is_some));
            self.ready.extend(batches.into_iter().map_while(|batch| batch).flatten());
        }
        self.ready.pop_front()
    }
}

/// A batch grows while it is quick, or while that makes each sample much cheaper.
fn batch_size(draws: &dyn Draws, formula: &Formula) -> usize {
    let most = tuning::MOST_BATCH.min(tuning::BATCH_VALUES / (formula.var_count() + 1));
    let mut size = 1;
    while 2 * size <= most
        && (draws.work(2 * size) + (size * formula.size()) as f64 <= tuning::BATCH_WORK
            || draws.work(2 * size) < 1.8 * draws.work(size)
                && draws.work(size) < tuning::LONGEST_BATCH)
    {
        size *= 2;
    }
    size
}

/// The work of `count` samples of `formula` from `draws`.
pub(super) fn price(draws: &dyn Draws, formula: &Formula, count: u64) -> u64 {
    let batch = (batch_size(draws, formula) as u64).min(count.max(1));
    1.max((draws.work(batch as usize) * count as f64 / batch as f64) as u64)
}

/// Samples from a circuit, over so many variables.
#[derive(Clone)]
struct Descents(Arc<(Dnnf, Values<Real>)>, usize);

impl Draws for Descents {
    fn draw(&mut self, seed: u64, count: usize, _: &mut Budget) -> Option<Vec<Assignment>> {
        let ((circuit, values), rng) = (&*self.0, &mut Pcg64Mcg::seed_from_u64(seed));
        let one = |_| {
            let mut model = assignment(self.1, []);
            circuit.descend(
                values,
                |odds| pick(odds, rng),
                |lit| model[lit.var().index()] = Some(lit.is_positive()),
            );
            model
        };
        Some((0..count).map(one).collect())
    }

    fn fork(&self) -> Box<dyn Draws> {
        Box::new(self.clone())
    }

    fn work(&self, count: usize) -> f64 {
        (count * self.1) as f64
    }
}

struct ByWeight(Pcg64Mcg);

impl Chooser for ByWeight {
    fn choose(&mut self, options: usize, weights: Option<&[Count]>) -> usize {
        let Some(weights) = weights else { return self.0.random_range(..options) };
        let rest = |from: usize| weights[from..].iter().map(Real::from).sum();
        (1..options)
            .take_while(|&next| pick([(&weights[next - 1]).into(), rest(next)], &mut self.0))
            .count()
    }
}
