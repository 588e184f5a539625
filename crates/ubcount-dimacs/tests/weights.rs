//! Weights in each format: each is read exactly, with a warning, or refused with its line.

use ubcount_dimacs::{Error, ErrorKind, Parsed, Reader, limits, parse_weight, read, write};
use ubcount_tests::cnf;

const CNF: &str = "p cnf 3 1";
const WCNF: &str = "p wcnf 3 1";

fn text(header: &str, lines: &str) -> String {
    format!("{header}\n{lines}\n1 2 3 0\n")
}

fn weighted(header: &str, lines: &str) -> Result<Parsed, Error> {
    Reader::new().signed_weights(false).read(text(header, lines).as_bytes())
}

/// `expected` lists the weights of the literals 1, -1, 2, -2, 3 and -3.
#[track_caller]
fn weighs(header: &str, lines: &str, expected: &str, warning: Option<&str>) {
    let Parsed { formula, warnings, .. } = weighted(header, lines).unwrap();
    let lits = formula.vars().flat_map(|var| [var.positive(), var.negative()]);
    let weights: Vec<String> = lits.map(|lit| formula.weight(lit).to_string()).collect();
    assert!(formula.is_weighted(), "{lines}");
    assert_eq!((weights.join(" ") + " ").replace("/1 ", " ").trim_end(), expected, "{lines}");
    let said: Vec<String> = warnings.iter().map(ToString::to_string).collect();
    assert_eq!(said.len(), warning.iter().len(), "{said:?}");
    assert!(warning.is_none_or(|start| said[0].starts_with(start)), "{said:?}");
}

#[track_caller]
fn refuses(header: &str, lines: &str, index: &str, cause: &str) {
    let error = weighted(header, lines).expect_err(lines).to_string();
    assert!(error.starts_with(index) && error.contains(cause), "{lines:?}: {error}");
}

#[test]
fn numbers_are_read_exactly() {
    let tiny = format!("1/1{}", "0".repeat(10_000));
    for (text, value) in [
        ("0.1", "1/10"),
        ("0.30000000000000004", "7500000000000001/25000000000000000"),
        (".5", "1/2"),
        ("+5.", "5/1"),
        ("1.23e+4", "12300/1"),
        (" 2.5E-09\n", "1/400000000"),
        ("1e21", "1000000000000000000000/1"),
        ("6/8", "3/4"),
        ("-0.0", "0/1"),
        ("1e-10000", &tiny),
    ] {
        assert_eq!(parse_weight(text).unwrap().to_string(), value, "{text}");
    }
}

#[test]
fn other_numbers_are_refused_by_name() {
    for (text, cause) in [
        ("-0.5", "negative"),
        ("-1/2", "negative"),
        ("0.5+0.25i", "complex"),
        ("(1+2j)", "complex"),
        ("(0.5,0.25)", "complex"),
        ("1e10001", "limit of 10000"),
        ("1e-99999999999999999999999", "limit of 10000"),
        (&"1".repeat(limits::WEIGHT_BYTES + 1), "limit of 1000000 bytes"),
    ] {
        assert!(parse_weight(text).unwrap_err().to_string().contains(cause), "{cause}");
        refuses(CNF, &format!("c p weight 1 {text} 0"), "2:14:", cause);
    }
    for text in ["", ".", "0,3", "1.2.3", "1/0", "1/-2", "0.5/2", "1e", "e5", "nan", "inf", "1_0"] {
        let error = parse_weight(text).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Unexpected { .. }), "{text}: {error}");
    }
}

#[test]
fn the_competitions_format() {
    let both = "c p weight 1 0.3 0\nc p weight -1 4";
    weighs(CNF, both, "3/10 4 1 1 1 1", None);
    weighs(CNF, &format!("{both}\nC P WEIGHT +1 3/10 0 c again"), "3/10 4 1 1 1 1", None);
    weighs(&format!("{both}\n{CNF}"), "", "3/10 4 1 1 1 1", None);
    weighs(CNF, "c t wmc", "1 1 1 1 1 1", None);
    let lone = "c p weight -3 0.125 0\nc p weight 2 1 0";
    weighs(CNF, lone, "1 1 1 0 7/8 1/8", Some("2:1: variable 3 and 1 more have a weight for one"));
    weighs(CNF, &format!("c t mc\n{both}"), "3/10 4 1 1 1 1", Some("2:1: an unweighted problem"));
    weighs(CNF, "c t wmc\nc weight 1 0.3 0", "1 1 1 1 1 1", Some("3:1: this looks like a weight"));
    for (lines, index, cause) in [
        ("c p weight 1 1.5 0", "2:1:", "-1 needs a weight"),
        ("c p weight 1 0.3 0\nc p weight 1 0.4 0", "3:1:", "first is on line 2"),
        ("c p weight 1 -1 0", "2:14:", "negative"),
        ("c p weight 1 0.5 + 0.25i 0", "2:18:", "complex"),
        ("c p weight 1 0.5 0.25 0", "2:18:", "complex"),
        ("c p weight 1 0.5 0 -1 0.5 0", "2:20:", "one real weight"),
        ("c t amc-complex", "2:1:", "complex"),
        ("c p weight 1", "2:13:", "end of the line"),
        ("c p weight 0 0.5 0", "2:12:", "the literal"),
        ("c p weight x1 0.5 0", "2:12:", "`x1`"),
        ("c p weight 1 0.5 0\nw 2 0.5", "3:1:", "different formats"),
        ("c p weight x 0.5 0", "2:12:", "`x`"),
        ("c p weight", "2:11:", "the literal"),
        ("c p weights 1 0.5 0", "2:1:", "no known spelling"),
        ("c p weight1 0.5 0", "2:1:", "no known spelling"),
        ("c p weight 1 0.5 0 c p weight 1 0.25 0", "2:20:", "a second weight"),
        ("c weights .5 .5", "2:1:", "not two for each of 3"),
        ("c weights 1 1 1 x 1 1", "2:17:", "`x`"),
    ] {
        refuses(CNF, lines, index, cause);
    }
}

#[test]
fn the_format_of_2020() {
    weighs(WCNF, "w 1 0.25 0\nw -1 0.5 0\nw -3 7", "1/4 1/2 1 1 1 7", None);
    weighs("p wpcnf 3 1 2", "vp 1 2 0\nw 2 0.1 0", "1 1 1/10 1 1 1", None);
    refuses(WCNF, "w 1 -1 0", "2:5:", "negative");
    refuses(WCNF, "c no weight lines", "1:1:", "MaxSAT");
    refuses("p wcnf 3 1 9", "w 1 0.5 0", "1:1:", "MaxSAT");
}

#[test]
fn cachets_format() {
    weighs(CNF, "w\t1\t0.3 \nw 2 -1.0", "3/10 7/10 1 1 1/2 1/2", None);
    refuses(CNF, "w 1 1.5", "2:1:", "at most 1");
    refuses(CNF, "w 1 -0.5", "2:5:", "negative");
    refuses("p cnf 50000000 1", "w 1 0.5", "2:1:", "over the limit");
}

#[test]
fn literal_lines_under_cachets_header_must_leave_nothing_open() {
    let lines = "w 1 0.3 0\nw -1 2 0";
    weighs(CNF, &format!("c ind 1 0\n{lines}"), "3/10 2 1 1 1 1", None);
    refuses(CNF, lines, "2:1:", "literal 2 is unknown");
    refuses(CNF, "c ind 1 0\nw 1 0.3 0", "3:1:", "literal -1 is unknown");
}

#[test]
fn weights_outside_the_projection_are_dropped() {
    let outside = Some("3:1: variable 2 has a weight outside the projection");
    weighs(CNF, "c ind 1 0\nc p weight 2 7 0", "1 1 1 1 1 1", outside);
    weighs(CNF, "c ind 1 0\nw 2 0.3", "1/2 1/2 1 1 1 1", outside);
    weighs(CNF, "c ind 1 0\nc p weight 2 1 0\nc p weight -2 1 0", "1 1 1 1 1 1", None);
    weighs(CNF, "c p weight 9 0.5 0", "1 1 1 1 1 1", Some("2:1: variable 9 has a weight outside"));
    let reader = Reader::new().ignore_projection(true);
    let parsed = reader.read(text(CNF, "c ind 1 0\nw 2 0.3").as_bytes()).unwrap();
    assert_eq!((parsed.formula.weighted_vars().count(), parsed.warnings), (3, vec![]));
}

#[test]
fn only_a_multiplier_that_is_not_whole_makes_a_formula_weighted() {
    for (factor, value, is_weighted) in
        [("3/10 0", "3/10", true), ("2.5e-1", "1/4", true), ("8/2", "4/1", false)]
    {
        let formula = weighted(CNF, &format!("c MUST MULTIPLY BY {factor}")).unwrap().formula;
        assert_eq!((&*formula.factor().to_string(), formula.is_weighted()), (value, is_weighted));
    }
    let formula = weighted(CNF, "c MUST MULTIPLY BY 2**3\nw 1 0.5").unwrap().formula;
    assert_eq!(formula.factor().to_string(), "8/1");
    refuses(CNF, "c MUST MULTIPLY BY -1/2", "2:20:", "negative");
    refuses(CNF, "c MUST MULTIPLY BY 1 + 2i 0", "2:20:", "complex");
    refuses(CNF, "c MUST MULTIPLY BY half", "2:20:", "a multiplier");
}

#[test]
fn each_format_is_refused_by_default_and_can_be_ignored() {
    for (header, lines) in [
        (CNF, "c p weight 1 0,3 0"),
        (CNF, "c t amc-complex"),
        (CNF, "w 1 0.3"),
        (WCNF, "w -1 0.3 0"),
        ("p wpcnf 3 1", ""),
    ] {
        let text = text(header, lines);
        let refusal = Reader::new().weights(false).read(text.as_bytes()).unwrap_err();
        assert!(matches!(refusal.kind(), ErrorKind::Weighted), "{text}");
        let parsed = Reader::new().ignore_weights(true).read(text.as_bytes());
        assert_eq!(parsed.unwrap().formula, cnf(3, &[&[1, 2, 3]]));
    }
    assert!(Reader::new().ignore_weights(true).read(text(WCNF, "").as_bytes()).is_err());
    assert!(!weighted(CNF, "c t mc").unwrap().formula.is_weighted());
}

#[test]
fn a_file_cut_inside_a_weight_gets_a_warning() {
    let text = "p cnf 1 0\nc p weight 1 0.25 0\nc p weight -1 0.7";
    let parsed = Reader::new().read(text.as_bytes()).unwrap();
    assert!(parsed.warnings[0].to_string().starts_with("3:1: the file ends inside a weight"));
}

#[test]
fn decimals_are_written_as_decimals() {
    let lines = "c p show 1 2 0\nc MUST MULTIPLY BY 1/2 0\nc p weight 1 0.000000001 0\n\
                 c p weight -1 12.5 0\nc p weight 2 1/3 0\nc p weight -2 0 0";
    let mut written = Vec::new();
    write(&weighted(CNF, lines).unwrap().formula, &mut written).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), format!("c t pwmc\n{}", text(CNF, lines)));
}

#[test]
fn a_list_has_both_literals_of_each_variable_in_turn() {
    weighs(CNF, "c weights .3 0.7 2 1 1 0", "3/10 7/10 2 1 1 0", None);
}

#[test]
fn a_second_weight_on_a_line_is_read() {
    weighs(CNF, "c p weight 1 0.3 0 c p weight -1 4 0", "3/10 4 1 1 1 1", None);
}

#[test]
fn defined_variables_with_weights_join_the_projection() {
    let lines = "c p show 1 0\nc p optshow 1 2 3 0\nc p weight 3 2 0\nc p weight -3 5 0";
    weighs(CNF, lines, "1 1 1 1 2 5", None);
    assert_eq!(*weighted(CNF, lines).unwrap().formula.projection(), ubcount_tests::vars([1, 3]));
}

#[test]
fn only_a_sum_of_products_is_counted() {
    let ordinary = "c t wmc\nc p semirings aspmc.semirings.probabilistic 0";
    weighs(CNF, ordinary, "1 1 1 1 1 1", None);
    let hint = Some("4:1: this `c p` line, `auxilliary`");
    weighs(CNF, &format!("{ordinary}\nc p auxilliary 2 0"), "1 1 1 1 1 1", hint);
    for line in [
        "c p distribution 0.25 0.75",
        "c p complex 1 0.5 0.5 0",
        "c p transform lambda w : w",
        "c p semirings aspmc.semirings.maxplus 0",
        "c p semirings aspmc.semirings.probabilistic aspmc.semirings.two_nat 0",
    ] {
        refuses(CNF, line, "2:1:", "not offered");
        let parsed = Reader::new().ignore_weights(true).read(text(CNF, line).as_bytes()).unwrap();
        assert_eq!(parsed.warnings.len(), 1);
    }
}

#[test]
fn the_default_reader_takes_signs_and_names() {
    let text = text(CNF, "c 1 spin\nc p weight 1 -1/2+2i 0\nc p weight -1 1 0");
    let Parsed { formula, names, .. } = read(text.as_bytes()).unwrap();
    let (var, name) = names.first_key_value().unwrap();
    let weight = formula.complex_weight(var.positive());
    assert_eq!(
        [name.clone(), weight.re.to_string(), weight.im.to_string()],
        ["spin", "-1/2", "2/1"]
    );
}
