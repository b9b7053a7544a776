from collections.abc import Sequence
from typing import final

from coco._core import Route
from coco.annealing._linked_tour import Judge, LinkedTour

@final
class GlobalJudge(Judge):
    def __init__(self, linked: LinkedTour, route: Route, least_displaced: int = 0) -> None: ...
    def assess(self, segments: Sequence[tuple[int, int, bool]]) -> float: ...
