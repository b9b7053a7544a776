from coco._control import Random
from coco.annealing._track import Track
from coco.tours.candidates import Candidates

class Proposals:
    def __init__(self, track: Track, candidates: Candidates, random: Random) -> None: ...
