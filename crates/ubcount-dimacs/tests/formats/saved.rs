//! One file of each format, as it may be saved, sent or damaged.

use std::io::Read;
use std::path::Path;

use ubcount_dimacs::{Format, read};

use crate::{clean, count};

const MODELS: [(&str, Format, &str); 7] = [
    ("lineage.dnf", Format::Dnf, "2/3"),
    ("knapsack.opb", Format::Opb, "8"),
    ("chain.uai", Format::Uai, "393/8"),
    ("garden.bif", Format::Bif, "1"),
    ("half-adder.aag", Format::Aiger, "4"),
    ("alarm.aig", Format::Aiger, "5"),
    ("leak.smt2", Format::SmtLib, "13"),
];

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/models").join(name))
        .unwrap()
}

#[test]
fn the_content_tells_the_format_however_it_is_saved() {
    for (name, format, expected) in MODELS {
        let (bytes, mut packed) = (bytes(name), Vec::new());
        let original = clean(&bytes);
        assert_eq!((original.format, &count(&original.formula)[..]), (format, expected), "{name}");
        flate2::read::GzEncoder::new(&bytes[..], flate2::Compression::fast())
            .read_to_end(&mut packed)
            .unwrap();
        let mut copies = vec![packed];
        if !name.ends_with(".aig") {
            let text = String::from_utf8(bytes).unwrap();
            let utf16 =
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            let texts = [
                format!("\u{feff}\n\n{text}"),
                text.trim_end().to_owned(),
                text.replace('\n', "\r\n"),
                text.replace('\n', "\r"),
                text.replace('\n', " \n\n"),
                text.replace(' ', "\t"),
                text.replace(' ', "\u{a0}"),
            ];
            copies.extend(texts.map(String::into_bytes).into_iter().chain([utf16]));
        }
        for copy in copies {
            assert_eq!(clean(&copy).formula, original.formula, "{}", copy.escape_ascii());
        }
    }
}

#[test]
fn damage_gets_a_position_and_no_panic() {
    for (name, ..) in MODELS {
        let bytes = bytes(name);
        for index in 1..bytes.len() {
            let (before, after) = bytes.split_at(index);
            let changed = b"\0\n (09;".map(|byte| [before, &[byte], &after[1..]].concat());
            for error in changed
                .iter()
                .map(|copy| &copy[..])
                .chain([before])
                .filter_map(|copy| read(copy).err())
            {
                let message = error.to_string();
                assert!(
                    error.position().is_some() || message.contains("header"),
                    "{name}: {message}"
                );
                assert!(!message.contains(char::is_control), "{message:?}");
            }
        }
    }
}
