"""The exact solver."""

import csv
import itertools
import json
import math
import signal

import pytest
from cases import random_instance, table_of
from families import Family
from twins import brute_force

import coco
from coco.exact.prover import Prover
from coco.harness.best import BestSolution


@pytest.mark.parametrize("seed", range(80))
def test_exact_equals_brute_force_over_all_tours(seed):
    cities = 1 + seed % 6
    instance = random_instance(seed, cities=cities, items=seed % 9)
    tours = ([0, *rest] for rest in itertools.permutations(range(1, cities)))
    optimum = max(brute_force(instance, tour) for tour in tours)
    for algorithm in ("exact", "auto"):
        result = coco.run(instance, algorithm=algorithm, time_limit=600)
        assert result.optimal and result.gain == pytest.approx(optimum, abs=1e-7)


def test_the_programme_over_sets_steps_in_where_walks_tie():
    family = Family("grid", "three-ratios", 0.002, 0.001, 0.1, 16)
    assert coco.run(family.instance(1, items=60), algorithm="exact", max_iterations=1).optimal


@pytest.mark.parametrize(("cities", "share"), [(14, 0.5), (24, 0.45)])
def test_a_long_round_of_a_proof_cannot_take_the_time_of_the_race(cities, share, monkeypatch):
    granted = []

    def prover(route, known, stop, *others, **settings):
        granted.append(stop.seconds_left)
        return Prover(route, known, stop, *others, **settings)

    monkeypatch.setattr("coco.solvers.auto.proof.Prover", prover)
    assert coco.run(coco.generate(cities, 1), time_limit=1000, seed=1, workers=1).optimal
    assert 0.9 * share < min(granted) / 1000 <= max(granted) / 1000 <= share


def test_exact_refuses_a_large_map():
    with pytest.raises(coco.InputError, match="at most 300 cities, and this instance has 301"):
        coco.run(coco.generate(301, 1), algorithm="exact")


@pytest.mark.parametrize("cities", [19, 300])
def test_a_stopped_exact_run_has_a_bound_and_claims_no_more(cities):
    result = coco.run(coco.generate(cities, 2), algorithm="exact", time_limit=0.005)
    assert not result.optimal and result.gain < result.upper_bound < math.inf
    gap = math.ceil(1e4 * (result.upper_bound - result.gain) / abs(result.gain)) / 100
    assert f"bound      {result.upper_bound:.2f} (gap {gap:.2f}%)" in result.summary()


def test_a_solver_without_a_bound_says_none():
    result = coco.run(coco.generate(100, 1), max_iterations=1)
    assert result.upper_bound is None and "bound" not in result.summary()


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seeded_run_repeats_with_its_bound(workers):
    options = {"algorithm": "exact", "max_iterations": 500, "seed": 4, "workers": workers}
    first, second = (coco.run(coco.generate(45, 1, capacity_level=1), **options) for _ in "ab")
    assert first.solution == second.solution and first.upper_bound == second.upper_bound
    assert not first.optimal and first.iterations >= 490


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_run_on_a_small_map_ends_with_its_proof(algorithm):
    instance = coco.generate(30, 3)
    start = coco.run(instance, max_iterations=1, seed=1)
    result = coco.run(instance, algorithm=algorithm, max_iterations=10**6, seed=1, initial=start)
    assert result.optimal and result.upper_bound == result.gain >= start.gain
    assert result.iterations < 10**4 and result.steps[-1].name == "prove"


def test_ctrl_c_keeps_the_bound_and_the_progress_line_shows_it(capsys, monkeypatch):
    bounds = []

    def note_bound(best, bound, note=BestSolution.note_bound):
        note(best, bound)
        bounds.append(bound)
        if len(set(bounds)) == 4 > len(set(bounds[:-1])):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(BestSolution, "note_bound", note_bound)
    monkeypatch.setattr("coco.harness.progress.LOG_SECONDS", 0)
    with pytest.raises(coco.Interrupted) as caught:
        coco.run(coco.generate(40, 1), algorithm="exact", time_limit=600, progress=True)
    assert caught.value.result.upper_bound in bounds[3:] and "| bound " in capsys.readouterr().err


def test_the_bound_reaches_json_runs_and_a_report(cli, tmp_path):
    coco.write_instance(coco.generate(40, 1), path := tmp_path / "forty.ttp")
    flags = "--algorithm", "exact", "--max-iterations", 1, "--seed", 1, "--workers", 1
    printed = json.loads(cli("solve", path, *flags, "--json")[1])
    runs = coco.bench(
        path, algorithms=["exact", "s5"], seeds=1, max_iterations=1, out=tmp_path / "r"
    )
    assert [run.upper_bound for run in runs] == [printed["upper_bound"], None]
    assert [row["upper_bound"] for row in table_of(tmp_path / "r")] == [
        str(runs[0].upper_bound),
        "",
    ]
    rows = list(csv.DictReader(coco.report(runs, tables="bounds", format="csv").splitlines()))
    gaps = [100 * (runs[0].upper_bound - run.gain) / abs(run.gain) for run in runs]
    assert [float(row["Gap %"]) for row in rows] == pytest.approx(gaps, abs=0.01)


def test_exact_reproduces_the_published_optima(shared):
    rows = csv.DictReader((shared / "reference/tiny-optima.csv").read_text().splitlines())
    rows = [row for row in rows if int(row["cities"]) <= 12]
    assert len(rows) == 214
    # The larger ones take most of the time, and bench/tiny.py runs them all.
    for row in (row for k, row in enumerate(rows) if int(row["cities"]) <= 10 or k % 4 == 0):
        path = shared / "instances/tiny" / row["instance"]
        result = coco.run(path, algorithm="exact", time_limit=600)
        assert result.optimal
        assert result.gain == pytest.approx(float(row["optimal_objective"]), abs=1e-6), path.name
