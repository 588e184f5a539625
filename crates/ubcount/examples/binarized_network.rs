//! How many activation patterns does a layer of a binarized network show near one input?
//!
//! Few patterns mean that the layer is robust there.

use ubcount::{BuildError, Counter, Formula, Linear, Lit};

const INPUTS: usize = 20;
const IMAGE: u32 = 0x6_9f99;
/// The most pixels that may differ from the image.
const RADIUS: usize = 4;
/// A neuron fires if at least half of the pixels equal its weights.
const WEIGHTS: [u32; 12] = [
    0x3_5a1c, 0xc_93e7, 0x8_0f52, 0x1_d6b9, 0xe_4c28, 0x7_b105, 0x5_27de, 0xa_e873, 0x2_7a46,
    0xd_158b, 0x9_c3f0, 0x4_6e2d,
];

/// The pixels differ from those of `pattern` in at most `radius` places.
fn near(pixels: &[Lit], pattern: u32, radius: usize) -> Result<Linear, BuildError> {
    let differs = |(index, &pixel): (usize, &Lit)| (1, pixel ^ (pattern >> index & 1 == 1));
    Linear::new(pixels.iter().enumerate().map(differs), ..=radius as i128)
}

fn layer() -> Result<Formula, BuildError> {
    let mut formula = Formula::default();
    let pixels = formula.new_bits("pixels", INPUTS)?;
    formula.add_linear(near(&pixels, IMAGE, RADIUS)?);
    let mut neurons = Vec::new();
    for weights in WEIGHTS {
        neurons.push(formula.holds(&near(&pixels, weights, INPUTS / 2)?).var());
    }
    formula.set_projection(neurons.into_iter().collect());
    Ok(formula)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let answer = Counter::new().count(&layer()?)?;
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
    let answer = Counter::new().method(ubcount::Method::Exact).count(&layer().unwrap()).unwrap();
    assert_eq!(answer.count, Some((patterns.len() as u64).into()));
}
