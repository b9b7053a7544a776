"""A van collects parcels from the stops in a CSV file. The payments and weights are made up."""

import csv
import dataclasses
from pathlib import Path

import coco

with Path(__file__).with_name("stops.csv").open(newline="", encoding="utf-8-sig") as file:
    stops = list(csv.DictReader(file))  # the depot comes first

instance = coco.Instance(
    coordinates=[(float(stop["latitude"]), float(stop["longitude"])) for stop in stops],
    distance_type="HAVERSINE",  # kilometres, so speeds are per hour and so is the rent
    profits=[float(stop["payment"]) for stop in stops],
    weights=[float(stop["kilograms"]) for stop in stops],
    item_cities=range(len(stops)),
    capacity=1500,
    max_speed=80,
    min_speed=55,
    renting_rate=30,
)


def show(instance: coco.Instance) -> None:
    solution = coco.run(instance, time_limit=0.5).solution
    for city in solution.tour:
        print(stops[city]["stop"], "(collect)" if solution.plan[city] else "")
    found = coco.evaluate(instance, solution)
    print(f"{found.distance:.0f} km in {found.time:.1f} hours, for a gain of {found.gain:.2f}")


show(instance)

print("\nSkipping stops, to be in Groningen within seven hours:")
groningen = [stop["stop"] for stop in stops].index("Groningen")
show(dataclasses.replace(instance, visit_all=False, end_city=groningen, max_time=7))
