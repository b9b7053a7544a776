"""Looking into a solution, stop by stop."""

import csv
import json

import numpy as np
import pytest
from routes import SETTINGS, lengths, random_route_instance

import coco

TRIANGLE = coco.Instance(
    coordinates=[(0, 0), (3, 0), (3, 4)],
    profits=[7, 20, 30],
    weights=[0, 5, 5],
    item_cities=[0, 1, 2],
    capacity=10,
    min_speed=0.5,
    renting_rate=1,
)
SOLUTION = coco.Solution([0, 2, 1], [True, True, True])
STOPS = [
    (0, 0, 0, 0, 7),
    (2, 5, 5, 5, 37),
    (1, 9, 5 + 4 / 0.75, 10, 57),
    (0, 12, 11 + 4 / 0.75, 10, 57),
]


def test_a_tour_ends_at_home():
    stops = coco.schedule(TRIANGLE, SOLUTION)
    assert stops.dtype.names == ("city", "distance", "time", "load", "profit")
    assert np.array(stops.tolist()) == pytest.approx(np.array(STOPS))
    with pytest.raises(coco.InfeasibleError):
        coco.schedule(TRIANGLE, coco.Solution([0, 1], [True] * 3))


@pytest.mark.parametrize(("end", "has_deadline", "rent"), SETTINGS)
@pytest.mark.parametrize("seed", range(3))
def test_the_last_stop_of_a_route_has_its_totals(seed, end, has_deadline, rent):
    instance = random_route_instance(seed, end, has_deadline, rent)
    result = coco.run(instance, max_iterations=1, workers=1)
    stops, found = coco.schedule(instance, result), coco.evaluate(instance, result)
    assert stops[-1].tolist() == pytest.approx(
        (instance.end_city, found.distance, found.time, found.weight, found.profit)
    )
    legs = coco.Toolbox(instance).distances(stops.city[:-1], stops.city[1:])
    assert (
        legs.tolist()
        == lengths(instance, result.solution.tour)
        == pytest.approx(np.diff(stops.distance))
    )


def test_the_command_prints_it_with_cities_from_one(cli, tmp_path):
    coco.write_instance(TRIANGLE, instance := tmp_path / "a.ttp")
    SOLUTION.write(solution := tmp_path / "a.sol")
    status, out, _ = cli("check", instance, "--schedule", solution)
    header, *rows = csv.reader(out.splitlines())
    assert status == 0 and header == ["city", "distance", "time", "load", "profit"]
    assert np.array(rows, float) == pytest.approx(np.add(STOPS, [1, 0, 0, 0, 0]))
    assert (
        json.loads(cli("check", instance, solution, "--schedule", "--json")[1])["schedule"][1][
            "city"
        ]
        == 3
    )
    solution.write_text("[1,2]\n[]\n")
    assert cli("check", instance, solution, "--schedule")[:2] == (1, "")
    assert cli("check", instance)[0] == 2


def test_distances_are_broadcast_and_checked():
    kit = coco.Toolbox(TRIANGLE)
    assert kit.distances(0, 2) == 5 and np.ndim(kit.distances(0, 2)) == 0
    assert kit.distances([[0], [1]], [0, 1, 2]).tolist() == [[0, 3, 5], [3, 0, 4]]
    for heads, cause in (
        (-1, "unknown city -1"),
        (0.5, "unknown city 0.5"),
        ([0, 1, 2], "pair up"),
    ):
        with pytest.raises(coco.InputError, match=cause):
            kit.distances([0, 1], heads)
