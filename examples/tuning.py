"""Tune the genetic algorithm with Optuna. Needs: pip install optuna"""

from functools import partial
from statistics import mean

import optuna
from genetic_algorithm import genetic

import coco

TRIALS = 2  # take a hundred, and longer runs, for a real study
instance = coco.generate(cities=100, items_per_city=3)


def mean_gain(parameters: dict[str, float], seeds: range) -> float:
    """A label for each setting, so that a study that is run again finds its work done."""
    label = "genetic {size} {mutation:.2f}".format(**parameters)
    solver = {label: partial(genetic, **parameters)}
    runs = coco.bench(instance, algorithms=solver, seeds=seeds, max_iterations=50, out="tuning")
    return mean(run.gain for run in runs if run.algorithm == label and run.seed in seeds)


def objective(trial: optuna.Trial) -> float:
    trial.suggest_int("size", 4, 40, log=True)
    trial.suggest_float("mutation", 0, 0.5, step=0.05)
    return mean_gain(trial.params, range(1, 3))


study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=1))
study.optimize(objective, n_trials=TRIALS)
# The best of many trials is partly luck, so report it on seeds that the study did not see.
print(f"best: {study.best_params}, on fresh seeds {mean_gain(study.best_params, range(3, 5)):.0f}")
