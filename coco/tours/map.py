"""What the workers of one run share about the cities."""

import threading

from coco._control import Stop
from coco._core import Problem
from coco.tally import Tally
from coco.tours import lkh
from coco.tours.candidates import Candidates, delaunay_seconds, find_candidates

DELAUNAY_SHARE = 0.02  # of the time limit: if it would take more, quadrant neighbours stand in
STAND_IN = "start tours come from our own Lin-Kernighan, and can be weaker than LKH's"


class Map:
    def __init__(self, problem: Problem, stop: Stop, tally: Tally) -> None:
        self.problem, self.stop, self.tally = problem, stop, tally
        self.has_lkh = lkh.is_installed()
        if not self.has_lkh:
            tally.warn("elkai", f"elkai is not installed, so {STAND_IN}")
        self._is_hurried = delaunay_seconds(problem.cities) > DELAUNAY_SHARE * stop.seconds_left
        self._seen: set[bytes] = set()
        self._links: list[lkh.Lkh] = []
        self._candidates: dict[tuple[int, bool], Candidates] = {}
        self._lock, self._candidate_lock = threading.Lock(), threading.Lock()

    def candidates(self, nearest: int = 0, *, quickly: bool = False) -> Candidates:
        key = nearest, quickly or self._is_hurried
        with self._candidate_lock:
            if key not in self._candidates:
                self._candidates[key] = find_candidates(self.problem, nearest, quickly=key[1])
            return self._candidates[key]

    def link_to_lkh(self) -> lkh.Lkh:
        self._links.append(link := lkh.Lkh(self.problem.point))
        return link

    def note_tour(self, fingerprint: bytes) -> None:
        with self._lock:
            is_new = fingerprint not in self._seen
            self.tally.count(start_tours=1, distinct_start_tours=int(is_new))
            self._seen.add(fingerprint)

    def note_failure(self, error: lkh.LkhError) -> None:
        self.has_lkh = False
        if not self.stop.due:
            self.tally.warn("elkai", f"elkai gave no tour ({error}), so {STAND_IN}")

    def close(self) -> None:
        for link in self._links:
            link.close()
