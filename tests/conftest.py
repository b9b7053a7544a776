from pathlib import Path

import pytest

import coco
from coco.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The benchmark data. It is other people's, so it lives beside the project."""
    if not (SHARED / "instances").is_dir():
        pytest.skip("needs the benchmark data in ../shared")
    return SHARED


@pytest.fixture
def instance_file(tmp_path):
    path = tmp_path / "small.ttp"
    coco.write_instance(coco.generate(40, 2), path)
    return path


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and gives its status, output and errors."""

    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code
        return status, *capsys.readouterr()

    return call
