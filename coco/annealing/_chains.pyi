from typing import final

from coco.annealing._linked_tour import LinkedTour
from coco.support._control import Random

def subtour_ends(keys: list[int], sides: list[int]) -> int: ...

@final
class Chains:
    def __init__(self, linked: LinkedTour, table: object, random: Random) -> None: ...
