from typing import final

from coco._core import Problem
from coco.support._control import Random, Stop
from coco.support.arrays import Ints
from coco.tours.candidates import Candidates

@final
class LinKernighan:
    def __init__(self, problem: Problem, candidates: Candidates, random: Random) -> None: ...
    def improve(
        self,
        tour: Ints,
        kicks: int,
        stop: Stop,
        is_thorough: bool = False,
        region: Ints | None = None,
    ) -> Ints: ...
