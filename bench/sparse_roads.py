"""Orienteering on sparse roads: the gain, beside that when junctions may be passed again.

python bench/sparse_roads.py [--seconds 1] [--seed 1]

The second gain comes from shortest paths between the prizes. It is no proven bound, but routes on
the roads themselves cannot be expected to beat it, and they often cannot reach it.
"""

import argparse
import dataclasses
import itertools
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

import coco

NO_ROAD = 1e7
MAPS = list(itertools.product(("grid", "irregular"), (400, 2500), (5, 30, 150)))
LIMITS = ("deadline", "rent", "both", "none")


def roads(kind: str, junctions: int, random: np.random.Generator) -> np.ndarray:
    """A square grid, or Delaunay's edges without the longest of most triangles."""
    side = round(junctions**0.5)
    if kind == "grid":
        lengths = cdist(*[np.argwhere(np.ones((side, side)))] * 2)
        return np.where(lengths <= 1, lengths, NO_ROAD)
    points = random.random((junctions, 2)) * side
    lengths, triangles = cdist(points, points), Delaunay(points).simplices
    tails, heads = triangles, np.roll(triangles, 1, axis=1)
    is_road = np.zeros(lengths.shape, bool)
    is_road[tails, heads] = is_road[heads, tails] = True
    cut = np.flatnonzero(random.random(len(triangles)) < 0.7)
    longest = cut, lengths[tails, heads].argmax(axis=1)[cut]
    is_road[tails[longest], heads[longest]] = is_road[heads[longest], tails[longest]] = False
    return np.where(is_road, lengths, NO_ROAD)


def town(kind: str, junctions: int, prizes: int, limit: str, seed: int) -> coco.Instance:
    random = np.random.default_rng([junctions, prizes, LIMITS.index(limit), seed])
    matrix = roads(kind, junctions, random)
    places = 1 + random.choice(junctions - 1, prizes + 1, replace=False)
    tour_length = (prizes * junctions) ** 0.5
    return coco.Instance(
        distances=matrix,
        profits=random.integers(50, 150, prizes),
        weights=np.ones(prizes),
        item_cities=places[1:],
        capacity=prizes,
        min_speed=0.8,
        visit_all=False,
        end_city=int(places[0]) * int(random.integers(2)),
        max_time=0.5 * tour_length + 2 * junctions**0.5 if limit in ("deadline", "both") else None,
        renting_rate=40 * prizes / tour_length if limit in ("rent", "both") else 0,
    )


def by_shortest_paths(instance: coco.Instance) -> coco.Instance:
    stops = [0, *instance.item_cities, *([instance.end_city] if instance.end_city else [])]
    paths = dijkstra(instance.distances * (instance.distances < NO_ROAD), indices=stops)
    return dataclasses.replace(
        instance,
        coordinates=None,
        distances=paths[:, stops],
        item_cities=1 + np.arange(len(instance.profits)),
        end_city=(len(stops) - 1) * bool(instance.end_city),
    )


def gap(seconds: float, seed: int, case: tuple[tuple[str, int, int], str]) -> float:
    """With neither a rent nor a deadline, all is taken, and the gap is that of the speed."""
    instance, found = town(*case[0], case[1], seed), []
    for one in (instance, by_shortest_paths(instance)):
        result = coco.run(one, time_limit=seconds, seed=seed, workers=1)
        found.append(result.gain / (coco.evaluate(one, result).time if case[1] == "none" else 1))
    return found[0] / found[1] - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seed", type=int, default=1)
    options, cases = parser.parse_args(), list(itertools.product(MAPS, LIMITS))
    with ProcessPoolExecutor(2) as pool:
        found = pool.map(partial(gap, options.seconds, options.seed), cases)
        gaps = dict(zip(cases, found, strict=True))
    print("roads, junctions, prizes:", *LIMITS)
    for one in MAPS:
        print(one, *(f"{gaps[one, limit]:+.1%}" for limit in LIMITS))
    print("mean", *(f"{mean(gaps[one, limit] for one in MAPS):+.1%}" for limit in LIMITS))


if __name__ == "__main__":
    main()
