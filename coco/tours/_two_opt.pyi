from coco._control import Stop
from coco._core import Problem
from coco.arrays import Ints
from coco.tours.candidates import Candidates

def shorten(problem: Problem, start_tour: Ints, candidates: Candidates, stop: Stop) -> Ints: ...
