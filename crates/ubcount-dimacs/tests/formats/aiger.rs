//! AIGER, as text and binary.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_dimacs::{Parsed, Reader, read};

use crate::{SEEDS, assert_refused, clean, count, models};

#[test]
fn both_encodings_give_the_circuit_with_its_latches_cut() {
    for seed in SEEDS {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let [inputs, latches, outputs, ands] =
            [4, 2, 3, 90].map(|limit| rng.random_range(0..limit));
        let (sources, last) = (inputs + latches, inputs + latches + ands);
        let gates: Vec<[usize; 3]> = (sources + 1..=last)
            .map(|var| (2 * var, rng.random_range(0..2 * var)))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|(code, first)| [code, first, rng.random_range(0..=first)])
            .collect();
        let drivers: Vec<usize> =
            (0..outputs + latches).map(|_| rng.random_range(0..2 * last + 2)).collect();

        let header = format!("{last} {inputs} {latches} {outputs} {ands}\n");
        let (mut text, mut binary) =
            (format!("aag {header}"), format!("aig {header}").into_bytes());
        text.extend((1..=inputs).map(|var| format!("{}\n", 2 * var)));
        for (index, driver) in drivers.iter().enumerate().cycle().skip(outputs).take(drivers.len())
        {
            let state =
                index.checked_sub(outputs).map(|latch| format!("{} ", 2 * (inputs + latch + 1)));
            text += &format!("{}{driver}\n", state.unwrap_or_default());
            binary.extend(format!("{driver}\n").bytes());
        }
        for distance in
            gates.iter().flat_map(|[code, first, second]| [code - first, first - second])
        {
            let distance = distance as u8;
            binary.extend([distance].into_iter().chain((distance >= 0x80).then_some(1)));
        }
        let mut shuffled = gates.clone();
        shuffled.shuffle(rng);
        text.extend(
            shuffled.iter().map(|[code, first, second]| format!("{code} {first} {second}\n")),
        );

        let simulate = |bits: u32| {
            let mut values: Vec<bool> =
                (0..=sources).map(|var| bits << 1 >> var & 1 == 1).collect();
            let value = |values: &[bool], code: usize| values[code / 2] ^ (code % 2 == 1);
            gates
                .iter()
                .for_each(|gate| values.push(value(&values, gate[1]) && value(&values, gate[2])));
            let driven = drivers
                .iter()
                .rev()
                .fold(0, |all, &code| all << 1 | u32::from(value(&values, code)));
            (outputs != 1 || driven & 1 == 1).then_some(bits | driven << sources)
        };
        let mut expected: Vec<u32> = (0..1 << sources).filter_map(simulate).collect();
        expected.sort_unstable();
        for bytes in [text.as_bytes(), &binary] {
            let formula = clean(bytes).formula;
            assert_eq!(
                (models(&formula), formula.projection().len()),
                (expected.clone(), sources),
                "{text}"
            );
        }
    }
}

#[test]
fn ports_go_by_their_symbols_or_else_their_places() {
    let text = "aag 3 2 1 2 0\n2\n4\n6 3 1\n2\n0\ni0 my a\nl0 q\no0 my a\nc\no1 not a symbol\n";
    let Parsed { formula, aliases, outputs, .. } = clean(text);
    let names: Vec<_> = formula.names().map(|(name, _)| name).collect();
    assert_eq!(names, ["my a", "i1", "q", "o0", "o1", "q.next"]);
    let expected =
        r#"[("inputs", [Lit(1), Lit(2), Lit(3)]), ("outputs", [Lit(4), Lit(5), Lit(6)])]"#;
    assert_eq!((format!("{aliases:?}"), outputs.len()), (expected.into(), 2));
}

#[test]
fn a_bad_state_is_an_output_and_a_constraint_holds() {
    let text = "aag 3 2 0 0 1 1 1\n2\n4\n7\n2\n6 2 4\n";
    assert_eq!(count(&clean(text).formula), "1");
    assert_eq!(
        count(&Reader::new().assert_output(false).read(text.as_bytes()).unwrap().formula),
        "2"
    );
}

#[test]
fn the_binary_data_of_abc_is_passed_over() {
    assert_eq!(count(&clean(b"aig 3 2 0 1 1\n7\n\x02\x02cn\0\0\0\x04top\0\xff\n").formula), "3");
}

#[test]
fn bad_circuits_are_refused() {
    assert_refused(&[
        ("aag 1 1 0\n", "1:10: expected a number of the header"),
        ("aag 1 1 0 1 0\n2\n", "2:2: the file ends before all the lines"),
        ("aag 1 1 0 1 0\n2\n4\n", "3:1: literal 4 is beyond the header's M"),
        ("aag 2 1 0 1 0\n2\n4\n", "3:1: literal 4 is not defined"),
        ("aag 2 2 0 0 0\n2\n2\n", "3:1: literal 2 is defined twice"),
        ("aag 1 1 0 0 0\n3\n", "2:1: literal 3 cannot be defined"),
        ("aag 2 0 0 1 2\n2\n2 4 1\n4 3 1\n", "3:1: gate 2 depends on itself"),
        ("aag 1 1 0 1 0\n2\n2\n3\n", "4:1: expected the symbol of a port"),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "1:20: justice and fairness properties are not"),
        (
            "aig 4000000000 4000000000 0 0 0\n",
            "1:32: the number of inputs, latches and outputs is over",
        ),
        ("aig 4000000000 0 0 0 4000000000\n", "1:32: the header's number of gates is over"),
        ("aig 3 2 0 1 1\n6\n\x02", "2:2: the binary data is cut short or damaged at gate 6"),
        ("aig 3 2 0 1 1\n6\n\x07\x00", "2:2: the binary data is cut short or damaged"),
        ("aig 3 2 0 1 1\n6\n\x00\x02", "2:2: gate 6 depends on itself"),
    ]);
}

#[test]
fn a_long_chain_of_gates_in_reverse_overflows_no_stack() {
    let last = 100_002;
    let mut text = format!("aag {last} 2 0 1 {}\n2\n4\n{}\n", last - 2, 2 * last);
    text.extend((3..=last).rev().map(|var| format!("{} {} {}\n", 2 * var, 2 * var - 1, 2)));
    assert_eq!(read(text.as_bytes()).unwrap().formula.gates().len(), last - 2);
}
