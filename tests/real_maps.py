"""Seeded instances like real ones: places on the globe, road matrices and towns."""

import dataclasses

import numpy as np
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

import coco
from coco.support.arrays import Ints

NO_ROAD = 1e7
LIMITS = ("deadline", "rent", "both", "none")


def places(cities: int, latitudes: tuple[int, int], longitudes: tuple[int, int]) -> coco.Instance:
    random, base = np.random.default_rng(cities), coco.generate(cities, 3)
    north = np.degrees(np.arcsin(random.uniform(*np.sin(np.radians(latitudes)), cities)))
    points = np.column_stack([north, (random.uniform(*longitudes, cities) + 180) % 360 - 180])
    instance = dataclasses.replace(base, coordinates=points, distance_type="HAVERSINE")
    lengths = [
        (kit := coco.Toolbox(one, 1)).evaluate(kit.start_tour(), 0 * base.profits).distance
        for one in (base, instance)
    ]
    return dataclasses.replace(instance, renting_rate=base.renting_rate * lengths[0] / lengths[1])


def road_network(
    cities: int, nearest: int, huge: float, seed: int = 0, detours: float = 0
) -> tuple[coco.Instance, Ints]:
    """Roads to each city's `nearest`, and along a short tour. Each is up to `detours` longer."""
    random = np.random.default_rng([cities, seed])
    points, weights = 1000 * random.random((cities, 2)), random.integers(1, 100, cities - 1)
    items = {"profits": random.integers(1, 1000, cities - 1), "weights": weights}
    items |= {"item_cities": np.arange(1, cities), "capacity": weights.sum() // 3}
    winding = np.triu(detours * random.random((cities, cities)), 1)
    lengths = np.ceil(np.hypot(*(points[:, None] - points).T) * (1 + winding + winding.T))
    whole = coco.Instance(distances=lengths, renting_rate=1, **items)
    planted = coco.Toolbox(whole, seed).start_tour(cities)
    is_road = np.zeros((cities, cities), bool)
    is_road[np.arange(cities)[:, None], lengths.argsort()[:, : nearest + 1]] = True
    is_road[planted, np.roll(planted, 1)] = True
    distances = np.where(is_road | is_road.T, lengths, huge)
    return coco.Instance(distances=distances, renting_rate=1, **items), planted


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
