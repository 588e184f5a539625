"""Other programs read the circuits that `compile` writes, and get the same count."""

import subprocess
import sys

import numpy as np
import pytest
from problog.cnf_formula import CNF
from problog.ddnnf_formula import _load_nnf
from problog.program import PrologString

import ubcount
from formulas import HANG_GUARD, brute_force, small_case


def klay_value(path, chances):
    """Evaluates klay's layers as its own back ends do: products and sums by turns."""
    circuit = pytest.importorskip("klay").Circuit()
    circuit.add_d4_from_file(str(path))
    values = np.array([0, 1, *(value for chance in chances for value in (chance, 1 - chance))])
    for layer, (children, bounds) in enumerate(zip(*circuit._get_indices(), strict=True)):
        values = (np.add if layer % 2 else np.multiply).reduceat(values[children], bounds[:-1])
    return values[0]


@pytest.mark.parametrize("seed", range(40))
def test_klay_gets_our_count(tmp_path, seed):
    variables, clauses, projection, _ = small_case(seed)
    formula = ubcount.Formula(clauses, variables=variables, projection=projection)
    ubcount.compile(formula).write(tmp_path / "out.nnf")
    chances = np.random.default_rng(seed).random(variables)
    weights = {var: chances[var - 1] for var in projection}
    weights |= {-var: 1 - chance for var, chance in weights.items()}
    expected = brute_force(variables, clauses, projection, weights)
    assert klay_value(tmp_path / "out.nnf", chances) == pytest.approx(expected)


def test_problog_gets_its_posteriors_from_our_circuit(tmp_path):
    program = """
        0.1::burglary. 0.2::earthquake. 0.5::idle.
        0.9::alarm :- burglary. 0.3::alarm :- earthquake.
        0.2::wind(low); 0.5::wind(high).
        calls :- alarm, \\+wind(high).
        evidence(calls). query(burglary). query(wind(low)). query(idle).
    """
    cnf = CNF.create_from(PrologString(program))
    (tmp_path / "in.cnf").write_text(cnf.to_dimacs())
    command = [sys.executable, "-m", "ubcount", "compile", "--nnf", "c2d", "in.cnf", "-o", "c.nnf"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=HANG_GUARD)
    found = _load_nnf(tmp_path / "c.nnf", cnf).evaluate()
    burglary = 0.1 * (1 - 0.1 * 0.94) / (1 - 0.91 * 0.94)
    expected = {"burglary": burglary, "wind(low)": 0.4, "idle": 0.5}
    assert {str(query): value for query, value in found.items()} == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(40))
def test_the_text_of_c2d_is_smooth_and_names_its_decisions(tmp_path, seed):
    variables, clauses, projection, _ = small_case(seed)
    formula = ubcount.Formula(clauses, variables=variables, projection=projection)
    ubcount.compile(formula).write(tmp_path / "out.nnf", nnf="c2d")
    header, *lines = map(str.split, (tmp_path / "out.nnf").read_text().splitlines())
    # For each line, its models as sets of literals.
    nodes, arcs = [], 0
    for kind, *words in lines:
        numbers = list(map(int, words))
        children = [nodes[line] for line in numbers[2 if kind == "O" else 1 :]]
        models = [{numbers[0]}] if kind == "L" else [set()] if kind == "A" else []
        for child in children:
            models = [a | b for a in models for b in child] if kind == "A" else models + child
        if kind == "O" and children:
            signs = [{numbers[0] in model for model in child} for child in children]
            assert signs in ([{True}, {False}], [{False}, {True}])
        nodes.append(models)
        arcs += len(children)
    assert header == ["nnf", str(len(lines)), str(arcs), str(max(projection))]
    expected = ubcount.models(formula).models
    assert sorted(sorted(model, key=abs) for model in nodes[-1]) == sorted(expected)
    assert len(expected) == brute_force(variables, clauses, projection)
