from coco._control import Random, Stop
from coco._core import Problem
from coco.arrays import Ints
from coco.tours.candidates import Candidates

class LinKernighan:
    def __init__(self, problem: Problem, candidates: Candidates, random: Random) -> None: ...
    def improve(self, tour: Ints, kicks: int, stop: Stop) -> Ints: ...
