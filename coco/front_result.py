"""What `front` returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coco.formats.front_files import paths_of, solution_bytes, values_text
from coco.solution import Solution
from coco.support.arrays import Bools, Floats, Ints
from coco.support.display import html_fields
from coco.support.files import PathLike, write_together
from coco.support.numerals import figure


@dataclass(frozen=True, eq=False)
class Point:
    """A solution with its objectives, at one bit per item. Points may share a tour."""

    time: float
    profit: float
    tour: Ints
    bits: NDArray[np.uint8]

    def plan(self, items: int) -> Bools:
        return np.unpackbits(self.bits, count=items).view(bool)


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The solutions that `front` found, by rising time and profit. None dominates another.

    Attributes:
        times: By solution.
        profits: By solution.
        hypervolume: The area that they dominate, up to `max_time` or else the slowest one's time.
        max_time: The one that was given, or None.
        runtime: Seconds.
        seed: The one that was given or drawn.
        workers: Threads.
        warnings: Those that the solver gave.
    """

    times: Floats
    profits: Floats
    hypervolume: float
    max_time: float | None
    _points: tuple[Point, ...]
    _item_numbers: Ints
    runtime: float = 0.0
    seed: int = 0
    workers: int = 0
    warnings: tuple[str, ...] = field(default=())

    @cached_property
    def solutions(self) -> list[Solution]:
        """Returns a `Solution` for each point."""
        numbers = self._item_numbers
        return [Solution(point.tour, point.plan(len(numbers)), numbers) for point in self._points]

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"<Front of {len(self)} solutions, hypervolume {figure(self.hypervolume)}>"

    def write(self, stem: PathLike) -> None:
        """Saves in the competition's format. A failure keeps the old files.

        Args:
            stem: STEM.x gets the solutions, and STEM.f their times and profits.
        """
        items = len(self._item_numbers)
        solutions = (solution_bytes(point.tour, point.plan(items)) for point in self._points)
        contents = solutions, [values_text(self.times, self.profits).encode()]
        write_together(dict(zip(paths_of(stem), contents, strict=False)))

    def summary(self) -> str:
        """Returns a few lines for people to read."""
        return "\n".join(f"{label:<12} {text}" for label, text in self._lines().items())

    def _repr_html_(self) -> str:
        return html_fields("Front", self._lines())

    def _lines(self) -> dict[str, str]:
        reference = self.times[-1] if self.max_time is None else self.max_time
        return {
            "solutions": str(len(self)),
            "times": f"{figure(self.times[0])} to {figure(self.times[-1])}",
            "profits": f"{figure(self.profits[0])} to {figure(self.profits[-1])}",
            "hypervolume": f"{figure(self.hypervolume)} up to the time {figure(reference)}",
            "run": f"{self.runtime:.2f} s, seed {self.seed}, workers {self.workers}",
        }
