"""`coco check`, `generate` and `solve`, and the files that they exchange."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import COCO, start
from fuzz import CLEAN

import coco


@pytest.fixture
def check(cli, tmp_path):
    def check_text(text, *flags, encoding="utf-8"):
        (tmp_path / "i.ttp").write_bytes(CLEAN.encode())
        (tmp_path / "s.sol").write_bytes(text.encode(encoding))
        return cli("check", tmp_path / "i.ttp", tmp_path / "s.sol", *flags)

    return check_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "[1,2,3,4]\n[1,2]\n",
        "\r\n[ 1, 2, 3, 4, 1 ]\r\n\r\n[2, 1]",
        "1 2 3 4\n1 2",
        "[1,2,\n3,4][1,2]",
    ],
)
def test_check_reads_solutions_as_people_write_them(check, text, encoding):
    status, out, _ = check(text, "--json", encoding=encoding)
    time = 30 + 41 / 0.7 + 71 / 0.1
    expected = {"feasible": True, "profit": 180.25, "weight": 30, "distance": 142, "time": time}
    assert status == 0
    assert json.loads(out) == pytest.approx(expected | {"gain": 180.25 - 0.7 * time})


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        ("[1,2,2,4]\n[]", 1, "line 1: city 2 is repeated and city 3 is missing"),
        ("[1,2,3]\n[]", 1, "line 1: city 4 is missing"),
        ("[0,1,2,4]\n[]", 1, "line 1: the tour has an unknown city 0"),
        ("[2,3,4,1]\n[]", 1, "line 1: the tour starts at city 2"),
        ("[1,2,3,4]\n[1,2,3]", 1, "line 2: the items weigh 35.5, which is 5.5 over the capacity"),
        ("[1,2,3,4]\n[4]", 1, "line 2: the instance has no item 4"),
        ("[1,2,3,4]\n[1,1]", 1, "line 2: item 1 is picked twice"),
        ("[1,2,3,4]\n[1,x]", 2, "line 2: 'x' is not a city or item number"),
        ("[1,2,3,4]\n[1,2", 2, "line 2: the list has no closing ]"),
        ("[1,2,3,4]\n", 2, "line 1: no list of picked items"),
        ("[1,2,3,4]\n[]\n[1]", 2, "line 3: '[1]' follows"),
        ("", 2, "line 1: the file is empty"),
    ],
)
def test_check_says_exactly_what_is_wrong(check, text, status, cause):
    found, out, errors = check(text)
    assert (found, out, errors.count("\n")) == (status, "", 1)
    assert f"s.sol, {cause}" in errors


def test_an_infeasible_solution_is_still_one_json_object(check):
    status, out, _ = check("[1,2,3]\n[]", "--json")
    assert status == 1 and json.loads(out).items() >= {"feasible": False, "gain": None}.items()


def test_fractions_may_fill_the_knapsack_exactly():
    items = {"profits": [1, 1], "weights": [0.1, 0.2], "item_cities": [0, 0]}
    assert (
        coco.run(coco.Instance(coordinates=[[0, 0]], capacity=0.3, renting_rate=1, **items)).gain
        == 2
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "absent.ttp"], "absent.ttp: No such file"),
        (["solve", "."], "Is a directory"),
        (["solve", "x", "--time-limit", "nan"], "positive number of seconds"),
        (["solve", "x", "--time-limit", "soon"], "invalid float"),
        (["solve", "x", "--workers", "0"], "workers must be"),
        (["solve", "x", "--seed", "-1"], "seed must be"),
        (["solve", "x", "--algorithm", "magic"], "choose from auto"),
        (["solve", "x", "--output", "absent/x.sol"], "absent/x.sol: No such file"),
        (["solve", "x", "--output", "."], ".: Is a directory"),
        (["generate", "--capacity-level", "11"], "from 1 to 10"),
        (["report", "."], "not an experiment folder"),
        ([], "required"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, arguments, cause):
    status, out, errors = cli(*arguments)
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_the_instance_is_never_overwritten(cli, instance_file):
    before = instance_file.read_bytes()
    assert cli("solve", instance_file, "--output", instance_file)[0] == 2
    assert instance_file.read_bytes() == before


def test_generate_solve_and_check_agree(cli, tmp_path):
    instance, solution = tmp_path / "a.ttp", tmp_path / "a.sol"
    assert cli("generate", "--cities", 30, "--output", instance)[0] == 0
    assert cli("generate", "--cities", 30)[1] == instance.read_text()
    status, out, errors = cli(
        "solve", instance, "--max-iterations", 3, "--output", solution, "--json"
    )
    assert (status, errors) == (0, "")
    assert (
        json.loads(out)["gain"] == json.loads(cli("check", instance, solution, "--json")[1])["gain"]
    )
    summary = cli("solve", instance, "--max-iterations", 1, "--initial", solution)[1]
    assert float(summary.split()[1]) >= json.loads(out)["gain"] - 0.01


@pytest.mark.parametrize("layout", coco.generator.LAYOUTS)
@pytest.mark.parametrize("level", [1, 10])
@pytest.mark.parametrize("kind", coco.generator.KINDS)
def test_in_generated_instances_both_travel_and_packing_matter(kind, level, layout):
    instance = coco.generate(150, 3, kind, level, layout=layout)
    assert instance.capacity == instance.weights.sum() * level // 11
    assert np.bincount(instance.item_cities).tolist() == [0] + [3] * 149
    solution = coco.run(instance, algorithm="s5", max_iterations=1, seed=1).solution
    found = coco.evaluate(instance, solution)
    assert 0.1 < found.gain / found.profit < 0.8


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_line(instance_file):
    screen, terminal = os.openpty()
    with start(*COCO, "solve", instance_file, "--time-limit", 1, stderr=terminal) as process:
        assert process.communicate()[0].startswith("gain")
        assert b"\rgain" in os.read(screen, 4096)  # after any warning
    os.close(screen)
    os.close(terminal)


def test_an_unbuilt_source_tree_says_how_to_build_it(tmp_path):
    (tmp_path / "coco").mkdir()
    shutil.copy(Path(coco.__file__), tmp_path / "coco")
    command = [sys.executable, "-S", "-E", "-c", "import coco"]
    assert b"pip install" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr


def test_one_solution_of_several_is_chosen_and_items_may_have_a_line_each(cli, tmp_path):
    coco.write_instance(instance := coco.generate(5, 1, capacity_level=10), path := tmp_path / "i")
    (several := tmp_path / "a.x").write_text("1 2 3 4 5\n0 0 0 0\n\n1 5 4 3 2\n0 0 0 1\n")
    gain = json.loads(cli("pack", path, several, "--solution", 2, "--json")[1])["gain"]
    assert gain == coco.pack(instance, [0, 4, 3, 2, 1]).gain != coco.pack(instance, range(5)).gain
    (lines := tmp_path / "a.sol").write_text("1 2 3 5 4\n3\n4\n")
    assert coco.read_solution(lines, instance) == coco.Solution([0, 1, 2, 4, 3], [0, 0, 1, 1])


def test_solve_shows_its_steps(cli, instance_file):
    arguments = "solve", instance_file, "--max-iterations", 2, "--seed", 1
    run = json.loads(cli(*arguments, "--json")[1])
    assert run["steps"][-1]["gain"] == run["gain"] and run["statistics"]["delaunay"] == 1
    rows = cli(*arguments, "--verbose")[1].split("\n\n")[0].splitlines()
    assert [row[:12].strip() for row in rows] == ["name", *(step["name"] for step in run["steps"])]
