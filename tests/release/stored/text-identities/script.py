"""A user's script. Its second call adds a seed to its experiment."""

from pathlib import Path

import coco

FIRST = [0, 0]


def mine(instance, *, time_limit, seed):
    return range(5), [*FIRST, 0, 0]


if __name__ == "__main__":
    coco.bench(
        coco.generate(5, 1, seed=2),
        algorithms={"script": mine, "module": "solver.py:in_order:items=4"},
        commands={"program": "sh answer.sh {instance}"},
        seeds=1 + Path("experiment").exists(),
        time_limit=1,
        out="experiment",
    )
