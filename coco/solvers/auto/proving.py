"""Sharing a run between the race, which raises the gain, and a proof, which lowers the bound."""

import math

from coco._core import Route
from coco.exact.subset_proofs import SubsetLimits, optimum_by_subsets
from coco.harness.budget import Budget
from coco.harness.context import SolverContext
from coco.solvers.auto.members import Member, ranked
from coco.solvers.auto.proof import Proof
from coco.solvers.auto.race import race_once
from coco.solvers.auto.team import Team

# What the proof may take. The rest of the process comes on top.
EXACT_BYTES, AUTO_BYTES = 1.5e9, 0.5e9

# A tiny map gets a proof before any race. The try by walks takes at most this much work and this
# share of the time left. The last try, by sets, gets less, since more time suits walks better.
TINY_CITIES = 20
TINY_WORK, TINY_SHARE, SETS_SHARE = 6e8, 0.5, 0.2

FIRST_RACE_WORK = 1e5  # times the cities squared; it mostly finds the optimum of a small map

# In `exact`, the first race takes at most this share of the budget. Each later one is as long as
# all before it, and comes when the proof has had this many times their work.
FIRST_RACE_SHARE = 0.35
PROOF_TO_RACE = 4

# `auto` tries for a proof on maps of up to this many cities, if the first share of its budget pays
# for twice the usual first race. The proof then gets at most the second share.
LIKELY_CITIES = 80
TRIAL_SHARES = (0.25, 0.45)
# It gives up on a gap of more edges than this, where it has this much work. Ten times the work
# closes half an edge more.
LIKELY_GAP, LIKELY_WORK = 1.3, 3e9


def prove_if_tiny(context: SolverContext, route: Route, limits: SubsetLimits) -> None:
    """Tries for a proof by sets, by walks, and by sets within these limits. The route is known."""
    if route.problem.cities > TINY_CITIES:
        return
    context.tally.begin("prove")
    stop, best = context.stop, context.best
    if not (optimum := optimum_by_subsets(route, stop)):
        budget = Budget(TINY_SHARE * stop.seconds_left, TINY_WORK)
        proof = Proof(context, route.problem, 1, AUTO_BYTES, budget.seconds)
        proof.advance(budget, book=lambda _: None)
    if not optimum and not best.is_optimal:
        optimum = optimum_by_subsets(route, stop.within(SETS_SHARE * stop.seconds_left), limits)
    if optimum:
        best.offer(optimum)
        best.note_proof()


class Proving:
    """Two ways to spend a budget, for `race`. The proof goes on from one budget to the next."""

    def __init__(self, context: SolverContext) -> None:
        self._context = context
        self._proof: Proof | None = None

    def in_turns(self, team: Team, budget: Budget, best: Member) -> Member:
        """Spends most of the budget on the proof, as `exact` does."""
        started, raced = team.work, 0.0
        work = FIRST_RACE_WORK * team.problem.cities**2 / team.size
        left = budget.anew(FIRST_RACE_SHARE)
        while left.expected_work and not self._is_over:
            if self._proof and self._proof.has_ended:
                return race_once(team, left, best)
            best = race_once(team, left.capped(work), best)
            raced = work = raced + work
            left = budget.rest((team.work - started) / team.size)
            best = self._prove(team, left.capped(PROOF_TO_RACE * raced), best, EXACT_BYTES)
            left = budget.rest((team.work - started) / team.size)
        return best

    def if_likely(self, team: Team, budget: Budget, best: Member) -> Member:
        """Races briefly, tries for a proof, and races for the rest, as `auto` does."""
        cities, started = team.problem.cities, team.work
        work = 2 * FIRST_RACE_WORK * cities**2 / team.size
        if cities > LIKELY_CITIES or TRIAL_SHARES[0] * budget.expected_work < work:
            return race_once(team, budget, best)
        best = race_once(team, budget.anew(TRIAL_SHARES[0]).capped(work), best)
        trial = budget.anew(TRIAL_SHARES[1])
        widest_gap = LIKELY_GAP + 0.5 * math.log10(trial.expected_work * team.size / LIKELY_WORK)
        # A run with no time limit has further budgets, in which its proof must be able to go on.
        seconds = trial.seconds if self._context.stop.seconds_left < math.inf else math.inf
        best = self._prove(team, trial, best, AUTO_BYTES, seconds, widest_gap)
        if self._is_over:
            return best
        return race_once(team, budget.rest((team.work - started) / team.size), best)

    @property
    def _is_over(self) -> bool:
        return self._context.stop.due or self._context.best.is_optimal

    def _prove(
        self,
        team: Team,
        budget: Budget,
        best: Member,
        memory: float,
        seconds: float = math.inf,
        widest_gap: float = math.inf,
    ) -> Member:
        if self._is_over:
            return best
        team.context.tally.begin("prove")
        proof = self._proof or Proof(self._context, team.problem, team.size, memory, seconds)
        self._proof = proof
        proof.advance(budget, team.book, widest_gap)
        found = proof.prover.found
        return ranked([best, team.leader.adopt(found)])[0] if found else best
