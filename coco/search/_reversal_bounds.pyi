from coco._core import Route, Trends

class ReversalBounds:
    def __init__(self, route: Route, trends: Trends, repack: bool) -> None: ...
