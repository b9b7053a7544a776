"""Seeded families of instances that are nothing like the benchmark, also for bench/robustness.py.

A family crosses a map with a kind of items, a capacity, a rent and a range of speeds.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import coco
from coco.support.arrays import Floats, Ints

Random = np.random.Generator
Items = tuple[Floats, Floats, Ints]  # profits, weights, cities
SPACING = 100


def _ring(random: Random, cities: int) -> Floats:
    angles = random.uniform(0, 2 * np.pi, cities)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.sqrt(cities) / 6


def _grid(random: Random, cities: int) -> Floats:
    side = int(np.ceil(np.sqrt(cities)))
    return np.column_stack(np.divmod(random.permutation(cities), side)) / np.sqrt(cities)


# Each is in units of the side of a square that gives its cities the usual spacing.
MAPS: dict[str, Callable[[Random, int], Floats]] = {
    "uniform": lambda random, n: random.random((n, 2)),
    "clustered": lambda random, n: random.normal(random.choice(random.random((7, 2)), n), 0.02),
    "line": lambda random, n: np.outer(random.random(n), [0.6, 0.8]) * np.sqrt(n),
    "ring": _ring,
    "grid": _grid,
    "repeated": lambda random, n: random.choice(random.random((2 + n // 12, 2)), n),
    "outlier": lambda random, n: np.vstack([random.random((n - 1, 2)), [[3e3, 1e3]]]),
}


def _plain(random: Random, cities: int, count: int) -> Items:
    profits, weights = random.integers(1, 1000, (2, count)).astype(float)
    return profits, weights, random.integers(1, cities, count)


def _tied(random: Random, cities: int, count: int) -> Items:
    _, weights, places = _plain(random, cities, count)
    return weights, weights, places


def _three_ratios(random: Random, cities: int, count: int) -> Items:
    _, weights, places = _plain(random, cities, count)
    return weights * random.integers(1, 4, count), weights, places


def _correlated(random: Random, cities: int, count: int) -> Items:
    _, weights, places = _plain(random, cities, count)
    return weights + 100, weights, places


def _few_heavy(random: Random, cities: int, count: int) -> Items:
    profits, weights, places = _plain(random, cities, count)
    weights[:5] = np.round(weights.sum() * random.uniform(0.1, 0.5, 5))
    profits[:5] = np.round(weights[:5] * random.uniform(1, 4, 5))
    return profits, weights, places


def _within(share: float) -> Callable[[Random, int, int], Items]:
    def items(random: Random, cities: int, count: int) -> Items:
        stocked = random.integers(1, cities, max(1, int(share * cities)))
        return *_plain(random, cities, count)[:2], random.choice(stocked, count)

    return items


def _in_units(money: float, mass: float) -> Callable[[Random, int, int], Items]:
    def items(random: Random, cities: int, count: int) -> Items:
        profits, weights, places = _plain(random, cities, count)
        return profits * money, weights * mass, places

    return items


ITEMS: dict[str, Callable[[Random, int, int], Items]] = {
    "plain": _plain,
    "tied": _tied,
    "three-ratios": _three_ratios,
    "few-heavy": _few_heavy,
    "one-city": _within(0),
    "most-empty": _within(0.05),
    "thousands": _plain,  # per city: see Family.instance
    "fractions": _in_units(0.01, 0.1),
    "tiny": _in_units(1e-30, 1e-30),
    "huge": _in_units(1e30, 1e25),
    "light-and-dear": _in_units(1e12, 1e-30),
}
FEW_ITEMS = {"correlated": _correlated, "plain": _plain, "few-heavy": _few_heavy}
CAPACITIES = (0.3, 0.002, 0.6, 0.05, 1.0)  # shares of the total weight
RENTS = (1.0, 1e-3, 0.3, 30.0, 0.0, 0.1, 3.0, 1e6, 0.6)  # 1 about breaks even
MIN_SPEEDS = (0.1, 1e-9, 0.1, 1.0, 0.1, 1e-3, 0.1, 0.5)
SIZES = (10, 200, 1000, 30, 5000, 2500)
MOST_ITEMS = 60_000


@dataclass(frozen=True)
class Family:
    map: str
    items: str
    capacity: float
    rent: float
    min_speed: float
    cities: int  # of its usual member
    items_per_city: float = 3

    def __str__(self) -> str:
        return "/".join(f"{v:g}" if isinstance(v, float) else str(v) for v in vars(self).values())

    def instance(self, seed: int, cities: int = 0, items: int = 0) -> coco.Instance:
        random, cities = np.random.default_rng(seed), cities or self.cities
        per_city = 2000 if self.items == "thousands" else self.items_per_city
        items = items or min(MOST_ITEMS, int(cities * per_city))
        coordinates = np.round(MAPS[self.map](random, cities) * SPACING * np.sqrt(cities))
        profits, weights, item_cities = (ITEMS | FEW_ITEMS)[self.items](random, cities, items)
        # Enough to profit from whatever fits, so that no family is only a salesman's problem.
        capacity = max(self.capacity * weights.sum(), weights.min())
        order = np.argsort(-profits / weights)
        richest = np.interp(capacity, np.cumsum(weights[order]), np.cumsum(profits[order]))
        length = SPACING * cities + 2 * np.ptp(coordinates, axis=0).max()
        return coco.Instance(
            coordinates=coordinates,
            profits=profits,
            weights=weights,
            item_cities=item_cities,
            capacity=capacity,
            renting_rate=self.rent * richest / (2 * length),
            min_speed=self.min_speed,
            name=str(self),
        )


def families(count: int = len(MAPS) * len(ITEMS)) -> list[Family]:
    """The lists have different lengths, so that cycling through them mixes them.

    The default has every map with every kind of items.
    """
    parts = (MAPS, ITEMS, CAPACITIES, RENTS, MIN_SPEEDS, (*SIZES, *SIZES[::-1], 500))
    mixed = zip(*map(itertools.cycle, parts), strict=False)
    return [Family(*values) for values in itertools.islice(mixed, count)]


def small_families() -> list[Family]:
    """Returns small maps with few, heavy items, where the whole plan decides which tour is best."""
    sizes = itertools.cycle([(30, 1), (50, 1), (75, 0.3), (100, 1), (60, 0.5)])
    crossed = itertools.product(("uniform", "clustered", "grid"), FEW_ITEMS, (0.1, 0.4))
    return [Family(*values, 0.5, 0.1, *next(sizes)) for values in crossed]
