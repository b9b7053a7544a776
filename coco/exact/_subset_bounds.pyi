from coco._core import Problem

class SubsetBounds:
    def __init__(self, problem: Problem, levels: int) -> None: ...
