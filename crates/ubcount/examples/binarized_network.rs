//! How many activation patterns does a layer of a binarized network show near one input?
//!
//! Few patterns mean that the layer is robust there.

mod gates;

use ubcount::{Counter, Error, Formula, Lit};

const INPUTS: usize = 20;
const IMAGE: u32 = 0x6_9f99;
/// The most pixels that may differ from the image.
const RADIUS: usize = 4;
/// A neuron fires if at least half of the pixels equal its weights.
const WEIGHTS: [u32; 12] = [
    0x3_5a1c, 0xc_93e7, 0x8_0f52, 0x1_d6b9, 0xe_4c28, 0x7_b105, 0x5_27de, 0xa_e873, 0x2_7a46,
    0xd_158b, 0x9_c3f0, 0x4_6e2d,
];

/// For each pixel, whether it equals that of the pattern.
fn matches(pixels: &[Lit], pattern: u32) -> Vec<Lit> {
    let matches = |(place, pixel): (usize, &Lit)| pixel.var().lit(pattern >> place & 1 == 1);
    pixels.iter().enumerate().map(matches).collect()
}

fn layer() -> Formula {
    let formula = &mut Formula::new(0);
    let pixels = gates::inputs(formula, INPUTS);
    let changes = matches(&pixels, !IMAGE);
    let is_far = gates::at_least(formula, RADIUS + 1, &changes);
    formula.add_clause([!is_far]);
    let neuron = |weights| gates::at_least(formula, INPUTS / 2, &matches(&pixels, weights)).var();
    let neurons = WEIGHTS.map(neuron);
    formula.projected_on(neurons.into_iter().collect())
}

fn main() -> Result<(), Error> {
    let answer = Counter::new().count(&layer())?;
    if let Some(count) = answer.count {
        println!("{count} patterns within {RADIUS} pixels of the image ({:?})", answer.guarantee);
    }
    Ok(())
}

#[test]
fn the_count_agrees_with_running_the_network() {
    let distance = |a: u32, b: u32| (a ^ b).count_ones() as usize;
    let near = (0..1 << INPUTS).filter(|&input| distance(input, IMAGE) <= RADIUS);
    let pattern = |input| WEIGHTS.map(|weights| distance(input, weights) <= INPUTS / 2);
    let patterns: std::collections::HashSet<_> = near.map(pattern).collect();
    let answer = Counter::new().method(ubcount::Method::Exact).count(&layer()).unwrap();
    assert_eq!(answer.count, Some((patterns.len() as u64).into()));
}
