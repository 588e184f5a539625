//! SMT-LIB's commands, binders and limits. The Python tests hold each operator against z3.

use crate::{assert_refused, assert_warned, clean, count};

const DECLARATIONS: &str = "(declare-const x (_ BitVec 4)) (declare-fun p () Bool)\n";

fn count_of(commands: &str) -> String {
    count(&clean(DECLARATIONS.to_owned() + commands).formula)
}

#[test]
fn commands_and_binders_mean_what_the_standard_says() {
    for (commands, expected) in [
        ("", "32"),
        (
            "(set-info :source |a ; (|) (echo \"a \"\")\"\" b\") ; (assert false)\n(assert |p|)",
            "16",
        ),
        ("(declare-const X Bool) (assert (and X (= x #xA #b1010 (_ bv26 4))))", "2"),
        ("(assert (let ((x p) (p x)) (and x (bvult p #x3))))", "3"),
        ("(assert (and (let ((p false)) (not p)) p))", "16"),
        ("(define-sort N () (_ BitVec 4)) (define-const one N #x1) (assert (bvule x one))", "4"),
        ("(assert (or (! (= x #x0) :named zero :weight 2) p)) (assert (not zero))", "15"),
        ("(assert (=> p p false))", "16"),
        ("(assert (distinct x #x0 #x1))", "28"),
        ("(assert p) (check-sat) (get-value (x)) (pop 1) (exit) (assert false)", "16"),
        ("(check-sat-assuming (p (= x #x1)))", "1"),
        ("(declare-projvar p) (assert (= x #x1))", "2"),
        // The body means the `p` of its definition, and its `x` is the parameter.
        ("(define-fun f ((x Bool)) Bool (and x p)) (assert (let ((p false)) (f (not p))))", "16"),
        (
            "(define-fun less ((a (_ BitVec 4)) (b (_ BitVec 4))) Bool (bvult a b))
             (define-fun more ((a (_ BitVec 4)) (b (_ BitVec 4))) Bool (less b a))
             (define-fun first ((a Bool) (b Bool)) Bool a)
             (assert (first (and (less x #x7) (more x #x3)) false))",
            "6",
        ),
        // A conjunction that is asserted and is also an argument.
        ("(assert (let ((both (and p (= x #x1)))) (and both (xor both false))))", "1"),
    ] {
        assert_eq!(count_of(commands), expected, "{commands}");
    }
}

#[test]
fn weights_are_those_of_csb() {
    assert_eq!(count_of("(declare-weight p 0.8) (assert (=> p (= x #x0)))"), "1/4");
    assert_eq!(count_of("(declare-weight -p 3) (declare-weight p 0.5) (declare-projvar p)"), "7/2");
    let outside = format!("{DECLARATIONS}(declare-weight p 0.8) (declare-projvar x) (assert p)");
    assert_warned(&outside, "1", "2:19: a weight outside the projection");
}

#[test]
fn constants_are_folded_and_equal_gates_shared() {
    let gates = |term: &str| {
        let text = format!("{DECLARATIONS}(declare-const y (_ BitVec 4)) (assert (= y {term}))");
        clean(text).formula.gates().filter(|gate| !gate.inputs.is_empty()).count()
    };
    assert_eq!(gates("(bvsdiv (bvmul #x3 #x2) #xe)"), 0);
    assert_eq!(gates("(bvlshr (bvmul x #x4) #x1)"), 0);
    assert_eq!(gates("(let ((unused (bvmul x y))) x)"), 0);
    assert_eq!(gates("(bvand (bvadd x y) (bvadd y x))"), gates("(bvadd x y)"));
}

#[test]
fn what_is_wrong_or_not_read_is_refused_by_name() {
    for (commands, expected) in [
        (
            "(declare-const a (Array Bool Bool))",
            "2:19: sorts other than Bool and BitVec, such as `Array`,",
        ),
        ("(declare-const n Int)", "2:18: sorts other than Bool and BitVec, such as `Int`,"),
        ("(declare-fun f (Bool) Bool)", "2:17: uninterpreted functions are not supported"),
        ("(assert (forall ((q Bool)) q))", "2:10: quantifiers, such as `forall`, are not"),
        ("(assert (= x 3))", "2:14: integers and reals are not supported"),
        ("(maximize x)", "2:2: `maximize` is not supported"),
        ("(push 1) (assert p) (pop 1)", "2:22: `pop` is not supported"),
        ("(check-sat) (assert p)", "2:14: `assert` after `check-sat` starts a second query"),
        ("(check-sat) (pop 1) (check-sat)", "2:22: `check-sat` after `check-sat`"),
        ("(assert P)", "2:9: `P` is neither declared nor an operator"),
        ("(assert (= x #b1))", "2:10: `=` cannot be applied to (_ BitVec 4), (_ BitVec 1)"),
        ("(assert (= ((_ extract 4 0) x) x))", "2:13: `(_ extract 4 0)` cannot be applied"),
        ("(assert (p p))", "2:10: `p` is not a function"),
        ("(assert x)", "2:9: this term's sort is (_ BitVec 4), and must be Bool"),
        ("(assert (= x #b12))", "2:14: expected a literal such as"),
        ("(declare-const p Bool)", "2:18: `p` is declared twice"),
        ("(declare-const y (_ BitVec 0))", "2:28: a bit-vector needs one or more bits"),
        ("(declare-weight x 0.5)", "2:17: expected a declared constant of sort Bool"),
        ("(assert (not p)", "2:16: expected `)`, found the end of the input"),
        ("(assert |p)", "2:9: this quote is never closed"),
        ("(declare-const y (_ BitVec 4000000000))", "2:28: this width is over the limit"),
        ("(assert (= x ((_ repeat 4000000000) x)))", "2:15: this term's width is over the limit"),
        (
            "(assert (bvumulo (_ bv1 99999) (_ bv1 99999)))",
            "2:10: the size of the terms up to here is over",
        ),
    ] {
        assert_refused(&[(&(DECLARATIONS.to_owned() + commands), expected)]);
    }
}

#[test]
fn functions_that_double_their_work_are_refused() {
    let mut text =
        "(define-fun f0 ((a Bool)) Bool (and a a a a a a a a a a a a a a a a))".to_owned();
    for (inner, outer) in (0..60).zip(1..) {
        text += &format!("(define-fun f{outer} ((a Bool)) Bool (f{inner} (f{inner} a)))");
    }
    let message = ubcount_dimacs::read(text.as_bytes()).unwrap_err().to_string();
    assert!(message.contains("the expansion of defined functions is over the limit"), "{message}");
}

#[test]
fn terms_nested_100_000_deep_overflow_no_stack() {
    let nested = |opening: &str, inner: &str, closing: &str| {
        opening.repeat(100_000) + inner + &closing.repeat(100_000)
    };
    for term in [
        nested("(not ", "p", ")"),
        nested("(and p ", "p", ")"),
        nested("(let ((p (not p))) ", "p", ")"),
        nested("(let ((q ", "p", ")) q)"),
        format!("(bvult {} #x8)", nested("(bvnot ", "x", ")")),
    ] {
        assert_eq!(count_of(&format!("(assert {term})")), "16");
    }
}
