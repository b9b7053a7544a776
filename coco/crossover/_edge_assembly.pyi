from typing import final

from coco._core import Problem
from coco.support._control import Random
from coco.support.arrays import Ints
from coco.tours.candidates import Candidates

@final
class EdgeAssembly:
    def __init__(self, problem: Problem, candidates: Candidates, random: Random) -> None: ...
    def combine(self, tour: Ints, variants: list[Ints]) -> Ints: ...
    def cross(self, tour_a: Ints, tour_b: Ints, share: float) -> Ints: ...
