"""A user's script, with labels that are no file names on Windows. Its redo was stopped."""

import sys

import coco

if __name__ == "__main__":
    coco.bench(
        coco.generate(5, 1, seed=2),
        algorithms={"nul": "exact", "Mine": "exact", "mine": "solver.py:in_order"},
        seeds=2,
        time_limit=30,
        jobs=1,
        redo=sys.argv[1:],
        out="experiment",
    )
