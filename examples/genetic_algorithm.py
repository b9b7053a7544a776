"""A genetic algorithm from the toolbox, against S5. It yields, so it gets a curve."""

from collections.abc import Iterator

import numpy as np

import coco


def genetic(
    instance: coco.Instance, *, time_limit: float, seed: int, size: int = 20, mutation: float = 0.1
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    kit, random = coco.Toolbox(instance, seed), np.random.default_rng(seed)
    tours = np.array([kit.start_tour() for _ in range(size)])
    plans = np.array([kit.pack(tour) for tour in tours])
    gains = kit.evaluate(tours, plans).gain
    while True:  # the bench stops it at its limit
        yield tours[gains.argmax()], plans[gains.argmax()]
        mother, father = random.choice(size, 2, replace=False)
        donor = kit.start_tour() if random.random() < mutation else tours[father]
        tour = kit.crossover(tours[mother], donor)
        plan = np.where(random.random(plans.shape[1]) < 0.5, plans[mother], plans[father])
        tour = kit.improve_tour(tour, kit.repair(tour, plan))
        plan = kit.pack(tour)
        gain, worst = kit.evaluate(tour, plan).gain, gains.argmin()
        if gain > gains[worst] and gain not in gains:
            tours[worst], plans[worst], gains[worst] = tour, plan, gain


if __name__ == "__main__":
    from coco.plotting import plot_medians

    instance = coco.generate(cities=200, items_per_city=3)
    algorithms = {"genetic": genetic, "s5": "s5"}
    runs = coco.bench(instance, algorithms=algorithms, seeds=2, time_limit=0.4, out="genetic-runs")
    print(coco.report(runs))
    plot_medians(runs).figure.savefig("genetic.png")
