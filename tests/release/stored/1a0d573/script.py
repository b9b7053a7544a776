"""A user's script. Each call adds a seed to its experiment."""

from pathlib import Path

import coco


def mine(instance, *, time_limit, seed):
    return coco.pack(instance, range(9))


if __name__ == "__main__":
    coco.bench(
        "nine.ttp",
        algorithms={"auto": "auto", "mine": mine, "file": "script.py:mine"},
        commands={"program": "sh -c 'cat nine.sol' {instance}"},
        seeds=1 + Path("experiment").exists(),
        time_limit=0.2,
        out="experiment",
    )
