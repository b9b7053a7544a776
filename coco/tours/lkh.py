"""Lin-Kernighan tours from elkai.

elkai holds the GIL, ignores Ctrl-C and aborts on some inputs, so it runs in a child process.
"""

import json
import os
import subprocess
import tempfile
import threading
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from coco.support._control import Stop
from coco.support.arrays import Ints
from coco.support.background import POLL_SECONDS, Helper
from coco.support.processes import exit_message, start_script
from coco.tours.candidates import unit_square

# LKH adds 32-bit integers, so every map is scaled to this size.
MAP_SIZE = 1_000_000
# Up to 20,000 cities LKH builds a distance matrix: 400 MB at 13,509. Maps from PAD_FROM cities
# on get dummy cities, which take them past that size. It is faster, too.
PAD_FROM = 6_000
MATRIX_LIMIT = 20_000
EXIT_SECONDS = 1.0  # how long a child that closed its output gets to exit, and so give its status
CITIES_PER_CHILD = 300_000  # LKH leaks a little with each tour, so children are replaced


class LkhError(Exception):
    """LKH gave no tour."""


def is_installed() -> bool:
    try:
        return find_spec("elkai") is not None
    except (ImportError, ValueError):
        return False


def expected_seconds(cities: int) -> float:
    """Returns about how long LKH's quickest tour takes on a typical core."""
    return 0.1 + 1.5e-4 * (max(cities, MATRIX_LIMIT) if cities >= PAD_FROM else cities)


@dataclass(frozen=True)
class Effort:
    """LKH's settings for one tour."""

    ascent_period: int  # 0 skips the ascent, and takes plain quadrant neighbours
    move_depth: int
    trials: int
    construction: str = "GREEDY"
    extra_candidates: int = 4

    def parameters(self, seed: int) -> str:
        settings: dict[str, object] = {"RUNS": 1, "SEED": seed, "PRECISION": 10}
        settings |= {"MOVE_TYPE": self.move_depth, "MAX_TRIALS": self.trials}
        settings["INITIAL_TOUR_ALGORITHM"] = self.construction
        if self.ascent_period:
            settings["CANDIDATE_SET_TYPE"] = "DELAUNAY"
            settings["INITIAL_PERIOD"] = self.ascent_period
            settings["EXTRA_CANDIDATES"] = self.extra_candidates
        else:
            settings |= {"CANDIDATE_SET_TYPE": "QUADRANT", "MAX_CANDIDATES": 8, "SUBGRADIENT": "NO"}
        settings["PROBLEM_FILE"] = ":stdin:"
        return "".join(f"{key} = {value}\n" for key, value in settings.items())


class Lkh:
    """One map's link to a child process. One thread calls `tour`; any thread may `close`."""

    def __init__(self, coordinates: ArrayLike) -> None:
        self._coordinates = np.asarray(coordinates)
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._is_closed = False
        self._cities_served = self._owner = 0

    def tour(self, effort: Effort, random: np.random.Generator, blur: float, stop: Stop) -> Ints:
        """Returns a tour in any rotation, or raises `TimeoutError` when `stop` comes due.

        `blur` first moves each city by that share of their spacing.
        """
        cities = len(self._coordinates)
        seed = int(random.integers(1, 2**31 - 1))
        problem = self._problem_text(random, blur)
        answer = self._ask(json.dumps([effort.parameters(seed), problem]).encode() + b"\n", stop)
        tour = np.array(json.loads(answer), np.intp) - 1
        tour = tour[tour < cities]
        if not np.array_equal(np.sort(tour), np.arange(cities)):
            raise LkhError("its tour does not visit every city once")
        self._cities_served += cities
        if self._cities_served > CITIES_PER_CHILD:
            self.rest()
        return tour

    def rest(self) -> None:
        """Ends the child, which frees its memory. The next tour starts another."""
        with self._lock:
            child, self._child, self._cities_served = self._child, None, 0
            if child and self._owner == os.getpid():
                child.kill()
                child.wait()
                self._helper.submit(partial(_clear_away, child, self._errors))
                self._helper.dismiss()

    def close(self) -> None:
        self._is_closed = True
        self.rest()

    def _problem_text(self, random: np.random.Generator, blur: float) -> str:
        points = MAP_SIZE * unit_square(self._coordinates)
        if blur:
            points += random.normal(0, blur * MAP_SIZE / np.sqrt(len(points)), points.shape)
        if PAD_FROM <= len(points) <= MATRIX_LIMIT:
            # A hairpin that points away from the easternmost city is one short detour.
            step, side = np.divmod(np.arange(MATRIX_LIMIT + 1 - len(points)), 2)
            hairpin = points[points[:, 0].argmax()] + 2 * np.column_stack([step + 1, side])
            points = np.vstack([points, hairpin])
        rows = "".join(f"{k} {x:.3f} {y:.3f}\n" for k, (x, y) in enumerate(points.tolist(), 1))
        header = f"TYPE : TSP\nDIMENSION : {len(points)}\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        return f"{header}NODE_COORD_SECTION\n{rows}"

    def _ask(self, request: bytes, stop: Stop) -> bytes:
        with self._lock:
            if self._is_closed:
                raise LkhError("it was stopped")
            if self._child is None or self._owner != os.getpid():  # a fork needs its own child
                self._start()
            child, helper = self._child, self._helper
            assert child
            reply = helper.submit(lambda: _converse(child, request))
        try:
            while not wait([reply], min(POLL_SECONDS, stop.seconds_left)).done:
                if stop.due:
                    raise TimeoutError
        except BaseException:  # its late answer must not be taken for the next request's
            self.rest()
            raise
        if (answer := reply.result()).endswith(b"\n"):
            return answer
        with self._lock:
            child.kill()
            child.wait()
            cause = "it was stopped" if self._is_closed else exit_message(child, self._errors)
        raise LkhError(cause)

    def _start(self) -> None:
        """One thread starts the child and talks to it, since the child may stall at any point."""
        self._helper, self._owner = Helper(), os.getpid()
        script = Path(__file__).with_name("lkh_child.py")
        try:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (lives with the child)
            self._child = self._helper.submit(lambda: start_script(script, self._errors)).result()
        except OSError as error:
            self._helper.dismiss()
            raise LkhError(f"it could not be started: {error}") from None


def _converse(child: subprocess.Popen[bytes], request: bytes) -> bytes:
    """Sends a request, and returns the reply's line, or less if the child ends."""
    assert child.stdin and child.stdout
    with suppress(OSError):
        child.stdin.write(request)
        child.stdin.flush()
    if not (answer := child.stdout.readline()).endswith(b"\n"):
        with suppress(subprocess.TimeoutExpired):
            child.wait(EXIT_SECONDS)
    return answer


def _clear_away(child: subprocess.Popen[bytes], errors: IO[bytes]) -> None:
    with suppress(OSError), errors, child:
        pass  # leaving closes the files
