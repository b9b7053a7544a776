import subprocess
import sys
from pathlib import Path

import pytest

EXPECTED = {
    "solve_a_file.py": "300 cities",
    "from_arrays.py": "optimal: True",
    "genetic_algorithm.py": "Wilcoxon p",
    "tuning.py": "on fresh seeds",
    "real_stops.py": "within seven hours",
    "with_pymoo.py": "nsga2",
    "experiment.py": "Relative deviation index",
}


@pytest.mark.parametrize(
    "script", sorted(Path(__file__).parents[1].glob("examples/*.py")), ids=lambda p: p.name
)
def test_example_runs(script, tmp_path):
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert EXPECTED[script.name] in printed and "Failed" not in printed
