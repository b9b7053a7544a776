"""The scripts in bench/ load, explain themselves, and are in its index."""

import re
import runpy
from pathlib import Path

import pytest

BENCH = Path(__file__).parents[1] / "bench"
SCRIPTS = sorted(path.name for path in BENCH.glob("*.py"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_has_a_help(name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [name, "--help"])
    with pytest.raises(SystemExit) as ending:
        runpy.run_path(str(BENCH / name), run_name="__main__")
    assert ending.value.code == 0 and capsys.readouterr().out.startswith("usage:")


def test_the_index_lists_each_script():
    index = (BENCH / "README.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+\.py)`", index, re.MULTILINE)) == SCRIPTS
