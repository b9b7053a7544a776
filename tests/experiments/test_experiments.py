import errno
import shutil
from contextlib import suppress

import psutil
import pytest
from cases import (
    COCO,
    IS_WINDOWS,
    finished,
    is_alive,
    needs_links,
    start,
    start_interruptible,
    table_of,
    wait_until,
)

import coco

QUICK = {"algorithms": ["s5", "coco"], "seeds": 2, "max_iterations": 1, "jobs": 2}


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


def running_descendants(pid):
    """On Windows, a child stays suspended if its parent is killed in the act of creating it."""
    with suppress(psutil.Error, OSError):
        found = psutil.Process(pid).children(recursive=True)
        jobs = [one for one in found if any("job_" in word for word in one.cmdline())]
        return found if any(job.cpu_times().user > 0.1 for job in jobs) else []


@pytest.mark.parametrize("ending", ["kill", "terminate", "Ctrl-C"])
def test_a_killed_bench_resumes_with_exactly_one_row_per_run(ending, cli, instance_file, tmp_path):
    out, trigger = tmp_path / "out", tmp_path / "trigger"
    arguments = ["bench", instance_file, "--seeds=5", "--time-limit=0.3", "--jobs=1", "--out", out]
    with start_interruptible(*arguments, trigger=trigger) as process:
        wait_until(lambda: finished(out))
        children = wait_until(lambda: running_descendants(process.pid))
        trigger.touch() if ending == "Ctrl-C" else getattr(process, ending)()
        process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, children)))
    before = finished(out)
    assert len(before) < 5 and cli(*arguments)[0] == 0
    assert finished(out).items() > before.items()
    assert [(row["seed"], row["error"]) for row in table_of(out)] == [
        (str(k), "") for k in range(1, 6)
    ]


def test_a_second_bench_in_one_folder_is_refused(instance_file, tmp_path, cli):
    arguments = ["bench", instance_file, "--time-limit=3600", "--jobs=1", "--out", tmp_path / "out"]
    with start(*COCO, *arguments) as process:
        try:
            wait_until((tmp_path / "out/experiment.json").exists)
            assert "another bench is running" in cli(*arguments)[2]
        finally:
            process.kill()


def test_a_row_records_that_elkai_gave_no_tours(instance_file, tmp_path, fake_elkai):
    fake_elkai("raise ImportError('absent')")
    with pytest.warns(UserWarning, match="auto on small: elkai gave no tour"):
        (run,) = coco.bench(instance_file, out=tmp_path / "out", seeds=1, max_iterations=30)
    assert "weaker" in run.warning and table_of(tmp_path / "out")[0]["warning"] == run.warning


@needs_links
def test_links_are_followed_even_in_a_circle(instance_file, tmp_path):
    (folder := tmp_path / "links").mkdir()
    (folder / "up").symlink_to(tmp_path)
    runs = coco.bench(folder, out=tmp_path / "out", seeds=1, time_limit=0.05)
    assert [(run.instance, run.error) for run in runs] == [("small", "")]


def test_a_folder_that_cannot_be_locked_still_works(instance_file, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock._acquire" if IS_WINDOWS else "fcntl.flock", refuse)
    with pytest.warns(UserWarning, match="cannot lock"):
        (run,) = coco.bench(instance_file, out=tmp_path / "out", seeds=1, time_limit=0.05)
    assert run.gain
