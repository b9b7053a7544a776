"""Build an instance from arrays, solve it, and ask what a given tour would be worth."""

import coco

instance = coco.Instance(
    coordinates=[(0, 0), (30, 0), (30, 40), (0, 40), (15, 60)],
    profits=[120, 90, 200, 60],
    weights=[10, 25, 20, 5],
    item_cities=[1, 2, 3, 4],  # 0-based, and the tour starts at city 0
    capacity=40,
    renting_rate=0.8,
)

result = coco.run(instance)
print(f"tour {result.solution.tour}, plan {result.solution.plan}, optimal: {result.optimal}")
print(coco.evaluate(instance, result.solution))
print(coco.pack(instance, [0, 3, 4, 2, 1]))
