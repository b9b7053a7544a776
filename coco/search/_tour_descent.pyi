from typing import final

from coco._core import Route
from coco.support._control import Stop
from coco.tours.candidates import Candidates

@final
class TourDescent:
    work: int
    def __init__(
        self, route: Route, candidates: Candidates, most_neighbours: int = 8, longest_shift: int = 3
    ) -> None: ...
    def improve(self, stop: Stop) -> None: ...
    def assess(
        self, early: tuple[int, int, bool], late: tuple[int, int, bool]
    ) -> tuple[float, float]: ...
