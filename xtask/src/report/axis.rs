//! The axes of the plots, with ticks at round numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordusize;

/// Enough ticks to read a value off, and few enough for their labels to fit.
const MOST_TICKS: usize = 10;

pub(super) struct Axis {
    pub(super) label: String,
    range: Range<f64>,
    /// A value's position, up to shift and scale.
    warp: fn(f64) -> f64,
    ticks: Vec<f64>,
}

impl Axis {
    /// From 0 to `most` things.
    pub(super) fn count(label: &str, most: usize) -> Self {
        let ticks = RangedCoordusize::from(0..most.max(1)).key_points(MOST_TICKS);
        let ticks = ticks.into_iter().map(|tick| tick as f64).collect();
        Self { label: label.into(), range: 0.0..most.max(1) as f64 * 1.02, warp: |x| x, ticks }
    }

    /// Logarithmic, from the power of ten below `least` to a little above `most`.
    pub(super) fn seconds(label: &str, least: f64, most: f64) -> Self {
        /// A shorter time is the noise of starting a process.
        const LEAST_EXPONENT: i32 = -3;
        let first = (least.min(most / 10.0).log10().floor() as i32).max(LEAST_EXPONENT);
        let range = 10f64.powi(first)..(most * 1.2).max(10f64.powi(first + 1));
        let ticks = (first..).map(|power| 10f64.powi(power)).take_while(|&tick| tick <= range.end);
        Self {
            label: format!("{label} (s, log scale)"),
            ticks: ticks.collect(),
            range,
            warp: f64::ln,
        }
    }

    /// Linear near 0 and logarithmic far from it, for errors from a fraction of a bit to hundreds.
    /// It reaches down to `least`, or lower if a value does.
    pub(super) fn bits(label: &str, least: f64, values: impl Iterator<Item = f64> + Clone) -> Self {
        let finite = values.filter(|value| value.is_finite());
        let range = finite.clone().fold(least, f64::min) * 1.2..finite.fold(5.0, f64::max) * 1.2;
        let sizes = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 300.0, 1e3, 1e4, 1e5];
        let ticks = sizes.into_iter().flat_map(|size| [-size, size]).chain([0.0]);
        let ticks = ticks.filter(|tick| range.contains(tick)).collect();
        Self { label: format!("{label} (bits, asinh scale)"), range, warp: f64::asinh, ticks }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// A value outside the range is drawn at its edge.
    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let Range { start, end } = self.range;
        let [start, end, value] = [start, end, value.clamp(start, end)].map(self.warp);
        first + (f64::from(last - first) * (value - start) / (end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        (*value as f32).to_string()
    }
}
