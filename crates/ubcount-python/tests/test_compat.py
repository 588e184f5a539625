"""The stand-ins for `pyapproxmc` and `pyganak`."""

import array
import math
import subprocess
import sys

import pytest

from formulas import brute_force, small_case
from ubcount.compat import pyapproxmc, pyganak

SEEDS = range(200)


def ganak_counts(module, seed):
    variables, clauses, projection, weights = small_case(seed)
    plain, weighted = module.Counter(verbose=0, seed=seed), module.WeightedCounter(prec=64)
    for counter in (plain, weighted):
        counter.new_vars(variables)
        counter.add_clause(clauses[0])
        counter.add_clauses(clauses[1:])
        counter.set_sampling_set(projection)
    for lit, weight in weights.items():
        weighted.set_lit_weight(lit, weight)
    return plain.nof_vars(), plain.nof_clauses(), plain.count(), weighted.count()


def test_pyganak_agrees_with_brute_force():
    for seed in SEEDS:
        variables, clauses, projection, weights = small_case(seed)
        counts = [brute_force(variables, clauses, projection, w) for w in (None, weights)]
        ours = ganak_counts(pyganak, seed)
        assert ours == pytest.approx((variables, len(clauses), *counts), rel=1e-12, abs=0), seed
        assert [type(value) for value in ours] == [int, int, int, float]


def test_pyganak_agrees_with_the_real_one():
    real = pytest.importorskip("pyganak")
    for seed in SEEDS:
        theirs = pytest.approx(ganak_counts(real, seed), rel=1e-12, abs=0)
        assert ganak_counts(pyganak, seed) == theirs, seed


def test_pyganak_grows_to_the_variables_that_are_named():
    counter = pyganak.WeightedCounter()
    counter.add_clause([1, 2])
    counter.new_vars(1)
    counter.set_lit_weight(4, 0.3)
    assert (counter.nof_vars(), counter.count()) == (4, 6.0)
    counter.set_sampling_set([1, 4, 2000])
    assert (counter.nof_vars(), counter.count()) == (2000, 4.0)
    counter.set_sampling_set(range(1, 2001))
    assert counter.count() == math.inf


def test_a_refused_clause_leaves_no_trace():
    counter = pyganak.Counter()
    with pytest.raises(TypeError):
        counter.add_clause([-1, 9, "x"])
    counter.add_clause([1, 2])
    assert (counter.nof_vars(), counter.nof_clauses(), counter.count()) == (2, 1, 3)


def test_pyapproxmc_is_within_its_tolerance_of_brute_force():
    for seed in SEEDS:
        variables, clauses, projection, _ = small_case(seed)
        counter = pyapproxmc.Counter(verbosity=0, seed=seed, epsilon=0.2, delta=0.001)
        counter.add_clauses(array.array("i", [lit for clause in clauses for lit in (*clause, 0)]))
        counter.add_clause(clause=[variables, -variables])
        cell, hashes = counter.count(projection=projection)
        truth = brute_force(variables, clauses, projection)
        assert truth / 1.2 <= cell * 2**hashes <= truth * 1.2, seed


def test_pyapproxmc_splits_a_count_into_cell_and_hashes():
    def count(clauses):
        counter = pyapproxmc.Counter(delta=0, seed=-1)
        counter.add_clauses(clauses)
        return counter.count()

    assert [count([]), count([[]]), count([[1, 2], [40, -40]])] == [(1, 0), (0, 0), (96, 33)]
    assert count(array.array("q", [1, 2, 0, 0])) == (3, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pyapproxmc.Counter(epsilon=0), "epsilon"),
        (lambda: pyapproxmc.Counter(delta=1), "delta"),
        (lambda: pyapproxmc.Counter().add_clause([1, 0]), "no literal"),
        (lambda: pyapproxmc.Counter().count([1]), "beyond"),
        (lambda: pyganak.Counter().set_sampling_set([-1]), "negative"),
        (lambda: pyganak.Counter().new_vars(10**9), "number of variables"),
        (lambda: pyganak.WeightedCounter().set_lit_weight(1, float("nan")), "weight"),
    ],
)
def test_wrong_values_are_value_errors(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_pysat_counts_through_the_stand_in():
    script = """
import ubcount.compat
ubcount.compat.install()
from pysat.allies.approxmc import Counter
from pysat.card import CardEnc
with Counter(CardEnc.equals(lits=range(1, 9), bound=2), epsilon=0.01) as counter:
    print(counter.count(projection=range(1, 9)), type(counter.counter).__module__)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "28 ubcount.compat.pyapproxmc\n"


def test_a_weight_that_is_set_again_leaves_the_other_literal_alone():
    def count(*settings):
        counter = pyganak.WeightedCounter()
        counter.add_clause([1, 2])
        for lit, weight in settings:
            counter.set_lit_weight(lit, weight)
        return counter.count()

    # What pyganak 2.9.0 gives.
    assert count((1, 0.3), (1, 0.4)) == 1.5
    assert count((1, 0.3), (-1, 0.2), (1, 0.4)) == 1.0
    assert count((1, 2), (-1, 3)) == 7.0
