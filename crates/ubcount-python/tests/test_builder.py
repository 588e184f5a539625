"""The builder, against Python's own operators on every assignment."""

import itertools
import operator
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import ubcount
from formulas import ROOT

COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
DOMAINS = {"a": [False, True], "b": [False, True], "x": range(8), "y": range(4), "c": "rgb"}


def declare(problem):
    return {
        "a": problem.boolean("a", Fraction(1, 3)),
        "b": problem.boolean("b", {True: 2, False: 5}),
        "x": problem.bits("x", 3, 0.25),
        "y": problem.bits("y", 2),
        "c": problem.listed("c", {"r": 1, "g": 0.5, "b": 3}),
    }


def weight_of(model):
    ones = model["x"].bit_count()
    factors = Fraction(2 - model["a"], 3) * (2 if model["b"] else 5) * Fraction(3 ** (3 - ones), 64)
    return factors * {"r": 1, "g": Fraction(1, 2), "b": 3}[model["c"]]


def random_condition(rng, depth):
    """A function that takes the variables of a problem, or their values."""
    if depth == 0:
        compare, value, number = rng.choice(COMPARISONS), rng.choice("rgb"), rng.randrange(9)
        p, q, r = (Fraction(rng.randint(-6, 6), rng.choice((1, 2, 3))) for _ in range(3))
        return rng.choice(
            [
                lambda v: v["a"],
                lambda v: v["b"] == v["a"],
                lambda v: v["c"] != value,
                lambda v: compare(v["x"], number),
                lambda v: compare(v["x"], v["y"]),
                lambda v: compare(p * v["x"] - v["y"] * q, 1 - r * (v["a"] + v["b"])),
                lambda v: (v["x"] ^ 5) & 6 == number,
            ]
        )
    join = rng.choice([operator.and_, operator.or_, operator.xor, operator.eq, operator.le])
    left, right = (random_condition(rng, rng.randrange(depth)) for _ in range(2))
    return lambda v: join(left(v), right(v))


@pytest.mark.parametrize("seed", range(60))
def test_conditions_mean_what_they_do_on_values(seed):
    rng, problem = random.Random(seed), ubcount.Problem()
    variables = declare(problem)
    required, shown = random_condition(rng, seed % 4), random_condition(rng, 2)
    problem.require(required(variables))
    problem.name("shown", shown(variables))
    everything = (
        dict(zip(DOMAINS, one, strict=True)) for one in itertools.product(*DOMAINS.values())
    )
    models = [model | {"shown": shown(model)} for model in everything if required(model)]
    problem = pickle.loads(pickle.dumps(problem))

    def as_set(models):
        return sorted(tuple(model.items()) for model in models)

    assert as_set(ubcount.models(problem).values) == as_set(models)
    total = sum(map(weight_of, models))
    assert ubcount.count(problem, method="exact").count == total
    assert ubcount.count(problem, ignore_weights=True, method="exact").count == len(models)
    for row in ubcount.marginals(problem).marginals:
        name, _, bit = row["name"].rstrip("]").partition("[")
        holding = [
            m
            for m in models
            if (m[name] >> int(bit) & 1 if bit else m[name]) == (row["value"] or 1)
        ]
        assert row["probability"] == pytest.approx(sum(map(weight_of, holding)) / total)


@pytest.mark.parametrize("seed", range(12))
def test_tables_multiply_as_numpy_does(seed):
    rng, problem = np.random.default_rng(seed), ubcount.Problem()
    a, b, c = (
        problem.boolean("a"),
        problem.listed("b", range(3)),
        problem.listed("c", ["x", "y"]),
    )
    first, second = rng.integers(0, 9, (2, 3)), rng.random((2, 3)).round(3).T
    problem.table([a, b], first if seed % 2 else first.astype("f4"))
    problem.table([b, c], second if seed % 3 else second.tolist())
    joint = np.einsum("ab,bc->abc", first, second)
    for source in (problem, pickle.loads(pickle.dumps(ubcount.Formula(problem)))):
        assert float(ubcount.count(source, ["c"]).count) == pytest.approx(joint.sum())
    assert ubcount.count(problem, ignore_weights=True).count == np.count_nonzero(joint)
    weighted = ubcount.count(problem, weights={"b=1": 7, "a": 0.25}).count
    assert float(weighted) == pytest.approx(np.einsum("abc,a,b->", joint, [0.75, 0.25], [1, 7, 1]))

    compiled = pickle.loads(pickle.dumps(ubcount.compile(problem, ["b"])))
    shares = joint.sum(axis=(0, 2)) / joint.sum()
    assert float(compiled.count({"b": 2}).count) == pytest.approx(joint[:, 2].sum())
    assert float(compiled.count(weights={"b=0": 0}).count) == pytest.approx(joint[:, 1:].sum())
    for found in (ubcount.marginals(problem, ["b"]), compiled.marginals()):
        assert [(row["name"], row["value"]) for row in found.marginals] == [("b", v) for v in "012"]
        assert [row["probability"] for row in found.marginals] == pytest.approx(shares)
    for drawn in (ubcount.sample(problem, 4000, ["b"]), compiled.sample(4000)):
        assert drawn.values[0].keys() == {"b"}
        seen = Counter(drawn.columns()["b"])
        assert [seen[value] / 4000 for value in "012"] == pytest.approx(shares, abs=0.04)
    for drawn in (
        ubcount.sample(problem, 9, ["b"], distinct=True),
        compiled.sample(9, distinct=True),
    ):
        assert sorted(drawn.columns()["b"]) == [str(b) for b in np.flatnonzero(shares)]


def test_numpy_multiplies_a_number_and_sums_with_a_matrix():
    problem, matrix = ubcount.Problem(), np.array([[1.5, -2, 4], [3, 1, -1]])
    x = problem.bits("x", 3)
    first, second = matrix @ x
    problem.require(
        np.int64(3) * x <= 18, first >= np.float32(1.5), second == (matrix @ list(x))[1]
    )
    assert sorted(ubcount.models(problem).columns()["x"]) == [1, 4, 5, 6]


def test_a_long_sum_needs_no_recursion():
    problem = ubcount.Problem()
    problem.require(sum(problem.bits("x", 5000)) <= 1)
    assert ubcount.count(problem, method="exact").count == 5001


@pytest.mark.filterwarnings("ignore:.*none is asserted")
def test_a_file_keeps_its_projection_and_gains_the_new_variables():
    problem = ubcount.Problem(ROOT / "benchmarks" / "adder.aag")
    with pytest.raises(KeyError):
        problem["c"]
    problem.require(problem["sum"] == problem.bits("limit", 2) + problem["a"])
    assert ubcount.count(problem, method="exact").count == 256 * 4


def test_mistakes_are_refused_and_leave_the_problem_as_it_was():
    problem, other = ubcount.Problem(), ubcount.Problem().boolean("z")
    a, x, c = problem.boolean("a"), problem.bits("x", 2), problem.listed("c", ["r", "g", "b"])
    for kind, cause, mistake in [
        (TypeError, "not known yet", lambda: 1 <= x <= 2),
        (TypeError, "not linear", lambda: a * x),
        (TypeError, "expected a condition", lambda: problem.require(x)),
        (ValueError, "different problems", lambda: a & other),
        (ValueError, "different problems", lambda: problem.require(other)),
        (ValueError, "not one of the values", lambda: c == "pink"),
        (ValueError, "`a`", lambda: problem.boolean("a")),
        (ValueError, "more than 1", lambda: problem.boolean("heavy", 2)),
        (ValueError, "shape", lambda: problem.table([a, c], np.ones((3, 2)))),
        (ValueError, "entry", lambda: problem.table([a], [0.5, -0.5])),
        (ValueError, "2\\^120", lambda: 1e-30 * a + 1e30 * x <= 1),
        (ValueError, "16 inputs", lambda: problem.circuit(ROOT / "benchmarks" / "adder.aag", x)),
        (ValueError, "not stated as clauses", lambda: ubcount.Formula(problem).clauses),
    ]:
        with pytest.raises(kind, match=cause):
            mistake()
    assert ubcount.count(problem).count == 24
