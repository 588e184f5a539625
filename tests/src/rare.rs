//! Circuits in which one input in a million or more behaves unlike the others, which random inputs
//! never show. Their counts are known by construction.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, Xor};
use ubcount_numbers::Count;

use crate::random;

/// What happens on the rare input.
#[derive(Clone, Copy, Debug)]
enum Twist {
    /// A projected copy of an output is left free.
    Loose,
    /// It is the opposite.
    Flipped,
    /// A further output is true.
    Alarm,
    /// There is no model.
    Forbidden,
}

/// Some outputs over disjoint sets of 20 to 22 inputs, with a twist, and the count. The outputs are
/// projected, and sometimes the inputs too.
pub fn rare(seed: u64) -> (Formula, Count) {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let mut formula = Formula::new(rng.random_range(20..=22));
    // The rare input is the one that makes these true.
    let inputs: Vec<Lit> = formula.vars().map(|var| var.lit(rng.random())).collect();
    let group = rng.random_range(3..=5);
    let groups = inputs.chunks_exact(group);
    let outputs: Vec<Lit> = groups.map(|group| selection(&mut formula, group)).collect();
    let mut projection: Vec<Var> = outputs.iter().map(|output| output.var()).collect();
    let shows_inputs = rng.random_ratio(1, 4);
    projection.extend(inputs.iter().map(|input| input.var()).filter(|_| shows_inputs));

    let twist = [Twist::Loose, Twist::Loose, Twist::Flipped, Twist::Alarm, Twist::Forbidden];
    let twist = twist[rng.random_range(0..twist.len())];
    let is_defined = matches!(twist, Twist::Flipped | Twist::Alarm) || rng.random_ratio(1, 4);
    let is_rare = conjunction(&mut formula, &inputs, is_defined);
    // It is true on the rare input.
    let output = outputs[0];
    match twist {
        Twist::Loose => {
            let copy = formula.new_var().positive();
            formula.add_clause([!copy, output]);
            formula.add_clause([copy, !output, is_rare]);
            projection.push(copy.var());
        }
        Twist::Flipped => projection.push(parity(&mut formula, &[output, is_rare]).var()),
        Twist::Alarm => projection.push(is_rare.var()),
        Twist::Forbidden => {
            let is_spared = conjunction(&mut formula, &[!is_rare], true);
            formula.add_clause(inputs.iter().map(|&input| !input).chain([!is_spared, is_rare]));
            formula.add_clause([is_spared]);
        }
    }
    let plain = 1u64 << if shows_inputs { inputs.len() } else { outputs.len() };
    let count = match (twist, shows_inputs) {
        (Twist::Loose, _) | (Twist::Flipped | Twist::Alarm, false) => plain + 1,
        (Twist::Forbidden, true) => plain - 1,
        _ => plain,
    };
    formula.set_projection(projection.into_iter().collect());
    (random::scrambled(&formula, rng), count.into())
}

/// The second of `lits` if the first holds, and else their parity. A bare parity could be solved for an
/// input, and then completion would guess nothing.
fn selection(formula: &mut Formula, lits: &[Lit]) -> Lit {
    let (otherwise, output) = (parity(formula, lits), formula.new_var().positive());
    for (condition, value) in [(lits[0], lits[1]), (!lits[0], otherwise)] {
        formula.add_clause([!condition, !value, output]);
        formula.add_clause([!condition, value, !output]);
    }
    output
}

fn parity(formula: &mut Formula, lits: &[Lit]) -> Lit {
    let add = |sum: Lit, lit: Lit| {
        let next = formula.new_var().positive();
        Xor::odd([sum, lit, !next]).clauses().for_each(|clause| formula.add_clause(clause));
        next
    };
    lits.iter().copied().reduce(add).expect("a literal")
}

/// A literal that implies all of `lits`, by a chain. If `is_defined`, they also imply it.
fn conjunction(formula: &mut Formula, lits: &[Lit], is_defined: bool) -> Lit {
    let add = |all: Option<Lit>, &lit: &Lit| {
        let (next, operands) = (formula.new_var().positive(), all.into_iter().chain([lit]));
        operands.clone().for_each(|operand| formula.add_clause([!next, operand]));
        if is_defined {
            formula.add_clause(operands.map(|operand| !operand).chain([next]));
        }
        Some(next)
    };
    lits.iter().fold(None, add).expect("a literal")
}
