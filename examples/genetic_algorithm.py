"""A genetic algorithm from the toolbox, in an experiment against S5."""

import time

import numpy as np

import coco


def genetic(instance: coco.Instance, *, time_limit: float, seed: int) -> coco.Solution:
    deadline = time.monotonic() + time_limit
    kit, random = coco.Toolbox(instance, seed), np.random.default_rng(seed)
    tours = np.array([kit.start_tour() for _ in range(20)])
    plans = np.array([kit.pack(tour) for tour in tours])
    gains = kit.evaluate(tours, plans).gain
    while time.monotonic() < deadline:
        mother, father = random.choice(len(tours), 2, replace=False)
        tour = kit.crossover(tours[mother], tours[father])
        plan = np.where(random.random(plans.shape[1]) < 0.5, plans[mother], plans[father])
        tour = kit.improve_tour(tour, kit.repair(tour, plan))
        plan = kit.pack(tour)
        gain, worst = kit.evaluate(tour, plan).gain, gains.argmin()
        if gain > gains[worst] and gain not in gains:
            tours[worst], plans[worst], gains[worst] = tour, plan, gain
    return coco.Solution(tours[gains.argmax()], plans[gains.argmax()])


if __name__ == "__main__":
    coco.write_instance(coco.generate(cities=200, items_per_city=3), "example.ttp")
    algorithms = {"genetic": genetic, "s5": "s5"}
    coco.bench("example.ttp", algorithms=algorithms, seeds=2, time_limit=0.5, out="genetic-runs")
    print(coco.report("genetic-runs"))
