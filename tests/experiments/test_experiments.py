import csv
import io
import json
import re
import shutil
import signal
import sys
from contextlib import ExitStack

import psutil
import pytest
from cases import COCO, is_alive, start, wait_until
from scipy import stats

import coco
from coco.experiments.store import Folder, Run
from coco.reports.statistics import rdi

QUICK = {"algorithms": ["s5", "coco"], "seeds": 2, "max_iterations": 1, "jobs": 2}


def table_of(folder):
    with (folder / "runs.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/*.json")}


def test_each_run_has_a_row_a_solution_and_a_history(instance_file, tmp_path):
    out, instance = tmp_path / "out", coco.read(instance_file)
    runs = coco.bench(tmp_path, out=out, **QUICK)
    assert [(run.algorithm, run.seed) for run in runs] == [
        ("coco", 1),
        ("coco", 2),
        ("s5", 1),
        ("s5", 2),
    ]
    for run, row in zip(runs, table_of(out), strict=True):
        saved = coco.read_solution(out / f"runs/small/{run.algorithm}-{run.seed}.sol", instance)
        alone = coco.run(instance, algorithm=run.algorithm, seed=run.seed, max_iterations=1)
        assert saved == alone.solution
        assert float(row["gain"]) == run.history[-1][1] == alone.gain
        assert (row["version"], row["format"]) == (coco.__version__, "1") and row["machine"]


def test_an_experiment_grows_but_does_not_mix_settings(instance_file, tmp_path):
    out = tmp_path / "out"
    coco.bench(instance_file, out=out, **QUICK | {"seeds": 1})
    before = finished(out)
    assert len(coco.bench(instance_file, out=out, **QUICK)) == 4
    assert finished(out).items() > before.items()
    with pytest.raises(coco.InputError, match="max_iterations 1, not 2"):
        coco.bench(instance_file, out=out, **QUICK | {"max_iterations": 2})
    coco.write_instance(coco.generate(9), instance_file)
    with pytest.raises(coco.InputError, match="a different file"):
        coco.bench(instance_file, out=out, **QUICK)


def test_two_files_cannot_share_a_name(instance_file, tmp_path):
    shutil.copy(instance_file, tmp_path / "small.ttp.gz")
    with pytest.raises(coco.InputError, match="both be called small"):
        coco.bench(tmp_path, out=tmp_path / "out")


def test_a_failed_run_stops_no_other_and_is_tried_again(cli, instance_file, tmp_path):
    broken, out = tmp_path / "broken.ttp", tmp_path / "out"
    broken.write_text("nonsense")
    arguments = ["bench", broken, instance_file, "--seeds", 1, "--time-limit", 0.1, "--out", out]
    status, _, errors = cli(*arguments)
    assert status == 1 and "broken.ttp, line 1" in errors and "left" in errors
    assert [bool(row["gain"]) for row in table_of(out)] == [False, True]
    assert "Failed runs" in coco.report(out)
    shutil.copy(instance_file, broken)
    assert cli(*arguments)[0] == 0
    assert [row["error"] for row in table_of(out)] == ["", ""]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_bench_resumes_with_exactly_one_row_per_run(number, cli, instance_file, tmp_path):
    out = tmp_path / "out"
    arguments = [
        "bench",
        instance_file,
        "--seeds",
        8,
        "--time-limit",
        0.3,
        "--jobs",
        2,
        "--out",
        out,
    ]
    with start(*COCO, *arguments) as process:
        wait_until(lambda: len(finished(out)) >= 2)
        process.send_signal(signal.SIGSTOP)
        assert "another bench is running" in cli(*arguments)[2]
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        process.send_signal(signal.SIGCONT)
        process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, children)))
    before = finished(out)
    assert len(before) < 8 and cli(*arguments)[0] == 0
    assert finished(out).items() > before.items()
    assert [(row["seed"], row["error"]) for row in table_of(out)] == [
        (str(k), "") for k in range(1, 9)
    ]


def test_a_cluster_finishes_the_runs_of_a_killed_worker(instance_file, tmp_path):
    dask, out, card = [sys.executable, "-m", "dask"], tmp_path / "out", tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack, (tmp_path / "log").open("w") as log:

        def launch(*command):
            process = stack.enter_context(start(*command, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        launch(*dask, "scheduler", *loopback, "--port", 0, "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [
            launch(*dask, "worker", address, *loopback, "--nthreads", 1, "--no-nanny") for _ in "ab"
        ]
        arguments = ["--seeds", 6, "--time-limit", 0.7, "--scheduler", address, "--out", out]
        bench = launch(*COCO, "bench", instance_file, *arguments)
        wait_until(lambda: finished(out))
        job = wait_until(psutil.Process(workers[0].pid).children)
        workers[0].kill()
        assert bench.wait(timeout=120) == 0
        assert not any(map(is_alive, job))
    assert [(row["seed"], row["error"]) for row in table_of(out)] == [
        (str(k), "") for k in range(1, 7)
    ]


def experiment(folder, gains, **details):
    """A folder with these gains, by (instance, algorithm)."""
    store = Folder(folder)
    with store.opened({"time_limit": 1}, {}):
        for (instance, algorithm), sample in gains.items():
            for seed, gain in enumerate(sample, 1):
                store.save(
                    Run(instance, algorithm, seed, "1", "m", float(gain), 1.0, **details), ""
                )
    return list(csv.DictReader(io.StringIO(coco.report(folder, format="csv"))))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format": 2}, "newer than this release"), ({"gain": "x"}, "gain is missing")],
)
def test_an_unreadable_run_is_named(tmp_path, change, cause):
    experiment(tmp_path, {("i", "a"): [1]})
    path = tmp_path / "runs/i/a-1.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(coco.InputError, match=f"a-1.json: .*{cause}"):
        coco.report(tmp_path)


def test_the_figures_of_a_report(tmp_path):
    samples = {"coco": [4100, 4109, 4103], "s5": [4000, 4020, 4010], "x": [3909, 3950, 4005]}
    counts = {"ascents": 2, "reversals": 5, "reversed_cities": 95}
    counts |= {"start_tours": 4, "distinct_start_tours": 3}
    name = "eil76_n75_bounded-strongly-corr_01"
    gains = {(name, algorithm): sample for algorithm, sample in samples.items()}
    best, second, _ = experiment(tmp_path, gains, cities=76, statistics=counts)
    expected = {
        "mean": 4104,
        "best": 4109,
        "deviation": 21**0.5,
        "rdi": 97.5,
        "anova_p": stats.f_oneway(*samples.values()).pvalue,
        "t_test_p": stats.ttest_ind(samples["coco"], samples["s5"], equal_var=False).pvalue,
        "reversals": 2.5,
        "reversal_length": 25,
        "distinct_start_tours": 75,
        "gap_to_record": -500 / 4109,
    }
    assert {key: float(best[key]) for key in expected} == pytest.approx(expected)
    assert (best["significant"], second["significant"]) == ("True", "False")
    assert best["record_source"] == "Namazi 2019"
    for form, marked in (
        ("text", "*97.5"),
        ("markdown", r"\* **97.5**"),
        ("latex", r"$^\star$\textbf{97.5}"),
    ):
        assert marked in coco.report(tmp_path, format=form)


def test_equal_results_divide_nothing_by_zero(tmp_path, recwarn):
    gains = {(instance, algorithm): [0, 0] for instance in "ij" for algorithm in "ab"}
    rows = experiment(tmp_path, gains | {("k", "a"): [2, 2], ("k", "b"): [1, 1], ("l", "a"): [5]})
    assert [float(row["rdi"]) for row in rows] == [100] * 5 + [0, 100]
    assert [row["significant"] == "True" for row in rows] == [False] * 4 + [True, False, False]
    assert "nan" not in coco.report(tmp_path) and not recwarn.list


def test_names_stay_text(tmp_path):
    name = "=A1_b&c|*d*%<e>\\f\n"
    (row,) = experiment(tmp_path, {(name, "a"): [-1]})
    assert (row["instance"], row["mean"]) == ("'" + name, "-1.0")
    assert r"=A1\_b\&c\|\*d\*%\<e\>\\f\\n |" in coco.report(tmp_path, format="markdown")
    latex = r"=A1\_b\&c\textbar{}{*}d{*}\%\textless{}e\textgreater{}\textbackslash{}f"
    assert latex in coco.report(tmp_path, format="latex")


def test_rdi_reproduces_table_3_of_the_paper(shared):
    paper = (shared / "paper/coco.tex").read_text()

    def last_rows(text):
        rows = re.findall(r"^[a-zA-Z]+\d+ *&(.*)", text, re.MULTILINE)[-20:]
        return [[float(number) for number in re.findall(r"[\d.]+", row)] for row in rows]

    printed = last_rows(paper[: paper.index("In the fourth set of experiments")])
    compared = 0
    for column, category in enumerate("ABC"):
        appendix = last_rows(paper[: paper.index(f"\\label{{tab:exp3cat{category}}}")])
        for (*means, lowest, highest), row in zip(appendix, printed, strict=True):
            for mean, value in zip(means, row[4 * column : 4 * column + 4], strict=True):
                rounding = 0.05 + 100 / (highest - lowest)  # one decimal there, whole gains here
                assert rdi(mean, lowest, highest) == pytest.approx(value, abs=rounding)
                compared += 1
    assert compared == 240
