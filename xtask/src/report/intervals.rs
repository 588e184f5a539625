//! What a run still tells of a file that it did not count.

use super::figures::{median, sorted};
use super::grid::{Grid, Row};
use super::table::{Table, decimal, share};
use crate::results::{Answer, Role, Tool};

/// Below this logarithm, any lower bound is near the count.
const TELLING_LOG2: f64 = 20.0;
/// A lower bound is near if it is within so many bits, or this part of the count's logarithm.
const NEAR_BITS: f64 = 8.0;
const NEAR_PART: f64 = 0.05;

/// The bounds on one uncounted file, as logarithms.
pub(super) struct Interval<'a> {
    file: &'a str,
    is_weighted: bool,
    pub(super) has_lower: bool,
    lower: f64,
    upper: f64,
    estimate: Option<f64>,
    truth: Option<f64>,
}

impl<'a> Interval<'a> {
    /// A missing bound is infinite, except that a whole count which is not 0 is at least 2^0.
    fn new(row: &Row<'a>, tool: &Tool, answer: &Answer) -> Self {
        let least = if answer.weighted { f64::NEG_INFINITY } else { 0.0 };
        Self {
            file: &row.instance.file,
            is_weighted: answer.weighted,
            has_lower: answer.lower_log2.is_some(),
            lower: answer.lower_log2.unwrap_or(least).max(least),
            upper: answer.upper_log2.or(answer.log2).unwrap_or(f64::INFINITY),
            estimate: answer.estimate_log2,
            truth: row.truth_for(tool).and_then(|truth| truth.log2),
        }
    }

    pub(super) fn width(&self) -> f64 {
        self.upper - self.lower
    }

    /// Weights can be scaled at will, so this means nothing with them.
    fn ratio(&self) -> Option<f64> {
        (!self.is_weighted && self.upper > 0.0).then(|| self.lower / self.upper)
    }

    /// Whether the lower bound is near the count, if that is known and large.
    fn is_near(&self) -> Option<bool> {
        let truth = self.truth.filter(|&truth| truth > TELLING_LOG2)?;
        Some(truth - self.lower <= NEAR_BITS.max(NEAR_PART * truth))
    }
}

/// One for each file on which `tool` reached a limit or gave only a bound. A run that was killed
/// before it printed has the widest.
pub(super) fn of<'a>(grid: &Grid<'a>, tool: &Tool) -> Vec<Interval<'a>> {
    let interval = |row: &Row<'a>| {
        let run = row.run(tool).filter(|run| run.message.is_none())?;
        let answer = run.answer.clone();
        // Nothing is wide about a count, though it came late, or about an upper bound of 0.
        let is_settled = |answer: &Answer| answer.is_count() || answer.is_zero();
        (!answer.as_ref().is_some_and(is_settled))
            .then(|| Interval::new(row, tool, &answer.unwrap_or_default()))
    };
    grid.rows.iter().filter_map(interval).collect()
}

pub(super) fn summary(grid: &Grid) -> Table {
    let rows = grid.with_role(Role::Config).filter_map(|tool| {
        let all = of(grid, tool);
        let near: Vec<bool> = all.iter().filter_map(Interval::is_near).collect();
        let errors = sorted(all.iter().filter_map(|one| Some((one.estimate? - one.truth?).abs())));
        (!all.is_empty()).then(|| {
            vec![
                tool.name.clone(),
                all.len().to_string(),
                decimal(median(&sorted(all.iter().map(Interval::width)))),
                decimal(median(&sorted(all.iter().filter_map(Interval::ratio)))),
                near.len().to_string(),
                share(&near, |&is_near| is_near),
                errors.len().to_string(),
                decimal(median(&errors)),
                decimal(errors.last().copied()),
            ]
        })
    });
    let note = format!(
        "All figures are of logarithms, in bits. Width and lower/upper are medians, the latter \
         over unweighted files, where a missing lower bound is taken as 2^0. Large files have a \
         known count above 2^{TELLING_LOG2}; their lower bound is near if it is within {NEAR_BITS} \
         bits or {}% of it. The error is the distance of an estimate from a known count.",
        100.0 * NEAR_PART
    );
    let header = [
        "tool",
        "uncounted",
        "width",
        "lower/upper",
        "large",
        "lower is near",
        "estimates",
        "median error",
        "largest error",
    ];
    Table::new("Intervals on uncounted files", note, header, rows)
}

pub(super) fn by_file(grid: &Grid, tool: &Tool) -> Table {
    let rows = of(grid, tool).into_iter().map(|one| {
        let lower = one.has_lower.then_some(one.lower);
        let figures = [lower, Some(one.upper), Some(one.width()), one.estimate, one.truth];
        [one.file.to_string()].into_iter().chain(figures.map(decimal)).collect()
    });
    Table::new(
        format!("Intervals of {} by file", tool.name),
        "Logarithms, in bits. The estimate has no guarantee.",
        ["file", "lower", "upper", "width", "estimate", "known count"],
        rows,
    )
}
