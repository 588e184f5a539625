//! Draws a chart as SVG. It has no background, and its colours read on white and on black.

use anyhow::Result;
use plotters::prelude::*;

use super::axis::Axis;
use crate::printable;

/// In pixels: as wide as the text of a README.
const SIZE: (u32, u32) = (760, 380);
const LEGEND_WIDTH: u32 = 240;
const LEGEND_PITCH: i32 = 21;
/// The characters of a label that fit beside its key.
const LEGEND_CHARACTERS: usize = 30;
const INK: RGBColor = RGBColor(0x76, 0x7e, 0x88);
/// After Okabe and Ito, whose colours stay apart under colour blindness, at medium lightness.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xd5, 0x3e, 0x00),
    RGBColor(0x3b, 0x63, 0xd6),
    RGBColor(0x9a, 0x6b, 0x3f),
    RGBColor(0x9a, 0xa8, 0x1c),
];

pub(super) struct Series {
    pub(super) label: String,
    pub(super) mark: Mark,
    pub(super) points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// A line in the colour with this number.
    Line(usize),
    /// Dots in the colour with this number.
    Dots(usize),
    /// A thin line that is not data.
    Guide,
}

impl Mark {
    fn style(self) -> ShapeStyle {
        match self {
            Self::Line(colour) => PALETTE[colour % PALETTE.len()].stroke_width(2),
            Self::Dots(colour) => PALETTE[colour % PALETTE.len()].mix(0.85).filled(),
            Self::Guide => INK.stroke_width(1),
        }
    }
}

pub(super) fn svg(x: Axis, y: Axis, all: &[Series]) -> Result<String> {
    let mut svg = String::new();
    let height = SIZE.1.max((all.len() as u32 + 1) * LEGEND_PITCH as u32);
    let canvas = SVGBackend::with_string(&mut svg, (SIZE.0, height)).into_drawing_area();
    let (plot, legend) = canvas.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let font = ("sans-serif", 16).into_font().color(&INK);
    let (x_label, y_label) = (printable(&x.label), printable(&y.label));
    let mut chart = ChartBuilder::on(&plot)
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(62)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .x_desc(x_label)
        .y_desc(y_label)
        .label_style(font.clone())
        .axis_style(INK)
        .bold_line_style(INK.mix(0.25))
        .draw()?;

    for (line, Series { label, mark, points }) in (1..).zip(all) {
        let (style, key) = (mark.style(), line * LEGEND_PITCH);
        if let Mark::Dots(_) = mark {
            chart.draw_series(points.iter().map(|&point| Circle::new(point, 4, style)))?;
            legend.draw(&Circle::new((12, key), 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(points.iter().copied(), style))?;
            if let Mark::Line(_) = mark {
                chart.draw_series(points.last().map(|&end| Circle::new(end, 3, style.filled())))?;
            }
            legend.draw(&PathElement::new([(2, key), (22, key)], style))?;
        }
        legend.draw_text(&shortened(&printable(label)), &font, (28, key - 6))?;
    }
    canvas.present()?;
    drop(chart);
    drop((plot, legend, canvas));
    Ok(svg)
}

/// Cuts the middle out of a long label, since its end holds the figure.
fn shortened(label: &str) -> String {
    let mut chars: Vec<char> = label.chars().collect();
    if chars.len() > LEGEND_CHARACTERS {
        chars.splice(LEGEND_CHARACTERS / 2..=chars.len() - LEGEND_CHARACTERS / 2, ['…']);
    }
    chars.into_iter().collect()
}
