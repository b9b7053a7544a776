"""Claims are true, and the default is a good choice, far from the benchmark."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from families import families

import coco
from coco._core import Problem, Route
from coco.packing._packing_dp import PackingDP
from coco.packing.optimal import pack_optimally
from coco.solution import edge_lengths
from coco.support._control import Stop


def exact_optimum(instance, tour):
    """In fractions: the best gain, and the size of its terms, to which rounding is relative."""
    profits, weights = ([*map(Fraction, values)] for values in (instance.profits, instance.weights))
    capacity, rate = Fraction(instance.capacity), Fraction(instance.renting_rate)
    fastest, slowest = Fraction(instance.max_speed), Fraction(instance.min_speed)
    room = 0 if all(w.denominator == 1 for w in weights) and capacity < 2**52 else Fraction("2e-12")
    lengths = [*map(Fraction, edge_lengths(instance, np.array(tour)))]
    outcomes = []
    for plan in itertools.product([0, 1], repeat=len(profits)):
        if sum(itertools.compress(weights, plan)) <= capacity * (1 + room):
            load = time = 0
            for city, length in zip(tour, lengths, strict=True):
                load += sum(itertools.compress(weights, plan * (instance.item_cities == city)))
                time += length / max(slowest, fastest - load / capacity * (fastest - slowest))
            profit = sum(itertools.compress(profits, plan))
            outcomes.append((float(profit - rate * time), float(profit + rate * time)))
    return max(outcomes)


@pytest.mark.parametrize("family", families(), ids=str)
def test_pack_and_exact_equal_brute_force_and_no_bound_is_below_it(family):
    instance = family.instance(1, cities=4, items=6)
    optima = []
    for tour in ([0, *rest] for rest in itertools.permutations([1, 2, 3])):
        optimum, size = exact_optimum(instance, tour)
        packing = coco.pack(instance, tour)
        assert packing.optimal and packing.gain == pytest.approx(optimum, rel=0, abs=1e-12 * size)
        route = Route(Problem(instance), tour)
        stopped = pack_optimally(route, Stop(0)) * route.problem.gain_unit
        assert min(stopped, packing.upper_bound) >= optimum - 1e-12 * size
        optima.append((optimum, size))
    optimum, size = max(optima)
    result = coco.run(instance, algorithm="exact", time_limit=60)
    assert result.optimal and result.gain == pytest.approx(optimum, rel=0, abs=1e-12 * size)


@pytest.mark.parametrize("family", families(44), ids=str)
def test_auto_is_not_behind_the_simpler_solvers(family, monkeypatch):
    monkeypatch.setattr("coco.tours.starts.expected_seconds", lambda cities: float("nan"))
    instance = family.instance(1, cities=40, items=2000 if family.items == "thousands" else 120)
    ours, *rivals = (
        coco.run(instance, algorithm=name, max_iterations=count, seed=1, workers=1)
        for name, count in (("auto", 100), ("coco", 2), ("s5", 2))
    )
    size = max(abs(ours.gain), coco.evaluate(instance, ours).profit)
    assert ours.gain >= max(rival.gain for rival in rivals) - 5e-4 * size


def test_thousands_of_equal_ratios_are_split():
    random = np.random.default_rng(1)
    weights = random.integers(1, 1000, 10_000)
    instance = coco.Instance(
        coordinates=random.integers(0, 1000, (10, 2)),
        profits=weights,
        weights=weights,
        item_cities=1 + np.arange(10_000) % 9,
        capacity=weights.sum() // 10,
        renting_rate=1,
    )
    ours, papers = (
        coco.run(instance, algorithm=name, max_iterations=count, seed=1, workers=1).gain
        for name, count in (("auto", 200), ("coco", 10))
    )
    assert ours >= papers > 400_000


@pytest.mark.parametrize("weight", [0.1, 0.7, 1e-30, 3e20])
def test_very_many_fractions_fill_the_knapsack_exactly(weight):
    count = 100_000
    instance = coco.Instance(
        coordinates=[(0, 0), (3, 4)],
        profits=100 + np.arange(count) / count,
        weights=np.full(count, weight),
        item_cities=np.ones(count),
        capacity=count * weight,
        renting_rate=1,
    )
    everything = coco.evaluate(instance, coco.Solution([0, 1], np.ones(count)))
    assert coco.pack(instance, [0, 1]).upper_bound >= everything.gain


def test_the_kernels_and_evaluate_agree_on_what_fits_at_the_very_limit():
    random, fitted = np.random.default_rng(1), 0
    for _ in range(200):
        weights = random.random(50)
        capacity = weights.sum() / (1 + 2e-12) * (1 + random.integers(-40, 10) * 2e-16)
        items = {"profits": np.ones(50), "weights": weights, "item_cities": np.arange(50) % 3}
        instance = coco.Instance(
            coordinates=np.eye(3, 2), capacity=capacity, renting_rate=0, **items
        )
        if takes_all := coco.pack(instance, [0, 2, 1]).solution.plan.all():
            coco.evaluate(instance, coco.Solution([0, 1, 2], np.ones(50)))
        else:
            with pytest.raises(coco.InfeasibleError):
                coco.evaluate(instance, coco.Solution([0, 1, 2], np.ones(50)))
        fitted += takes_all
    assert 20 < fitted < 180


def test_the_programme_heeds_a_stop_while_it_only_travels():
    """All items lie at the start, so after them only the rent of many states is left to add."""
    random, cities = np.random.default_rng(1), np.arange(30_000)
    weights = random.integers(10**8, 10**9, 12)
    instance = coco.Instance(
        coordinates=np.column_stack([cities, 0 * cities]),
        profits=weights + random.random(12),
        weights=weights,
        item_cities=np.ones(12),
        capacity=weights.sum() // 2,
        renting_rate=1,
    )
    dp = PackingDP(route := Route(Problem(instance)))
    dp.refer_to(np.array(route.load))
    assert dp.improve(4096, Stop(0)) > route.gain and not route.profit


def test_errors_cross_processes():
    result = coco.run(coco.generate(5, 1))
    assert pickle.loads(pickle.dumps(coco.Interrupted(result))).result == result
    with pytest.raises(coco.InputError) as raised:
        coco.Instance(
            distances=[[0]], profits=[1], weights=[-1], item_cities=[0], capacity=1, renting_rate=1
        )
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy)) == (raised.type, str(raised.value))
