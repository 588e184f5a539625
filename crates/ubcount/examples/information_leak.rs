//! How many bits of a 64-bit secret can a program leak that reveals `secret & (secret >> 1)`?
//!
//! For a deterministic program, the most that any attacker learns is the logarithm of the number of
//! its outputs.

use ubcount::{BuildError, Counter, Formula};

const SECRET_BITS: usize = 64;

fn program() -> Result<Formula, BuildError> {
    let mut formula = Formula::default();
    let secret = formula.new_bits("secret", SECRET_BITS)?;
    let revealed = secret.windows(2).map(|pair| formula.and([pair[0], pair[1]]).var());
    let revealed = revealed.collect();
    formula.set_projection(revealed);
    Ok(formula)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let answer = Counter::new().count(&program()?)?;
    let bits = answer.count.and_then(|count| count.log2()).unwrap_or(0.0);
    println!("leaks {bits:.2} of {SECRET_BITS} bits ({:?})", answer.guarantee);
    Ok(())
}

#[test]
fn the_outputs_are_the_words_without_101() {
    // The words so far that end in 1, in 10, or otherwise.
    let step = |[one, one_zero, rest]: [u64; 3], _| [one + rest, one, one_zero + rest];
    let words: u64 = (1..SECRET_BITS).fold([0, 0, 1], step).iter().sum();
    let answer = Counter::new().method(ubcount::Method::Exact).count(&program().unwrap()).unwrap();
    assert_eq!(answer.count, Some(words.into()));
}
