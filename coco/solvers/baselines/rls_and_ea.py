"""RLS and the (1+1)-EA of Polyakovskiy et al. (2014): one tour, and random changes of plan."""

from functools import partial

from coco._core import Problem
from coco.running.context import Search
from coco.running.workers import Worker, independently
from coco.search._flips import Flips
from coco.search._plan_searches import flip_at_random, mutate

TRIALS = 100_000  # per iteration


def solve(search: Search, *, evolutionary: bool) -> None:
    """With `initial`, every worker keeps that tour."""
    independently(search, Problem(search.instance), partial(improve, evolutionary=evolutionary))


def improve(worker: Worker, evolutionary: bool) -> None:
    search = worker.search
    route = search.first_route(worker.problem) if search.initial else worker.next_start()
    search.best.offer(route)
    flips = Flips(route)
    for _ in worker.iterations():
        before = route.gain
        if evolutionary:
            mutate(flips, TRIALS, worker.random, worker.stop)
        else:
            flip_at_random(flips, TRIALS, 0, worker.random, worker.stop)
        if route.gain > before:
            search.best.offer(route)
