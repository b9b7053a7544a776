import subprocess
import sys
from pathlib import Path

import pytest
from cases import finished

import coco

EXPECTED = {
    "solve_a_file.py": "300 cities",
    "from_arrays.py": "optimal: True",
    "genetic_algorithm.py": "Wilcoxon p",
    "tuning.py": "on fresh seeds",
    "real_stops.py": "within seven hours",
    "with_pymoo.py": "nsga2",
    "experiment.py": "Relative deviation index",
}


EXAMPLES = Path(__file__).parents[1] / "examples"
REPRODUCTION = EXAMPLES / "reproduce_paper.py"


@pytest.mark.parametrize(
    "script", sorted({*EXAMPLES.glob("*.py")} - {REPRODUCTION}), ids=lambda p: p.name
)
def test_example_runs(script, tmp_path):
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert EXPECTED[script.name] in printed and "Failed" not in printed


def test_the_paper_is_reproduced_in_its_layout_and_resumes(shared, tmp_path):
    command = [sys.executable, REPRODUCTION, "--maps", shared / "instances/maps", "--only", "eil76"]
    command += ["--time-limit", "0.1", "--seeds", "1"]
    subprocess.run(command, cwd=tmp_path, check=True)
    before = finished(runs := tmp_path / "paper/runs")
    subprocess.run([*command, "--table-4", "--restarts", "2"], cwd=tmp_path, check=True)
    assert len(before) == 21 and finished(runs) == before
    text = (tmp_path / "paper/tables.md").read_text()
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if "| eil76" in line]
    assert [len(row) for row in rows] == [13, 13, 13, 14] and text.count("| Average") == 3
    gains = {
        run.algorithm: run.gain
        for run in coco.read_runs(runs)
        if "similar" in run.instance and run.algorithm in ("matls", "s5", "cs2sa", "coco")
    }
    low, high = min(gains.values()), max(gains.values())
    assert rows[2][6] == f"{100 * (gains['s5'] - low) / (high - low):.1f} (95.7)"
