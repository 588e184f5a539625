//! The numbers of a report. A file that a tool has not run is left out of that tool's figures.

use super::grid::{Grid, Row};
use crate::results::{Answer, Guarantee, Record, Role, Tool};

/// Below this, a peer's time is mostly start-up and says little.
pub(super) const TELLING_SECONDS: f64 = 0.2;
/// We lag on a file if we take this many times as long as the fastest peer ...
pub(super) const LAG_FACTOR: f64 = 3.0;
/// ... and that peer takes longer than this.
pub(super) const LAG_SECONDS: f64 = 1.0;
/// Logarithms closer than this are equal but for rounding.
pub(super) const ROUNDING_BITS: f64 = 1e-6;

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (count, sum) =
        values.into_iter().fold((0.0, 0.0), |(n, sum), value| (n + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

pub(super) fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(f64::ln)).map(f64::exp)
}

pub(super) fn median(sorted: &[f64]) -> Option<f64> {
    let last = sorted.len().checked_sub(1)?;
    Some(sorted[last / 2].midpoint(sorted[last.div_ceil(2)]))
}

pub(super) fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// The files that at least one of `tools` solves: their virtual best solver (VBS).
pub(super) fn solved(rows: &[&Row], tools: &[&Tool]) -> usize {
    let is_solved =
        |row: &Row| tools.iter().any(|tool| row.run(tool).and_then(Record::result).is_some());
    rows.iter().filter(|row| is_solved(row)).count()
}

/// A run's PAR-2 score: its time, or twice the limit without a result.
pub(super) fn par2(run: &Record) -> f64 {
    run.seconds().unwrap_or(2.0 * run.setup.limits.timeout_seconds)
}

/// The paper's PAR-2 score, which leaves out the support search.
pub(super) fn counting_par2(run: &Record) -> f64 {
    run.result().and_then(|answer| answer.count_seconds).unwrap_or_else(|| par2(run))
}

/// The time of the support search. A run that ended without saying is charged the limit.
pub(super) fn support_seconds(run: &Record) -> f64 {
    let unsaid = if run.result().is_some() { 0.0 } else { run.setup.limits.timeout_seconds };
    run.answer.as_ref().and_then(|answer| answer.support_seconds).unwrap_or(unsaid)
}

/// log₂ of the ratio of two counts, with 0/0 as 1.
fn excess_bits(answer: &Answer, base: &Answer) -> f64 {
    if answer.log2 == base.log2 { 0.0 } else { answer.bits() - base.bits() }
}

/// The paper's Error, log₂ C_UBS − log₂ C_IS, on each file that both solve, ascending.
pub(super) fn paper_errors(grid: &Grid, (is, ubs): (&Tool, &Tool)) -> Vec<f64> {
    let error = |(is, ubs): (&Record, &Record)| Some(excess_bits(ubs.result()?, is.result()?));
    sorted(grid.pairs(is, ubs).into_iter().filter_map(error))
}

/// A result beside the best count known from elsewhere.
pub(super) struct Deviation {
    /// log₂ of the result over that count.
    pub(super) bits: f64,
    /// What the tolerances of the two allow together.
    pub(super) allowed_bits: f64,
    pub(super) guarantee: Guarantee,
    pub(super) truth_is_exact: bool,
}

/// One deviation for each result of `tool`, with any seed, whose file has a known count.
pub(super) fn deviations(grid: &Grid, tool: &Tool) -> Vec<Deviation> {
    let mut deviations = Vec::new();
    for (row, truth) in grid.rows.iter().filter_map(|row| Some((row, row.truth_for(tool)?))) {
        deviations.extend(row.results(tool).map(|answer| Deviation {
            bits: excess_bits(answer, truth),
            allowed_bits: answer.tolerance_bits() + truth.tolerance_bits() + ROUNDING_BITS,
            guarantee: answer.guarantee,
            truth_is_exact: truth.guarantee == Guarantee::Exact,
        }));
    }
    deviations
}

/// The peer's time over our PAR-2 score, on each file that takes the peer a telling time.
pub(super) fn speedups(pairs: &[(&Record, &Record)]) -> Vec<f64> {
    let speedup = |(ours, peer): &(&Record, &Record)| {
        Some(peer.seconds().filter(|&seconds| seconds >= TELLING_SECONDS)? / par2(ours))
    };
    pairs.iter().filter_map(speedup).collect()
}

/// The run of `ours` and that of the fastest peer, on each file where we miss or lag.
pub(super) fn shortfalls<'a>(grid: &Grid<'a>, ours: &Tool) -> Vec<(&'a Record, &'a Record)> {
    let shortfall = |row: &Row<'a>| {
        let peers = grid.with_role(Role::Peer).filter_map(|peer| row.run(peer));
        let fastest = peers.min_by(|a, b| par2(a).total_cmp(&par2(b)))?;
        let (run, seconds) = (row.run(ours)?, fastest.seconds()?);
        let lags = seconds > LAG_SECONDS && par2(run) > LAG_FACTOR * seconds;
        (run.result().is_none() || lags).then_some((run, fastest))
    };
    grid.rows.iter().filter_map(shortfall).collect()
}
