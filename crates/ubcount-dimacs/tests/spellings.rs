//! Texts as people and tools write them: each is read rightly, with a warning, or refused.

use std::io::{self, Read};

use ubcount_dimacs::{ErrorKind, Parsed, Reader, read};
use ubcount_formula::{Formula, Xor};
use ubcount_numbers::Count;
use ubcount_tests::{cnf, lit, vars};

const HEADER: &str = "p cnf 4 2\n";
const CLAUSES: &str = "1 -2 0\n3 4 -1 0\n";

fn unprojected() -> Formula {
    cnf(4, &[&[1, -2], &[3, 4, -1]])
}

fn projected() -> Formula {
    unprojected().projected_on(vars([1, 2, 4]))
}

/// The reference formula with `lines` after its header.
fn with(lines: &str) -> String {
    format!("{HEADER}{lines}\n{CLAUSES}")
}

/// Gives out one byte at a time, which keeps the scanner off its fast path.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

/// The outcome, which must not depend on how the text arrives.
#[track_caller]
fn outcome(text: &[u8]) -> Result<(Formula, Vec<String>), String> {
    let plain = |parsed: Parsed| {
        (parsed.formula, parsed.warnings.iter().map(ToString::to_string).collect())
    };
    let whole = read(text).map(plain).map_err(|error| error.to_string());
    // The blanks carry the text past the bytes that are read ahead for a signature.
    let padded = [&[b' '; 512][..], b"\n", text].concat();
    let [at_once, slowly] = [read(&padded[..]), read(Trickle(&padded))]
        .map(|result| result.map(plain).map_err(|error| error.to_string()));
    assert_eq!(at_once, slowly);
    whole
}

#[track_caller]
fn reads(text: impl AsRef<[u8]>, formula: &Formula) {
    let shown = String::from_utf8_lossy(text.as_ref());
    assert_eq!(outcome(text.as_ref()), Ok((formula.clone(), vec![])), "{shown:?}");
}

#[track_caller]
fn warns(text: &str, formula: &Formula, start: &str) {
    let (read, warnings) = outcome(text.as_bytes()).unwrap();
    assert_eq!(&read, formula, "{text:?}");
    assert!(matches!(&warnings[..], [only] if only.starts_with(start)), "{text:?}: {warnings:?}");
}

#[track_caller]
fn refuses(text: &str, position: &str, cause: &str) {
    let error = outcome(text.as_bytes()).expect_err(text);
    assert!(error.starts_with(position) && error.contains(cause), "{text:?}: {error}");
}

#[test]
fn line_ends_and_blanks_of_every_kind() {
    let text = format!("c a comment\n{}", with("c p show 1 2 4 0"));
    for line_end in ["\r\n", "\r", "\r\r\n", " \n\n", "\n\u{feff}", "\x0c\n"] {
        reads(text.replace('\n', line_end), &projected());
    }
    for blank in ["\t", "  ", "\u{a0}", "\u{2003}", "\u{202f}", "\u{3000}"] {
        reads(text.replace(' ', blank), &projected());
    }
    let latin1: Vec<u8> = text.bytes().map(|byte| if byte == b' ' { 0xa0 } else { byte }).collect();
    reads(latin1, &projected());
    reads(text.to_uppercase(), &projected());
    reads(text.trim_end(), &projected());
    reads(format!("{text}\x1a"), &projected());
}

#[test]
fn every_line_end_counts_as_one_line() {
    for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let text = "p cnf 4 3\n1 2 0\n\n1 2 3 4 0\n  1 2.5 0\n1 2 3 4 0\n".replace('\n', line_end);
        refuses(&text, "5:5:", "`2.5`");
    }
}

#[test]
fn literals_in_unusual_forms() {
    reads("p cnf 4 2 c sizes\n+1 -0002 0 c first\n3\nc within\n4 -1 00\n", &unprojected());
    reads("p cnf 50000000 1\n-50000000 9999999 0\nc padding\n", &cnf(0, &[&[-50000000, 9999999]]));
    for (token, cause) in [
        ("-0", "`-0`"),
        ("--2", "`--2`"),
        ("2-", "`2-`"),
        ("2,3", "`2,3`"),
        ("c2", "`c2`"),
        ("\u{2212}2", "not ASCII"),
        ("\x1b[2J", "\\u{1b}"),
        ("2\0\0", "binary"),
        ("50000001", "limit"),
        ("4294967298", "limit"),
        (&"7".repeat(5000), "limit"),
    ] {
        refuses(&format!("{HEADER}1 {token} 0\n3 4 -1 0\n3 4 -1 0\n"), "2:3:", cause);
    }
}

#[test]
fn projections_in_every_spelling() {
    for lines in [
        "c ind 4 1 2 1",
        "c ind 1 0\nc ind\nc ind 0\nc ind 2 4 0",
        "c ind 1 2 4 0\nc p show 1 2 4 0",
        "c t pmc\nc p show 1 2 4 0 the outputs",
        "c ind 1 0 c ind 2 4 0",
        "c ind 1 2 4 0 0",
        "c p show 1 0 0 0 the first\nc p show 2 4 0 0",
        "c t mc\nc p show 1 2 4 0\nc p optshow 1 2 3 4 0\nc MUST MULTIPLY BY 1 0",
        "c p show 1 2 4 0\nc p optshow 1 2 3 4 0\nc c ind 3 0\nc 3 0",
        "vp 1 2 4 0",
        "a 3 0\ne 1 2 0\ne 4 0",
        "a3 0 e 1 2\n4 0",
        "e 1 2 4 0\na 3 0",
    ] {
        reads(with(lines), &projected());
    }
    reads(format!("p cnf 4 2 3\nc p show 1 2 4 0\n{CLAUSES}"), &projected());
    reads(format!("p pcnf 4 2 3\nvp 1 2 4 0\n{CLAUSES}"), &projected());
    reads(format!("{HEADER}{CLAUSES}%\n0\nc ind 1 2 4 0\n"), &projected());
}

#[test]
fn prose_is_no_projection() {
    let long_word = format!("c {} ind 1 0", "=".repeat(200_000));
    for line in [
        "c index 1 0",
        "c independent of 1 2 0",
        "c show 3 more 0",
        "c project 1.0",
        "c r1 0",
        "comment",
        &long_word,
    ] {
        reads(with(line), &unprojected());
    }
}

#[test]
fn doubtful_projections_get_a_warning() {
    for (lines, start) in [
        ("c ind 1 2 0\nc p show 4 0", "3:10: `c ind` and `c p show` list different"),
        ("c ind 1 2\nc 4 0", "3:1: taking these numbers"),
        ("e 1 0\na 3 0\ne 2 4 0", "4:1: a second block"),
        ("e 1 2 4 0", "2:3: variable 3 has no quantifier"),
        ("e 3 0\nc ind 1 2 4 0", "3:7: this projection replaces"),
        ("c t mc\nc ind 1 2 4 0", "2:1: `c t mc`"),
        ("c ind 1 2 4 0\nc show 3 0", "3:1: this looks like a projection"),
    ] {
        warns(&with(lines), &projected(), start);
    }
    warns(&format!("{HEADER}{CLAUSES}c ind 1 2 4"), &projected(), "4:1: the file ends inside");
    warns(&with("c t pmc"), &unprojected(), "2:1: a projected problem");
    warns(&with("c ind is not given"), &unprojected(), "2:1: this looks like a projection");
    warns(&with("cr 1 2 4"), &unprojected(), "2:1: this looks like a projection");
    let beyond = unprojected().projected_on(vars([1, 9]));
    warns(&with("c ind 1 9 0"), &beyond, "2:7: the projection goes up to variable 9");
}

#[test]
fn ambiguous_projections_are_refused() {
    for (lines, position, cause) in [
        ("c ind 1 -2 0", "2:9:", "drop the minus sign"),
        ("c ind 1 0 0 2 0", "2:13:", "after the 0"),
        ("c ind 1 two 0", "2:9:", "`two`"),
        ("c ind 1,2,4", "2:7:", "`1,2,4`"),
        ("c p show 1-4 0", "2:10:", "`1-4`"),
        ("c ind x1 x2 0", "2:7:", "`x1`"),
        ("c ind 0 1 2", "2:9:", "after the 0"),
        ("c ind 99999999999 0", "2:7:", "limit"),
        ("c p show", "2:9:", "end of the line"),
        ("c p show 1 2\n4 0", "2:1:", "may go on in the next line"),
        ("e 1 2", "2:1:", "swallowed"),
        ("a 1 2 0", "2:3:", "no `e` line"),
        ("a 1 2 0\ne 2 3 4 0", "3:3:", "variable 2 is on both"),
        ("cind 1 2 0", "2:1:", "looks like a projection"),
        ("c ind: 1, 2, 0", "2:1:", "looks like a projection"),
        ("c ind = 1 2 0", "2:1:", "looks like a projection"),
        ("c show 1 2 0", "2:1:", "looks like a projection"),
        ("c p ind 1 2 0", "2:1:", "looks like a projection"),
        ("c\u{200b} p show 1 2 0", "2:1:", "looks like a projection"),
    ] {
        let text = format!("{HEADER}{lines}\n3 4 0\n1 2 0\n");
        refuses(&text, position, cause);
    }
}

#[test]
fn a_caller_with_its_own_projection_is_not_troubled_by_the_files() {
    for lines in ["c ind 1,2", "c show 1 2 0", "a 1 0", "c t pmc", "c p show 1 0"] {
        let parsed = Reader::new().ignore_projection(true).read(with(lines).as_bytes()).unwrap();
        assert_eq!((parsed.formula, parsed.warnings), (unprojected(), vec![]));
    }
}

#[test]
fn xor_spellings() {
    let mut formula = unprojected();
    formula.add_xor(Xor::odd([lit(-1), lit(3)]));
    for line in ["x-1 3 0", "x -1 3 0", "X1 -3 0", "xor 1\n-3 0", "x+1 2 2 -3 0"] {
        // The header may count the `x` lines or leave them out.
        reads(with(line), &formula);
        reads(with(line).replace("4 2", "4 3"), &formula);
    }
    refuses(&with("1 2\nx 3 4 0"), "3:1:", "`x`");
}

#[test]
fn multipliers() {
    let digits = Count::power_of_two(20_000).to_string();
    for (text, factor) in [
        ("12", Count::from(12)),
        ("0 0", Count::ZERO),
        ("2^3", Count::from(8)),
        ("12*2**70 0", Count::from(12) << 70),
        (&digits, Count::power_of_two(20_000)),
    ] {
        let mut formula = unprojected();
        formula.set_multiplier(factor);
        reads(with(&format!("c MUST MULTIPLY BY {text}")), &formula);
    }
    for (text, cause) in [
        ("2**99999999999999999999", "limit"),
        ("1/2", "whole"),
        ("12**2", "whole"),
        ("-1", "whole"),
        ("", "whole"),
        ("2 ** 3", "end of the line"),
    ] {
        let text = with(&format!("c MUST MULTIPLY BY {text}"));
        let error = Reader::new().weights(false).read(text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("2:") && error.contains(cause), "{error}");
    }
    refuses(&with("c MUST MULTIPLY BY 2\nc MUST MULTIPLY BY 2"), "3:1:", "second multiplier");
}

#[test]
fn an_order_is_obeyed_or_refused_and_prose_is_neither() {
    let mut formula = unprojected();
    formula.set_multiplier(128.into());
    reads(with("c MUST MUTIPLY BY 2**7"), &formula);
    for line in [
        "c MUST DIVIDE BY 4",
        "c must divide by 4 afterwards",
        "c must multipy by 2**7",
        "c MUST MULTIPLY 4",
        "c MUST MULTIPLY BY4",
        "c MUST MULTIPLY THE COUNT BY 2**7 0",
        "c MUST SHIFT LEFT 3",
        "c MUST 4",
    ] {
        refuses(&with(line), "2:1:", "`c MUST` line");
    }
    for line in
        ["c MUST NOT BE EDITED", "c MUST be run 3 times", "c must be at least 2", "c mustard 1"]
    {
        reads(with(line), &unprojected());
    }
}

#[test]
fn a_prefix_can_be_projected_on_its_universals() {
    let read = |lines| Reader::new().project_on_universals(true).read(with(lines).as_bytes());
    for lines in ["a 1 2 0\na 4 0\ne 3 0", "e 3 0\nc ind 1 2 4 0"] {
        let parsed = read(lines).unwrap();
        assert_eq!((parsed.formula, parsed.warnings), (projected(), vec![]));
    }
    let parsed = read("a 1 2 0\ne 3 0\na 4 0").unwrap();
    assert_eq!(parsed.formula, projected());
    assert!(parsed.warnings[0].message.starts_with("a second block of `a` lines"));
    assert!(read("e 1 2 3 4 0").unwrap_err().to_string().contains("no `a` line"));
}

#[test]
fn weights_are_refused_unless_ignored() {
    for line in ["c t wmc", "c t pwmc", "c p weight -1 0.3 0", "w 1 0.3", "c weights .5 .5"] {
        let text = with(line);
        let refusal = Reader::new().weights(false).read(text.as_bytes()).unwrap_err();
        assert!(matches!(refusal.kind(), ErrorKind::Weighted), "{line}");
        let parsed = Reader::new().ignore_weights(true).read(text.as_bytes()).unwrap();
        assert_eq!(parsed.formula, unprojected());
    }
    reads(with("c weights were removed"), &unprojected());
}

#[test]
fn headers_that_do_not_fit() {
    refuses(" \n\n", "the input is empty", "");
    refuses("c only a comment\n", "the header", "missing");
    warns(CLAUSES, &unprojected(), "1:1: there is no `p cnf` header");
    refuses(&format!("{CLAUSES}{HEADER}"), "1:1:", "before the clauses");
    refuses("1 -2 0\n3 4", "2:1:", "no closing 0");
    refuses("1 -2 0 0\n", "1:8:", "stray");
    refuses("<html>\n", "1:1:", "`<html>`");
    refuses("p cnf 4\n1 0\n", "1:8:", "number of clauses");
    refuses("p cnf -4 1\n", "1:7:", "number of variables");
    refuses("p cnf 4 1 2 3 0\n", "1:13:", "end of the `p cnf` line");
    reads(format!("p cnf 4 2 0\n{CLAUSES}"), &unprojected());
    warns(&format!("p cnf 4 2 3\n{CLAUSES}"), &unprojected(), "1:1: the header's third number");
    let short = format!("p cnf 4 2 4\nc ind 1 2 4 0\n{CLAUSES}");
    warns(&short, &projected(), "1:1: the header's third number declares 4");
    for text in ["p cnf+ 3 1\n", "p knf 3 1\n", "p cnf 3 1\n1 2 3 <= 1\n", "p cnf 3 1\nk 2 1 2 3 0"]
    {
        refuses(text, "", "cardinality constraints");
    }
    refuses("p edge 4 1\n", "1:3:", "`edge`");
    refuses(&with("p cnf 5 2"), "2:1:", "differs");
    refuses(&format!("{HEADER}{CLAUSES}{HEADER}{CLAUSES}"), "4:1:", "second formula");
    refuses(&format!("{HEADER}{CLAUSES}0\n"), "4:1:", "stray");
    refuses(&format!("{HEADER}1 -2\n3 4 -1\n"), "3:1:", "no closing 0");
    refuses(&format!("{HEADER}1 -2 0\n%\n3 4 -1 0\n"), "4:1:", "end mark");
    warns(
        &format!("p cnf 4 99999999999999999999999\n{CLAUSES}"),
        &unprojected(),
        "1:1: the header",
    );
    warns(&format!("p cnf 0 2\n{CLAUSES}"), &unprojected(), "2:1: the header declares 0 variables");
}

#[test]
fn a_file_cut_anywhere_is_never_taken_for_a_whole_one() {
    let text = "p cnf 40 3\nc p show 11 12 0\n11 -20 0\n30 40 -1 0\nx 12 13 0";
    for end in 0..text.len() {
        let is_noticed =
            outcome(&text.as_bytes()[..end]).map_or(true, |(_, said)| !said.is_empty());
        assert!(is_noticed, "{:?}", &text[..end]);
    }
}
