"""A label means one solver: what the manifest knows of each, and whether another may use it."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from coco.errors import InputError
from coco.experiments.contenders import FUNCTION, Contender, identity_of, ours
from coco.experiments.function_identity import CODE, WHOLE
from coco.experiments.store import Run

MOST_CHANGES = 4  # that a message lists
BEFORE_IDENTITIES = "its earliest runs come from 0.1.0, which did not record all that it depends on"


class Labels:
    def __init__(self, manifest: dict[str, Any]) -> None:
        self._settings = manifest.get("settings", {})
        self._definitions: dict[str, str] = dict(manifest.get("algorithms") or {})
        self._records: dict[str, dict[str, Any]] = dict(manifest.get("identities") or {})

    def fields(self) -> dict[str, Any]:
        return {"algorithms": self._definitions, "identities": self._records}

    def definition(self, label: str) -> str:
        return self._definitions.get(label, label)  # the first release had only our own names

    def parts(self, label: str) -> dict[str, str] | None:
        parts: dict[str, str] | None = self._records.get(label, {}).get("parts")
        return parts

    def identities(self, label: str) -> set[str]:
        """The present one, and those that were accepted as the same."""
        if (parts := self.parts(label)) is None:
            return set()
        return {identity_of(parts), *(edit["was"] for edit in self._edits(label))} - {""}

    def code(self, label: str) -> dict[str, str]:
        """Returns a digest for each of the user's functions that the label ran, by its name."""
        parts = (self.parts(label) or {}).items()
        return {name.removeprefix(CODE): part for name, part in parts if name.startswith(CODE)}

    def remarks(self, label: str) -> list[str]:
        return [
            f"an edit was accepted as harmless on {edit['date'][:10]} ({edit['changes']})."
            for edit in self._edits(label)
        ]

    def with_budget(self, run: Run) -> Run:
        """Rows of 0.1.0 have none, but it follows from the settings and the definition."""
        if run.workers or not run.version:
            return run
        try:
            contender = ours(run.algorithm, self.definition(run.algorithm))
        except InputError:
            contender = Contender(run.algorithm, "", "")
        return replace(run, **contender.budget({"workers": 1} | self._settings))

    def changes(self, contender: Contender) -> list[str]:
        """In what it differs from the solver that has its label."""
        before, now = self.parts(contender.label), contender.parts
        if before is None:
            definition = self.definition(contender.label)
            if definition == contender.definition:
                return []
            name = definition.partition(" ")[0]
            if contender.kind == FUNCTION and contender.definition.startswith(f"{name} "):
                return [f"{CODE}{name} has changed"]
            return [f"they were made with {definition}"]
        if "the algorithm" in before and "the algorithm" not in now:
            return [f"they were made with {self.definition(contender.label)}"]
        names = [name for name in before | now if before.get(name) != now.get(name)]
        names.sort(key=lambda name: (name not in before or name not in now, name == WHOLE))
        names = [name for name in names if name != WHOLE] or names
        return [_change(name, before.get(name), now.get(name)) for name in names]

    def admit(self, contender: Contender, has_runs: bool, accepted: Collection[str]) -> None:
        """Record the contender under its label, or raise `InputError` if it is another solver."""
        label = contender.label
        edits = self._edits(label) if has_runs else []
        if has_runs and (changes := self.changes(contender)):
            more = len(changes) - MOST_CHANGES
            listed = "; ".join(changes[:MOST_CHANGES]) + f"; and {more} more" * (more > 0)
            if label not in accepted:
                raise InputError(
                    f"its runs of {label} were made with another solver: {listed}. Choose a new "
                    f"label, or make them again with --redo {label}, or keep them with --accept "
                    f"{label} if the edit cannot change results (in Python: redo=, accept=)"
                )
            was = identity_of(parts) if (parts := self.parts(label)) else ""
            edits = [*edits, {"date": now_text(), "was": was, "changes": listed}]
        elif has_runs and self.parts(label) is None and _has_state(contender):
            advice = f"if its parameters have changed since, use --redo {label}"
            warnings.warn(f"{label}: {BEFORE_IDENTITIES}; {advice}", stacklevel=2)
        if not has_runs or edits or self.parts(label) is None:
            self._definitions[label] = contender.definition
        self._records[label] = {"parts": contender.parts, "accepted": edits}

    def _edits(self, label: str) -> list[dict[str, str]]:
        return list(self._records.get(label, {}).get("accepted", []))


def now_text() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _has_state(contender: Contender) -> bool:
    return any(name.startswith(("the argument", "the variable")) for name in contender.parts)


def _change(name: str, before: str | None, now: str | None) -> str:
    """A digest starts with #, and would tell a reader nothing."""
    if before is None or now is None:
        value = before or now or "#"
        shown = f" ({value})" * (not value.startswith("#"))
        return f"{name}{shown} is {'new' if before is None else 'gone'}"
    if before.startswith("#") or now.startswith("#"):
        return f"{name} has changed"
    return f"{name} was {before}, and is now {now}"
