"""Inputs whose plain reading would give a count that looks right and is not."""

from fractions import Fraction

import numpy as np
import pytest
from pysat.formula import CNF

import ubcount


def test_a_mask_hides_literals_rows_and_variables():
    rows = np.ma.array([[1, 2, 3], [-1, 9, 9], [7, 7, 7]], mask=[[0, 0, 1], [0, 1, 1], [1, 1, 1]])
    assert ubcount.Formula(rows).clauses == [[1, 2], [-1]]
    assert ubcount.count(np.ma.masked_equal([1, 2, 9, 0], 9)).count == 3
    assert ubcount.count([[1, 2]], np.ma.masked_equal([1, 2], 2)).count == 2


@pytest.mark.parametrize(
    "arguments",
    [
        {"formula": [[True, 2]]},
        {"projection": [True, True]},
        {"projection": np.array([True, False])},
        {"weights": {True: 0.5}},
        {"weights": [0.3, 0.7]},
    ],
)
def test_truth_values_are_no_literals_and_a_list_has_no_weights(arguments):
    with pytest.raises(TypeError):
        ubcount.count(**{"formula": [[1, 2]], **arguments})


@pytest.mark.filterwarnings("ignore:.*outside the projection")
def test_another_projection_finds_the_weights_of_a_file(tmp_path):
    path = tmp_path / "cachet.cnf"
    path.write_text("p cnf 3 1\nc ind 1 0\nw 1 0.3\nw 3 0.1\n1 2 3 0\n")
    formula = ubcount.Formula.read(path)
    assert ubcount.count(formula).count == 1
    for projection in ([1, 2, 3], "all"):
        expected = 1 - Fraction(7, 10) * Fraction(1, 2) * Fraction(9, 10)
        assert ubcount.count(formula, projection).count == expected
    narrow = ubcount.Formula(formula, projection=[1, 2])
    assert ubcount.count(narrow, "all").count == ubcount.count(path, "all").count == expected


@pytest.mark.parametrize(
    "weights", ["c p weight 3 2 0\nc p weight -3 5 0", "c weights 1 1 1 1 2 5"]
)
def test_pysat_keeps_the_weight_of_an_unused_last_variable(weights):
    assert ubcount.count(CNF(from_string=f"p cnf 3 1\n{weights}\n1 2 0\n")).count == 21


def test_any_text_can_be_a_comment_of_pysat():
    formula = CNF(from_clauses=[[1, 2]])
    formula.comments += ["% made by hand", "a note\n3 lines long\n", "", "c ind 1 0"]
    assert ubcount.count(formula).count == 2
