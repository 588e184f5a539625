"""Samples, marginals, compiled formulas and signed weights, against brute force."""

import functools
import itertools
import pickle
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pandas
import pytest

import ubcount
from formulas import DECODER, HANG_GUARD, brute_force, hopeless, small_case
from ubcount.compat import pyganak, pyunigen


def formula_of(variables, clauses, projection, weights=None):
    return ubcount.Formula(clauses, variables=variables, projection=projection, weights=weights)


@pytest.mark.parametrize("seed", range(30))
def test_a_compiled_formula_answers_as_brute_force_does(seed):
    variables, clauses, projection, weights = small_case(seed)
    compiled = pickle.loads(pickle.dumps(ubcount.compile(formula_of(*small_case(seed)))))
    rng = random.Random(seed)
    assume = [rng.choice((var, -var)) for var in projection if rng.random() < 0.3]
    assumed = clauses + [[lit] for lit in assume]
    total = brute_force(variables, assumed, projection, weights)
    assert float(compiled.count(assume).count) == pytest.approx(total)
    assert compiled.count(assume, weights={}).count == brute_force(variables, assumed, projection)
    direct = ubcount.marginals(formula_of(*small_case(seed)), assume=assume)
    # Tables compute their shares in doubles, so the last digit may differ.
    for ours, other in zip(compiled.marginals(assume).marginals, direct.marginals, strict=True):
        assert ours.pop("name") is other["name"] is None
        assert ours == pytest.approx({key: other[key] for key in ours}, rel=1e-14, abs=0)
    assert len(direct.marginals) == (len(projection) if total else 0)
    for one in direct.marginals:
        part = brute_force(variables, [*assumed, [one["variable"]]], projection, weights)
        assert one["probability"] == pytest.approx(part / total)
    samples = compiled.sample(5, assume).samples
    assert len(samples) == (5 if total else 0)
    for sample in samples:
        assert brute_force(variables, assumed + [[lit] for lit in sample], projection, weights)


@pytest.mark.parametrize("seed", range(20))
def test_signed_weights_give_a_fraction_or_a_complex_number(seed):
    variables, clauses, projection, _ = small_case(seed)
    rng = random.Random(seed)
    lits = [lit for var in projection for lit in (var, -var)]
    negative = {lit: Fraction(rng.randint(-5, -1), 3) for lit in lits}
    turning = {lit: complex(rng.randint(-4, 4), rng.randint(-4, 4)) / 8 for lit in lits}
    compiled = ubcount.compile(formula_of(variables, clauses, projection))
    for weights, kind in ((negative, Fraction), (turning, complex)):
        formula = pickle.loads(pickle.dumps(formula_of(variables, clauses, projection, weights)))
        for answer in (ubcount.count(formula), compiled.count(weights=weights)):
            assert answer.count == brute_force(variables, clauses, projection, weights)
            assert isinstance(answer.count, kind)
    with pytest.raises(ubcount.UsageError, match="sample cannot take negative"):
        ubcount.sample(formula)


def test_a_signed_weight_needs_its_opposite_but_in_pyganak():
    with pytest.raises(ubcount.UsageError, match="-1 needs a weight"):
        ubcount.count([[1, 2]], weights={1: -0.5})
    counter = pyganak.WeightedCounter()
    counter.add_clause([1, 2])
    counter.set_lit_weight(1, -2)
    assert counter.count() == -2 * 2 + 3


def test_samples_follow_the_weights_and_turn_into_frames(tmp_path):
    path = tmp_path / "named.cnf"
    path.write_text("c 1 Wheels\nc 2 Spare, Full\np cnf 2 1\n1 -2 0\n")
    drawn = ubcount.sample(path, 6000, weights={1: 4, -1: 2})
    seen = Counter(map(tuple, drawn.samples))
    assert seen[-1, -2] == pytest.approx(1200, abs=160)
    assert seen[1, 2] == pytest.approx(2400, abs=200)
    frame = pandas.DataFrame(drawn.columns())
    assert frame["Spare, Full"].sum() == seen[1, 2]
    for source in (path, ubcount.Formula.read(path)):
        shares = pandas.DataFrame(ubcount.marginals(source, assume=["Spare, Full"]).marginals)
        assert shares.set_index("name").probability["Wheels"] == 1
        assert ubcount.models(source, assume="-Wheels").models == [[-1, -2]]
        assert ubcount.compile(source).count(["-Spare, Full"]).count == 2


def test_limits_and_hidden_variables_are_explained():
    with pytest.raises(ubcount.LimitError, match="still work") as caught:
        ubcount.compile(hopeless(), timeout=0.3)
    assert pickle.loads(pickle.dumps(caught.value)).stopped == "timeout"
    assert ubcount.sample(hopeless(), 3, timeout=0.3).stopped == "timeout"
    assert ubcount.marginals(hopeless(), timeout=0.3).guarantee == "bounds"
    with pytest.raises(ubcount.UsageError, match="variable 1 is not projected"):
        ubcount.compile(DECODER).count([1])


def test_pyunigen_keeps_the_order_of_its_sampling_set():
    sampler = pyunigen.Sampler(seed=3)
    sampler.add_clause([1, 2])
    sampler.add_clause([-3, 1])
    cell, hashes, samples = sampler.sample(num=200, sampling_set=[3, 1])
    assert cell << hashes == 3
    assert set(map(tuple, samples)) == set(itertools.product((3, -3), (1, -1))) - {(3, -1)}
    assert sampler.sample(num=0) == (5, 0, [])


def test_pysat_samples_through_the_stand_in():
    program = """
import ubcount.compat
ubcount.compat.install()
from pysat.allies.unigen import Sampler
with Sampler([[1, 2], [-1]]) as sampler:
    print(sampler.sample(nof_samples=2))
"""
    printed = subprocess.check_output([sys.executable, "-c", program], timeout=HANG_GUARD)
    assert printed.strip() == b"[[-1, 2], [-1, 2]]"


@pytest.mark.parametrize("scale", [Fraction(10) ** 400, Fraction(10) ** -400])
def test_a_complex_count_beyond_a_float_keeps_its_parts(scale):
    weights = {1: ubcount.ComplexFraction(scale, 2 * scale), -1: 0}
    formula = ubcount.Formula([[1]], weights=weights)
    assert formula.weights[1] == weights[1]
    for answer in (ubcount.count(formula, method="exact"), ubcount.compile(formula).count()):
        assert answer.count == answer.count_parts
        assert abs(answer.count.real - scale) <= (answer.error or 0) < scale / 10**9
        assert abs(answer.count_imaginary - 2 * scale) <= (answer.error or 0)
        with pytest.raises(OverflowError):
            complex(answer.count)


def test_the_error_of_a_complex_count_covers_its_rounding():
    variables, third = 800, Fraction(1, 3)
    weights = {var: ubcount.ComplexFraction(third, Fraction(1)) for var in range(1, variables + 1)}
    weights |= {-var: third / 1000 for var in weights}
    formula = ubcount.Formula([range(1, variables + 1)], weights=weights)
    answer, exact = ubcount.count(formula), ubcount.count(formula, method="exact").count_parts
    assert answer.guarantee == "approximate"
    real, imag = Fraction(answer.count.real) - exact.real, Fraction(answer.count.imag) - exact.imag
    assert 0 < real**2 + imag**2 <= answer.error**2


def test_names_serve_in_a_projection_and_as_keys_of_weights(tmp_path):
    path = tmp_path / "named.cnf"
    path.write_text("c 1 Wheels\nc 2 Spare, Full\nc 3 Roof\np cnf 3 1\n1 -2 0\n")
    weights, formula = {"Wheels": 0.3, "-Spare, Full": 0.9}, ubcount.Formula.read(path)
    for source in (path, formula):
        assert ubcount.count(source, ["Spare, Full", 1]).count == 3
        assert ubcount.count(source, iter(["Roof"]), assume={"Roof": True}).count == 1
        assert ubcount.count(source, "Wheels,Spare, Full", weights).count == Fraction(93, 100)
        with pytest.raises(ubcount.UsageError, match="`Wings` is neither"):
            ubcount.count(source, weights={"Wings": 0.5})
        with pytest.raises(ubcount.UsageError, match="has a weight already"):
            ubcount.count(source, weights={"Wheels": 0.5, 1: 0.25})
    assert ubcount.compile(path).count(weights=weights).count == Fraction(186, 100)


def test_a_compiled_formula_warns_of_dropped_weights_and_takes_no_truth_value():
    compiled = ubcount.compile([[1, 2]], [1])
    with pytest.warns(ubcount.InputWarning, match="dropped, as those of variable 2"):
        assert compiled.count(weights={2: 0.5}).count == 2
    for ask in (compiled.count, lambda assume: ubcount.count([[1, 2]], assume=assume)):
        with pytest.raises(TypeError):
            ask([True])


def test_distinct_samples_are_all_models_at_most():
    clauses = [[1, 2, 3], [-1, -4]]
    everything = sorted(ubcount.models(clauses).models)
    for draw in (functools.partial(ubcount.sample, clauses), ubcount.compile(clauses).sample):
        assert sorted(draw(1000, distinct=True).samples) == everything
        assert len(set(map(tuple, draw(8, distinct=True).samples))) == 8
