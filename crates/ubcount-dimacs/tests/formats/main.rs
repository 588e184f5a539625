//! The formats other than CNF, against brute force. z3 and pyAgrum check them in the Python tests.

mod aiger;
mod networks;
mod numbered;
mod saved;
mod smtlib;

use ubcount_dimacs::{Parsed, read};
use ubcount_formula::{Formula, Var};
use ubcount_tests::brute_force;

/// The seeds of each property test.
const SEEDS: std::ops::Range<u64> = 0..200;

/// Reads a text that deserves no warning.
#[track_caller]
fn clean(text: impl AsRef<[u8]>) -> Parsed {
    let parsed = read(text.as_ref()).unwrap();
    assert_eq!(parsed.warnings, []);
    parsed
}

/// The models, each as a mask of the variables. The gates are simulated, so there may be many.
fn models(formula: &Formula) -> Vec<u32> {
    let free = formula.var_count() - formula.gates().len();
    let is_model = |&bits: &u32| {
        let mut values: Vec<bool> = (0..free).map(|index| bits >> index & 1 == 1).collect();
        for gate in formula.gates() {
            assert_eq!(gate.output, Var::from_index(values.len()).positive());
            let inputs = gate.inputs.iter().map(|lit| lit.holds(|var| values[var.index()]));
            values.push(gate.operator.evaluate(inputs));
        }
        formula.is_satisfied_by(|var| values[var.index()])
    };
    (0..1 << free).filter(is_model).collect()
}

/// The count, as a whole number or a quotient.
fn count(formula: &Formula) -> String {
    let weight = brute_force::weight(formula, &models(formula)).to_string();
    weight.strip_suffix("/1").unwrap_or(&weight).to_owned()
}

/// Each text is refused with a message that starts so.
#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let message = read(text.as_bytes()).map(drop).expect_err(text).to_string();
        assert!(message.starts_with(expected), "{text}: {message}");
    }
}

/// The text has this count, and one warning that starts so.
#[track_caller]
fn assert_warned(text: &str, expected_count: &str, expected: &str) {
    let Parsed { formula, warnings, .. } = read(text.as_bytes()).unwrap();
    assert!(
        matches!(&warnings[..], [only] if only.to_string().starts_with(expected)),
        "{warnings:?}"
    );
    assert_eq!(count(&formula), expected_count);
}
