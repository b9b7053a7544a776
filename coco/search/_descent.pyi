from coco._core import Route
from coco.support._control import Stop
from coco.tours.candidates import Candidates

class Descent:
    def __init__(self, route: Route, candidates: Candidates) -> None: ...
    def sweep(self, by_insertion: bool, stop: Stop) -> int: ...
