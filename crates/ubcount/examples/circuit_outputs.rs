//! How many of its output patterns can a multiplier of two bytes produce?

use ubcount::{BuildError, Counter, Formula};

const WIDTH: usize = 8;

fn multiplier() -> Result<Formula, BuildError> {
    let mut formula = Formula::default();
    let (left, right) = (formula.new_bits("left", WIDTH)?, formula.new_bits("right", WIDTH)?);
    let zero = formula.constant(false);
    let mut product = [zero; 2 * WIDTH];
    for (shift, &factor) in right.iter().enumerate() {
        let mut carry = zero;
        for (sum, &bit) in product[shift..].iter_mut().zip(&left) {
            let term = formula.and([bit, factor]);
            (*sum, carry) = (formula.xor([*sum, term, carry]), formula.majority(*sum, term, carry));
        }
        product[shift + WIDTH] = carry;
    }
    formula.set_projection(product.iter().map(|bit| bit.var()).collect());
    Ok(formula)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let answer = Counter::new().count(&multiplier()?)?;
    if let Some(count) = answer.count {
        println!("{count} of {} patterns occur ({:?})", 1 << (2 * WIDTH), answer.guarantee);
    }
    Ok(())
}

#[test]
fn the_outputs_are_the_multiplication_table() {
    let row = |left: u64| (0..1 << WIDTH).map(move |right| left * right);
    let products: std::collections::HashSet<u64> = (0..1 << WIDTH).flat_map(row).collect();
    let answer =
        Counter::new().method(ubcount::Method::Exact).count(&multiplier().unwrap()).unwrap();
    assert_eq!(answer.count, Some((products.len() as u64).into()));
}
