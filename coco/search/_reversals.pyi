from coco._control import Stop
from coco._core import Route
from coco.tours.candidates import Candidates

class Reversals:
    accepted: int
    reversed_cities: int
    def __init__(self, route: Route, candidates: Candidates, repack: bool) -> None: ...
    def ascend(self, stop: Stop, alpha: float) -> None: ...
    def assess(self, first: int, last: int) -> tuple[float, float]: ...
