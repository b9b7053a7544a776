from typing import final

from coco.orienteering._route_judge import RouteJudge
from coco.support.arrays import Bools
from coco.tours.candidates import Candidates

@final
class Detours:
    def __init__(self, judge: RouteJudge, candidates: Candidates) -> None: ...
    def path(self, start: int, goal: int, taken: Bools) -> list[int] | None: ...
