"""The kernels of the search over whole plans."""

import itertools

import numpy as np
import pytest
from cases import random_instance, random_route, tour_and_plan
from twins import Twin, rearranged

from coco.search._plan_kicks import PlanKicks
from coco.search._tour_descent import TourDescent
from coco.support._control import Random, Stop
from coco.tours.candidates import find_candidates


def kicks_of(route, seed, stop=None):
    return PlanKicks(route, find_candidates(route.problem), Random(seed), stop or Stop())


@pytest.mark.parametrize("seed", range(25))
def test_a_moves_saving_is_exact_and_never_above_its_bound(seed):
    random = np.random.default_rng(seed)
    route = random_route(random_instance(seed, cities=20, renting_rate=1), seed)
    twin, (tour, plan) = Twin(route.problem), tour_and_plan(route)
    descent = TourDescent(route, find_candidates(route.problem))
    for _ in range(40):
        first, middle, last = sorted(random.choice(range(1, 20), 3, replace=False).tolist())
        turns = (random.random(2) < 0.5).tolist()
        early, late = (middle + 1, last, turns[0]), (first, middle, turns[1])
        pieces = [early, late]
        if random.random() < 0.3:
            early, late = (first, last, True), (first, first - 1, False)
            pieces = [early]
        bound, saving = descent.assess(early, late)
        expected = twin.gain(rearranged(tour, pieces), plan) - twin.gain(tour, plan)
        assert saving == pytest.approx(expected, abs=1e-8) and bound >= saving - 1e-8


@pytest.mark.parametrize("seed", range(25))
def test_kicks_find_the_best_of_all_tours_and_plans(seed):
    route = random_route(
        random_instance(
            seed,
            cities=6,
            items=5,
            profits=[40, 90, 10, 70, 55],
            weights=[4, 9, 3, 8, 5],
            capacity=16,
            renting_rate=0.3,
        ),
        seed,
    )
    twin = Twin(route.problem)
    kicks_of(route, seed).improve(2000)
    best = max(twin.best_gain_on([0, *rest]) for rest in itertools.permutations(range(1, 6)))
    assert twin.fits(tour_and_plan(route)[1])
    assert twin.gain(*tour_and_plan(route)) == pytest.approx(best) == route.gain


@pytest.mark.parametrize("seed", range(25))
def test_more_kicks_never_lose_and_keep_the_route_true(seed):
    instance, gains = random_instance(seed, cities=4 + 2 * seed, items=30, renting_rate=0.3), []
    for count in (0, 10, 100):
        route = random_route(instance, seed)
        kicks_of(route, seed).improve(count)
        twin, (tour, plan) = Twin(route.problem), tour_and_plan(route)
        assert sorted(tour) == list(range(len(tour))) and twin.fits(plan)
        assert route.gain == pytest.approx(twin.gain(tour, plan))
        gains.append(route.gain)
    assert gains == sorted(gains) and gains[0] >= random_route(instance, seed).gain


def test_kicks_end_at_a_stop_and_when_their_work_is_done():
    route = random_route(random_instance(1, cities=30, items=30, renting_rate=0.3), 1)
    before = tour_and_plan(route)
    kicks_of(route, 1, Stop(0)).improve(10**9)
    assert tour_and_plan(route) == before
    (kicks := kicks_of(route, 1)).improve(10**9, work=1e7)
    assert 1e7 < kicks.work < 2e7
