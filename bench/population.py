"""`Toolbox.evaluate` against vectorised NumPy with a distance matrix, on populations of 100.

python bench/population.py FILE.ttp...
"""

import argparse
import timeit

import numpy as np

import coco

SIZE = 100


def compare(path: str) -> None:
    kit, random = coco.Toolbox(path), np.random.default_rng(1)
    instance, cities = kit.instance, len(kit.instance.coordinates)
    tours = np.array([kit.start_tour() for _ in range(SIZE)])
    plans = np.array(
        [kit.pack(tour) & (random.random(len(instance.profits)) < 0.9) for tour in tours]
    )
    x, y = instance.coordinates.T
    matrix = np.ceil(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2))
    cells = (cities * np.arange(SIZE)[:, None] + instance.item_cities).ravel()
    slowdown = (instance.max_speed - instance.min_speed) / instance.capacity

    def with_numpy() -> np.ndarray:
        by_city = np.bincount(cells, (plans * instance.weights).ravel(), SIZE * cities)
        loads = np.take_along_axis(by_city.reshape(SIZE, cities), tours, axis=1).cumsum(axis=1)
        times = matrix[tours, np.roll(tours, -1, axis=1)] / (instance.max_speed - slowdown * loads)
        return plans @ instance.profits - instance.renting_rate * times.sum(axis=1)

    exact = np.array(
        [coco.evaluate(instance, one).gain for one in map(coco.Solution, tours, plans)]
    )
    np.testing.assert_allclose(with_numpy(), exact, rtol=1e-9)
    error = np.abs(kit.evaluate(tours, plans).gain / exact - 1).max()
    theirs, ours = (
        min(timeit.repeat(call, number=1, repeat=50))
        for call in (with_numpy, lambda: kit.evaluate(tours, plans))
    )
    print(
        f"{instance.name}: {1000 * ours:.3f} ms, NumPy {1000 * theirs:.3f} ms, "
        f"{theirs / ours:.1f} times as fast; relative error {error:.0e}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    for argument in parser.parse_args().instances:
        compare(argument)
