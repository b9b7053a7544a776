"""A user's script. Each call adds a seed to its experiment."""

from functools import partial
from pathlib import Path

import coco


def mine(instance, *, time_limit, seed, route):
    yield coco.pack(instance, route)


if __name__ == "__main__":
    coco.bench(
        "nine.thop",
        algorithms={"auto": "auto", "mine": partial(mine, route=[0, 8])},
        commands={"program": "sh -c 'cat nine.sol' {instance}"},
        seeds=1 + Path("experiment").exists(),
        time_limit=0.2,
        out="experiment",
    )
