//! What the `count` and `bound` commands print.

mod signed;
mod solution;

use serde_json::{Value, json};
use ubcount::Guarantee;
use ubcount_run::{CountReport, Failure, Named, Options, Run};

use self::signed::Parts;
use crate::exit::Status;
use crate::output::decimal::{Figure, of_logarithm, shortened};
use crate::output::report::{
    Format, Report, Row, guess, one_plus, power_above, power_below, seconds_json, seconds_row,
    stop_row,
};

/// The digits of a shorter count take no time worth limiting.
const MOST_UNWATCHED_BITS: usize = 100_000;

pub(crate) fn render(
    mut report: CountReport,
    is_bound: bool,
    run: &mut Run,
    options: &Options,
    format: Format,
) -> Result<(Vec<u8>, Status), Failure> {
    let parts = report.fraction.iter().flat_map(|count| [count.numerator(), count.denominator()]);
    let is_quick = parts
        .chain(report.count.clone())
        .chain(Parts::numbers(&report))
        .all(|part| part.bits() <= MOST_UNWATCHED_BITS);
    let digits = |report: &CountReport| (Figure::of(report), Parts::of(report));
    let (figure, signed) = if is_quick {
        digits(&report)
    } else {
        let copy = report.clone();
        let digits = run.supervise(move || Ok(digits(&copy)))?;
        report = if digits.is_some() { report } else { report.without_count(run.stop()) };
        report.seconds = run.seconds();
        digits.unwrap_or_default()
    };
    let is_short = report.guarantee == Guarantee::Bounds || report.stopped.is_some();
    let status = if is_short { Status::Stopped } else { Status::Done };
    Ok((Counted { report, figure, signed, options, is_bound }.render(format), status))
}

struct Counted<'a> {
    report: CountReport,
    figure: Option<Figure>,
    /// In place of that.
    signed: Option<Parts>,
    options: &'a Options,
    is_bound: bool,
}

impl Counted<'_> {
    /// A weighted estimate has two digits more than its error leaves certain.
    fn meaningful(&self, digits: &str) -> String {
        let report = &self.report;
        if !report.is_weighted || report.guarantee == Guarantee::Exact {
            return digits.into();
        }
        let width = report
            .upper_log2
            .zip(report.lower_log2)
            .map(|(upper, lower)| (upper - lower).exp2() - 1.0);
        let error = width.unwrap_or(1.0).min(self.options.tolerance.epsilon());
        let places = (2.0 - error.log10()).clamp(2.0, 19.0) as u32;
        shortened(digits, places, report.guarantee == Guarantee::UpperBound)
            .unwrap_or_else(|| digits.into())
    }

    fn promise_in_words(&self) -> String {
        let factor = one_plus(self.options.tolerance.epsilon());
        let risk = format!("except with probability at most {:?}", self.options.tolerance.delta());
        match self.report.guarantee {
            Guarantee::Exact => "exact".into(),
            Guarantee::Approximate if self.report.is_signed => {
                "approximate: within the error".into()
            }
            Guarantee::Approximate => format!("approximate: within a factor {factor}, {risk}"),
            Guarantee::UpperBound => format!("upper-bound: at most {factor} times this, {risk}"),
            _ => format!("bounds: they hold {risk}"),
        }
    }
}

impl Report for Counted<'_> {
    fn rows(&self) -> Vec<Row> {
        let Self { report, figure, .. } = self;
        let mut rows = Vec::from_iter(stop_row(report.stopped));
        if let Some(Figure { digits, fraction, .. }) = figure {
            let label = if report.guarantee == Guarantee::UpperBound { "bound" } else { "count" };
            rows.push((label, self.meaningful(digits)));
            rows.extend(fraction.clone().map(|text| ("fraction", text)));
        }
        rows.extend(self.signed.iter().flat_map(Parts::rows));
        rows.extend(report.log2.map(|log2| ("log2", format!("{log2:.2}"))));
        if report.guarantee != Guarantee::Exact && self.signed.is_none() {
            let weighty = if report.is_weighted { " with a weight above 0" } else { "" };
            let beside = |power: String, log2, round: fn(f64) -> f64| match report.is_weighted {
                true => format!("{power} ({})", of_logarithm(log2, round)),
                false => power,
            };
            let no_model = || format!("unknown: no model{weighty} was found");
            rows.push((
                "at least",
                report
                    .lower_log2
                    .map_or_else(no_model, |log2| beside(power_below(log2), log2, f64::floor)),
            ));
            rows.push((
                "at most",
                report.upper_log2.map_or_else(
                    || "unknown".into(),
                    |log2| beside(power_above(log2), log2, f64::ceil),
                ),
            ));
        }
        if matches!(report.guarantee, Guarantee::UpperBound | Guarantee::Bounds) {
            rows.extend(report.estimate_log2.map(|log2| ("estimate", guess(log2))));
        }
        rows.push(("guarantee", self.promise_in_words()));
        let (kind, size) = report.support;
        rows.extend(size.map(|size| ("support", format!("{}, size {size}", kind.name()))));
        rows.extend(report.method.map(Named::name).map(|method| match report.technique {
            Some(finer) if finer.to_string() != method => ("method", format!("{method} ({finer})")),
            _ => ("method", method.into()),
        }));
        if self.options.confirm && report.guarantee != Guarantee::Bounds {
            rows.push((
                "confirmed",
                report.confirmed_by.map_or("no".into(), |by| format!("by {by}")),
            ));
        }
        rows.push(seconds_row(report.seconds));
        rows
    }

    fn json(&self) -> Value {
        let Self { report, figure, signed, options, is_bound } = self;
        let mut object = json!({
            "guarantee": report.guarantee.name(),
            "count": figure.as_ref().map(|figure| &figure.digits),
            "log2": report.log2,
            "lower_log2": report.lower_log2,
            "upper_log2": report.upper_log2,
        });
        if *is_bound || report.guarantee == Guarantee::Bounds {
            object["estimate_log2"] = report.estimate_log2.into();
        }
        if report.is_weighted {
            object["weighted"] = true.into();
            object["fraction"] = figure.as_ref().and_then(|one| one.fraction.as_deref()).into();
            object["satisfiable"] = report.is_satisfiable.into();
        }
        if report.is_signed {
            Parts::fill(signed.as_ref(), &mut object);
        }
        object["epsilon"] = options.tolerance.epsilon().into();
        object["delta"] = options.tolerance.delta().into();
        object["seed"] = options.seed.into();
        object["support"] = json!({"kind": report.support.0.name(), "size": report.support.1});
        object["method"] = report.method.map(Named::name).into();
        object["technique"] = report.technique.map(|name| name.to_string()).into();
        object["stopped"] = report.stopped.map(Named::name).into();
        object["seconds"] = seconds_json(report.seconds).into();
        object["confirmed_by"] = report.confirmed_by.map(|name| name.to_string()).into();
        object
    }

    fn input_sha256(&self) -> Option<&str> {
        self.report.input_sha256.as_deref()
    }

    fn solution_lines(&self, format: Format) -> Vec<String> {
        if let Some(signed) = &self.signed {
            let lines = signed.solution_lines(self.report.is_projected, format);
            return [solution::verdict(&self.report)].into_iter().chain(lines).collect();
        }
        solution::lines(&self.report, self.figure.as_ref(), self.options.tolerance, format)
    }
}
