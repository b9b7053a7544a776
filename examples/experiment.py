"""Compare two solvers and print the tables. Run it again, and it finds its work done."""

from pathlib import Path

import coco

folder = Path("example-instances")
folder.mkdir(exist_ok=True)
for kind in ("uncorr", "bounded-strongly-corr"):
    instance = coco.generate(cities=200, items_per_city=3, kind=kind)
    coco.write_instance(instance, folder / f"{instance.name}.ttp")

coco.bench(folder, out="example-runs", algorithms=["auto", "s5"], seeds=2, time_limit=0.2)
print(coco.report("example-runs"))
