//! The amplitude with which a small quantum circuit takes |000⟩ to |000⟩.
//!
//! An amplitude is a sum over the paths of the qubits' values. A path is a model, and each gate multiplies its
//! weight by one entry of the gate's matrix, as in the simulator Quokka#.

use ubcount::{Complex, Count, Counter, Error, Formula, Fraction, Lit, Signed, Xor};

const QUBITS: usize = 3;

#[derive(Clone, Copy)]
enum Gate {
    Hadamard(usize),
    /// Multiplies |1⟩ by (3 + 4i)/5.
    Phase(usize),
    /// A control and a target.
    Not(usize, usize),
}

use Gate::{Hadamard, Not, Phase};

/// It has an even number of Hadamard gates, so that their factors of 1/√2 make a fraction.
const CIRCUIT: [Gate; 11] = [
    Hadamard(0),
    Hadamard(1),
    Phase(0),
    Not(0, 2),
    Hadamard(2),
    Phase(2),
    Not(1, 2),
    Phase(1),
    Hadamard(0),
    Hadamard(1),
    Hadamard(2),
];

fn ratio(top: u64, bottom: Count) -> Signed {
    Fraction::new(top.into(), bottom).expect("no denominator is 0").into()
}

fn paths() -> Formula {
    let mut formula = Formula::new(0);
    let mut qubits = [(); QUBITS].map(|()| formula.new_var().positive());
    qubits.iter().for_each(|&start| formula.add_clause([!start]));
    let weigh = |formula: &mut Formula, a: Lit, b: Lit, weight: Complex| {
        // Equal gates are shared, so each weight gets a variable of its own.
        let (both, gate) = (formula.new_var(), formula.and([a, b]));
        formula.add_xor(Xor::odd([both.negative(), gate]));
        formula.set_complex_weights(both, &weight, &Complex::ONE);
    };
    for gate in CIRCUIT {
        match gate {
            Hadamard(qubit) => {
                let after = formula.new_var().positive();
                weigh(&mut formula, qubits[qubit], after, (-ratio(1, Count::ONE)).into());
                qubits[qubit] = after;
            }
            Phase(qubit) => {
                let phase = Complex { re: ratio(3, 5.into()), im: ratio(4, 5.into()) };
                weigh(&mut formula, qubits[qubit], qubits[qubit], phase);
            }
            Not(control, target) => {
                let after = formula.new_var().positive();
                formula.add_xor(Xor::odd([qubits[control], qubits[target], !after]));
                qubits[target] = after;
            }
        }
    }
    qubits.iter().for_each(|&end| formula.add_clause([!end]));
    let hadamards = CIRCUIT.iter().filter(|gate| matches!(gate, Hadamard(_))).count();
    formula.set_complex_factor(&ratio(1, Count::power_of_two(hadamards / 2)).into());
    formula
}

fn main() -> Result<(), Error> {
    let Complex { re, im } =
        Counter::new().count(&paths())?.complex_count.expect("nothing stops it");
    println!("the amplitude is {re} + {im} i");
    Ok(())
}

#[test]
fn the_amplitude_is_that_of_the_state_vector() {
    let mut state = vec![Complex::ZERO; 1 << QUBITS];
    state[0] = ratio(1, 8.into()).into();
    for gate in CIRCUIT {
        let entry = |index: usize| match gate {
            Hadamard(qubit) => {
                let sign = Signed::new(index >> qubit & 1 == 1, Fraction::ONE).into();
                &state[index & !(1 << qubit)] + &(&state[index | 1 << qubit] * &sign)
            }
            Phase(qubit) if index >> qubit & 1 == 1 => {
                &state[index] * &Complex { re: ratio(3, 5.into()), im: ratio(4, 5.into()) }
            }
            Phase(_) => state[index].clone(),
            Not(control, target) => state[index ^ (index >> control & 1) << target].clone(),
        };
        state = (0..1 << QUBITS).map(entry).collect();
    }
    assert!(!state[0].is_real());
    assert_eq!(Counter::new().count(&paths()).unwrap().complex_count.as_ref(), Some(&state[0]));
}
