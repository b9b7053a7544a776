"""PGCH, 2-OPT and the flips, against the paper's definitions."""

import itertools
import math

import numpy as np
import pytest
from cases import random_instance, random_route, tour_and_plan
from twins import Twin, flipped

import coco
from coco._core import Problem, Route
from coco.packing.heuristics import pack_iterative
from coco.search._flips import Flips
from coco.search._reversals import Reversals
from coco.support._control import Random, Stop
from coco.tours.candidates import find_candidates
from coco.tours.quick import hilbert_tour


def reversals_on(route, pgch):
    candidates = find_candidates(route.problem)
    pairs = [
        (route.position[city], route.position[other])
        for city in range(1, route.problem.cities)
        for other in candidates.cities[candidates.first[city] : candidates.first[city + 1]]
    ]
    return Reversals(route, candidates, pgch), [(a, b) for a, b in pairs if a < b]


@pytest.mark.parametrize("pgch", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_reversals_are_exact_and_never_above_their_bound(seed, pgch):
    # Every other case has several blocks.
    route = random_route(random_instance(seed, cities=130 if seed % 2 else None), seed)
    twin, state = Twin(route.problem), tour_and_plan(route)
    reversals, pairs = reversals_on(route, pgch)
    for first, last in pairs[:: 1 + len(pairs) // 25]:
        bound, change = reversals.assess(first, last)
        expected = twin.gain(*twin.reversal(*state, first, last, pgch)) - route.gain
        assert change == pytest.approx(expected, abs=1e-6)
        assert bound >= expected - 1e-6


@pytest.mark.parametrize("kind", coco.generator.KINDS)
def test_bounds_hold_and_prune_on_well_packed_tours(kind):
    instance = coco.generate(400, 3, kind)
    route = Route(Problem(instance), hilbert_tour(instance.coordinates))
    pack_iterative(route, Stop())
    reversals, pairs = reversals_on(route, True)
    bounds, changes = np.array([reversals.assess(*pair) for pair in pairs]).T
    assert (bounds >= changes - 1e-6).all()
    assert np.mean(bounds > changes.max()) < 0.1


@pytest.mark.parametrize("pgch", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_a_step_makes_the_steepest_move(seed, pgch):
    route = random_route(random_instance(seed, cities=70 if seed < 3 else None), seed)
    twin, state = Twin(route.problem), tour_and_plan(route)
    reversals, pairs = reversals_on(route, pgch)
    outcomes = [state, *(twin.reversal(*state, *pair, pgch) for pair in pairs)]
    reversals.ascend(Stop(), alpha=math.inf if route.gain else 0)
    assert tour_and_plan(route) in outcomes
    assert route.gain == pytest.approx(max(twin.gain(*outcome) for outcome in outcomes))


def test_alpha_is_a_share_of_the_absolute_gain():
    def moves_made(alpha):
        route = random_route(random_instance(1, cities=60, renting_rate=50), 1)
        reversals, _ = reversals_on(route, True)
        reversals.ascend(Stop(), alpha)
        assert route.gain < 0
        return reversals.accepted

    assert moves_made(0.5) == 1 < moves_made(1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_flips_are_exact_and_never_above_their_bound(seed):
    route = random_route(random_instance(seed, items=15), seed)
    twin, (tour, plan) = Twin(route.problem), tour_and_plan(route)
    for item in twin.items:
        if twin.fits(flipped(plan, item)):
            bound, change = Flips(route).assess(item)
            expected = twin.gain(tour, flipped(plan, item)) - route.gain
            assert change == pytest.approx(expected, abs=1e-8)
            assert bound >= expected - 1e-8


@pytest.mark.parametrize(("seed", "boundary"), list(itertools.product(range(30), [False, True])))
def test_a_climb_ends_where_no_allowed_flip_gains(seed, boundary):
    route = random_route(random_instance(seed), seed)
    twin, before = Twin(route.problem), route.gain
    flips = Flips(route).climb(boundary, Random(seed), Stop())
    tour, plan = tour_and_plan(route)
    allowed = twin.boundary_items(tour, plan) if boundary else twin.items
    assert not twin.improving_flips(tour, plan, zip(allowed))
    assert twin.fits(plan) and route.gain == pytest.approx(twin.gain(tour, plan))
    assert (route.gain > before) == (flips > 0)
