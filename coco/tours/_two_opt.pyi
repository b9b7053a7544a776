from coco._core import Problem
from coco.support._control import Stop
from coco.support.arrays import Ints
from coco.tours.candidates import Candidates

def shorten(problem: Problem, start_tour: Ints, candidates: Candidates, stop: Stop) -> Ints: ...
