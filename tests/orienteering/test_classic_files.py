"""The files of Tsiligirides and Chao, and routes and tours as other programs write them."""

import numpy as np
import pytest
from test_oplib import CITIES, HEADER, INSTANCE, SCORES

import coco

CLASSIC = "30\t1\n0\t0\t0\n10\t0\t0\n3\t4\t10\n7.5\t4\t20\n5\t40\t99\n"


@pytest.fixture
def save(tmp_path):
    def save(text, name="a.txt"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        CLASSIC,
        CLASSIC.replace("\n", " \r\n").replace("\t", "  ") + "\r\n\x1a",
        "\ufeff# a remark\n" + CLASSIC.replace(".", ",").rstrip(),
    ],
)
def test_a_classic_instance_goes_from_its_first_point_to_its_second(text, save):
    result = coco.run(instance := coco.read(save(text)))
    assert (result.gain, result.solution.tour.tolist()) == (30, [0, 2, 3, 1])
    assert coco.evaluate(instance, result).time == pytest.approx(5 + 4.5 + np.hypot(2.5, 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLASSIC.replace("30\t1", "30\t2"), "line 1: this asks for 2 paths, which is a fleet"),
        (CLASSIC[:-4], "line 6: expected the 3 values"),
        (CLASSIC.replace("99", "x"), "line 6: 'x' is not a number"),
        (CLASSIC[:11], "the end point is missing"),
        (CLASSIC.replace("30", "9"), "line 1: no route can meet the deadline"),
        (INSTANCE.replace("NODE_SCORE", "PRIZE"), "the prizes in a NODE_SCORE_SECTION"),
        (
            HEADER.replace("COST_LIMIT : 24\n", "") + CITIES + SCORES + "COST_LIMIT : 24\n",
            "keys must come before the sections",
        ),
        ("name,latitude,longitude\na,1,2\n", "examples/real_stops.py"),
    ],
)
def test_a_faulty_or_foreign_file_is_refused_by_its_cause(text, cause, save):
    with pytest.raises(coco.InputError, match=cause):
        coco.read(save(text))


def test_a_file_of_numpys_is_named(tmp_path):
    np.savez(tmp_path / "a.npz", points=np.ones(3))
    with pytest.raises(coco.InputError, match=r"open it with numpy\.load"):
        coco.read(tmp_path / "a.npz")


@pytest.mark.parametrize("text", ["[2, 1, 0, 0]", "[0, 2, 1, 0]", "1\n3\n2\n", "1\n3\n2\n1\n"])
def test_a_route_may_be_padded_or_have_a_line_for_each_city(text, save, cli):
    instance, route = save(INSTANCE, "five.oplib"), save(text)
    assert coco.read_solution(route, instance).tour.tolist() == [0, 2, 1]
    assert cli("check", instance, route)[0] == 0


@pytest.mark.parametrize("text", ["Tour length 178\n0 1 2 4 3\n", "0 1 2 4 3\nlength: 178.5\n"])
def test_a_tour_may_state_its_length(text, save):
    assert coco.pack(coco.generate(5), save(text)).solution.tour.tolist() == [0, 1, 2, 4, 3]
