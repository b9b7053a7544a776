"""A changed solver is refused under its label, and an unchanged one resumes."""

import runpy
import shlex
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from cases import finished, needs_a_shell, template

import coco
from coco.experiments.contenders import contenders_of
from coco.experiments.file_identity import command_parts
from coco.experiments.function_probe import probed
from coco.records.labels import identity_of

ONCE = {"seeds": 1, "time_limit": 0.2, "jobs": 2}
HEAD = "def mine(instance, *, time_limit, seed):"
SCRIPT = """
import collections, dataclasses, enum, functools, numpy as np
from os import environ
from random import shuffle
RATE = 0.5
TABLE = np.arange(3)
STEPS = {"a": min, "b": max}
Pair = collections.namedtuple("Pair", "left right")
class Way(enum.Enum):
    UP = 11
@functools.cache
def helper(x):
    import late
    return x + 1
@dataclasses.dataclass
class Tool:
    depth: int
    size = 3
    def __call__(self, x): return self.size * self.depth, Pair, Way.UP, shuffle, environ
def make(width):
    tool = Tool(4)
    def solver(instance, *, time_limit, seed, rounds=5, more=None):
        return helper(RATE) + TABLE[0] + tool(width) + STEPS
    return solver
UNUSED = 1
mine = functools.partial(make(6), more={"a": [7]})
"""
MODULE = f"""
import json, os, time, operators
from importlib import import_module as load
CONFIG = {{"rate": 0.1, "started": time.time()}}
STEPS = {{"a": min, "b": max}}
TUNED = json.load(open("tuned.json"))
DEPTH, TASK = os.environ["DEPTH"], os.getenv("SLURM_ARRAY_TASK_ID")
{HEAD}
    from package import late
    return getattr(operators, "pick")(range(10))
if __name__ == "__main__":
    import driver
"""
PROJECT = {
    "script.py": SCRIPT,
    "late.py": "LATE = 1",
    "solver.py": MODULE,
    "operators.py": "def pick(x): return 1",
    "tuned.json": "[1]",
    "package/__init__.py": "",
    "package/late.py": "DEEP = 1",
    "package/unused.py": "",
    "driver.py": "seeds = 1",
}


def take_first(instance, *, time_limit, seed, count):
    return np.arange(len(instance.coordinates)), np.arange(len(instance.profits)) < count


def write(files, *edits):
    for name, text in files.items():
        for old, new in edits:
            text = text.replace(old, new)
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Gives a function that writes files into a new working folder, with edits."""

    def enter(files, *edits):
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        monkeypatch.chdir(folder), monkeypatch.syspath_prepend(folder), write(files, *edits)

    monkeypatch.setenv("DEPTH", "1")
    return enter


def parts_of(solver, travels=False):
    return probed(*contenders_of({"m": solver}, None, travels), travels).parts


def of_script():
    return parts_of(runpy.run_path("script.py", run_name="__main__")["mine"])


def differing(one, other):
    return {name for name in one | other if one.get(name) != other.get(name)}


def test_a_scripts_function_is_the_definitions_it_names_and_the_values_sent_along(enter):
    edits = {
        "the global RATE": ("0.5", "0.25"),
        "the global TABLE": ("arange(3)", "arange(4)"),
        "the global STEPS": ('"a": min, "b": max', '"b": max, "a": min'),
        "the code of helper": ("x + 1", "x - 1"),
        "the attribute size of Tool": ("size = 3", "size = 9"),
        "the attribute depth of Tool": ("Tool(4)", "Tool(5)"),
        "the attribute UP of Way": ("UP = 11", "UP = 12"),
        "the code of Tool.__call__": ("size * self", "size + self"),
        "the variable width of solver": ("make(6)", "make(7)"),
        "the default rounds of solver": ("rounds=5", "rounds=6"),
        "the argument more": ("[7]", "[8]"),
        "in late.py, the global LATE": ("LATE = 1", "LATE = 2"),
    }
    enter(PROJECT)
    before = of_script()
    enter(PROJECT, *edits.values())
    assert differing(before, of_script()) >= edits.keys()
    enter(
        PROJECT, ("UNUSED = 1", "UNUSED = 2"), ("@data", "# A remark.\n@data"), ("x + 1", "(x+1)")
    )
    assert of_script() == before


def test_a_modules_function_is_the_text_of_its_modules_and_what_they_read(enter, monkeypatch):
    edits = {
        "in solver.py, the global CONFIG": ("0.1", "0.9"),
        "in solver.py, the global STEPS": ('"a": min, "b": max', '"b": max, "a": min'),
        "in solver.py, the code of mine": ("range(10)", "range(200)"),
        "in operators.py, the code of pick": ("return 1", "return 2"),
        "in late.py, the global DEEP": ("DEEP = 1", "DEEP = 2"),
        "the file tuned.json": ("[1]", "[2]"),
    }
    enter(PROJECT)
    before = parts_of("solver.py:mine")
    enter(
        PROJECT | {"package/unused.py": "a = 1"}, ("driver", "driver, sys"), (HEAD, HEAD + " # a")
    )
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "7")
    assert parts_of("solver.py:mine") == parts_of("solver:mine") == before
    enter(PROJECT, *edits.values())
    monkeypatch.setenv("DEPTH", "2")
    also = {"the environment variable DEPTH", "the file solver.py", "the file operators.py"}
    assert differing(before, parts_of("solver.py:mine")) == edits.keys() | also


def test_an_identity_is_the_same_in_every_version_of_python(enter):
    enter(PROJECT)
    found = [identity_of(parts) for parts in (of_script(), parts_of("solver.py:mine"))]
    assert found == ["a4b2c911c8e1", "e25a9054ae7c"]  # as Python 3.11 and 3.14 both give them


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_be_known_only_to_a_type_checker(enter):
    source = "def mine(instance: Unknown, *, time_limit, seed): pass"
    enter({"script.py": source})
    assert "the code of mine" in of_script() and "the file script.py" in parts_of("script.py:mine")


def test_a_computed_import_may_be_of_any_file_beside_or_below(enter):
    enter(PROJECT | {"solver.py": f"{HEAD} __import__(f'op_{{seed}}')"})
    assert "the file unused.py" in parts_of("solver.py:mine")


def test_a_constant_set_by_the_script_counts_and_a_cluster_changes_nothing(enter):
    enter({"tunable.py": f"RATE = 1\nCALLS = []\n{HEAD} CALLS.append(RATE)"})
    module = __import__("tunable")
    try:
        before = parts_of(module.mine)
        module.mine(None, time_limit=1, seed=1)
        assert parts_of(module.mine, travels=True) == before
        module.RATE = 2
        with pytest.warns(UserWarning, match="tunable.RATE differs from its file"):
            assert differing(before, parts_of(module.mine)) == {"in tunable.py, the value of RATE"}
    finally:
        del sys.modules["tunable"]


def test_a_script_that_was_edited_after_it_started_is_not_taken_for_its_file(enter, instance_file):
    enter({"script.py": f"{HEAD} return range(40), [1 - 1] * 78"})
    bench = partial(coco.bench, instance_file, out="out", **ONCE)
    running = runpy.run_path("script.py", run_name="__main__")["mine"]
    write({"script.py": f"{HEAD} return range(40), [1 * 0] * 78 + []"})
    assert bench(algorithms=running) == bench(algorithms=running)
    with pytest.raises(coco.InputError, match=r"the code of mine cannot be compared.*--accept"):
        bench(algorithms=runpy.run_path("script.py", run_name="__main__")["mine"])


PROGRAM = {
    "run.sh": '#!/bin/sh\nHERE=$(dirname "$0")\nNAME=other\npython "$HERE/src/inner.py" > out.ini',
    "src/inner.py": "import tools\nopen('params.yaml')\nopen('last_params.json', 'w')",
    "src/tools.py": "",
    "other.R": "",
    "plots.py": "",
    "classes/Main.class": "Helper",
    "classes/Helper.class": "",
    **dict.fromkeys(["params.yaml", "last_params.json", "tuned.json", "out.ini", "a.log"], ""),
}


@pytest.mark.parametrize(
    ("command", "files"),
    [
        ("sh run.sh", "run.sh inner.py tools.py params.yaml other.R"),
        ("python src/inner.py --from=tuned.json a.log", "inner.py tools.py params.yaml tuned.json"),
        ("sh -c 'python -m src.tools {instance} >> tuned.json'", "tools.py"),
        ("java -cp classes Main", "Main.class Helper.class"),
    ],
)
def test_a_program_is_its_words_and_the_files_that_they_lead_to(command, files, enter):
    enter(PROGRAM)
    parts = command_parts(shlex.split(command))
    assert parts.keys() == {"the command", *(f"the file {name}" for name in files.split())}
    enter({name: f"{text}\npass" for name, text in PROGRAM.items()})
    assert differing(parts, command_parts(shlex.split(command))) == parts.keys() - {"the command"}


def test_a_program_may_move_with_its_files(enter):
    found = []
    for _ in range(2):
        enter(PROGRAM)
        found.append(command_parts([sys.executable, *map(str, Path.cwd().glob("src/inner.py"))]))
    assert found[0] == found[1] and found[0]["the command"] == "python inner.py"


def test_the_user_decides_what_else_counts_and_what_does_not(enter, cli, instance_file):
    enter({"solver.py": f"LOUD = 1\n{HEAD} return range(40), [0] * 78", "data/a.txt": "1"})
    bench = partial(
        cli, "bench", instance_file, "--algorithm=m=solver.py:mine", "--out=o", "--seeds=1"
    )
    assert bench("--depends-on=m=data")[0] == 0
    write({"solver.py": Path("solver.py").read_text(), "data/b.txt": ""}, ("LOUD = 1", "LOUD = 0"))
    status, _, errors = bench("--depends-on=m=data")
    assert status == 2 and "the global LOUD has changed; the dependency data has changed" in errors
    assert bench("--depends-on=m=data", "--ignore=m=LOUD", "--ignore=m=data/b.txt")[0] == 0
    assert "changes of LOUD, b.txt were ignored" in " ".join(coco.report("o").split())
    assert "which does not exist" in bench("--depends-on=m=absent")[2]
    assert "'x' is not among this bench's labels" in bench("--ignore=x=a")[2]


def test_a_file_that_first_appears_while_a_program_runs_is_its_output(enter, instance_file):
    enter({"run.py": "import sys; open(sys.argv[1], 'a').write('a'); print([*range(40)], [])"})
    command = template(sys.executable) + " run.py trace.txt {instance}"
    options = {"algorithms": [], "commands": {"p": command}, "out": "o"}
    for seeds in (2, 4):
        runs = coco.bench(instance_file, **options, **ONCE | {"seeds": seeds})
    assert len({run.identity for run in runs}) == 1 and not any(run.error for run in runs)


@pytest.mark.filterwarnings("ignore:.* failed")
@pytest.mark.parametrize("edited", ["early.py", "late.py", "data.txt"])
def test_an_edit_during_a_bench_is_never_stored(edited, enter, instance_file):
    lines = [
        f"import early\nfrom pathlib import Path\n{HEAD}",
        f"if seed == 2: Path('{edited}').write_text('RATE = 2')",
    ]
    source = "\n    ".join([*lines, "import late", "return range(40), [0] * 78"])
    enter({"solver.py": source} | dict.fromkeys(["early.py", "late.py", "data.txt"], "RATE = 1"))
    options = ONCE | {"seeds": 3, "jobs": 1, "depends_on": {"mine": "data.txt"}}
    runs = coco.bench(instance_file, algorithms="solver.py:mine", out="o", **options)
    assert [bool(run.error) for run in runs] == [False, edited != "early.py", True]
    assert f"{edited}" in runs[2].error and "no longer what it was" in runs[2].error


def test_a_sweep_is_refused_and_may_be_redone_or_accepted(instance_file, tmp_path):
    def bench(count, **options):
        solver = {"mine": partial(take_first, count=count)}
        return coco.bench(instance_file, algorithms=solver, out=tmp_path / "out", **ONCE | options)

    (first,) = bench(0)
    with pytest.raises(coco.InputError, match=r"count was 0, and is now 1.*--redo mine"):
        bench(1)
    with pytest.warns(UserWarning, match="the old runs of mine are now in .*replaced"):
        (second,) = bench(1, redo="mine")
    assert second.gain != first.gain and second.identity != first.identity
    assert bench(2, accept="mine") == [second]
    assert "accepted as harmless" in coco.report(tmp_path / "out")


def test_a_moved_project_resumes_in_a_new_process_until_its_helper_changes(instance_file, tmp_path):
    def bench(folder):
        command = [sys.executable, "main.py"]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stderr

    (home := tmp_path / "home").mkdir()
    (home / "helpers.py").write_text("def plan(items): return [0] * items")
    (home / "main.py").write_text(
        "import multiprocessing, time, coco, helpers\n"
        "def city(k): return k\n"
        "def mine(instance, *, time_limit, seed):\n"
        "    for method in multiprocessing.get_all_start_methods():\n"
        "        with multiprocessing.get_context(method).Pool(1) as pool:\n"
        "            tour = pool.map(city, range(40))\n"
        "    return tour, helpers.plan(len(instance.profits))\n"
        "if __name__ == '__main__':\n"
        f"    coco.bench({str(instance_file)!r}, algorithms=mine, seeds=1, time_limit=9, out='o')\n"
    )
    assert "failed" not in bench(home)
    moved = shutil.move(home, tmp_path / "moved")
    before = finished(moved / "o")
    assert bench(moved) == "" and finished(moved / "o") == before and len(before) == 1
    (moved / "helpers.py").write_text("def plan(items): return [1] + [0] * (items - 1)")
    assert "the code of plan has changed" in bench(moved)


@needs_a_shell
def test_a_rebuilt_program_is_refused(instance_file, tmp_path):
    (program := tmp_path / "solver").write_text(f"#!/bin/sh\necho '{[*range(40)]}'; echo '[]'")
    program.chmod(0o755)
    options = {"algorithms": [], "commands": {"p": f"{program} {{instance}}"}}
    bench = partial(coco.bench, instance_file, out=tmp_path / "out", **ONCE | options)
    assert bench()[0].gain == bench()[0].gain < 0
    program.write_text(program.read_text().replace("1, 2,", "2, 1,"))
    with pytest.raises(coco.InputError, match="the file solver has changed"):
        bench()


def test_rows_and_the_report_say_what_made_them(instance_file, tmp_path):
    algorithms = {"long": "s5:time_limit=0.06", "short": "s5"}
    runs = coco.bench(instance_file, algorithms=algorithms, seeds=1, time_limit=0.03, out=tmp_path)
    assert [run.time_limit for run in runs] == [0.06, 0.03] and runs[0].identity != runs[1].identity
    assert runs[0].version == coco.__version__ and runs[0].date[:2] == "20"
    assert np.__version__ in runs[0].libraries and "Python 3." in runs[0].libraries
    assert (
        "0.06 s" in (text := " ".join(coco.report(runs).split())) and "The budgets differ" in text
    )
    other = coco.Run(**vars(runs[0]) | {"seed": 2, "machine": "other", "version": "0.1.0"})
    assert "long mixes versions and machines" in coco.report([*runs, other])
