from typing import final

from coco._core import Problem
from coco.orienteering._linked_route import LinkedRoute
from coco.orienteering._route_judge import RouteJudge
from coco.support._control import Random, Stop
from coco.tours.candidates import Candidates

@final
class RouteAnnealer:
    stop: Stop
    linked: LinkedRoute
    judge: RouteJudge
    proposed: int
    def __init__(
        self,
        problem: Problem,
        end: int,
        table: object,
        random: Random,
        stop: Stop,
        roads: Candidates | None = None,
    ) -> None: ...
    def grow(self, time_price: float, load_price: float) -> None: ...
    def anneal(self, work: float, temperature: float, is_exact: bool) -> None: ...
