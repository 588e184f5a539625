//! What the `compile` command prints.

use ubcount::{Compiled, Fraction};
use ubcount_run::{Circuit, Failure, Report, Run};

use super::count;
use crate::exit::Status;
use crate::output::report::{Format, Printer, seconds_row};

pub(crate) fn print(
    report: &Report<Circuit>,
    run: &mut Run,
    printer: &Printer,
) -> Result<Status, Failure> {
    match report.compiled.as_ref().map(Compiled::weights) {
        None => run.warn(Circuit::ADVICE),
        Some(weights) if weights.is_weighted() || weights.factor() != Fraction::ONE => {
            run.warn(
                "the circuit has the models, but neither the weights nor the factor of the formula",
            );
        }
        Some(_) => {}
    }
    if report.compiled.is_some() && report.count.is_none() {
        run.warn(
            "the circuit is written whole, but the run stopped before its models were counted",
        );
    }
    if matches!(printer.format, Format::Ganak | Format::GanakFloat) {
        // Ganak prints the count of the formula, with its weights, also when it compiles.
        let compiled = report.compiled.clone();
        let answer = run.supervise(move || Ok(compiled.map(|whole| whole.count())))?.flatten();
        return count::print(run.report_count(answer, false), false, run, printer);
    }
    let mut rows = Vec::from_iter(report.count.clone().map(|digits| ("count", digits)));
    rows.extend(report.variables.map(|variables| ("variables", variables.to_string())));
    rows.push(seconds_row(report.seconds));
    printer.print_rows(report, rows)
}
