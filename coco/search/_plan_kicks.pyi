from typing import final

from coco._core import Route
from coco.support._control import Random, Stop
from coco.tours.candidates import Candidates

@final
class PlanKicks:
    work: int
    def __init__(
        self, route: Route, candidates: Candidates, random: Random, stop: Stop
    ) -> None: ...
    def improve(self, kicks: int, work: float = ...) -> None: ...
