import json

import numpy as np
import pytest
from cases import random_instance, random_route, tour_and_plan
from twins import Twin, brute_force

import coco
from coco._core import Problem, Route
from coco.packing._estimator import Estimator
from coco.packing._greedy import pack_in_order
from coco.packing._packing_dp import PackingDP
from coco.packing._prices import Prices
from coco.packing.heuristics import insertion, pack_iterative
from coco.packing.priced import pack_quickly
from coco.search._flips import Flips
from coco.support._control import Random, Stop
from coco.tours.quick import hilbert_tour


@pytest.mark.parametrize("thousand", range(3))
def test_pack_equals_brute_force(thousand):
    for seed in range(1000 * thousand, 1000 * (thousand + 1)):
        instance = random_instance(seed, items=seed % 11)
        tour = random_route(instance, seed).copy_tour()
        packing = coco.pack(instance, tour)
        assert packing.gain == pytest.approx(brute_force(instance, tour), abs=1e-7), seed
        assert packing.optimal and packing.upper_bound == packing.gain
        assert list(packing.solution.tour) == list(tour)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_a_cut_or_stopped_programme_still_bounds_the_optimum(width):
    unproven = 0
    for seed in range(300):
        instance = random_instance(seed, items=10)
        route = random_route(instance, seed)
        optimum, dp = brute_force(instance, route.copy_tour()), PackingDP(route)
        assert dp.refer_to(np.array(route.load)) >= optimum - 1e-7
        assert dp.improve(width, Stop(0)) >= optimum - 1e-7
        bound = dp.improve(width, Stop())
        assert route.gain - 1e-7 <= optimum <= bound + 1e-7
        unproven += bound > route.gain
    assert unproven


@pytest.mark.parametrize("seed", range(50))
def test_prices_shoot_from_the_lowest_feasible_first_price(seed):
    route = random_route(random_instance(seed), seed)
    twin, prices = Twin(route.problem), Prices(route)
    prices.pack(1e-7)
    tour, plan = tour_and_plan(route)
    assert twin.shoot(tour, prices.start_price * (1 + 1e-12)) == plan
    lower = (
        twin.shoot(tour, prices.start_price * share) for share in np.linspace(0, 1 - 1e-6, 200)
    )
    assert all(other in (None, plan) for other in lower)


@pytest.mark.parametrize("kind", coco.generator.KINDS)
@pytest.mark.parametrize("level", [1, 5, 10])
def test_one_shot_is_hopeful_about_a_like_tour_but_not_by_much(kind, level):
    instance, random = coco.generate(2000, 3, kind, level), np.random.default_rng(level)
    problem, tour = Problem(instance), hilbert_tour(instance.coordinates)
    excesses = []
    for first in random.integers(1, 1800, 15):
        other = np.concatenate([tour[:first], tour[first : first + 20][::-1], tour[first + 20 :]])
        optimistic = Prices(route := Route(problem, tour)).optimistic_value_of(other)
        value = Estimator(route, Stop()).estimate(other)
        excesses.append((optimistic - value) / (route.rent / 2000))
    assert min(excesses) > -0.05  # in rents of a mean edge
    assert np.median(excesses) < 0.5 or level == 1  # where single items swing the last price


@pytest.mark.parametrize("seed", range(10))
def test_prices_split_a_tie_and_light_items_top_up_a_heavy_one(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(1, 100, 3000)
    places = {"coordinates": random.integers(0, 99, (4, 2)), "item_cities": np.arange(3000) % 4}
    values = places | {"capacity": 20_000, "renting_rate": 1}
    route = Route(Problem(coco.Instance(profits=weights, weights=weights, **values)))
    Prices(route).pack()
    assert 19_800 < route.profit <= 20_000
    weights[:2] = 15_000
    instance = coco.Instance(profits=weights * (1 + (weights > 100)), weights=weights, **values)
    pack_quickly(route := Route(Problem(instance)), Stop())
    assert 34_900 < route.profit <= 35_000


@pytest.mark.parametrize("seed", range(16))
def test_pack_in_order_equals_its_definition(seed):
    route = random_route(random_instance(seed, items=450 if seed < 4 else 20), seed)
    order = np.argsort(-np.asarray(route.problem.ratio), kind="stable")
    pack_in_order(route, order)
    tour, plan = tour_and_plan(route)
    assert plan == Twin(route.problem).pack_in_order(tour, order.tolist())


@pytest.mark.parametrize("seed", range(12))
def test_insertion_equals_its_definition_with_a_numerical_integral(seed):
    route = Route(Problem(coco.generate(12, 3, capacity_level=1 + seed % 10, seed=seed)))
    insertion(route)
    tour, plan = tour_and_plan(route)
    assert any(plan) and plan == Twin(route.problem).insertion(tour)


@pytest.mark.parametrize(
    ("changes", "gain"),
    [
        ({"renting_rate": 0}, 18),
        ({"min_speed": 1}, 18 - 10),
        ({"weights": [11, 12, 13]}, -10),
        ({"profits": [], "weights": [], "item_cities": []}, -10),
    ],
)
def test_degenerate_knapsacks(changes, gain):
    values = {"profits": [10, 9, 9], "weights": [6, 5, 5], "item_cities": [1, 1, 1]}
    values |= {"coordinates": [[0, 0], [3, 4]], "capacity": 10, "renting_rate": 1}
    instance = coco.Instance(**values | changes)
    for result in (coco.pack(instance, [0, 1]), coco.run(instance, algorithm="exact")):
        assert result.optimal and result.gain == pytest.approx(gain)


def test_an_unproven_packing_says_so():
    instance = coco.generate(3000, 3, "bounded-strongly-corr")
    tour = hilbert_tour(instance.coordinates)
    rushed = coco.pack(instance, tour, time_limit=1e-9)
    assert not rushed.optimal
    assert rushed.gain <= coco.pack(instance, tour).gain <= rushed.upper_bound


@pytest.mark.parametrize(
    "text",
    [
        "[1,2,3,4,5]\n[]\n",
        "[3, 4, 5, 1, 2, 3]\n[999]\n",
        "NAME : t\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n4\n5\n1\n2\n3\n-1\nEOF\n",
        "TOUR_SECTION\r\n1 2 3\r\n4 5 1 -1\r\n",
        "2\n3\n4\n5\n1\n",
    ],
)
def test_the_command_takes_any_form_of_tour(cli, tmp_path, text):
    instance, paths = coco.generate(5, 3), [tmp_path / name for name in ("i", "t", "out")]
    coco.write_instance(instance, paths[0])
    paths[1].write_text(text)
    status, out, _ = cli("pack", *paths[:2], "--output", paths[2], "--json")
    printed, expected = json.loads(out), coco.pack(instance, [0, 1, 2, 3, 4])
    assert (status, printed["optimal"]) == (0, True)
    assert printed["gain"] == printed["upper_bound"] == expected.gain
    assert coco.read_solution(paths[2], instance) == expected.solution


def test_pack_beats_the_heuristics_on_published_tours(shared):
    paths = sorted(shared.glob("solutions/*.sol"))
    assert len(paths) == 9
    for path in paths:
        instance = coco.read(shared / f"instances/benchmark/{path.stem}.ttp")
        packing = coco.pack(instance, path, time_limit=120)
        assert packing.optimal
        route = Route(Problem(instance), packing.solution.tour)
        insertion(route)
        assert packing.gain >= route.gain - 1e-6
        pack_iterative(route, Stop())
        Flips(route).climb(False, Random(1), Stop(2))  # only ever gains on PackIterative
        assert packing.gain >= route.gain - 1e-6


def test_a_plain_knapsack_is_solved(shared):
    path = shared / "instances/benchmark/dsj1000_n999_bounded-strongly-corr_01.ttp"
    assert coco.pack(path, range(1000)).gain == coco.run(path).gain == 144426
