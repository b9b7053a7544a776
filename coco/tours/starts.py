"""Start tours for one worker: from LKH, or our own where LKH cannot or does not give one."""

import hashlib
import math
import threading
from dataclasses import replace

import numpy as np

from coco._control import Stop
from coco._core import Problem
from coco.arrays import Ints
from coco.tally import Tally
from coco.tours.candidates import Candidates, find_candidates
from coco.tours.lkh import PAD_FROM, Effort, Lkh, LkhError
from coco.tours.quick import greedy_tour, hilbert_tour

FEWEST_FOR_LKH = 8  # on fewer cities, random orders cover all tours soon enough
# Mostly quick tours, since many starts pay more than short ones on most maps.
EFFORTS = (
    Effort(ascent_period=0, move_depth=3, trials=1),
    Effort(ascent_period=30, move_depth=5, trials=1, extra_candidates=0),
    Effort(ascent_period=0, move_depth=3, trials=2),
    Effort(ascent_period=30, move_depth=3, trials=1),
    Effort(ascent_period=0, move_depth=3, trials=1),
)
CONSTRUCTIONS = ("GREEDY", "WALK", "NEAREST-NEIGHBOR", "QUICK-BORUVKA", "BORUVKA")
# When LKH repeats a tour, the map is blurred: by this share of the cities' spacing at first, twice
# as much at each repeat, and a little less after each new tour.
FIRST_BLUR = 0.01
BLUR_DECAY = 0.8
TRIES_FOR_A_NEW_TOUR = 8


class Map:
    """What the workers of one run share about the cities."""

    def __init__(self, problem: Problem, stop: Stop, tally: Tally) -> None:
        self.problem, self.stop = problem, stop
        self._seen: set[bytes] = set()
        self.lkh_has_failed = False
        self._tally = tally
        self._links: list[Lkh] = []
        self._candidates: dict[int, Candidates] = {}
        self._lock, self._candidate_lock = threading.Lock(), threading.Lock()

    def candidates(self, nearest: int = 0) -> Candidates:
        with self._candidate_lock:
            if nearest not in self._candidates:
                self._candidates[nearest] = find_candidates(self.problem.point, nearest)
            return self._candidates[nearest]

    def link_to_lkh(self) -> Lkh:
        self._links.append(Lkh(self.problem.point))
        return self._links[-1]

    def note_tour(self, fingerprint: bytes) -> None:
        with self._lock:
            is_new = fingerprint not in self._seen
            self._tally.count(start_tours=1, distinct_start_tours=int(is_new))
            self._seen.add(fingerprint)

    def note_failure(self, error: LkhError) -> None:
        with self._lock:
            if not self.lkh_has_failed and not self.stop.due:
                self._tally.warn(
                    "elkai", f"elkai gave no tour ({error}); using greedy tours, which are longer"
                )
            self.lkh_has_failed = True

    def close(self) -> None:
        for link in self._links:
            link.close()


class StartTours:
    """Use as a context, within one thread: leaving it ends the LKH child."""

    def __init__(self, shared: Map, random: np.random.Generator) -> None:
        self._map, self._random = shared, random
        self._lkh = shared.link_to_lkh()
        self._seen: set[bytes] = set()  # our own, as other threads' would depend on timing
        self._blur = 0.0

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self._lkh.rest()

    def next(self, patience: float = math.inf) -> Ints:
        """A tour from city 0 that this worker has not had, if possible.

        If LKH takes longer than `patience` seconds, a greedy tour stands in.
        """
        for _ in range(TRIES_FOR_A_NEW_TOUR):
            tour = self._make(patience)
            tour = np.roll(tour, -int(tour.argmin()))
            is_new = (fingerprint := _fingerprint(tour)) not in self._seen
            self._seen.add(fingerprint)
            if self._map.stop.due:
                break
            self._map.note_tour(fingerprint)
            if is_new:
                self._blur *= BLUR_DECAY
                break
            self._blur = min(1.0, max(FIRST_BLUR, 2 * self._blur))
        return tour

    def _make(self, patience: float) -> Ints:
        problem, stop = self._map.problem, self._map.stop
        if problem.cities < FEWEST_FOR_LKH:
            return self._random.permutation(problem.cities)
        if patience and not self._map.lkh_has_failed and not stop.due:
            try:
                return self._lkh.tour(self._varied_effort(), self._random, self._blur, patience)
            except TimeoutError:
                pass
            except LkhError as error:
                self._map.note_failure(error)
        if stop.due:
            return hilbert_tour(problem.point)
        return greedy_tour(problem, self._map.candidates(), self._random, stop)

    def _varied_effort(self) -> Effort:
        """Depends on the count of tours and never on the clock: a longer run extends a shorter."""
        if self._map.problem.cities >= PAD_FROM:  # the ascent takes too long on these
            return Effort(0, move_depth=3 if len(self._seen) % 2 == 0 else 4, trials=1)
        effort = EFFORTS[len(self._seen) % len(EFFORTS)]
        return replace(effort, construction=str(self._random.choice(CONSTRUCTIONS)))


def _fingerprint(tour: Ints) -> bytes:
    """The same for both directions."""
    forwards = tour[1:].astype(np.int32)
    return hashlib.blake2b(
        min(forwards.tobytes(), forwards[::-1].tobytes()), digest_size=12
    ).digest()
