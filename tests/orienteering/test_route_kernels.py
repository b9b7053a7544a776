"""The linked route, its penalties, the annealer and the deadline programme, against twins."""

import dataclasses
import math

import numpy as np
import pytest
from routes import SETTINGS, all_routes, best_on, random_route_instance, totals

import coco
from coco._core import Problem
from coco.orienteering._linked_route import LinkedRoute
from coco.orienteering._route_annealer import RouteAnnealer
from coco.orienteering._route_judge import penalty_between
from coco.orienteering.deadline_packing import pack_on_time, route_along
from coco.orienteering.route_map import RouteMap
from coco.support._control import Random, Stop


def totals_of(problem, route, plan):
    items = problem.source_item[np.flatnonzero(plan)]
    found = totals(problem.instance, problem.source_city[route].tolist(), items)
    return pytest.approx(dict(zip(("profit", "load", "time"), found, strict=True)), abs=1e-9)


def random_change(random, problem, route, end):
    """Its arguments, and the route that it should give."""
    inner = route[1 : len(route) - bool(end)]
    first = int(random.integers(len(inner) + 1))
    run = inner[first : first + random.integers(3)]
    rest = [city for city in route if city not in run]
    free = [city for city in range(problem.cities) if city not in rest]
    cities = random.permutation(free)[: random.integers(4)].tolist()
    place = int(random.integers(len(rest) - bool(end)))
    staying = [j for j, city in enumerate(problem.item_city) if city in rest]
    change = {
        "run": run,
        "after": rest[place] if cities else -1,
        "cities": cities,
        "price": random.choice([-1, 0, 4.0]),
        "flips": random.permutation(staying)[: random.integers(3)].tolist(),
    }
    return change, rest[: place + 1] + cities + rest[place + 1 :]


@pytest.mark.parametrize("end", ["home", "elsewhere"])
@pytest.mark.parametrize("seed", range(15))
def test_changes_are_measured_exactly_and_leave_the_state_as_if_rebuilt(seed, end):
    random, problem = (
        np.random.default_rng(seed),
        Problem(random_route_instance(seed, end, cities=12, items=25)),
    )
    end = problem.instance.end_city
    linked, route = LinkedRoute(problem, end), [0, end] if end else [0]
    linked.assign(np.array(route, np.intc), np.zeros(problem.items, np.uint8))
    for _ in range(40):
        if random.random() < 0.3 and len(route) > 4:
            a, b = sorted(random.choice(len(route) - bool(end), 2, replace=False))
            measured = linked.assess_reversal(route[a], route[b])
            route = route[: a + 1] + route[b:a:-1] + route[b + 1 :]
        else:
            change, route = random_change(random, problem, route, end)
            estimated, measured = linked.assess(**change)
            assert (estimated["profit"], estimated["load"]) == (
                measured["profit"],
                measured["load"],
            )
        found, plan = linked.state()
        assert found.tolist() == route
        assert measured == totals_of(problem, found, plan) == linked.totals


def test_an_estimate_errs_only_to_second_order():
    random = np.random.default_rng(1)
    problem = Problem(coco.generate(400, 3, capacity_level=10, visit_all=False))
    linked, route = LinkedRoute(problem, 399), [*range(300), 399]
    linked.assign(np.array(route, np.intc), np.ones(problem.items, np.uint8))
    errors, changes = [], []
    for _ in range(50):
        change, route = random_change(random, problem, route, 399)
        linked.state()
        before = linked.totals["time"]
        estimated, measured = linked.assess(**change)
        errors.append(abs(estimated["time"] - measured["time"]))
        changes.append(abs(measured["time"] - before))
    assert 0 < sum(errors) < 0.02 * sum(changes)


@pytest.mark.parametrize("seed", range(20))
def test_a_toll_is_the_integral_of_the_price(seed):
    most, price, stiffness, old, new = np.random.default_rng(seed).uniform(0, 3, 5)
    amounts = np.linspace(old, new, 2001)
    prices = np.maximum(0, price + stiffness * (amounts - most))
    expected = np.sum((prices[1:] + prices[:-1]) / 2 * np.diff(amounts))
    limit = {"most": most, "price": price, "stiffness": stiffness}
    assert penalty_between(limit, old, new) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("is_exact", [False, True])
@pytest.mark.parametrize(("end", "has_deadline", "rent"), SETTINGS)
@pytest.mark.parametrize("seed", range(3))
def test_annealing_keeps_sound_routes_and_a_feasible_best(seed, end, has_deadline, rent, is_exact):
    instance = random_route_instance(seed, end, has_deadline, rent, cities=60, items=150)
    route_map = RouteMap(instance, np.arange(60))
    problem = route_map.problem
    annealer = RouteAnnealer(
        problem, route_map.direct[-1], route_map.neighbours, Random(seed), Stop()
    )
    annealer.judge.start(route_map.direct, np.zeros(problem.items, np.uint8))
    first = annealer.judge.best_gain
    annealer.grow(1, 1)
    for temperature in (2, 0.3, 0):
        annealer.anneal(1e6, temperature, is_exact)
        route, plan = annealer.linked.state()
        assert annealer.linked.totals == totals_of(problem, route, plan)
    route, plan = annealer.judge.best()
    picks = np.isin(np.arange(150), problem.source_item[plan.astype(bool)])
    found = coco.evaluate(instance, coco.Solution(problem.source_city[route], picks))
    assert found.gain == pytest.approx(annealer.judge.best_gain) and found.gain > first


@pytest.mark.filterwarnings("ignore:the tour uses")
@pytest.mark.parametrize(("end", "has_deadline", "rent"), SETTINGS)
@pytest.mark.parametrize("seed", range(8))
def test_pack_proves_the_best_plan_and_a_narrow_bound_is_never_below_it(
    seed, end, has_deadline, rent
):
    instance = random_route_instance(seed, end, False, rent, cities=5, items=9)
    route = list(all_routes(instance))[-1 - seed]
    if has_deadline:  # between the times when empty and when full
        empty, full = (totals(instance, route, items)[2] for items in ([], range(9)))
        instance = dataclasses.replace(instance, max_time=empty + (full - empty) * (seed + 1) / 20)
    best, packing = best_on(instance, route), coco.pack(instance, route)
    assert packing.optimal and packing.gain == packing.upper_bound == pytest.approx(best)
    assert coco.evaluate(instance, packing).gain == packing.gain
    for stop, width in ((Stop(), 1), (Stop(), 2), (Stop(0), 64)):
        narrow = route_along(instance, np.array(route))
        assert narrow.gain <= best + 1e-9 <= pack_on_time(narrow, stop, width) + 2e-9 < math.inf
