from typing_extensions import disjoint_base

from coco._core import Problem
from coco.support._control import Random

@disjoint_base
class AlternatingCycles:
    def __init__(self, problem: Problem, random: Random) -> None: ...
