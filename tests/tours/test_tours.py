import itertools

import numpy as np
import pytest
from cases import random_instance
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from twins import Twin, edge_set

import coco
from coco._control import Stop
from coco._core import Problem
from coco.solution import edge_lengths
from coco.tally import Tally
from coco.tours._fragments import Fragments
from coco.tours._two_opt import shorten
from coco.tours.candidates import find_candidates
from coco.tours.quick import greedy_tour, hilbert_tour
from coco.tours.starts import Map, StartTours


def start_tours(instance, count):
    shared = Map(Problem(instance), Stop(), Tally())
    tours = StartTours(shared, np.random.default_rng(1))
    with tours:
        return [tours.next() for _ in range(count)]


def test_candidates_are_scipys_delaunay_neighbours_nearest_first():
    points = np.random.default_rng(1).random((80, 2))
    candidates, (first, cities) = find_candidates(points), Delaunay(points).vertex_neighbor_vertices
    for city, row in enumerate(np.split(candidates.cities, candidates.first[1:-1])):
        expected = cities[first[city] : first[city + 1]]
        assert list(row) == sorted(expected, key=lambda c: np.hypot(*(points[c] - points[city])))


@pytest.mark.parametrize("spread", [0, 1e-3, 1])
def test_candidates_connect_cities_that_nearly_coincide(spread):
    random = np.random.default_rng(1)
    points = random.choice(1e9 * random.random((5, 2)), 2000) + spread * random.random((2000, 2))
    candidates = find_candidates(points)
    graph = csr_array((np.ones(len(candidates.cities)), candidates.cities, candidates.first))
    assert connected_components(graph, connection="strong")[0] == 1


@pytest.mark.parametrize("seed", range(15))
def test_fragments_take_the_edges_that_plain_greedy_matching_takes(seed):
    cities = 3 + seed
    pairs = np.random.default_rng(seed).permutation(list(itertools.combinations(range(cities), 2)))
    taken, group = set(), list(range(cities))
    for a, b in pairs:
        if group[a] != group[b] and all(sum(c in edge for edge in taken) < 2 for c in (a, b)):
            taken.add(frozenset((a, b)))
            group = [group[a] if name == group[b] else name for name in group]
    fragments = Fragments(cities)
    fragments.join(*np.ascontiguousarray(pairs.T))
    assert set(map(frozenset, itertools.pairwise(fragments.path()))) == taken


@pytest.mark.parametrize("seed", range(15))
def test_shorten_leaves_no_shorter_reversal(seed):
    problem = Problem(random_instance(seed, cities=20))
    twin = Twin(problem)
    tour = list(shorten(problem, np.arange(20), find_candidates(problem.point, 20), Stop()))
    assert sorted(tour) == list(range(20))
    for a, b in itertools.combinations(range(20), 2):
        assert sum(twin.edges(twin.reversal(tour, [], a, b, False)[0])) >= sum(twin.edges(tour))


def test_the_hilbert_tour_of_a_grid_takes_single_steps():
    grid = np.array(list(itertools.product(range(16), repeat=2)))
    assert (np.abs(np.diff(grid[hilbert_tour(grid)], axis=0)).sum(axis=1) == 1).all()


@pytest.mark.parametrize("cities", [500, 6500])  # the larger one is padded with dummy cities
def test_lkh_beats_greedy_which_beats_the_curve(cities):
    instance = coco.generate(cities, 0)
    problem, points = Problem(instance), instance.coordinates
    greedy = greedy_tour(problem, find_candidates(points), np.random.default_rng(1), Stop())
    tours = [*start_tours(instance, 1), greedy, hilbert_tour(points)]
    assert all(sorted(tour) == list(range(cities)) for tour in tours)
    lengths = [edge_lengths(instance, tour).sum() for tour in tours]
    assert lengths[0] < lengths[1] < min(lengths[2], 1.12 * lengths[0])


def test_start_tours_differ_even_where_lkh_finds_the_optimum_every_time():
    instance = coco.generate(30, 0)
    assert len({frozenset(edge_set(tour)) for tour in start_tours(instance, 15)}) == 15
    counts = coco.run(instance, algorithm="s5", max_iterations=15, workers=1, seed=1).statistics
    assert counts["start_tours"] > counts["distinct_start_tours"] == 15


def test_a_greedy_tour_stands_in_when_lkh_is_late():
    tours = StartTours(
        Map(Problem(coco.generate(2000, 0)), Stop(), Tally()), np.random.default_rng(1)
    )
    with tours:
        assert sorted(tours.next(patience=1e-9)) == list(range(2000))


def test_baselines_get_their_tours_in_either_direction():
    instance = coco.generate(10, 3)
    tours = {
        tuple(coco.run(instance, algorithm="rls", max_iterations=1, seed=seed).solution.tour)
        for seed in range(8)
    }
    assert any((0, *tour[:0:-1]) in tours for tour in tours)
