"""The gain with HAVERSINE, against that on the same distances as a matrix.

python bench/globe.py SECONDS SEEDS
"""

import dataclasses
import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import numpy as np

import coco
from coco.model.distances import by_formula

# Cities, and the ranges of their latitudes and longitudes.
REGIONS = {
    "a country": (1500, (47, 55), (6, 15)),
    "across the date line": (800, (-22, -12), (174, 188)),
    "the whole globe": (1000, (-90, 90), (-180, 180)),
}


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


def compare(seconds: float, seeds: int, name: str) -> None:
    instance, cities = places(*REGIONS[name]), REGIONS[name][0]
    pairs = np.indices((cities, cities)).reshape(2, -1)
    distances = by_formula("HAVERSINE", instance.coordinates, *pairs).reshape(cities, cities)
    given = dataclasses.replace(instance, distance_type="EXPLICIT", distances=distances)

    def gain(one: coco.Instance) -> float:
        return mean(coco.run(one, time_limit=seconds, seed=k, workers=1).gain for k in range(seeds))

    with ThreadPoolExecutor(2) as pool:
        by_places, by_matrix = pool.map(gain, (instance, given))
    print(f"{name}: {by_places / by_matrix - 1:+.2%}", flush=True)


if __name__ == "__main__":
    for region in REGIONS:
        compare(float(sys.argv[1]), int(sys.argv[2]), region)
