from coco._core import Problem
from coco.tours.candidates import Candidates

def slots_both_ways(
    distances: object, cities: object, room: float, a: int, b: int
) -> tuple[int, int]: ...
def neighbour_table(problem: Problem, candidates: Candidates) -> object: ...
