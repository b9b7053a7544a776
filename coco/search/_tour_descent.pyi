from coco._core import Route
from coco.tours.candidates import Candidates

class TourDescent:
    work: int
    def __init__(self, route: Route, candidates: Candidates) -> None: ...
    def assess(
        self, early: tuple[int, int, bool], late: tuple[int, int, bool]
    ) -> tuple[float, float]: ...
