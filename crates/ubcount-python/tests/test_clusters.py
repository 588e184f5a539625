"""Threads, processes and Dask give the answers of a plain loop, or of one process."""

import functools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import ubcount
from formulas import HANG_GUARD, ROOT, hopeless, random_clauses

# Hashing makes each answer depend on the seed.
count = functools.partial(ubcount.count, method="hashing", seed=5, threads=1)


@pytest.fixture(scope="module")
def study():
    clauses = (random_clauses(random.Random(seed), 16, 24, widths=[3]) for seed in range(200))
    formulas = list(map(ubcount.Formula, clauses))
    return formulas, list(map(count, formulas))


@pytest.mark.parametrize("start", [None, *multiprocessing.get_all_start_methods()])
def test_executors(study, start):
    formulas, answers = study
    context = multiprocessing.get_context(start)
    with ProcessPoolExecutor(2, context) if start else ThreadPoolExecutor(4) as executor:
        assert list(executor.map(count, formulas[:20], timeout=HANG_GUARD)) == answers[:20]


def test_dask_also_when_a_worker_is_killed_in_a_count(study, tmp_path):
    formulas, answers = study
    mark = tmp_path / "killed"

    def count_or_die(place, formula):
        if place == 100 and not mark.exists():
            mark.touch()

            count(hopeless(), progress=lambda _: os.kill(os.getpid(), signal.SIGKILL))
        return count(formula)

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        assert client.gather(client.map(count, formulas)) == answers
        assert client.gather(client.map(count_or_die, range(200), formulas)) == answers
    assert mark.exists()


def test_the_example_runs():
    example = ROOT / "crates" / "ubcount-python" / "examples" / "study.py"
    printed = subprocess.check_output([sys.executable, example], text=True, timeout=HANG_GUARD)
    medians = [float(line.split("50 counted, median ")[1]) for line in printed.splitlines()]
    assert len(medians) == 4
    assert medians == sorted(medians, reverse=True)


def test_one_formula_on_a_cluster_also_when_a_worker_is_killed(tmp_path):
    chain = [[var, -(var + 1), var + 2] for var in range(1, 39)]
    long = functools.partial(ubcount.count, chain, method="sampling", epsilon=4e-5, threads=1)
    alone = long(checkpoint=tmp_path / "alone")
    journal = tmp_path / "shared" / "ubcount-journal"

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(_):
            if victims and journal.exists() and journal.read_text().count(":") > 5:
                os.kill(victims.pop(), signal.SIGKILL)

        assert long(client=client, checkpoint=journal.parent, progress=kill_midway) == alone
        assert not victims
        assert any(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

        def stop_once_they_work(_):
            if any(client.processing().values()):
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            long(client=client, epsilon=3e-5, progress=stop_once_they_work)
        deadline = time.monotonic() + HANG_GUARD
        while any(client.run(lambda dask_worker: len(dask_worker.state.executing)).values()):
            assert time.monotonic() < deadline
