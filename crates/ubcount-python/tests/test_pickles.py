"""Pickles: those of earlier releases open whole, and a damaged one is refused."""

import dataclasses
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import ubcount


@pytest.fixture(scope="module")
def released():
    """One object of each class, pickled by release 0.1.0. Never regenerate the file."""
    return pickle.loads((Path(__file__).parent / "fixtures" / "release-0.1.pickle").read_bytes())


def test_released_formulas_and_circuits_keep_all_their_parts(released):
    formula, compiled = released["formula"], released["compiled"]
    assert (formula.clauses, formula.xors, formula.projection) == (
        [[-1, 2]],
        [[2, 3, 4]],
        [1, 2, 3],
    )
    assert (formula.weights, formula.factor) == ({1: 0.25, -1: 0.75}, 3)
    assert formula.names == compiled.names == {1: "Rain", 2: "Wet"}
    assert ubcount.count(formula).count == compiled.count().count == Fraction(21, 2)
    # The weights of variable 4 lie outside the projection.
    assert ubcount.count(formula, "all", assume=[4]).count == Fraction(21, 40)
    assert compiled.count(["Rain"]).count == Fraction(3, 2)
    assert compiled.marginals().marginals == released["marginals"].marginals
    assert ubcount.count(released["complex formula"]).count == -0.5 + 2j
    assert released["complex compiled"].count().count == -0.5 + 2j


def test_released_results_have_every_field(released):
    expected = {
        "answer": {"count": 3, "guarantee": "exact", "technique": "sweep", "version": "0.1.0"},
        "weighted answer": {"count": Fraction(21, 2), "fraction": Fraction(21, 2)},
        "complex answer": {"count": -0.5 + 2j, "fraction_imaginary": 2, "count_imaginary": 2},
        "stopped answer": {"count": None, "stopped": "timeout", "upper_log2": 885.6160977128018},
        "marginals": {"guarantee": "exact", "margin": 0.02},
        "samples": {"samples": [[1, 2, 3]] * 2, "values": [{"Rain": 1, "Wet": 1, 3: 1}] * 2},
        "models": {"models": [[1, 2, -3], [1, 2, 3]], "complete": True},
        "support": {"kind": "is", "variables": [1], "minimal": True},
        "verdict": {"holds": False, "witnesses": [[1, 2], [1, -2]]},
        "progress": {"stage": "support", "seconds": 0.255263496},
    }
    for name, fields in expected.items():
        result = released[name]
        assert {field: getattr(result, field) for field in fields} == fields
        # Copying reads every field that the class has today.
        assert repr(dataclasses.replace(result)) == repr(pickle.loads(pickle.dumps(result)))


def test_released_errors_keep_their_class_and_their_details(released):
    error = released["read error"]
    assert (error.path, error.line, error.column) == ("bad.cnf", 2, 3)
    assert released["limit error"].stopped == "timeout"
    for kind in ("read", "limit", "usage", "internal", "disagreement"):
        assert type(released[f"{kind} error"]) is getattr(ubcount, f"{kind.title()}Error")
    assert type(released["warning"]) is ubcount.InputWarning


@pytest.mark.parametrize("name", ["formula", "compiled"])
def test_no_flipped_bit_gives_another_formula(released, name):
    intact = pickle.dumps(released[name])
    _, (contents, _) = released[name].__reduce__()
    start = intact.index(contents)
    assert len(intact) - len(contents) < 80
    for bit in range(8 * start, 8 * (start + len(contents))):
        damaged = bytearray(intact)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(pickle.UnpicklingError, match="damaged"):
            pickle.loads(damaged)
