"""Prints the results of counted runs, or writes them to a file. They use all of _compiler.h."""

import hashlib
import sys
import warnings
from pathlib import Path

import coco

sys.modules["elkai"] = None  # LKH is not ours, and its tours differ between systems
warnings.simplefilter("ignore")
CASES = {
    "a population": (coco.generate(60, 3), {"max_iterations": 40}),
    "two threads": (coco.generate(3200, 2), {"max_iterations": 2, "workers": 2}),
    "the paper's solver": (coco.generate(100, 5), {"max_iterations": 2, "algorithm": "coco"}),
    "a route": (coco.generate(150, 2, visit_all=False), {"max_iterations": 60}),
}

lines = []
for name, (instance, settings) in CASES.items():
    result = coco.run(instance, **{"seed": 1, "workers": 1} | settings)
    content = repr([result.solution.tour.tolist(), result.solution.plan.tolist()])
    lines.append(f"{name}: {result.gain:.6f} {hashlib.sha256(content.encode()).hexdigest()[:12]}")
if len(sys.argv) > 1:
    Path(sys.argv[1]).write_text("\n".join(lines))
else:
    print("\n".join(lines))
