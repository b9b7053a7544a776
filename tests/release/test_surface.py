"""Programs written against any release keep working. The surface may only grow."""

import csv
import io
import json
from pathlib import Path

import pytest
import surface

import coco

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in Path(__file__).parent.glob("stored/surface-*.json")
}
ALGORITHMS = "auto exact coco solver1 solver2 solver3 s5 cs2sa matls mea2p rls ea"


def each(part):
    return sorted((release, name) for release in RELEASES for name in RELEASES[release][part])


def assert_takes_the_same_calls(old, new):
    def by_place(parameters):
        return [name for name, kind, _ in parameters if kind != "KEYWORD_ONLY"]

    assert by_place(new)[: len(by_place(old))] == by_place(old)
    defaults = {name: default for name, _, default in new}
    for name, _, default in old:
        now = defaults.pop(name)
        assert default is None or now == default, name
    assert None not in defaults.values(), "a new parameter has no default"


@pytest.mark.parametrize(("release", "name"), each("names"))
def test_a_released_name_keeps_its_signature(release, name):
    old, new = RELEASES[release]["names"][name], surface.names()[name]
    if "parameters" in old:
        assert_takes_the_same_calls(old["parameters"], new["parameters"])
    for method, parameters in old.get("methods", {}).items():
        assert_takes_the_same_calls(parameters, new["methods"][method])
    assert set(old.get("bases", [])) <= set(new.get("bases", []))
    assert new.get("fields", [])[: len(old.get("fields", []))] == old.get("fields", [])


@pytest.mark.parametrize(("release", "command"), each("commands"))
def test_a_released_command_keeps_its_arguments(release, command):
    arguments = surface.commands()[command]
    for name, old in RELEASES[release]["commands"][command].items():
        new = arguments.pop(name)
        assert new["action"] == old["action"], name
        assert new["type"] == old["type"] or name == "--seeds", name  # which takes A-B too
        assert new["nargs"] == old["nargs"] or (old["nargs"], new["nargs"]) in [
            (None, "+"),
            ("?", "*"),
        ]
        assert new["required"] <= old["required"] or new["nargs"] == "*", name
        assert set(old["choices"] or []) <= set(new["choices"] or old["choices"] or []), name
        # A default may give way to a rule. The tests of the command then pin its effect.
        assert new["default"] in (old["default"], None) or old["default"] is None, name
    assert not any(new["required"] for new in arguments.values())


@pytest.mark.parametrize("algorithm", ALGORITHMS.split())
def test_a_released_algorithm_keeps_its_name(algorithm):
    result = coco.run(coco.generate(5, 1), algorithm=algorithm, max_iterations=1, time_limit=0.2)
    assert result.algorithm == algorithm
    assert result.statistics.keys() >= {"start_tours", "distinct_start_tours"}


def test_json_keys_and_exit_statuses(cli, instance_file, tmp_path):
    def answer(*arguments):
        status, out, _ = cli(*arguments, "--json")
        return status, json.loads(out).keys()

    solution = tmp_path / "best.sol"
    status, keys = answer("solve", instance_file, "--max-iterations", 1, "--output", solution)
    assert status == 0
    assert keys >= {"gain", "optimal", "runtime", "algorithm", "seed", "workers", "iterations"}
    assert keys >= {"interrupted", "history"}
    status, keys = answer("check", instance_file, solution)
    assert status == 0 and keys >= {"feasible", "gain", "profit", "weight", "distance", "time"}
    status, keys = answer("pack", instance_file, solution)
    assert status == 0 and keys >= {"gain", "upper_bound", "optimal", "runtime"}
    solution.write_text("[1,2]\n[]\n")
    status, keys = answer("check", instance_file, solution)
    assert status == 1 and keys >= {"feasible", "gain", "cause"}
    assert cli("check", instance_file, tmp_path / "absent")[0] == 2
    assert cli("--version")[1].split()[:2] == ["coco", coco.__version__]


def test_an_interrupted_command_exits_with_130(cli, instance_file, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("numpy.random.default_rng", interrupt)
    assert cli("generate")[0] == 130


def test_a_bench_with_a_failed_run_exits_with_1(cli, tmp_path):
    (tmp_path / "a.ttp").write_text("nonsense")
    assert cli("bench", tmp_path / "a.ttp", "--seeds", 1, "--out", tmp_path / "out")[0] == 1


def test_the_report_keeps_its_default_format_and_its_columns(cli):
    stored = Path(__file__).parent / "stored/38e0ff7"
    assert cli("report", stored / "experiment")[1].startswith("Gain\n")
    old = list(csv.reader(io.StringIO((stored / "report.csv").read_text())))
    new = csv.reader(io.StringIO(coco.report(stored / "experiment", format="csv")))
    # Its p-values came from distributions that do not hold for two runs.
    kept = [k for k, name in enumerate(old[0]) if not name.endswith("_p") and name != "significant"]
    assert next(new)[: len(old[0])] == old[0]
    for old_row, new_row in zip(old[1:], new, strict=True):
        assert [new_row[k] for k in kept] == [old_row[k] for k in kept]


def test_a_missing_experiment_is_bad_input(tmp_path):
    with pytest.raises(coco.InputError, match="not an experiment folder"):
        coco.report(tmp_path / "absent")
