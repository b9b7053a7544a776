"""Edge assembly with skipped cities, and the population that uses it, against twins."""

import dataclasses
from collections import Counter

import numpy as np
import pytest
from routes import route_map_of, totals

import coco
from coco.crossover._route_assembly import RouteAssembly
from coco.orienteering._breeder import Breeder
from coco.orienteering._population import Population, links_of
from coco.support._control import Random, Stop


def setting_for(seed, end, min_speed=1.0, members=2, cities=150):
    """More than 64 places, so that the kernel's bits take several words."""
    random, base = np.random.default_rng(seed), coco.generate(cities, 2, seed=seed)
    changes = {"min_speed": min_speed, "capacity": base.weights.sum(), "distance_type": "EXACT_2D"}
    route_map = route_map_of(dataclasses.replace(base, visit_all=False, end_city=end, **changes))
    sizes = random.integers(3, cities, members)
    return route_map, [
        route_map.greedy_route(random.permutation(cities)[:size], random) for size in sizes
    ]


def edges_of(links):
    """Each edge from both of its ends, and so a loop twice."""
    return Counter((city, int(other)) for city, pair in enumerate(links) for other in pair)


def rings_of(edges):
    rings = []
    for a, b in edges:
        touching = [ring for ring in rings if {a, b} & ring]
        rings = [ring for ring in rings if ring not in touching] + [{a, b}.union(*touching)]
    return [ring for ring in rings if len(ring) > 1]


@pytest.mark.parametrize("end", [0, 9])
@pytest.mark.parametrize("worth", [-1e9, 1e9])
@pytest.mark.parametrize("seed", range(8))
def test_cycles_lead_from_one_route_to_the_other_and_each_child_is_one_ring(seed, worth, end):
    route_map, routes = setting_for(seed, end)
    cities = route_map.problem.cities
    links = [links_of(route, cities) for route in routes]
    assembly = RouteAssembly(route_map.problem, route_map.end, route_map.neighbours, Random(seed))
    parent, donor = map(edges_of, links)
    walked = parent
    for cycle, child in assembly.children(*links, np.full(cities, worth), np.ones(cities)):
        steps = list(zip(cycle, np.roll(cycle, -1).tolist(), strict=True))
        lost, won = (
            Counter(half + [edge[::-1] for edge in half]) for half in (steps[::2], steps[1::2])
        )
        assert lost <= parent - donor and won <= donor - parent
        walked, swapped = walked - lost + won, parent - lost + won
        rings = rings_of(swapped)
        if child is None:
            assert len(rings) > 1
            continue
        (ring,) = rings_of(found := edges_of(child))
        assert found == Counter((b, a) for a, b in found.elements())
        assert 0 in ring and (not end or child[0, 0] == route_map.end)
        assert all(ring >= one or not ring & one for one in rings) and ring <= set().union(*rings)
        assert (found - swapped).total() <= 4 * (len(rings) - 1) + 2 * len(
            set().union(*rings) - ring
        )
        home = next(one for one in rings if 0 in one)
        if worth < 0 and len(home) == max(map(len, rings)) > cities / 2:
            assert ring == home
    assert walked == donor


def measured(route_map, route, plan):
    problem = route_map.problem
    return totals(
        problem.instance,
        problem.source_city[route].tolist(),
        problem.source_item[np.flatnonzero(plan)],
    )


@pytest.mark.parametrize("end", [0, 9])
@pytest.mark.parametrize(("min_speed", "error"), [(1, 1e-9), (0.3, 0.02)])
@pytest.mark.parametrize("seed", range(3))
def test_children_are_fitter_and_their_totals_are_those_of_their_routes(
    seed, min_speed, error, end
):
    route_map, routes = setting_for(seed, end, min_speed, 6, 80)
    problem, random = route_map.problem, np.random.default_rng(seed)
    plans = [route_map.is_on(route)[route_map.item_city].view(np.uint8) for route in routes]
    population = Population(problem, routes, plans)
    breeder = Breeder(problem, route_map.end, route_map.neighbours, Random(seed), Stop())
    breeder.measure(population)
    found = population.totals_array
    most, price = np.median(found["time"]), np.median(found["profit"] / found["time"]) / 2
    population.time = {"most": most, "price": price, "stiffness": price / most / 2}
    population.load = {"most": problem.load_limit, "price": 0, "stiffness": 0}
    excess = found["time"] - most
    assert population.fitnesses() == pytest.approx(
        found["profit"] - price * excess * (1 + excess / most / 4)
    )
    changed = 0
    for _ in range(12):
        before, ring = population.fitnesses(), random.permutation(6)
        breeder.cross(population, ring, np.roll(ring, 1))
        changed += population.commit()
        assert (population.fitnesses() >= before - 1e-9 * abs(before)).all()
        for rounding in (error, 1e-9):  # as estimated, and then as measured
            for member in range(6):
                route, plan = population.member(member)
                assert len(set(route)) == len(route) and (not end or route[-1] == route_map.end)
                assert found[member].tolist() == pytest.approx(
                    measured(route_map, route, plan), rel=rounding
                )
            breeder.measure(population)
    assert changed > 30
