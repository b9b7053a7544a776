from typing import final

from coco._core import Route, Trends

@final
class ReversalBounds:
    def __init__(self, route: Route, trends: Trends, repack: bool) -> None: ...
