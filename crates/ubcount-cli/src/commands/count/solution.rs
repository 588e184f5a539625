//! The lines that scripts read a count from: the competition's, and those of each peer.
//!
//! Only a count with a two-sided guarantee appears on them.

use ubcount::{Guarantee, Tolerance};
use ubcount_run::CountReport;

use crate::output::decimal::{Figure, cell_and_hashes, logarithm};
use crate::output::report::Format;

pub(super) fn verdict(report: &CountReport) -> String {
    match report.is_satisfiable {
        Some(true) => "s SATISFIABLE".into(),
        Some(false) => "s UNSATISFIABLE".into(),
        None => "s UNKNOWN".into(),
    }
}

pub(super) fn lines(
    report: &CountReport,
    figure: Option<&Figure>,
    tolerance: Tolerance,
    format: Format,
) -> Vec<String> {
    let (Guarantee::Exact | Guarantee::Approximate, Some(figure)) = (report.guarantee, figure)
    else {
        return vec!["s UNKNOWN".into()];
    };
    let Figure { digits, fraction, log10 } = figure;
    let verdict = verdict(report);
    let short_count = (!report.is_weighted).then(|| format!("s mc {digits}"));
    if format == Format::ApproxMc {
        let product = format!("c [appmc] Number of solutions is: {}", cell_and_hashes(digits));
        return [product, verdict].into_iter().chain(short_count).collect();
    }

    let is_exact = report.guarantee == Guarantee::Exact;
    let precision = if is_exact { "exact" } else { "approx" };
    let projected = if report.is_projected { "p" } else { "" };
    let weighted = if report.is_weighted { "w" } else { "" };
    let log10 = match format {
        Format::Competition => format!("{log10:.9}"),
        _ => logarithm(*log10),
    };
    let mut lines = vec![
        verdict,
        format!("c s type {projected}{weighted}mc"),
        format!("c s log10-estimate {log10}"),
    ];
    match (fraction, format) {
        _ if !report.is_weighted => lines.push(format!("c s {precision} arb int {digits}")),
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
        let (epsilon, delta) =
            if is_exact { (0.0, 0.0) } else { (tolerance.epsilon(), tolerance.delta()) };
        lines.push(format!("c s pac guarantees epsilon: {epsilon} delta: {delta}"));
    }
    lines.extend(short_count.filter(|_| format != Format::Mcc));
    lines
}
