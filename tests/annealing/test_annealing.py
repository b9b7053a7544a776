"""The move algebra, the linked tour, both evaluators, and the searches built on them."""

import numpy as np
import pytest
from cases import random_instance, random_route, random_segments, tour_and_plan
from twins import Twin, assert_consistent, edge_set, rearranged

import coco
from coco._core import Problem, Route
from coco.annealing._annealer import Annealer
from coco.annealing._chains import subtour_ends
from coco.annealing._linked_tour import LinkedTour
from coco.annealing._local_judge import LocalJudge
from coco.annealing._moves import segments_of
from coco.annealing._neighbours import slots_both_ways
from coco.packing._estimator import Estimator
from coco.packing._prices import Prices
from coco.packing.optimal import pack_optimally
from coco.support._control import Random, Stop
from coco.tours._two_opt import shorten
from coco.tours.candidates import find_candidates
from coco.tours.quick import greedy_tour, hilbert_tour


def linked_tour_of(route, prices=None):
    linked = LinkedTour(route.problem)
    linked.take(route, prices or Prices(route))
    return linked


@pytest.mark.parametrize("seed", range(20))
def test_an_exchange_gives_segments_exactly_when_its_edges_form_a_tour(seed):
    random, cities, tours = np.random.default_rng(seed), 14, 0
    for _ in range(100):
        cut = random.choice(cities, random.integers(2, 11), replace=False)
        ends = random.permutation([*(2 * cut), *(2 * cut + 1)]).tolist()
        edges = [(k, (k + 1) % cities) for k in range(cities) if k not in cut]
        edges += [
            tuple((end + 1) // 2 % cities for end in pair)
            for pair in zip(ends[::2], ends[1::2], strict=True)
        ]
        reached = {0}
        for _ in range(cities):
            reached |= {city for edge in edges if reached & set(edge) for city in edge}
        segments = segments_of(ends)
        assert (segments is not None) == (len(reached) == cities)
        if segments:
            tours += 1
            assert edge_set(rearranged(list(range(cities)), segments)) == set(map(frozenset, edges))
    assert tours


@pytest.mark.parametrize("seed", range(25))
def test_walking_is_exact_and_keeps_the_linked_tour_as_if_rebuilt(seed):
    random = np.random.default_rng(seed)
    route = random_route(random_instance(seed, cities=25, renting_rate=0.5), seed)
    twin, (tour, plan), linked = Twin(route.problem), tour_and_plan(route), linked_tour_of(route)
    for _ in range(20):
        segments = random_segments(
            random, random.integers(1, 9), random.integers(16, 25), random.integers(1, 7)
        )
        before, tour = twin.gain(tour, plan), rearranged(tour, segments)
        change = LocalJudge(linked).assess(segments, by_carrying=False, apply=True)
        assert change == pytest.approx(twin.gain(tour, plan) - before, abs=1e-5 * route.rent)
        assert assert_consistent(linked, twin) == tour
        paces = [1 / twin.speed(load) for load in twin.loads(tour, plan)]
        assert linked.snapshot()[0]["pace"][tour] == pytest.approx(paces, rel=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_carrying_keeps_the_linked_tour_as_if_rebuilt(seed):
    random = np.random.default_rng(seed)
    route = random_route(random_instance(seed, cities=40, renting_rate=0.1), seed)
    (prices := Prices(route)).pack()
    twin, tour, linked = Twin(route.problem), tour_and_plan(route)[0], linked_tour_of(route, prices)
    made = 0  # moves that displace too many cities are refused
    for _ in range(40):
        segments = random_segments(
            random, random.integers(1, 9), random.integers(16, 30), random.integers(1, 9)
        )
        if LocalJudge(linked).assess(segments, by_carrying=True, apply=True) > -np.inf:
            tour, made = rearranged(tour, segments), made + 1
        assert assert_consistent(linked, twin) == tour
    visits, weights = linked.snapshot()
    for city, price in enumerate(visits["price"]):
        taken = [j for j in twin.items_in[city] if twin.profit[j] > price * twin.weight[j]]
        worth = sum(twin.profit[j] - price * twin.weight[j] for j in taken)
        assert visits["worth"][city] == pytest.approx(worth, abs=1e-3)
        assert weights[city] <= sum(twin.weight[j] for j in twin.items_in[city]) + 1e-3
    assert made > 5


@pytest.fixture(scope="module", params=coco.generator.KINDS)
def packed(request):
    """A fair tour of 3,000 cities, its linked tour, and a function for the true change of gain."""
    instance = coco.generate(3000, 3, request.param)
    problem = Problem(instance)
    candidates = find_candidates(problem)
    greedy = greedy_tour(problem, candidates, np.random.default_rng(1))
    route = Route(problem, shorten(problem, greedy, candidates, Stop()))
    (prices := Prices(route)).pack()
    tour = route.copy_tour().tolist()

    def true_change(segments):
        return best_gain(rearranged(tour, segments)) - gain

    def best_gain(tour):
        """A narrow programme: the proof would add nothing that these bounds could see."""
        pack_optimally(changed := Route(problem, tour), Stop(), max_width=32)
        return changed.gain

    gain = best_gain(tour)
    return linked_tour_of(route, prices), true_change, route.rent / problem.cities


def test_carrying_errs_by_less_than_its_stated_bound(packed):
    """The bound of docs/method.md: a quarter of an edge's mean rent, plus 8% of the change."""
    linked, true_change, edge_rent = packed
    random = np.random.default_rng(2)
    for _ in range(25):
        first, last, size = (
            random.integers(1, 1400),
            random.integers(1600, 3000),
            random.integers(1, 20),
        )
        segments = [(first + size, last, False), (first, first + size - 1, random.random() < 0.5)]
        if random.random() < 0.5:
            segments = [(last - size + 1, last, random.random() < 0.5), (first, last - size, False)]
        expected = true_change(segments)
        error = LocalJudge(linked).assess(segments, by_carrying=True) - expected
        assert abs(error) < 0.25 * edge_rent + 0.08 * abs(expected)


@pytest.mark.parametrize("seed", range(20))
def test_the_estimator_is_near_the_optimum_by_prices_and_on_it_when_exact(seed):
    route = random_route(random_instance(seed, items=8), seed)
    twin, tour, estimator = Twin(route.problem), route.copy_tour(), Estimator(route, Stop())
    value = estimator.estimate(tour)
    assert twin.gain(*tour_and_plan(route)) - 1e-9 <= value
    estimator.is_exact = True
    assert estimator.estimate(tour) == pytest.approx(twin.best_gain_on(tour.tolist()))


@pytest.mark.parametrize("seed", range(20))
def test_annealing_keeps_valid_tours_and_remembers_the_best(seed):
    problem = Problem(random_instance(seed, cities=4 + seed**2, renting_rate=0.02))
    twin = Twin(problem)
    annealer = Annealer(problem, find_candidates(problem), Random(seed), Stop())
    annealer.configure(long_slack=8, long_heat=2, long_share=0.5)
    annealer.start(np.arange(problem.cities, dtype=np.intc))
    first_value = annealer.best_value
    for temperature in (2, 0.3, 0.01):
        annealer.anneal(20_000 * problem.cities, temperature)
        assert_consistent(annealer.linked, twin)
    assert annealer.best_value > first_value or problem.cities < 8
    assert annealer.estimator.estimate(annealer.best_tour()) == pytest.approx(
        annealer.best_value, rel=1e-2
    )


@pytest.mark.parametrize("seed", range(10))
def test_long_moves_alone_gain_and_keep_the_linked_tour_as_if_rebuilt(seed):
    problem = Problem(coco.generate(300, 3, seed=seed))
    annealer = Annealer(problem, find_candidates(problem), Random(seed), Stop())
    annealer.configure(long_slack=4, long_heat=1, long_share=1)
    annealer.start(hilbert_tour(problem.point))
    before = annealer.best_value
    annealer.descend(3e6)
    assert assert_consistent(annealer.linked, Twin(problem)) == annealer.present_tour().tolist()
    assert annealer.best_value > before


@pytest.mark.parametrize(("copies", "mean_edge"), [(1, 10), (4, 5)])
def test_shared_places_lower_the_mean_edge_only_by_their_root(copies, mean_edge):
    corners = np.repeat([(0, 0), (10, 0), (10, 10), (0, 10)], copies, axis=0)
    instance = coco.Instance(
        coordinates=corners, profits=[1], weights=[1], item_cities=[1], capacity=1, renting_rate=1
    )
    assert linked_tour_of(Route(Problem(instance))).mean_edge == pytest.approx(mean_edge)


def test_the_vector_loop_and_the_plain_one_open_the_same_slots():
    random = np.random.default_rng(1)
    for _ in range(200):
        distances, cities = random.integers(0, 9, (2, 8))
        room, a, b = random.integers(0, 9, 3)
        slots = [k for k in range(8) if distances[k] < room and cities[k] not in (a, b)]
        found = slots_both_ways(distances.astype("f4"), cities.astype("i4"), room, a, b)
        assert set(found) == {sum(1 << slot for slot in slots)}


def cuts_beside_subtours(keys, sides, cities):
    """The twin: make the chain's exchange on the tour 0, 1, 2..., and see what city 0 reaches."""
    near = [key + side for key, side in zip(keys, sides, strict=True)]
    far = [key + 1 - side for key, side in zip(keys, sides, strict=True)]
    edges = [{k, (k + 1) % cities} for k in range(cities) if k not in keys]
    edges += [{far[cut - 1], near[cut]} for cut in range(len(keys))]
    reached = {0}
    for _ in range(cities):
        reached |= {city for edge in edges if reached & edge for city in edge}
    return sum(
        (key + 1 not in reached) << cut | (key not in reached) << cut + 8
        for cut, key in enumerate(keys)
    )


@pytest.mark.parametrize("cuts", range(2, 7))
def test_the_table_of_patterns_knows_each_chains_subtours(cuts):
    random, tours = np.random.default_rng(cuts), 0
    for _ in range(200):
        keys = random.choice(range(1, 16, 2), cuts, replace=False).tolist()
        sides = random.integers(0, 2, cuts).tolist()
        assert subtour_ends(keys, sides) == cuts_beside_subtours(keys, sides, 18)
        assert subtour_ends([*keys[:-1], keys[0]], sides) == -1
        tours += not subtour_ends(keys, sides)
    assert 0 < tours < 200


def test_a_generator_has_cache_lines_to_itself():
    places = sorted(id(random) for random in [Random(seed) for seed in range(64)])
    assert np.diff(places).min() >= 2 * 128
