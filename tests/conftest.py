import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from clusters import Cluster

import coco
from coco._version import commit
from coco.cli import main
from coco.tours import lkh

SHARED = Path(__file__).resolve().parents[2] / "shared"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads slow every child's start


@pytest.fixture(scope="session", autouse=True)
def ordinary_signals():
    """nohup and background jobs ignore signals, and children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="skip tests that start another process")


def pytest_configure(config):
    if config.getoption("quick"):
        commit()  # which asks git, once
        sys.modules["elkai"] = None  # LKH runs in a process, so our own tours stand in


@pytest.fixture(scope="session", autouse=True)
def no_processes_if_quick(pytestconfig):
    def skip(event, _):
        if event in ("subprocess.Popen", "os.fork"):
            pytest.skip("starts another process")

    if pytestconfig.getoption("quick"):
        sys.addaudithook(skip)


def pytest_runtest_setup(item):
    if item.get_closest_marker("needs_elkai") and not lkh.is_installed():
        pytest.skip("needs elkai")


def pytest_collection_modifyitems(items):
    if not lkh.is_installed():
        for item in items:
            item.add_marker(pytest.mark.filterwarnings("ignore:elkai is not installed"))


@pytest.fixture
def fake_elkai(tmp_path, monkeypatch):
    """Installs a module of that name, with the given source."""

    def install(source):
        (tmp_path / "fake").mkdir()
        (tmp_path / "fake/elkai.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path / "fake")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "fake"), prepend=os.pathsep)

    return install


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


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)
