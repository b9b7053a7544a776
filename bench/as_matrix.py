"""The gain on an instance given as a matrix, against that on its coordinates.

python bench/as_matrix.py SECONDS SEEDS FILE.ttp...
"""

import dataclasses
import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import numpy as np

import coco


def compare(seconds: float, seeds: int, path: str) -> None:
    plain = coco.read(path)
    x, y = plain.coordinates.T
    distances = np.ceil(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2))

    def gain(instance: coco.Instance) -> float:
        runs = (coco.run(instance, time_limit=seconds, seed=k, workers=1) for k in range(seeds))
        return mean(coco.evaluate(plain, result).gain for result in runs)

    given = dataclasses.replace(plain, coordinates=None, distances=distances)
    with ThreadPoolExecutor(2) as pool:
        by_coordinates, by_matrix = pool.map(gain, (plain, given))
    print(f"{plain.name}: {by_matrix / by_coordinates - 1:+.2%}", flush=True)


if __name__ == "__main__":
    for argument in sys.argv[3:]:
        compare(float(sys.argv[1]), int(sys.argv[2]), argument)
