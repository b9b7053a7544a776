from coco.annealing._track import Track
from coco.support._control import Random

def subtour_ends(keys: list[int], sides: list[int]) -> int: ...

class Chains:
    def __init__(self, track: Track, table: object, random: Random) -> None: ...
