//! Counts and bounds.

use std::sync::Arc;

use ubcount::{
    Answer, Compiled, Complex, Count, Decimal, Formula, Fraction, Guarantee, Method, Rounding,
    SupportChoice, Technique,
};

use crate::{Failure, Origin, Run, Seconds, Stage, Stop};

/// An [`Answer`], or what was known when a limit struck.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountReport {
    /// What is promised.
    pub guarantee: Guarantee,
    /// The count of a formula without weights.
    pub count: Option<Count>,
    /// That of a weighted one. It is rounded up if it is an upper bound.
    pub decimal: Option<Decimal>,
    /// The same, before it was rounded.
    pub fraction: Option<Fraction>,
    /// In place of those: the count of a formula with negative or complex weights.
    pub complex: Option<Complex>,
    /// If that is rounded: the most by which it is off.
    pub error: Option<Fraction>,
    /// Whether the formula has such weights.
    pub is_signed: bool,
    /// Whether its count is meant as a complex number.
    pub is_complex: bool,
    /// The logarithm of the count's magnitude, unless it is 0.
    pub log2: Option<f64>,
    /// A lower bound on the logarithm of the true count; `None` while that may be 0.
    pub lower_log2: Option<f64>,
    /// An upper bound; `None` if the count is 0, or if the formula was not read in time.
    pub upper_log2: Option<f64>,
    /// For a bound, and where there is no count: the best guess. It has no guarantee.
    pub estimate_log2: Option<f64>,
    /// Whether the formula has weights.
    pub is_weighted: bool,
    /// Whether it states a projection.
    pub is_projected: bool,
    /// Whether it has a model, if that is known.
    pub is_satisfiable: Option<bool>,
    /// The kind of the support that was counted over, and its size once the formula is read.
    pub support: (SupportChoice, Option<usize>),
    /// The method that gave the count.
    pub method: Option<Method>,
    /// The algorithm within that method.
    pub technique: Option<Technique>,
    /// The second algorithm that agrees, if one was asked for and found.
    pub confirmed_by: Option<Technique>,
    /// The limit that kept the run from a count, or from confirming it.
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

impl Run<'_> {
    /// The projected count, exact or approximate.
    pub fn count(&mut self, origin: Origin) -> Result<CountReport, Failure> {
        self.counter().validate_count()?;
        self.answer(origin, false)
    }

    /// Like [`count`](Self::count), but settles for an upper bound after a modest amount of work.
    pub fn bound(&mut self, origin: Origin) -> Result<CountReport, Failure> {
        self.answer(origin, true)
    }

    /// The formula, with the weights of all its variables; `None` if the reading was stopped.
    pub fn read(&mut self, origin: Origin) -> Result<Option<Arc<Formula>>, Failure> {
        let input = self.input(origin).with_hidden_weights().with_names();
        self.supervise(move || input.read(Stage::Write))
    }

    /// The count of a compiled formula. It takes one pass, which no limit stops.
    pub fn count_compiled(&mut self, compiled: &Compiled) -> CountReport {
        self.tracker.on_formula(compiled.weights(), Arc::default(), None);
        self.tracker.enter(Stage::Count);
        self.report(Some(compiled.count()), false)
    }

    fn answer(&mut self, origin: Origin, may_bound: bool) -> Result<CountReport, Failure> {
        let (counter, input) = (self.counter(), self.input(origin));
        let rounds_signed = self.options.rounds_signed;
        let exact =
            || counter.clone().method(Method::Exact).cancel(self.watch.exact_cancel.clone());
        let head_start = self.options.exact_time.filter(|time| !time.is_zero()).map(|_| exact());
        let (desk, options) = (self.desk.clone().filter(|_| !may_bound), self.options.clone());
        if desk.is_some() && options.support_timeout.is_some() {
            let cause = "a support timeout makes a count depend on the clock, so it goes with no checkpoint or cluster";
            return Err(Failure::Usage(cause.into()));
        }
        let counter =
            desk.iter().fold(counter, |counter, desk| counter.subtask_store(desk.clone()));
        let answer = self.supervise(move || {
            let formula = &*input.read(Stage::Simplify)?;
            desk.iter().try_for_each(|desk| desk.open(formula, &options))?;
            if formula.is_signed() && rounds_signed {
                return Ok(counter.method(Method::Auto).count(formula)?);
            }
            Ok(match head_start.map(|exact| exact.count(formula)).transpose()? {
                Some(answer) if answer.guarantee == Guarantee::Exact => answer,
                _ if may_bound => counter.bound(formula)?,
                _ => counter.count(formula)?,
            })
        });
        self.desk.iter().for_each(|desk| desk.close());
        let mut answer = answer?;
        if let Some((answer, desk)) = answer
            .as_mut()
            .zip(self.desk.as_ref())
            .filter(|(one, _)| one.guarantee == Guarantee::Bounds)
        {
            desk.improve(&mut answer.bounds);
        }
        self.tracker.enter(Stage::Write);
        let answer = answer.or_else(|| self.tracker.state().provisional.as_deref().cloned());
        Ok(self.report(answer, may_bound))
    }

    fn report(&self, answer: Option<Answer>, may_bound: bool) -> CountReport {
        let mut report = self.without_answer();
        let Some(answer) = answer else { return report };
        (report.lower_log2, report.upper_log2) =
            (answer.bounds.lower_log2, answer.bounds.upper_log2);
        (report.estimate_log2, report.is_satisfiable) =
            (answer.estimate_log2, answer.is_satisfiable);
        report.support = answer.support.map_or(report.support, |used| (used.kind, Some(used.size)));
        (report.method, report.technique) = (answer.method, answer.technique);
        let is_two_sided = matches!(answer.guarantee, Guarantee::Exact | Guarantee::Approximate);
        if !is_two_sided && (answer.guarantee == Guarantee::Bounds || report.stopped.is_some()) {
            let stopped = report.stopped;
            return report.without_count(stopped);
        }
        let rounding = if is_two_sided { Rounding::Nearest } else { Rounding::Up };
        let Answer {
            guarantee,
            count,
            weighted_count: fraction,
            complex_count: complex,
            error,
            confirmed_by,
            ..
        } = answer;
        let log2 = count.as_ref().and_then(Count::log2).or_else(|| fraction.as_ref()?.log2());
        let log2 = log2.or_else(|| complex.as_ref()?.log2());
        let lacks_second = self.options.confirm && !may_bound && confirmed_by.is_none();
        CountReport {
            complex,
            error,
            decimal: fraction.as_ref().map(|fraction| fraction.to_decimal(rounding)),
            estimate_log2: if is_two_sided {
                log2.filter(|_| may_bound)
            } else {
                report.estimate_log2
            },
            stopped: report.stopped.filter(|_| lacks_second),
            guarantee,
            count,
            fraction,
            log2,
            confirmed_by,
            ..report
        }
    }

    fn without_answer(&self) -> CountReport {
        let state = self.tracker.state();
        let projection =
            (SupportChoice::Projection, state.projection.as_ref().map(|vars| vars.len()));
        CountReport {
            guarantee: Guarantee::Bounds,
            count: None,
            decimal: None,
            fraction: None,
            complex: None,
            error: None,
            log2: None,
            lower_log2: state.bounds.and_then(|bounds| bounds.lower_log2),
            upper_log2: state.bounds.map(|bounds| bounds.upper_log2.unwrap_or(0.0)),
            estimate_log2: state.estimate_log2,
            is_weighted: state.is_weighted,
            is_signed: state.signs.0,
            is_complex: state.signs.1,
            is_projected: state.is_projected,
            is_satisfiable: None,
            support: state.support.map_or(projection, |used| (used.kind, Some(used.size))),
            method: None,
            technique: None,
            confirmed_by: None,
            stopped: self.stop(),
            seconds: state.seconds(),
            input_sha256: state.input_sha256(),
        }
    }
}

impl CountReport {
    /// Only the bounds, for a count that `stopped` has kept from being written down.
    pub fn without_count(self, stopped: Option<Stop>) -> Self {
        Self {
            guarantee: Guarantee::Bounds,
            count: None,
            decimal: None,
            fraction: None,
            complex: None,
            error: None,
            log2: None,
            // Among mere bounds `None` means unknown, so a count of 0 is given as at most 2^0.
            upper_log2: self.upper_log2.or(Some(0.0)),
            estimate_log2: self.estimate_log2.or(self.log2),
            confirmed_by: None,
            stopped,
            ..self
        }
    }
}
