from coco._control import Random, Stop
from coco._core import Problem
from coco.annealing._track import Track
from coco.arrays import Ints
from coco.packing._appraiser import Appraiser
from coco.tours.candidates import Candidates

class Annealer:
    appraiser: Appraiser
    track: Track
    best_value: float
    proposed: int
    def __init__(
        self, problem: Problem, candidates: Candidates, random: Random, stop: Stop
    ) -> None: ...
    def set_style(
        self, long_slack: float, long_heat: float, long_share: float, is_exact: bool
    ) -> None: ...
    def start(self, tour: Ints | None = None) -> None: ...
    def anneal(self, work: float, temperature: float) -> None: ...
    def best_tour(self) -> Ints: ...
    @property
    def work(self) -> int: ...
