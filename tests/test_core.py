import csv
import math

import numpy as np
import pytest
from cases import random_instance, random_route, tour_and_plan
from twins import Twin

import coco
from coco._core import Problem, Route, Trends
from coco.formats.numbering import solution_of
from coco.support._control import Random, Stop
from coco.support._digits import comma_separated
from coco.support.sorting import rough_order


@pytest.mark.parametrize("seed", range(60))
def test_gain_trends_and_boundary_items_equal_the_definitions(seed):
    instance = random_instance(seed)
    route = random_route(instance, seed)
    twin, state, trends = Twin(route.problem), tour_and_plan(route), Trends(route)
    assert list(route.edge_length) == twin.edges(state[0])
    assert list(route.load) == pytest.approx(twin.loads(*state))
    assert route.gain == pytest.approx(twin.gain(*state))
    assert coco.evaluate(instance, solution_of(route)).gain == pytest.approx(route.gain)
    assert (list(trends.prefix_min), list(trends.postfix_max)) == twin.trends(*state)
    assert set(trends.boundary_items()) == twin.boundary_items(*state)


def test_renumbered_cities_map_back():
    instance = coco.generate(30, 3)
    problem = Problem(instance, np.append(0, np.random.default_rng(1).permutation(29) + 1))
    route = Route(problem)
    route.assign(plan=np.arange(problem.items) % 5 == 0)
    assert coco.evaluate(instance, solution_of(route)).gain == pytest.approx(route.gain)


@pytest.mark.parametrize("cities", [1, 3, 40])  # few cities have so many items that NumPy sorts
@pytest.mark.parametrize("seed", range(5))
def test_useful_items_are_shelved_by_city_then_ratio_then_profit(seed, cities):
    random = np.random.default_rng(seed)
    profits, weights, homes = (random.integers(top, size=300) for top in (5, 7, cities))
    instance = coco.Instance(
        coordinates=random.random((cities, 2)),
        distance_type="CEIL_2D",
        profits=profits,
        weights=weights,
        item_cities=homes,
        capacity=5,
        renting_rate=1,
    )
    order = np.append(0, random.permutation(cities - 1) + 1)
    rows = sorted(
        (list(order).index(homes[k]), -profits[k] / weights[k] if weights[k] else -np.inf, -p, k)
        for k, p in enumerate(profits)
        if p > 0 and weights[k] <= 5
    )
    problem = Problem(instance, order)
    found = problem.item_city, np.negative(problem.ratio), np.negative(problem.profit)
    assert list(zip(*found, problem.source_item, strict=True)) == rows
    assert list(problem.weight) == list(weights[problem.source_item])


@pytest.mark.parametrize("count", [0, 1, 2, 500])
def test_numbers_are_written_as_python_writes_them(count):
    random = np.random.default_rng(count)
    numbers = random.integers(-(2**63), 2**63, count) >> random.integers(64, size=count)
    for row in (numbers, np.append(numbers, [0, -(2**63), 2**63 - 1])):
        assert comma_separated(row) == ",".join(map(str, row.tolist()))


@pytest.mark.parametrize("count", [0, 5, 2048, 50_000])
def test_a_rough_order_sorts_keys_that_differ_early_enough(count):
    random = np.random.default_rng(count)
    keys = random.integers(-(10**7), 10**7, count) / 7
    keys[:4] = [np.inf, -np.inf, 0, -0.0][:count]
    before, order = keys.copy(), rough_order(keys)
    assert sorted(order) == list(range(count)) and list(keys[order]) == sorted(before)


def test_random_is_splitmix64():
    def splitmix(state):
        while True:
            state = mixed = (state + 0x9E3779B97F4A7C15) % 2**64
            mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
            mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
            yield mixed ^ mixed >> 31

    random, bits = Random(7), splitmix(7)
    for limit in range(1, 50):
        assert random.draw_below(limit) == (next(bits) >> 32) * limit >> 32
        assert random.draw_uniform() == ((next(bits) >> 12) + 0.5) / 2**52


def test_stop_comes_due_by_time_or_on_request():
    stop = Stop()
    assert Stop(0).due and not stop.due
    stop.request()
    assert stop.due and stop.seconds_left == 0


def test_published_solutions_evaluate_to_their_published_gains(shared):
    rows = list(csv.DictReader((shared / "reference/solution-gains.csv").read_text().splitlines()))
    assert len(rows) == 9
    for row in rows:
        instance = coco.read(shared / f"instances/benchmark/{row['instance']}.ttp")
        solution = coco.read_solution(shared / f"solutions/{row['instance']}.sol", instance)
        expected = pytest.approx(float(row["published_gain"]), abs=0.01)
        assert coco.evaluate(instance, solution).gain == expected


def test_an_inner_stop_comes_due_with_the_outer_but_not_the_reverse():
    outer = Stop()
    inner = outer.within(3600).within(7200)
    assert outer.within(0).due and not outer.due and 0 < inner.seconds_left <= 3600
    outer.request()
    assert inner.due


def test_a_long_sum_of_times_loses_no_digits():
    points = np.random.default_rng(1).lognormal(0, 6, (20_000, 2))
    route = Route(
        Problem(random_instance(1, 20_000, 0, coordinates=points, distance_type="EXACT_2D"))
    )
    assert route.time() == math.fsum(route.edge_length)
