"""A label means one solver: a changed one is refused, and an unchanged one resumes."""

import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from cases import finished

import coco
from coco.experiments.function_identity import parts_of
from coco.experiments.program_identity import parts_of_command

ONCE = {"seeds": 1, "time_limit": 0.2, "jobs": 2}
SOURCE = """
import functools, numpy as np
RATE = 0.5
TABLE = np.arange(3)
def helper(x): return x + 1
@functools.cache
def cached(x): return x + 2
class Tool:
    size = 3
    def __init__(self, depth): self.depth = depth
    def __call__(self, x): return self.size * self.depth
def make(width):
    tool = Tool(4)
    def solver(instance, *, time_limit, seed, rounds=5, more=None):
        return helper(RATE) + cached(1) + TABLE[0] + tool(width)
    return solver
UNUSED = 1
mine = functools.partial(make(6), more={"a": [7]})
"""


def take_first(instance, *, time_limit, seed, count):
    return np.arange(len(instance.coordinates)), np.arange(len(instance.profits)) < count


def parts_after(tmp_path, old="", new="", name="solver.py"):
    (path := tmp_path / name).write_text(source := SOURCE.replace(old, new))
    exec(compile(source, str(path), "exec"), namespace := {"__name__": "__main__"})
    return parts_of(namespace["mine"], {})


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("0.5", "0.25", "the global RATE"),
        ("arange(3)", "arange(4)", "the global TABLE"),
        ("x + 1", "x - 1", "the code of helper"),
        ("x + 2", "x - 2", "the code of cached"),
        ("size = 3", "size = 9", "the attribute size of Tool"),
        ("Tool(4)", "Tool(5)", "the attribute depth of Tool"),
        ("size * self", "size + self", "the code of Tool.__call__"),
        ("make(6)", "make(7)", "the variable width of solver"),
        ("rounds=5", "rounds=6", "the default rounds of solver"),
        ("[7]", "[8]", "the argument more"),
    ],
)
def test_what_decides_a_functions_behaviour_is_part_of_it(old, new, part, tmp_path):
    assert parts_after(tmp_path)[part] != parts_after(tmp_path, old, new, "edited.py")[part]


@pytest.mark.parametrize(
    ("old", "new"),
    [("UNUSED = 1", "UNUSED = 2"), ("RATE = 0.5", "\n# a remark\nRATE = 0.5"), ("x + 1", "(x+1)")],
)
def test_remarks_layout_and_unused_code_are_not(old, new, tmp_path):
    assert parts_after(tmp_path) == parts_after(tmp_path, old, new, "moved.py")


def test_a_command_counts_its_program_and_what_that_reaches_wherever_they_lie(tmp_path):
    def parts(folder, **changes):
        files = {
            "run.sh": "#!/bin/sh\npython main.py",
            "main.py": "import tools",
            "tools.py": "a=1",
        }
        (tmp_path / folder).mkdir()
        for name, text in (files | {"log.txt": folder} | changes).items():
            (tmp_path / folder / name).write_text(text)
        return parts_of_command(["sh", str(tmp_path / folder / "run.sh"), "{instance}"])

    assert parts("here") == parts("there") != parts("edited", **{"tools.py": "a=2"})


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
        "    for method in ('fork', 'spawn'):\n"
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
    assert runs[0].version == "0.2.0" and runs[0].date[:2] == "20"
    assert np.__version__ in runs[0].libraries and "Python 3." in runs[0].libraries
    assert "0.06 s" in (text := coco.report(runs)) and "The budgets differ" in text
    other = coco.Run(**vars(runs[0]) | {"seed": 2, "machine": "other", "version": "0.1.0"})
    assert "long mixes versions and machines" in coco.report([*runs, other])
