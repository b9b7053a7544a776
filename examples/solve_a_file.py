"""Solve an instance file: python examples/solve_a_file.py [FILE.ttp]"""

import sys

import coco

if len(sys.argv) > 1:
    path = sys.argv[1]
else:
    path = "example.ttp"
    coco.write_instance(coco.generate(cities=300, items_per_city=5), path)

result = coco.run(path, time_limit=2, seed=1)
print(result.summary())
result.solution.write("example.sol")
