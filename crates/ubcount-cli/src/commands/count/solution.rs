//! The lines that scripts read a count from: the competition's, and those of each peer.
//!
//! Only a count with a two-sided guarantee appears on them.

use ubcount::Guarantee;
use ubcount_run::Counted;

use super::{Parts, unsigned};
use crate::output::decimal::{cell_and_hashes, log10, logarithm, to_log10};
use crate::output::report::Format;

pub(super) fn lines(report: &Counted, format: Format) -> Vec<String> {
    let verdict = String::from(match report.satisfiable {
        Some(true) => "s SATISFIABLE",
        Some(false) => "s UNSATISFIABLE",
        None => "s UNKNOWN",
    });
    if let Some(signed) = Parts::of(report) {
        return [verdict].into_iter().chain(signed.solution_lines(format)).collect();
    }
    let (Guarantee::Exact | Guarantee::Approximate, Some((digits, fraction))) =
        (report.guarantee, unsigned(report))
    else {
        return vec!["s UNKNOWN".into()];
    };
    let short_count = (!report.weighted).then(|| format!("s mc {digits}"));
    if format == Format::ApproxMc {
        let product = format!("c [appmc] Number of solutions is: {}", cell_and_hashes(digits));
        return [product, verdict].into_iter().chain(short_count).collect();
    }

    let is_exact = report.guarantee == Guarantee::Exact;
    let precision = if is_exact { "exact" } else { "approx" };
    let projected = if report.is_projected { "p" } else { "" };
    let weighted = if report.weighted { "w" } else { "" };
    let log10 = report.numbers.fraction.as_ref().map_or(to_log10(report.log2), log10);
    let log10 = match format {
        Format::Competition => format!("{log10:.9}"),
        _ => logarithm(log10),
    };
    let mut lines = vec![
        verdict,
        format!("c s type {projected}{weighted}mc"),
        format!("c s log10-estimate {log10}"),
    ];
    match (fraction, format) {
        _ if !report.weighted => lines.push(format!("c s {precision} arb int {digits}")),
        (_, Format::GanakFloat) => {
            lines.push(format!("c s {precision} quadruple float {digits}"));
        }
        (Some(fraction), _) => {
            if format == Format::Ganak {
                lines.push(format!("c o exact quadruple float {digits}"));
            }
            lines.push(format!("c s exact arb frac {fraction}"));
        }
        (None, _) => lines.push(format!("c s approx arb prec-sci {digits}")),
    }
    if !is_exact || matches!(format, Format::Ganak | Format::GanakFloat) {
        let (epsilon, delta) = if is_exact { (0.0, 0.0) } else { (report.epsilon, report.delta) };
        lines.push(format!("c s pac guarantees epsilon: {epsilon} delta: {delta}"));
    }
    lines.extend(short_count.filter(|_| format != Format::Mcc));
    lines
}
