from collections.abc import Sequence

from coco.annealing._track import Judge, Track

class LocalJudge(Judge):
    def __init__(self, track: Track) -> None: ...
    def assess(
        self, segments: Sequence[tuple[int, int, bool]], by_carrying: bool, apply: bool = False
    ) -> float: ...
