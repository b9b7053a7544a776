"""What Windows and macOS need. Most of it is simulated, so that it is tested everywhere."""

import dataclasses
import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cases import COCO, experiment, needs_links, program, template

import coco
from coco.experiments.contenders import contenders_of
from coco.experiments.function_probe import probed
from coco.experiments.local_pool import LocalPool
from coco.experiments.program_identity import dependency_parts
from coco.records.folder import Folder
from coco.support import files, systems

SOLVER = "def mine(instance, *, time_limit, seed): return range(40), [0] * 78"
PACKAGE = Path(__file__).parents[2] / "coco"


def parts_of(solver):
    return probed(*contenders_of({"m": solver}, None, False)).parts


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"C:\tools\solver.exe {instance}", [r"C:\tools\solver.exe", "{instance}"]),
        (r'"C:\My Tools\é.exe" --out=\\host\a', [r"C:\My Tools\é.exe", r"--out=\\host\a"]),
        ('a "D:\\runs\\" b', ["a", "D:\\runs\\", "b"]),
    ],
)
def test_on_windows_a_command_keeps_its_backslashes(text, words, monkeypatch):
    monkeypatch.setattr(systems, "IS_WINDOWS", True)
    assert systems.split_command(text) == words


def test_paths_may_have_spaces_and_any_letters(instance_file, tmp_path, cli):
    (home := tmp_path / "Zoë's résultats 結果").mkdir()
    instance = shutil.copy(instance_file, home / "é 一.ttp")
    (home / "my solver.py").write_text(SOLVER)
    (home / "program.py").write_text(
        "import sys; open(sys.argv[1]); open(sys.argv[2], 'w').write(f'{[*range(40)]}\\n[]\\n')"
    )
    command = template(sys.executable, home / "program.py") + " {instance} {output}"
    solvers = [f"--command=π={command}", f"--algorithm=ü={home / 'my solver.py'}:mine"]
    assert cli("bench", instance, *solvers, "--seeds=1", "--out", home / "out")[0] == 0
    assert "2 runs verified" in cli("check", home / "out", "--instances", home)[1]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_console_that_is_not_utf_8_gets_every_table(encoding, tmp_path):
    (table := tmp_path / "a.csv").write_text("instance,algorithm,gain\n結,π,1\n結,π,2", "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.check_output([*COCO, "report", table, "--table=wide"], env=environment)
    assert "\\u7d50" in printed.decode(encoding) and "1.5" in printed.decode(encoding)


def test_names_that_some_system_refuses_or_confuses_get_other_files(tmp_path):
    instances, labels = ["a", "A", "nul", "b?", "c."], ["GA", "ga", "CON.x", "é", "e\u0301"]
    with (folder := Folder(tmp_path / "out")).locked():
        folder.write_manifest(folder.extended({}, dict.fromkeys(instances, ""), labels))
        for name in instances:
            for label in labels:
                folder.save(coco.Run(name, label, 1, "", "", 1.0), "")
    paths = [path.relative_to(folder.path).as_posix() for path in folder.path.glob("runs/*/*")]
    assert len({path.casefold() for path in paths}) == 25
    assert not any(re.search(r"[?:]|\./|/(nul|con)[./]", path, re.I) for path in paths)
    moved = shutil.copytree(folder.path, tmp_path / "moved")
    assert len({(run.instance, run.algorithm) for run in coco.read_runs(moved)}) == 25


def test_labels_that_differ_only_by_case_run_and_resume(instance_file, tmp_path):
    settings = {"seeds": 1, "max_iterations": 1, "out": tmp_path / "out"}
    (first,) = coco.bench(instance_file, algorithms={"GA": "rls"}, **settings)
    both = coco.bench(instance_file, algorithms={"ga": "ea", "GA": "rls"}, **settings)
    assert both[0] == first and both[1].algorithm == "ga"
    assert len({path.name.lower() for path in tmp_path.glob("out/runs/*/*.json")}) == 2


def test_a_folder_whose_names_a_mac_has_decomposed_opens(tmp_path):
    experiment(tmp_path, {("é", "x"): [1]})
    (tmp_path / "runs/é").rename(tmp_path / "runs/e\u0301")
    assert [run.instance for run in coco.read_runs(tmp_path)] == ["é"]


def test_on_windows_a_file_that_is_open_for_a_moment_is_replaced_later(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, os.replace

    def busy(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(systems, "IS_WINDOWS", True), monkeypatch.setattr(os, "replace", busy)
    files.write_atomically(tmp_path / "a", "new")
    assert (tmp_path / "a").read_text() == "new" and not refusals


def test_on_windows_an_instance_that_is_named_like_a_device_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(systems, "IS_WINDOWS", True)
    instance = dataclasses.replace(coco.generate(5), name="aux")
    with pytest.raises(coco.InputError, match="no file may have the name aux"):
        coco.bench(instance, seeds=1, time_limit=0.1, out=tmp_path)


def test_a_table_that_a_spreadsheet_holds_open_costs_no_run(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "in use")

    experiment(tmp_path, {("a", "x"): [1]})
    monkeypatch.setattr("coco.records.folder.write_atomically", refuse)
    with pytest.warns(UserWarning, match="runs.csv: it is out of date.*all runs are kept"):
        Folder(tmp_path).write_table(coco.read_runs(tmp_path))


@needs_links
def test_a_python_that_is_reached_by_a_link_is_not_the_users_code(tmp_path, monkeypatch):
    """Homebrew's is like this."""
    monkeypatch.chdir(tmp_path)
    Path("link").symlink_to(sys.base_prefix), Path("site").mkdir()
    prefixes = f"sys.base_prefix = sys.base_exec_prefix = {str(tmp_path / 'link')!r}"
    Path("site/sitecustomize.py").write_text(f"import sys\n{prefixes}")
    Path("solver.py").write_text(f"import random, fractions\n{SOLVER}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    assert parts_of("solver.py:mine").keys() == {
        "the function",
        "the file solver.py",
        "in solver.py, the code of mine",
    }


def test_what_a_mac_or_a_library_leaves_behind_is_no_part_of_a_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path), monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / ".matplotlib"))
    Path("data").mkdir(), Path("solver.py").write_text(f"import matplotlib.font_manager\n{SOLVER}")
    before = dependency_parts(["data"], ()), parts_of("solver.py:mine")
    Path("data/.DS_Store").write_text("a view")
    assert any(Path(".matplotlib").glob("fontlist*"))
    assert (dependency_parts(["data"], ()), parts_of("solver.py:mine")) == before


def test_on_a_mac_only_the_performance_cores_get_jobs(monkeypatch):
    monkeypatch.setattr("coco.experiments.local_pool.available_cpus", lambda: 10)
    monkeypatch.setattr("subprocess.check_output", lambda *_, **__: b"4\n")
    monkeypatch.setattr("sys.platform", "darwin")
    assert [LocalPool(jobs).slots_and_cpus()[0] for jobs in (None, 8)] == [4, 8]


def test_only_one_header_knows_the_compiler():
    special = re.compile(r"__builtin_|__atomic|__attribute__|_mm_|clock_gettime|unistd\.h")
    kernels = [*PACKAGE.rglob("*.p[xy][xd]"), *PACKAGE.rglob("*.h")]
    assert [p.name for p in kernels if special.search(p.read_text("utf-8"))] == ["_compiler.h"]


def test_on_windows_only_a_write_to_standard_output_means_a_closed_pipe(cli, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(systems, "IS_WINDOWS", True)
    with pytest.raises(BrokenPipeError), systems.writing_to_a_pipe():
        fail()
    monkeypatch.setattr("coco.formats.text.opened", fail)
    monkeypatch.setattr("coco.cli.ending_signals", list)
    assert cli("solve", "a.ttp")[::2] == (2, "coco: [Errno 22] Invalid argument\n")


def test_a_program_may_replace_its_output_while_we_watch_it(instance_file, tmp_path):
    code = """import os, sys, time
for _ in range(300):
    with open(sys.argv[2] + ".new", "w") as file:
        file.write(f"{[*range(40)]}\\n[]\\n")
    os.replace(sys.argv[2] + ".new", sys.argv[2])
    time.sleep(0.001)"""
    commands = {"own": program(code, "{output}")}
    settings = {"algorithms": [], "seeds": 1, "time_limit": 100, "out": tmp_path / "out"}
    assert [run.error for run in coco.bench(instance_file, commands=commands, **settings)] == [""]
