"""The forms that a formula can be given in, and what is wrong with some."""

import array
import gzip
import pickle
from fractions import Fraction

import numpy as np
import pytest
from pysat.formula import CNF, WCNF, CNFPlus

import ubcount
from formulas import DECODER

CLAUSES = [[1, -2], [2, 3, -100]]
FLAT = [1, -2, 0, 2, 3, -100, 0]
ROWS = [[1, -2, 0], [2, 3, -100]]

RICH = """p cnf 5 3
c p show 1 2 3 5 0
c p weight 1 0.25 0
c p weight -1 2 0
c MUST MULTIPLY BY 3
1 4 0
-4 2 0
x -2 3 0
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "f.cnf").write_text(text)
        return tmp_path / "f.cnf"

    return write


@pytest.mark.parametrize(
    "source",
    [
        CLAUSES,
        (iter(clause) for clause in CLAUSES),
        [np.array(clause) for clause in CLAUSES],
        np.array(CLAUSES, dtype=object),
        *(array.array(code, FLAT) for code in "bhilq"),
        *(np.array(FLAT, dtype=kind) for kind in ("i1", "<i4", ">i4", ">i8")),
        np.repeat(FLAT, 2)[::2],
        np.array(ROWS),
        np.asfortranarray(ROWS),
        CNF(from_clauses=CLAUSES),
    ],
)
def test_each_form_gives_the_same_clauses(source):
    formula = ubcount.Formula(source)
    assert (formula.clauses, formula.variables) == (CLAUSES, 100)


def test_edge_cases_of_clauses():
    assert ubcount.count([]).count == ubcount.count(np.array([])).count == 1
    assert ubcount.count([[]]).count == ubcount.count(array.array("i", [1, 0, 0])).count == 0
    assert ubcount.count([[1, 2]], projection=[]).count == 1
    assert ubcount.count([[1, 2]], projection=np.array([1, 5])).count == 4
    assert ubcount.Formula(np.array([200, 0], dtype="u1")).clauses == [[200]]
    assert ubcount.count(ubcount.Formula([[1]], xors=[[1, 2], [2, -3, 4]])).count == 2


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        ([[1, 0]], ubcount.UsageError, "no literal"),
        ([[50_000_001]], ubcount.UsageError, "limit"),
        ([[-(2**63)]], ubcount.UsageError, "limit"),
        ([[10**5000]], ubcount.UsageError, "limit"),
        (np.array([2**64 - 1, 0], dtype="u8"), ubcount.UsageError, "limit"),
        (array.array("i", [1, 2]), ubcount.UsageError, "closing 0"),
        (np.array([1.0, 0.0]), ubcount.UsageError, "integers"),
        (np.ones((1, 1, 1), dtype=int), ubcount.UsageError, "dimensions"),
        (WCNF(), ubcount.UsageError, "soft"),
        (CNFPlus(from_string="p cnf+ 2 1\n1 2 <= 1"), ubcount.UsageError, "cardinality"),
        ([1, 2, 0], TypeError, "list of integers"),
        ([[1.0]], TypeError, "float"),
        (b"p cnf 1 0", TypeError, "bytes"),
        (None, TypeError, "iterable"),
    ],
)
def test_bad_clauses_are_refused(source, error, cause):
    with pytest.raises(error, match=cause):
        ubcount.count(source)


def test_a_formula_holds_all_of_its_file_also_after_pickling(write):
    formula = ubcount.Formula.read(write(RICH))
    assert (formula.variables, formula.projection, formula.factor) == (5, [1, 2, 3, 5], 3)
    assert (formula.xors, formula.weights) == ([[-2, 3]], {1: Fraction(1, 4), -1: 2})
    copy = pickle.loads(pickle.dumps(formula))
    assert copy == formula
    for source in (write(RICH), copy):
        assert ubcount.count(source, method="exact").count == 15
        assert ubcount.count(source, ignore_weights=True).count == 18
        assert ubcount.count(source, weights={2: 1}, method="exact").count == 12
        assert ubcount.count(source, "all", ignore_weights=True).count == 24


def test_a_file_may_be_compressed_and_projected_anew(tmp_path, write):
    (tmp_path / "packed").write_bytes(gzip.compress(DECODER.read_bytes()))
    assert ubcount.count(str(tmp_path / "packed"), projection=[1, 2]).count == 4
    qdimacs = write("p cnf 3 1\na 1 0\ne 2 3 0\n2 3 0\n")
    assert [ubcount.count(qdimacs, block).count for block in (None, "forall")] == [3, 2]
    with pytest.raises(ubcount.UsageError, match="variable 99"):
        ubcount.count(DECODER, projection=[99])


def test_pysat_keeps_its_declared_variables_and_the_projection_in_its_comments():
    cnf = CNF(from_clauses=[[1, 2]])
    cnf.nv = 4
    assert ubcount.count(cnf).count == 12
    decoder = CNF(from_file=str(DECODER))
    assert ubcount.Formula(decoder).projection == list(range(4, 12))
    assert ubcount.count(decoder, projection=[1]).count == 2


def test_an_error_has_its_place_also_after_pickling(write):
    path = write("p cnf 2 1\n1 two 0\n")
    with pytest.raises(ubcount.ReadError, match=r"f\.cnf:2:3: expected a literal") as caught:
        ubcount.count(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.line, error.column) == (str(path), 2, 3)


def test_the_system_s_errors_are_the_usual_ones(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        ubcount.count(tmp_path / "missing")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        ubcount.support(DECODER, "is", output=tmp_path / "nowhere" / "out.cnf")


def test_a_warning_points_at_the_caller(write):
    with pytest.warns(ubcount.InputWarning, match="clause") as caught:
        assert ubcount.count(write("p cnf 2 5\n1 2 0\n")).count == 3
    assert caught[0].filename == __file__
    with pytest.warns(ubcount.InputWarning, match="outside the projection"):
        assert ubcount.count([[1, 2]], [1], {2: 0.5}).count == 2
