"""The exact solver."""

import csv
import itertools

import pytest
from cases import random_instance
from twins import brute_force

import coco


@pytest.mark.parametrize("seed", range(80))
def test_exact_equals_brute_force_over_all_tours(seed):
    cities = 1 + seed % 6
    instance = random_instance(seed, cities=cities, items=seed % 9)
    tours = ([0, *rest] for rest in itertools.permutations(range(1, cities)))
    optimum = max(brute_force(instance, tour) for tour in tours)
    for algorithm in ("exact", "auto"):
        result = coco.run(instance, algorithm=algorithm, time_limit=600)
        assert result.optimal and result.gain == pytest.approx(optimum, abs=1e-7)


def test_exact_refuses_past_its_limits(monkeypatch):
    with pytest.raises(coco.InputError, match="at most 20 cities"):
        coco.run(coco.generate(21, 1), algorithm="exact")
    monkeypatch.setattr("coco.solvers.exact.MAX_STATES", 64)
    with pytest.raises(coco.InputError, match="memory limit"):
        coco.run(coco.generate(10, 5), algorithm="exact", time_limit=600)


def test_a_stopped_exact_run_claims_nothing():
    assert not coco.run(coco.generate(19, 2), algorithm="exact", time_limit=0.01).optimal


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
