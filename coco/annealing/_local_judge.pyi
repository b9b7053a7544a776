from collections.abc import Sequence
from typing import final

from coco.annealing._linked_tour import Judge, LinkedTour

@final
class LocalJudge(Judge):
    def __init__(self, linked: LinkedTour) -> None: ...
    def assess(
        self, segments: Sequence[tuple[int, int, bool]], by_carrying: bool, apply: bool = False
    ) -> float: ...
