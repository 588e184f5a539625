"""The readers of SMT-LIB and of networks, against z3 and pyAgrum."""

import itertools
import random

import pyagrum
import pytest
import z3

import ubcount

OF_ONE = "bvnot bvneg bvnego bvredand bvredor"
OF_TWO = """
    = distinct concat bvcomp bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul
    bvudiv bvsdiv bvurem bvsrem bvsmod bvshl bvlshr bvashr ext_rotate_left ext_rotate_right
    bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvusubo bvssubo
    bvumulo bvsmulo bvsdivo bvumul_noovfl bvsmul_noovfl bvsmul_noudfl
"""
FLAGS = "(bvult {a} {b}) (= ((_ extract 0 0) {a}) #b1) (= ((_ extract 0 0) {b}) #b1)"
TERMS = [
    *(f"({name} {{a}})" for name in OF_ONE.split()),
    *(f"({name} {{a}} {{b}})" for name in OF_TWO.split()),
    *(f"({name} {{a}} {{b}} {{a}})" for name in ("bvadd", "bvmul", "bvxor", "concat")),
    *(f"({name} {FLAGS})" for name in ("and", "or", "xor", "=>", "=", "distinct", "ite")),
    *(f"((_ {name}) {FLAGS})" for name in ("at-most 1", "at-least 2", "pbeq 3 1 2 3")),
    *(f"((_ {name} 3 2 2 1) {FLAGS})" for name in ("pble", "pbge")),
    *(f"((_ {name} 3) {{a}})" for name in ("zero_extend", "sign_extend", "repeat")),
    *(f"((_ rotate_{side} 11) {{a}})" for side in ("left", "right")),
    "((_ extract {top} {middle}) {a})",
    "(ite (not (bvult {a} {b})) {a} {b})",
    "(bvmul {a} {a})",
    "(bvurem (concat {a} {b}) ((_ zero_extend {width}) {b}))",
]


@pytest.fixture
def exact_count(tmp_path):
    def count(text, **options):
        (tmp_path / "problem").write_text(text)
        return ubcount.count(tmp_path / "problem", method="exact", threads=1, **options).count

    return count


def operands(rng, width):
    """All pairs of narrow numbers, and else those of the extremes and some others."""
    if width <= 3:
        return list(itertools.product(range(2**width), repeat=2))
    extremes = [0, 1, 2 ** (width - 1), 2**width - 1]
    others = [(rng.getrandbits(width), rng.getrandbits(rng.randint(2, width))) for _ in range(16)]
    return sorted({*itertools.product(extremes, repeat=2), *others})


@pytest.mark.parametrize("template", TERMS)
def test_each_operator_has_the_values_of_z3(exact_count, template):
    rng = random.Random(template)
    for width in range(1, 9):
        sizes = {"width": width, "top": width - 1, "middle": width // 2}
        term = template.format(a="a", b="b", **sizes)
        head = f"(declare-const a (_ BitVec {width})) (declare-const b (_ BitVec {width}))"
        parsed = z3.parse_smt2_string(f"{head} (assert (= {term} {term}))")[0].arg(0)
        cases = []
        for pair in operands(rng, width):
            values = [z3.BitVecVal(value, width) for value in pair]
            given = zip(z3.BitVecs("a b", width), values, strict=True)
            expected = z3.simplify(z3.substitute(parsed, *given)).sexpr()
            a, b = (value.sexpr() for value in values)
            # A constant operand folds gates away, and so makes another circuit.
            x, y = rng.choice([(a, "b"), ("a", b), (a, b)])
            folded = template.format(a=x, b=y, **sizes)
            cases.append(f"(and (= a {a}) (= b {b}) (= {term} {folded} {expected}))")
        assert exact_count(f"{head} (assert (or {' '.join(cases)}))") == len(cases), width


@pytest.mark.parametrize("seed", range(20))
def test_what_z3_writes_has_its_number_of_models(exact_count, seed):
    rng = random.Random(seed)
    x, y, out = z3.BitVecs("x y out", 3)
    terms = [x, y, z3.BitVecVal(rng.getrandbits(3), 3)]
    for _ in range(8):
        a, b = terms[-1], rng.choice(terms)
        terms.append(rng.choice([a * b, a - b, a / b, a % b, a >> b, z3.If(a < b, ~a, b)]))
    solver = z3.Solver()
    solver.add(out == terms[-1] ^ terms[5], z3.Or(x != y, z3.ULT(terms[6], out)))
    written, simplified = solver.to_smt2(), z3.Solver()
    simplified.add(z3.simplify(z3.And(solver.assertions())), z3.Or(x == x, y == y, out == out))
    models = []
    while solver.check() == z3.sat:
        models.append([solver.model().eval(one, model_completion=True) for one in (x, y, out)])
        solver.add(z3.Or([a != b for a, b in zip((x, y, out), models[-1], strict=True)]))
    assert exact_count(written) == exact_count(simplified.sexpr()) == len(models)
    assert exact_count(written, projection=["out"]) == len({model[2].as_long() for model in models})


@pytest.mark.parametrize("seed", range(1, 21))
def test_a_bayesian_network_has_the_chances_of_pyagrum(tmp_path, seed):
    rng = random.Random(seed)
    pyagrum.initRandom(seed)
    network = pyagrum.randomBN(n=7, ratio_arc=1.4, domain_size=4)
    pyagrum.saveBN(network, str(tmp_path / "network.bif"))
    variables = [network.variable(name) for name in rng.sample(sorted(network.names()), 3)]
    evidence = {variable.name(): rng.choice(variable.labels()) for variable in variables}
    inference = pyagrum.LazyPropagation(network)
    inference.setEvidence(evidence)
    assume = [f"{name}={value}" for name, value in evidence.items()]
    answer = ubcount.count(tmp_path / "network.bif", method="exact", assume=assume)
    assert 2**answer.log2 == pytest.approx(inference.evidenceProbability(), rel=1e-9)


@pytest.mark.parametrize("seed", range(1, 11))
def test_a_markov_network_has_the_partition_function_of_pyagrum(tmp_path, seed):
    rng = random.Random(seed)
    pyagrum.initRandom(seed)
    field = pyagrum.fastMRF("a[3]--b[2]--c[4];c--d[3];d--a--e[2];b--e")
    scopes, tables, product = [], [], pyagrum.Tensor()
    for factor in map(field.factor, field.factors()):
        scopes += [len(factor.names), *map(field.idFromName, reversed(factor.names))]
        tables += [factor.domainSize(), *factor.toarray().ravel()]
        product = product * factor
    numbers = " ".join(map(str, scopes + tables))
    (tmp_path / "field.uai").write_text(f"MARKOV 5 3 2 4 3 2 4 {numbers}")
    name = rng.choice("abcde")
    value = rng.randrange(field.variable(name).domainSize())
    (tmp_path / "evidence").write_text(f"1 {field.idFromName(name)} {value}")
    answer = ubcount.count(tmp_path / "field.uai", method="exact", evidence=tmp_path / "evidence")
    assert 2**answer.log2 == pytest.approx(product.extract({name: value}).sum(), rel=1e-9)


def test_the_uai_files_of_pyagrum_are_refused_and_not_misread(tmp_path):
    pyagrum.saveMRF(pyagrum.fastMRF("a[3]--b[2]--c[4]"), str(tmp_path / "markov.uai"))
    pyagrum.saveBN(pyagrum.fastBN("a[3]->b<-c"), str(tmp_path / "bayes.uai"))
    for path in tmp_path.iterdir():
        with pytest.raises(ubcount.ReadError, match="pyAgrum"):
            ubcount.count(path)
