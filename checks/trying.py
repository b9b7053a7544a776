"""What the checks run on a build: the demo, seeded runs and the tests."""

import shlex
import subprocess
import sys
from pathlib import Path
from threading import Thread

from building import CHOSEN_TESTS, ROOT, run


class Build:
    """Another Python that has the package. `python` is the command that starts it."""

    def __init__(self, folder: Path, *python: object) -> None:
        self.folder, self.python = folder, [*map(str, python), "-P"]

    def call(self, *arguments: object, place: Path = ROOT) -> str:
        """Runs that Python, shows what it prints, and returns it. Wine needs pipes for that."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        words, lines = [*self.python, *map(str, arguments)], []
        child = subprocess.Popen(words, cwd=place, errors="replace", **pipes)
        child.stdin.close()

        def pass_on() -> None:
            for line in child.stdout:
                print(line, end="", flush=True)
                lines.append(line)

        (reader := Thread(target=pass_on, daemon=True)).start()
        child.wait()
        reader.join(5)  # a process that is left behind would keep the pipe open for ever
        if child.returncode:
            sys.exit(f"failed with status {child.returncode}: {' '.join(words)}")
        return "".join(lines)

    def demo(self) -> None:
        for command in (
            "generate --cities 1000 --output demo.ttp",
            "solve demo.ttp --time-limit 5 --output demo.sol",
            "check demo.ttp demo.sol",
        ):
            self.call("-m", "coco", *command.split(), place=self.folder)

    def compare_seeded_runs(self) -> None:
        """Ends the check unless that build finds the very solutions that our own does."""
        run(sys.executable, "checks/seeded_runs.py", ours := self.folder / "seeded.txt")
        if self.call("checks/seeded_runs.py").splitlines() != ours.read_text().splitlines():
            sys.exit(f"the seeded runs differ from those of the ordinary build, in {ours}")

    def test(self, *selections: str) -> None:
        """Runs pytest with the options of each selection, or else with the user's."""
        options = ["-q", "-rfE", "--numprocesses=2", "--dist=worksteal", "-pno:cacheprovider"]
        for selection in [CHOSEN_TESTS] if CHOSEN_TESTS else map(shlex.split, selections):
            self.call("-m", "pytest", *options, *selection)
