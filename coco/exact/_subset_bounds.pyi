from typing import final

from coco._core import Problem

@final
class SubsetBounds:
    def __init__(self, problem: Problem, levels: int) -> None: ...
