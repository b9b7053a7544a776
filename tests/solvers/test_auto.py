"""The default solver as a whole."""

import math
import subprocess
import sys

import pytest
from cases import context_of

import coco
from coco._core import Problem
from coco.annealing.regions import Crew
from coco.solvers.auto import dispatch
from coco.solvers.auto.budget import Budget
from coco.solvers.auto.racer import Style
from coco.solvers.auto.team import Team


@pytest.mark.parametrize("layout", coco.generator.LAYOUTS)
@pytest.mark.parametrize("kind", coco.generator.KINDS)
def test_more_iterations_give_more_and_beat_the_papers_solver(kind, layout):
    instance = coco.generate(400, 3, kind, layout=layout)
    short, long, paper = (
        coco.run(instance, algorithm=algorithm, max_iterations=count, seed=1, workers=1).gain
        for algorithm, count in (("auto", 1), ("auto", 100), ("coco", 10))
    )
    assert long > max(short, paper)


def test_workers_that_share_an_anneal_repeat(monkeypatch):
    instance, crews = coco.generate(3200, 1), []
    monkeypatch.setattr(
        Crew, "__enter__", lambda crew, enter=Crew.__enter__: crews.append(1) or enter(crew)
    )
    first, second = (coco.run(instance, max_iterations=4, workers=2, seed=3) for _ in "ab")
    assert crews and first.solution == second.solution


def test_a_long_anneal_hands_in_good_tours_while_it_is_hot(monkeypatch):
    monkeypatch.setattr("coco.solvers.auto.racer.GLIMPSE_FROM", 0)
    context = context_of(instance := coco.generate(1000, 3))
    racer = Team(context, Problem(instance)).racers[0]
    start = racer.first_start()
    racer.anneal(start, Style(0.5), Budget(math.inf, 3e8))
    _, first, glimpse, *_, last = (gain for _, gain in context.best.history)
    assert first < glimpse < last


@pytest.mark.parametrize("algorithm", ["auto", "coco"])
def test_a_run_that_had_no_time_to_search_says_so(algorithm):
    with pytest.warns(UserWarning, match="no time to search"):
        result = coco.run(coco.generate(500, 2), time_limit=1e-6, algorithm=algorithm)
    assert "no time to search" in result.warnings[-1]


def test_a_limit_that_ends_before_the_solver_begins_still_gets_a_plan():
    context = context_of(coco.generate(500, 2))
    context.stop.request()
    dispatch.solve(context)
    assert context.best.solution.plan.any()


def test_a_crossing_never_copies_the_donor():
    context = context_of(instance := coco.generate(200, 3))
    racer = Team(context, Problem(instance)).racers[0]
    donor = racer.anneal(racer.first_start(), Style(0.3), Budget(math.inf, 3e7))

    def spoilt(*starts):
        tour = donor.tour.copy()
        for start in starts:
            tour[start : start + 10] = tour[start : start + 10][::-1]
        return racer.enter(tour)

    one = spoilt(20)
    assert one.value < donor.value and racer.cross(one, donor) is one
    assert racer.cross(one, spoilt(120)).value == pytest.approx(donor.value)


def test_a_short_run_imports_no_scipy_and_a_counted_one_uses_delaunay(instance_file):
    def imports_scipy(limit):
        call = f"coco.run({str(instance_file)!r}, {limit})"
        code = f"import sys, coco; {call}; sys.exit('scipy.spatial' in sys.modules)"
        return subprocess.run([sys.executable, "-P", "-c", code]).returncode

    assert (imports_scipy("time_limit=0.2"), imports_scipy("max_iterations=1")) == (0, 1)
