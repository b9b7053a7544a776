import itertools

import numpy as np
import pytest
from cases import random_instance, random_route, tour_and_plan
from twins import Twin, edge_set

import coco
from coco._core import Problem
from coco.crossover._edge_assembly import EdgeAssembly
from coco.search._flips import Flips
from coco.search._plan_searches import exchange, flip_at_random, mutate
from coco.search._tour_descent import TourDescent
from coco.solvers.baselines.matls import order_crossover
from coco.solvers.population import two_point_crossover
from coco.support._control import Random, Stop
from coco.tours.candidates import find_candidates


@pytest.mark.parametrize("temperature", [0, 30])
@pytest.mark.parametrize("seed", range(15))
def test_random_flips_follow_the_metropolis_rule(seed, temperature):
    route = random_route(random_instance(seed, items=12, capacity=100), seed)
    twin, (tour, plan), random = Twin(route.problem), tour_and_plan(route), Random(seed)
    for _ in range(200):
        item = random.draw_below(len(plan))
        new = [picked != (j == item) for j, picked in enumerate(plan)]
        if Flips(route).assess(item)[0] >= -37 * temperature:  # else no draw is made
            threshold = temperature * np.log(random.draw_uniform()) if temperature else 1e-9
            if twin.fits(new) and twin.gain(tour, new) - twin.gain(tour, plan) > threshold:
                plan = new
        route.assign(plan=plan)
    fast = random_route(route.problem.instance, seed)
    flip_at_random(Flips(fast), 200, temperature, Random(seed), Stop())
    assert tour_and_plan(fast) == (tour, plan)


@pytest.mark.parametrize("seed", range(15))
def test_mutation_finds_the_optimum_of_a_few_items(seed):
    route = random_route(random_instance(seed, items=5), seed)
    mutate(Flips(route), 100_000, Random(seed), Stop())
    assert route.gain == pytest.approx(Twin(route.problem).best_gain_on(tour_and_plan(route)[0]))


@pytest.mark.parametrize("seed", range(25))
def test_exchange_ends_where_no_swap_gains(seed):
    route = random_route(random_instance(seed, items=16), seed)
    twin, count = Twin(route.problem), sum(route.picked)
    while exchange(Flips(route), Stop()):
        pass
    tour, plan = tour_and_plan(route)
    pairs = [(a, b) for a, b in itertools.permutations(twin.items, 2) if plan[a] and not plan[b]]
    assert not twin.improving_flips(tour, plan, pairs)
    assert twin.fits(plan) and sum(plan) == count


@pytest.mark.parametrize("seed", range(20))
def test_descent_ends_where_no_reversal_or_insertion_gains(seed):
    route = random_route(random_instance(seed, renting_rate=1), seed)
    cities, twin = route.problem.cities, Twin(route.problem)
    candidates = find_candidates(route.problem, nearest=cities)
    TourDescent(route, candidates, cities, longest_shift=1).improve(Stop())
    tour, plan = tour_and_plan(route)
    assert route.gain == pytest.approx(twin.gain(tour, plan))
    for a, b in itertools.permutations(range(1, cities), 2):
        moved = list(tour)
        moved.insert(b, moved.pop(a))
        reversal = twin.reversal(tour, plan, min(a, b), max(a, b), False)[0]
        assert max(twin.gain(moved, plan), twin.gain(reversal, plan)) < route.gain + 1e-6


@pytest.mark.parametrize("seed", range(25))
def test_edge_assembly_makes_tours_from_its_parents_edges(seed):
    random, cities = np.random.default_rng(seed), 4 + 3 * seed
    problem = Problem(random_instance(seed, cities=cities))
    assembly = EdgeAssembly(problem, find_candidates(problem), Random(seed))
    a, b = (np.append(0, 1 + random.permutation(cities - 1)) for _ in range(2))
    assert list(assembly.cross(a, b, 0)) == list(a)
    assert edge_set(assembly.cross(a, b, 1)) == edge_set(b)
    child = assembly.cross(a, b, 0.5)
    assert child[0] == 0 and sorted(child) == list(range(cities))
    assert len(edge_set(child) - edge_set(a) - edge_set(b)) <= max(4, cities // 4)


def test_edge_assembly_takes_each_independent_difference_or_not():
    problem = Problem(coco.generate(12, 0))
    assembly = EdgeAssembly(problem, find_candidates(problem), Random(1))
    a, b = np.arange(12), np.array([0, 1, 4, 3, 2, 5, 6, 10, 9, 8, 7, 11])
    children = {frozenset(edge_set(assembly.cross(a, b, 0.5))) for _ in range(60)}
    mixes = [np.append(front[:6], back[6:]) for front in (a, b) for back in (a, b)]
    assert children == {frozenset(edge_set(mix)) for mix in mixes}


@pytest.mark.parametrize("seed", range(10))
def test_crossovers_give_feasible_children(seed):
    random, instance = np.random.default_rng(seed), random_instance(seed, items=30)
    mother, father = random_route(instance, 1), random_route(instance, 2)
    tour = order_crossover(mother.copy_tour(), father.copy_tour(), random)
    assert sorted(tour) == list(range(mother.problem.cities))
    plan = two_point_crossover(mother.problem, mother.copy_plan(), ~father.copy_plan(), random)
    assert Twin(mother.problem).fits(plan)
