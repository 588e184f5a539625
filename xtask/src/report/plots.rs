//! What each plot shows. A tool has the same colour in all of them.

use anyhow::Result;

use super::axis::Axis;
use super::chart::{self, Mark, Series};
use super::grid::Grid;
use super::{figures, intervals};
use crate::results::{Record, Role, Tool};

/// Each tool's times to a result, ascending.
pub(super) fn cactus(grid: &Grid) -> Result<String> {
    let series = grid.tools.iter().enumerate().map(|(colour, tool)| {
        let times = figures::sorted(grid.rows.iter().filter_map(|row| row.run(tool)?.seconds()));
        let unit = if tool.gives_bounds() { "bounded" } else { "counted" };
        ranked(format!("{}: {} {unit}", tool.name, times.len()), colour, times)
    });
    let series: Vec<Series> = series.collect();
    let limit = grid.setup.limits.timeout_seconds;
    let least =
        series.iter().flat_map(|one| &one.points).fold(limit, |least, point| point.1.min(least));
    let files = grid.rows.len();
    let x = Axis::count(&format!("files solved, of {files}"), files);
    chart::svg(x, Axis::seconds("time per file", least, limit), &series)
}

/// The paper's error figure, if both of its configurations solved some file.
pub(super) fn paper_error(grid: &Grid) -> Result<Option<String>> {
    let series = grid.paper_pair().map(|(is, ubs)| {
        let colour = grid.tools.iter().position(|&tool| tool == ubs).unwrap_or_default();
        ranked(
            format!("{} over {}", ubs.name, is.name),
            colour,
            figures::paper_errors(grid, (is, ubs)),
        )
    });
    errors("files, by rising error", series.into_iter().collect())
}

/// The same figure for each configuration of `bound`, against the best known counts.
pub(super) fn tightness(grid: &Grid) -> Result<Option<String>> {
    let bounds = grid.tools.iter().enumerate().filter(|(_, tool)| tool.gives_bounds());
    let series = bounds.map(|(colour, tool)| {
        let bits = figures::deviations(grid, tool).into_iter().map(|one| one.bits);
        ranked(tool.name.clone(), colour, figures::sorted(bits))
    });
    errors("runs, by rising error", series.collect())
}

fn errors(x_label: &str, series: Vec<Series>) -> Result<Option<String>> {
    let most = series.iter().map(|one| one.points.len()).max().unwrap_or(0);
    let y =
        Axis::bits("error", -1.0, series.iter().flat_map(|one| &one.points).map(|point| point.1));
    (most > 0).then(|| chart::svg(Axis::count(x_label, most), y, &series)).transpose()
}

/// The widths of each configuration's intervals on uncounted files, if any has a lower bound.
pub(super) fn widths(grid: &Grid) -> Result<Option<String>> {
    let (mut series, mut has_lower) = (Vec::new(), false);
    for (colour, tool) in
        grid.tools.iter().enumerate().filter(|(_, tool)| tool.role == Role::Config)
    {
        let all = intervals::of(grid, tool);
        has_lower |= all.iter().any(|one| one.has_lower);
        let widths = figures::sorted(all.iter().map(intervals::Interval::width));
        series.push(ranked(format!("{}: {} uncounted", tool.name, all.len()), colour, widths));
    }
    let most = series.iter().map(|one| one.points.len()).max().unwrap_or(0);
    let x = Axis::count("uncounted files, by rising width", most);
    let y =
        Axis::bits("width", 0.0, series.iter().flat_map(|one| &one.points).map(|point| point.1));
    has_lower.then(|| chart::svg(x, y, &series)).transpose()
}

/// A dot a file, coloured by family. An unsolved run lies at twice the limit.
pub(super) fn scatter(grid: &Grid, ours: &Tool, peer: &Tool) -> Result<String> {
    let pairs = grid.pairs(peer, ours);
    let families = pairs.chunk_by(|a, b| a.0.instance.family == b.0.instance.family);
    let point = |&(peer, ours): &(&Record, &Record)| (figures::par2(peer), figures::par2(ours));
    let dots = families.enumerate().map(|(colour, pairs)| Series {
        label: pairs[0].0.instance.family.clone(),
        mark: Mark::Dots(colour),
        points: pairs.iter().map(point).collect(),
    });
    let limit = grid.setup.limits.timeout_seconds;
    let least = pairs.iter().map(point).fold(limit, |least, (x, y)| least.min(x).min(y));
    let guide = Series {
        label: "equal time, and the limit".into(),
        mark: Mark::Guide,
        points: vec![(0.0, limit), (limit, limit), (0.0, 0.0), (limit, limit), (limit, 0.0)],
    };
    let axis = |label: &str| Axis::seconds(label, least, 2.0 * limit);
    let series: Vec<Series> = [guide].into_iter().chain(dots).collect();
    chart::svg(axis(&peer.name), axis(&format!("ubcount {}", ours.name)), &series)
}

fn ranked(label: String, colour: usize, sorted: Vec<f64>) -> Series {
    Series { label, mark: Mark::Line(colour), points: (1..).map(f64::from).zip(sorted).collect() }
}
