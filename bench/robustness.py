"""How far the default solver is ever behind a simpler one that has half its time.

python bench/robustness.py [--seed N] [--match REGEX]
"""

import argparse
import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from families import Family, families

import coco

NEAR_ZERO = 0.1  # of the profit: a smaller gain is no measure, and the profit stands in


def lead(options: argparse.Namespace, family: Family) -> float:
    warnings.simplefilter("ignore", UserWarning)
    instance = family.instance(options.seed)
    solve = partial(coco.run, instance, seed=options.seed, workers=1)
    ours = solve(time_limit=options.time_limit)
    rivals = [solve(algorithm=name, time_limit=options.time_limit / 2) for name in ("coco", "s5")]
    best = coco.evaluate(instance, max(rivals, key=lambda result: result.gain))
    scale = abs(best.gain) if abs(best.gain) > NEAR_ZERO * best.profit else best.profit
    return (ours.gain - best.gain) / (scale or 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--match", default="")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    chosen = [family for family in families() if re.search(options.match, str(family))]
    leads = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for family, found in zip(chosen, pool.map(partial(lead, options), chosen), strict=True):
            print(f"{family!s:50} {found:+9.3%}", flush=True)
            leads.append(found)
    print(f"{len(leads)} families, worst {min(leads):+.3%}")


if __name__ == "__main__":
    main()
