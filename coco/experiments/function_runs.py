"""Running a user's function in a process of its own, and hearing its answers."""

import json
import math
import os
import signal
import subprocess
import tempfile
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from coco.errors import InputError
from coco.experiments.answers import LATE_SHARE, Answer, Call, Failure, Keeper
from coco.experiments.contenders import Contender
from coco.experiments.function_identity import CODE
from coco.experiments.messages import Inbox
from coco.experiments.warden import Warden
from coco.instance import Instance
from coco.solution import Solution, measure
from coco.support.processes import ending_of, start_script

SCRIPT = Path(__file__).with_name("function_main.py")
LOADING_SECONDS = 120.0  # for a function's imports, before its clock starts
LATE_SECONDS = 0.05  # for a solver that keeps its own time, and yields once more at the end
CLAIM_ROUNDING = 1e-6
LOAD_FAILURE = "the failure to load it"  # a part of an identity


def probed(contender: Contender, known: dict[str, str] | None, travels: bool) -> Contender:
    """With its identity, from a process that loads it as a run would. `known` is its label's."""
    about = _about(contender)
    if "error" in about:  # its runs will say so, unless only the cluster's machines can load it
        parts = {"the definition": contender.definition}
        parts |= {} if travels else {LOAD_FAILURE: about["error"]}
        return replace(contender, parts=contender.parts | parts)
    if about["misfit"]:
        cause = f"it is called as f(instance, time_limit=..., seed=...), but {about['misfit']}"
        raise InputError(f"the function {contender.label!r} cannot be used: {cause}")
    parts = contender.parts | about["parts"]
    if known and known != parts and known.keys() == parts.keys():
        # A value that is new with every import, such as the time, tells nothing.
        again = _about(contender).get("parts", {})
        parts |= {name: known[name] for name in again if again[name] != parts.get(name)}
    return replace(contender, parts=parts, counts_iterations=about["counts"] or about["yields"])


def _about(contender: Contender) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        request = json.dumps({"details": contender.details, "folder": folder}).encode()
        with start_script(SCRIPT, errors) as child:
            assert child.stdin and child.stdout
            timer = threading.Timer(LOADING_SECONDS, child.kill)
            try:
                timer.start()
                with suppress(BrokenPipeError), child.stdin:
                    child.stdin.write(request)
                inbox = Inbox()
                while data := os.read(child.stdout.fileno(), 1 << 16):
                    for _, note in inbox.take(data):
                        if isinstance(note, dict) and (
                            about := note.get("about", note.get("ended"))
                        ):
                            return dict(about)
            finally:
                timer.cancel()
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(child.pid, signal.SIGKILL)
    return {"error": "it crashed or hung"}


class FunctionRun:
    def __init__(self, call: Call, instance: Instance) -> None:
        self.call, self.instance, self.keeper = call, instance, Keeper(instance)
        self.inbox, self.front = Inbox(), list[Solution]()
        self.last_moment = call.time_limit * (1 + LATE_SHARE) + LATE_SECONDS
        self.has_started = self.yields = False
        self.facts: dict[str, Any] | None = None  # once it has ended
        self.told, self.told_at = 0.0, time.monotonic()  # its clock, and ours at that moment

    def answer(self) -> Answer:
        call = self.call
        with tempfile.TemporaryDirectory() as folder, Warden() as warden:
            request = {"details": call.contender.details, "folder": folder, "path": call.path}
            request |= {"keywords": {"time_limit": call.time_limit, "seed": call.seed}}
            request |= {"extras": call.extras, "max_iterations": call.max_iterations}  # type: ignore[dict-item]
            child = start_script(SCRIPT, subprocess.PIPE)
            warden.adopt(child, self._hear, call.log.add)
            assert child.stdin
            with suppress(BrokenPipeError), child.stdin:
                child.stdin.write(json.dumps(request).encode())
            try:
                self._watch(warden, child)
            finally:
                warden.drain()
        if self.facts is None:
            raise Failure(f"it crashed: {ending_of(child, call.log.text())}")
        if "error" in self.facts:
            raise Failure(self.facts["error"])
        return Answer(self.front, self.told) if call.extras else self._best(self.facts)

    def _watch(self, warden: Warden, child: subprocess.Popen[bytes]) -> None:
        while self.facts is None and child.poll() is None:
            warden.listen()
            seconds = self.told + time.monotonic() - self.told_at
            if self.facts is not None:
                return
            if not self.has_started:
                if seconds > LOADING_SECONDS:
                    raise Failure(
                        f"it was still loading, and was killed after {LOADING_SECONDS:g} s"
                    )
            elif self.yields and self.keeper.best and seconds > self.last_moment:
                warden.drain()
                if self.facts is None:
                    self.facts, self.told = {}, self.call.time_limit
            elif seconds > self.call.kill_after:
                raise self.call.hung()

    def _hear(self, data: bytes) -> None:
        for seconds, message in self.inbox.take(data):
            if isinstance(message, dict):
                self._note(seconds, message)
                continue
            if not self.instance.visit_all:  # as `Toolbox.evaluate` takes routes
                message = Solution(np.trim_zeros(message.tour + 1, "b") - 1, message.plan)
            if len(message.plan) == len(self.instance.profits):
                vars(message)["item_numbers"] = self.instance.item_numbers
            if self.call.extras:
                self.front.append(message)
            elif seconds <= self.last_moment or not self.keeper.best:
                self.keeper.offer(seconds, message)
                self.told, self.told_at = seconds, time.monotonic()

    def _note(self, seconds: float, note: dict[str, Any]) -> None:
        if "about" in note:
            known, now = self.call.contender.parts, note["about"]["parts"]
            for name in known.keys() & now.keys():
                if name.startswith(CODE) and known[name] != now[name]:
                    raise Failure(f"{name} is no longer what it was when the bench began")
        if "started" in note:
            self.has_started, self.told_at = True, time.monotonic()
        if "warning" in note:
            warnings.warn(note["warning"], stacklevel=2)
        if "refused" in note:
            self.keeper.refuse(InputError(note["refused"]))
        if "ended" in note and self.facts is None:
            self.facts, self.told = note["ended"], seconds
        self.yields |= "yields" in note

    def _best(self, facts: dict[str, Any]) -> Answer:
        claim, reported = facts.pop("claim", None), facts.pop("history", None)
        # What a solver does after its limit counts for nothing if it yields, so it is not late.
        runtime = min(self.told, self.last_moment) if self.yields else self.told
        answer = self.keeper.answer(runtime, **facts)
        gain = measure(self.instance, answer.solutions[0]).gain
        if claim is not None and not math.isclose(claim, gain, rel_tol=CLAIM_ROUNDING):
            warnings.warn(f"it claims a gain of {claim:.10g}, not {gain:.10g}", stacklevel=2)
        if not reported:
            return answer
        # It ends with the verified gain, and holds nothing above that.
        history = [point for point in reported[:-1] if point[1] < gain] + [[reported[-1][0], gain]]
        return replace(answer, facts=answer.facts | {"history": history, "history_verified": False})
