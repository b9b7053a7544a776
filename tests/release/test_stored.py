"""What earlier releases wrote opens whole. Each folder in stored/ was written by one of them."""

import csv
import json
import pickle
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import needs_a_shell

import coco
from coco.records.folder import Folder

STORED = Path(__file__).parent / "stored"
FIRST = STORED / "38e0ff7"
CONTENTS = json.loads((FIRST / "contents.json").read_text())


def unpickled(name):
    return pickle.loads((FIRST / f"{name}.pickle").read_bytes())


def assert_holds(value, fields):
    for name, expected in fields.items():
        found = getattr(value, name)
        if isinstance(found, coco.Solution):
            assert_holds(found, expected)
        else:
            assert json.loads(json.dumps(found, default=np.ndarray.tolist)) == expected, name


@pytest.mark.parametrize("name", CONTENTS)
def test_a_pickle_opens_whole_and_pickles_again(name):
    value = unpickled(name)
    assert type(value) is getattr(coco, name.title()) and repr(value)
    assert_holds(value, CONTENTS[name])
    assert_holds(pickle.loads(pickle.dumps(value)), CONTENTS[name])


def test_unpickled_objects_still_work(tmp_path):
    instance, result = unpickled("instance"), unpickled("result")
    assert coco.evaluate(instance, result.solution) == unpickled("evaluation")
    assert f"{result.gain:.2f}" in result.summary()
    assert coco.run(instance, initial=result.solution, max_iterations=1).gain >= result.gain
    assert coco.pack(instance, range(12)).gain == unpickled("packing").gain
    coco.write_instance(instance, tmp_path / "a.ttp")
    assert (tmp_path / "a.ttp").read_bytes() == (FIRST / "twelve.ttp").read_bytes()


def test_a_solution_file_reads_and_is_written_the_same(tmp_path):
    solution = coco.read_solution(FIRST / "twelve.sol", coco.read(FIRST / "twelve.ttp"))
    assert solution == unpickled("solution")
    solution.write(tmp_path / "a.sol")
    assert (tmp_path / "a.sol").read_bytes() == (FIRST / "twelve.sol").read_bytes()


def test_an_experiment_resumes_and_keeps_its_runs_and_columns(tmp_path):
    def table():
        with (out / "runs.csv").open(newline="") as file:
            return list(csv.reader(file))

    out = shutil.copytree(FIRST / "experiment", tmp_path / "out")
    files, before = {path: path.read_bytes() for path in out.glob("runs/*/*")}, table()
    settings = {"algorithms": ["coco", "s5"], "seeds": 3, "max_iterations": 2}
    runs = coco.bench(FIRST / "twelve.ttp", out=out, **settings)
    assert len(runs) == 6 and runs[0] == unpickled("run")
    assert all(path.read_bytes() == content for path, content in files.items())
    assert table()[0][: len(before[0])] == before[0]


def test_the_oldest_folder_of_format_1_opens_whole():
    (run,) = Folder(STORED / "format-1").runs()
    assert (run.instance, run.algorithm, run.seed, run.gain) == ("square", "coco", 1, 12.5)
    assert run.history == [[0.01, -40.0], [0.02, 12.5]] and run.statistics["reversals"] == 3
    assert "12.50" in coco.report(STORED / "format-1")


def test_fronts_matrices_and_labelled_solvers_open_whole(cli):
    folder, instance = STORED / "workbench", FIRST / "twelve.ttp"
    stored = pickle.loads((folder / "objects.pickle").read_bytes())
    found = [coco.evaluate(instance, solution) for solution in stored["front"].solutions]
    assert [one.profit for one in found] == stored["front"].profits.tolist()
    assert np.loadtxt(folder / "twelve.f")[:, 0].tolist() == stored["front"].times.tolist()
    assert cli("check", instance, folder / "twelve.x")[::2] == (0, "")
    assert stored["runs"] == Folder(folder / "fronts").runs() and len(stored["runs"][0].front) == 4
    assert stored["toolbox"].evaluate([0, 1], [0]).gain == stored["scores"].gain[0] == -6
    assert stored["matrix"].distances.tolist() == [[0, 3], [3, 0]]
    assert "my/own" in coco.report(folder / "experiment")


@pytest.mark.filterwarnings("ignore:.*cannot be compared in full")
@needs_a_shell
def test_what_the_second_release_stored_opens_and_resumes(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "1a0d573", tmp_path / "copy"))
    stored = pickle.loads(Path("objects.pickle").read_bytes())
    assert coco.evaluate(stored["instance"], stored["result"]).gain == stored["result"].gain
    assert stored["result"].summary() and stored["front"].summary()
    assert cli("check", "nine.ttp", "nine.x")[0] == cli("check", "nine.ttp", "nine.sol")[0] == 0
    files = {path: path.read_bytes() for path in Path().glob("experiment/runs/*/*")}
    runpy.run_path("script.py", run_name="__main__")  # which made it, and now adds a seed
    runs = Folder("experiment").runs()
    assert [run for run in runs if run.seed == 1] == stored["runs"] and len(runs) == 8
    assert all(path.read_bytes() == content for path, content in files.items())
    assert not any(run.error for run in runs) and "mixes versions" in coco.report(runs)


@pytest.mark.filterwarnings("ignore:.*cannot be compared in full")
@needs_a_shell
def test_routes_and_labels_with_identities_open_and_resume(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "orienteering", tmp_path / "copy"))
    stored = pickle.loads(Path("objects.pickle").read_bytes())
    instance, result = stored["instance"], stored["result"]
    assert (instance.visit_all, instance.end_city, instance.max_time) == (False, 8, 1266)
    assert coco.read_solution("nine.sol", instance) == result.solution
    assert coco.evaluate("nine.thop", "nine.sol").gain == result.steps[-1].gain == 11716
    runpy.run_path("script.py", run_name="__main__")  # which made it, and now adds a seed
    runs = Folder("experiment").runs()
    assert [run for run in runs if run.seed == 1] == stored["runs"] and len(runs) == 6
    assert not any(run.error for run in runs)
    assert len({(run.algorithm, run.identity) for run in runs}) == 3


@pytest.mark.parametrize("release", ["9de8094", "text-identities"])
@needs_a_shell
def test_a_function_a_scripts_function_and_a_program_resume(release, tmp_path):
    def resume():
        done = subprocess.run(
            [sys.executable, "script.py"], cwd=home, capture_output=True, text=True
        )
        return done.stderr

    home = shutil.copytree(STORED / release, tmp_path / "copy")
    before = coco.read_runs(home / "experiment")
    edits = [
        ("solver.py", "STEP = 1", "STEP = 2", "the global STEP"),
        ("solver.py", "START > 0", "START > 1", "the code of in_order"),
        ("script.py", "[0, 0]", "[1, 0]", "the global FIRST"),
        ("answer.sh", "[]", "[1]", "the file answer.sh"),
    ]
    # The first rule described Python code in another way, so there a warning stands in.
    for name, old, new, change in edits[-1:] if release == "9de8094" else edits:
        (home / name).write_text((text := (home / name).read_text()).replace(old, new))
        assert change in resume().splitlines()[-1]
        (home / name).write_text(text)
    assert resume().count("cannot be compared in full") == (release == "9de8094")
    runs = coco.read_runs(home / "experiment")
    assert [run for run in runs if run.seed == 1] == before and len(runs) == 6
    assert len({(run.instance, run.algorithm, run.identity, run.error) for run in runs}) == 3
    assert resume() == ""
    for aside in home.glob("experiment/replaced/*"):
        assert coco.read_runs(aside)[0].content == runs[0].content


def test_a_stopped_redo_with_portable_file_names_goes_on(tmp_path, monkeypatch):
    def resume():
        command = [sys.executable, "script.py", "mine"]
        return subprocess.run(command, cwd=home, capture_output=True, text=True).stderr

    home = shutil.copytree(STORED / "680cd85", tmp_path / "copy")
    before = coco.read_runs(home / "experiment")
    assert [run.algorithm for run in before].count("mine") == 1 and len(before) == 5
    monkeypatch.delenv("ITEMS", raising=False)
    assert "the stopped --redo of mine goes on" in resume()
    runs = coco.read_runs(home / "experiment")
    assert len(runs) == 6 and all(run in runs for run in before)
    assert {(run.algorithm, run.error) for run in runs} == {
        (label, "") for label in ("nul", "Mine", "mine")
    }
    (aside,) = home.glob("experiment/replaced/*")
    assert len(coco.read_runs(aside)) == 2
