"""Other people's functions and programs in an experiment."""

import dataclasses
import os
import platform
import re
import shutil
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from cases import COCO, finished, is_alive, program, start, table_of, template, wait_until

import coco

SOLVERS = Path(__file__).with_name("solvers_of_others.py")
PROGRAM = template(sys.executable, SOLVERS) + " {instance} {seconds} {seed} {output}"
HUNG = 2 if sys.platform == "linux" and platform.machine() == "x86_64" else 20  # emulation is slow
FIVE = ["--seeds", 1, "--time-limit", 0.2, "--kill-after", HUNG, "--command", f"program={PROGRAM}"]
FIVE += [
    f"--algorithm={name}"
    for name in ("auto", *(f"{SOLVERS}:{f}" for f in ("fair", "cheats", "hangs")))
]
ONCE = {"seeds": 1, "time_limit": 0.2, "jobs": 2}


@pytest.fixture
def orphans(tmp_path, monkeypatch):
    (folder := tmp_path / "orphans").mkdir()
    monkeypatch.setenv("ORPHANS", str(folder))
    pids = lambda: [int(path.name) for path in folder.iterdir()]  # noqa: E731
    return lambda: [
        pid for pid in pids() if psutil.pid_exists(pid) and is_alive(psutil.Process(pid))
    ]


def assert_two_of_five_failed(out, instance_file):
    rows = {row["algorithm"]: row for row in table_of(out)}
    assert "over the capacity" in rows.pop("cheats")["error"]
    assert f"hung, and was killed after {HUNG} s" in rows.pop("hangs")["error"]
    assert rows.keys() == {"auto", "fair", "program"}
    for label, row in rows.items():
        solution = out / "runs" / row["instance"] / f"{label}-1.sol"
        assert float(row["gain"]) == coco.evaluate(instance_file, solution).gain
    assert rows["fair"]["gain"] == rows["program"]["gain"]


def test_five_solvers_resume_after_kill_9_on_a_file_with_an_odd_name(
    orphans, cli, instance_file, tmp_path
):
    odd = shutil.copy(instance_file, tmp_path / "a b; $(touch x) {seed} 'c.ttp")
    arguments = ["bench", odd, *FIVE, "--jobs", 2, "--out", out := tmp_path / "out"]
    with start(*COCO, *arguments) as process:
        wait_until(lambda: orphans() and finished(out))
        process.kill()
    wait_until(lambda: not orphans())
    kept = {path: when for path, when in finished(out).items() if "cheats" not in path.name}
    assert cli(*arguments)[0] == 1 and not orphans()
    assert finished(out).items() > kept.items()
    assert_two_of_five_failed(out, instance_file)


def test_five_solvers_on_two_dask_workers(orphans, cluster, instance_file):
    cluster.worker(), cluster.worker()
    assert cluster.bench(instance_file, *FIVE).wait() == 1 and not orphans()
    assert_two_of_five_failed(cluster.out, instance_file)


@pytest.mark.filterwarnings("ignore:.* on small (failed|overran)")
def test_each_kind_of_answer_and_failure(instance_file, tmp_path):
    def boasts(instance, *, time_limit, seed):
        return dataclasses.replace(coco.run(instance, time_limit=0.01), gain=1e9)

    def dawdles(instance, *, time_limit, seed):
        time.sleep(time_limit + 0.4)
        return coco.pack(instance, range(40))

    algorithms = {
        "boasts": boasts,
        "../late": dawdles,
        "raises": lambda instance, **_: 1 / 0,
        "dies": lambda instance, **_: os.abort(),
        "forgets": lambda instance, **_: None,
        "swaps": lambda instance, **_: ([0] * 78, range(40)),
        "ours": partial(coco.run, algorithm="s5", workers=1),
        "options": "s5:max_iterations=1,time_limit=60,workers=1",
    }
    commands = {"prints": program("print([*range(40)]); print([])"), "fails": program("1 / 0")}
    commands["mumbles"] = program("print('hello')")
    with pytest.warns(UserWarning, match="boasts on small: it claims a gain of 1000000000, not"):
        runs = coco.bench(
            instance_file, algorithms=algorithms, commands=commands, out=tmp_path / "out", **ONCE
        )
    runs = {run.algorithm: run for run in runs}
    assert runs["boasts"].gain < 1e6 and runs["prints"].gain < 0 and runs["ours"].gain
    assert runs["options"].iterations == 1 and not runs["options"].overrun
    assert runs["../late"].overrun and runs["../late"].runtime > 0.58
    assert re.match(r"ZeroDivisionError: division by zero \(.*, line \d+", runs["raises"].error)
    assert re.search("crashed.*(signal 6|exit status)", runs["dies"].error)
    assert "returned NoneType" in runs["forgets"].error
    assert "the order is (tour, plan)" in runs["swaps"].error
    assert "what it printed, line 1" in runs["mumbles"].error and "crashed" in runs["fails"].error
    assert "Overruns" in coco.report(tmp_path / "out")


def test_a_label_keeps_its_meaning(instance_file, tmp_path):
    bench = partial(coco.bench, instance_file, out=tmp_path / "out", **ONCE)
    source = Path(shutil.copy(SOLVERS, tmp_path / "mine.py"))
    bench(algorithms=["a=s5", f"{source}:fair"])
    with pytest.raises(coco.InputError, match="the algorithm was s5, and is now coco"):
        bench(algorithms={"a": "coco"})
    source.write_text(source.read_text().replace("start_tour()", "start_tour(1)"))
    with pytest.raises(coco.InputError, match="the code of fair has changed"):
        bench(algorithms=f"{source}:fair")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--algorithm", "a=auto", "--algorithm", "a=s5"], "two solvers have the label"),
        (["--algorithm", "auto:speed=9"], "unknown option 'speed'"),
        (["--algorithm", "a=absent.py:f"], "absent.py: No such file"),
        (["--command", "echo {instance}"], "LABEL=TEMPLATE"),
        (["--command", "a=echo {instanse}"], "did you mean {instance}"),
        (["--command", "a=echo {instance} > {output}"], "without a shell"),
        (["--command", "a=./absent {instance}"], "not a program"),
        (
            ["--command", f"a={template(sys.executable)} {{instance}}", "--max-iterations", 1],
            "needs a time limit",
        ),
    ],
)
def test_a_bad_solver_is_refused_before_any_run(arguments, cause, cli, instance_file, tmp_path):
    status, _, errors = cli("bench", instance_file, "--out", tmp_path / "out", *arguments)
    assert status == 2 and cause in errors and not (tmp_path / "out").exists()
