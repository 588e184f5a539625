//! How many of its output patterns can a multiplier of two bytes produce?

mod gates;

use ubcount::{Counter, Error, Formula};

const WIDTH: usize = 8;

fn multiplier() -> Formula {
    let formula = &mut Formula::new(0);
    let (left, right) = (gates::inputs(formula, WIDTH), gates::inputs(formula, WIDTH));
    let zero = gates::constant(formula, false);
    let mut product = [zero; 2 * WIDTH];
    for (shift, &factor) in right.iter().enumerate() {
        let mut carry = zero;
        for (sum, &bit) in product[shift..].iter_mut().zip(&left) {
            let term = gates::and(formula, bit, factor);
            let half = gates::xor(formula, *sum, term);
            let carries = [gates::and(formula, *sum, term), gates::and(formula, half, carry)];
            *sum = gates::xor(formula, half, carry);
            carry = gates::or(formula, carries[0], carries[1]);
        }
        product[shift + WIDTH] = carry;
    }
    formula.projected_on(product.iter().map(|bit| bit.var()).collect())
}

fn main() -> Result<(), Error> {
    let answer = Counter::new().count(&multiplier())?;
    if let Some(count) = answer.count {
        println!("{count} of {} patterns occur ({:?})", 1 << (2 * WIDTH), answer.guarantee);
    }
    Ok(())
}

#[test]
fn the_outputs_are_the_multiplication_table() {
    let row = |left: u64| (0..1 << WIDTH).map(move |right| left * right);
    let products: std::collections::HashSet<u64> = (0..1 << WIDTH).flat_map(row).collect();
    let answer = Counter::new().method(ubcount::Method::Exact).count(&multiplier()).unwrap();
    assert_eq!(answer.count, Some((products.len() as u64).into()));
}
