//! The `count` and `bound` commands.

use std::f64::consts::LOG10_2;

use serde::Serialize;
use ubcount::{Answer, Guarantee, Method, SupportChoice};

use crate::args::{Options, Source};
use crate::exit::{Failure, Status};
use crate::input::Input;
use crate::names::Named;
use crate::report::{Report, Row, one_plus, power_above, power_below};
use crate::supervisor::{Stop, Supervisor};
use crate::tracker::{Seconds, Stage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Count,
    Bound,
}

pub(crate) fn run(
    goal: Goal,
    source: Source,
    options: &Options,
    supervisor: &mut Supervisor,
) -> Result<(Vec<u8>, Status), Failure> {
    let counter = supervisor.counter()?;
    if goal == Goal::Count {
        counter.validate_count()?;
    }
    let (input, tracker) = (Input::new(source, options, supervisor), supervisor.tracker().clone());
    let outcome = supervisor.run(move || {
        let formula = input.read(Stage::Simplify)?;
        let answer = match goal {
            Goal::Count => counter.count(formula)?,
            Goal::Bound => counter.bound(formula)?,
        };
        tracker.on_answer(&answer);
        // Millions of digits take time, which the limits must cover.
        Ok((answer.count.as_ref().map(ToString::to_string), answer))
    })?;
    let report = CountReport::new(outcome, options, supervisor);
    let status = if report.promise == Promise::Bounds { Status::Stopped } else { Status::Done };
    Ok((report.render(options.format), status))
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Promise {
    Exact,
    Approximate,
    UpperBound,
    Bounds,
}

#[derive(Serialize)]
struct CountReport {
    #[serde(rename = "guarantee")]
    promise: Promise,
    count: Option<String>,
    log2: Option<f64>,
    lower_log2: Option<f64>,
    upper_log2: Option<f64>,
    epsilon: f64,
    delta: f64,
    seed: u64,
    support: SupportUsed,
    method: Option<&'static str>,
    technique: Option<String>,
    stopped: Option<Stop>,
    seconds: Seconds,
    #[serde(skip)]
    is_projected: bool,
}

#[derive(Serialize)]
struct SupportUsed {
    kind: &'static str,
    size: Option<usize>,
}

impl CountReport {
    fn new(
        outcome: Option<(Option<String>, Answer)>,
        options: &Options,
        supervisor: &Supervisor,
    ) -> Self {
        let state = supervisor.tracker().state();
        let (digits, answer) = outcome.unzip();
        let promise = match answer.as_ref().map(|answer| answer.guarantee) {
            Some(Guarantee::Exact) => Promise::Exact,
            Some(Guarantee::Approximate) => Promise::Approximate,
            Some(Guarantee::UpperBound) if supervisor.stop().is_none() => Promise::UpperBound,
            _ => Promise::Bounds,
        };
        let is_final = promise != Promise::Bounds;
        let count = answer.as_ref().and_then(|answer| answer.count.as_ref()).filter(|_| is_final);
        let method = answer.as_ref().and_then(|answer| answer.method);
        let (kind, size) = state.support.unzip();
        Self {
            promise,
            count: digits.flatten().filter(|_| is_final),
            log2: count.and_then(|count| count.log2()),
            lower_log2: state.bounds.and_then(|bounds| bounds.lower_log2),
            // Among mere bounds null means unknown, so a count of 0 is given as at most 2^0.
            upper_log2: state.bounds.and_then(|b| b.upper_log2.or((!is_final).then_some(0.0))),
            epsilon: options.epsilon,
            delta: options.delta,
            seed: options.seed,
            support: SupportUsed {
                kind: kind.unwrap_or(SupportChoice::Projection).name(),
                size: size.or(state.projection.as_ref().map(|vars| vars.len())),
            },
            method: method
                .or((promise == Promise::Exact).then_some(Method::Exact))
                .map(Named::name),
            technique: answer.and_then(|answer| answer.technique).map(|name| name.to_string()),
            stopped: supervisor.stop().filter(|_| !is_final),
            seconds: state.seconds(),
            is_projected: state.is_projected,
        }
    }

    fn promise_in_words(&self) -> String {
        let factor = one_plus(self.epsilon);
        let risk = format!("except with probability at most {:?}", self.delta);
        match self.promise {
            Promise::Exact => "exact".into(),
            Promise::Approximate => format!("approximate: within a factor {factor}, {risk}"),
            Promise::UpperBound => format!("upper-bound: at most {factor} times this, {risk}"),
            Promise::Bounds => format!("bounds: they hold {risk}"),
        }
    }
}

impl Report for CountReport {
    fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        rows.extend(self.stopped.map(|stop| ("stopped", stop.describe().into())));
        let label = if self.promise == Promise::UpperBound { "bound" } else { "count" };
        rows.extend(self.count.clone().map(|digits| (label, digits)));
        rows.extend(self.log2.map(|log2| ("log2", format!("{log2:.2}"))));
        if self.promise != Promise::Exact {
            let no_model = || "unknown: no model was found".into();
            rows.push(("at least", self.lower_log2.map_or_else(no_model, power_below)));
            rows.push(("at most", self.upper_log2.map_or_else(|| "unknown".into(), power_above)));
        }
        rows.push(("guarantee", self.promise_in_words()));
        let SupportUsed { kind, size } = self.support;
        rows.extend(size.map(|size| ("support", format!("{kind}, size {size}"))));
        rows.extend(self.method.map(|method| match &self.technique {
            Some(technique) if technique != method => ("method", format!("{method} ({technique})")),
            _ => ("method", method.into()),
        }));
        rows.push(("seconds", format!("{:.2}", self.seconds.total)));
        rows
    }

    fn solution_lines(&self) -> Vec<String> {
        let (precision, digits) = match (self.promise, &self.count) {
            (Promise::Exact, Some(digits)) => ("exact", digits),
            (Promise::Approximate, Some(digits)) => ("approx", digits),
            _ => return vec!["s UNKNOWN".into()],
        };
        let log10 = self.log2.map_or(f64::NEG_INFINITY, |log2| log2 * LOG10_2);
        let mut lines = vec![
            format!("s {}", if self.log2.is_some() { "SATISFIABLE" } else { "UNSATISFIABLE" }),
            format!("c s type {}", if self.is_projected { "pmc" } else { "mc" }),
            format!("c s log10-estimate {log10:.9}"),
            format!("c s {precision} arb int {digits}"),
        ];
        if self.promise == Promise::Approximate {
            lines.push(format!(
                "c s pac guarantees epsilon: {} delta: {}",
                self.epsilon, self.delta
            ));
        }
        lines.push(format!("s mc {digits}"));
        lines
    }
}
