"""What the manifest knows of each label's solver, and whether a solver may resume under it."""

import re
import warnings
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from coco.errors import InputError
from coco.experiments.contenders import FUNCTION, OURS, Contender, identity_of, ours
from coco.experiments.older_records import comparable
from coco.records.runs import Run

RULE = 2  # of identities; records of an older one have no number
MOST_CHANGES = 4  # that a message lists
# The parts that a user may ignore, and the names by which to do so.
IGNORABLE = re.compile(
    r"(?:in (?P<file>.*?), )?the (?:file|global|variable|attribute|default|argument|value of"
    r"|environment variable|(?<=, the )code of) (?P<name>.*?)(?: of .*)?(?: \(\d+\))?"
)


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

    def is_older(self, label: str) -> bool:
        """Returns whether its parts were recorded by an older rule."""
        return label in self._records and "rule" not in self._records[label]

    def ignored(self, label: str) -> list[str]:
        return list(self._records.get(label, {}).get("ignored", []))

    def identities(self, label: str) -> set[str]:
        """Returns the present one, and those that were accepted as the same."""
        if (parts := self.parts(label)) is None:
            return set()
        earlier = (edit["was"] for edit in self._edits(label))
        return {identity_of(parts), self._identity(label), *earlier} - {""}

    def code(self, label: str) -> dict[str, str]:
        """Returns a digest for each of the user's definitions and files, by its name."""
        found = {}
        for name, part in (self.parts(label) or {}).items():
            if code := re.fullmatch(r"(?:in .*?, )?the (?:code of|file) ([^<]*)", name):
                found[code[1]] = part
            elif setting := re.fullmatch(r"in (.*?), the global (.*)", name):
                found[f"{setting[2]} in {setting[1]}"] = part
        return found

    def remarks(self, label: str) -> list[str]:
        ignored = ", ".join(self.ignored(label))
        return [f"changes of {ignored} were ignored."] * bool(ignored) + [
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

    def admit(self, contender: Contender, has_runs: bool, accepted: Collection[str]) -> Contender:
        """Records it under its label and returns it with its identity, or raises `InputError`."""
        label, parts = contender.label, _without(contender.parts, contender.ignored)
        edits, identity = self._edits(label) if has_runs else [], identity_of(parts)
        if has_runs and (changes := self._changes(contender, parts)):
            more = len(changes) - MOST_CHANGES
            listed = "; ".join(changes[:MOST_CHANGES]) + f"; and {more} more" * (more > 0)
            if label not in accepted:
                raise InputError(
                    f"its runs of {label} were made with another solver: {listed}. Choose a new "
                    f"label, or make them again with --redo {label}, or keep them with --accept "
                    f"{label} if the edit cannot change results. For a file or a global that "
                    f"decides nothing, add --ignore {label}=NAME (in Python: redo=, accept= and "
                    "ignore=)"
                )
            edits = [*edits, {"date": now_text(), "was": self._identity(label), "changes": listed}]
        elif has_runs:
            identity, before = self._identity(label) or identity, self.parts(label) or {}
            if contender.kind != OURS and not parts.items() <= before.items():
                cause = "its earlier runs did not record all that now counts, so it cannot be"
                advice = f"if it has changed since, use --redo {label}"
                warnings.warn(f"{label}: {cause} compared in full; {advice}", stacklevel=2)
        if not has_runs or edits or self.parts(label) is None:
            self._definitions[label] = contender.definition
        self._records[label] = {"rule": RULE, "identity": identity, "parts": parts}
        self._records[label] |= {"accepted": edits, "ignored": contender.ignored}
        return replace(contender, parts=parts, identity=identity, older_forms={})

    def ignore(self, label: str, names: Collection[str]) -> None:
        self._records[label]["ignored"] = sorted({*self.ignored(label), *names})

    def _changes(self, contender: Contender, now: dict[str, str]) -> list[str]:
        """Returns in what it differs from the solver that has its label."""
        definition = self.definition(contender.label)
        if (before := self.parts(contender.label)) is None:  # 0.1.0 has only the definition
            name = definition.partition(" ")[0]
            if definition == contender.definition:
                return []
            if contender.kind == FUNCTION and contender.definition.startswith(f"{name} "):
                return [f"the code of {name} has changed"]
            return [f"they were made with {definition}"]
        if "the algorithm" in before and "the algorithm" not in now:
            return [f"they were made with {definition}"]
        before = _without(before, contender.ignored)
        if self.is_older(contender.label) and contender.kind != OURS:
            before, now = comparable(before, now, contender.older_forms)
        names = [name for name in before | now if before.get(name) != now.get(name)]
        names = [name for name in names if name in before or not name.startswith("the dependency")]
        names.sort(key=lambda name: name not in before or name not in now)
        names = [name for name in names if name != "the function"] or names
        return [_change(name, before.get(name), now.get(name)) for name in names]

    def _identity(self, label: str) -> str:
        """Returns what its rows have. That stays when the rule or the ignored names change."""
        record = self._records.get(label)
        return str(record.get("identity") or identity_of(record["parts"])) if record else ""

    def _edits(self, label: str) -> list[dict[str, str]]:
        return list(self._records.get(label, {}).get("accepted", []))


def now_text() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _without(parts: dict[str, str], ignored: Collection[str]) -> dict[str, str]:
    def is_kept(part: str) -> bool:
        match = IGNORABLE.fullmatch(part)
        return not match or {match["file"], match["name"]}.isdisjoint(ignored)

    return {name: part for name, part in parts.items() if is_kept(name)}


def _change(name: str, before: str | None, now: str | None) -> str:
    """A digest starts with #, and would tell a reader nothing. Code with no source has a ?."""
    if "?" in ((before or " ")[0], (now or " ")[0]):
        return (
            f"{name} cannot be compared, as it has no file or that was edited after it had started"
        )
    if before is None or now is None:
        value = before or now or "#"
        shown = f" ({value})" * (not value.startswith("#"))
        return f"{name}{shown} is {'new' if before is None else 'gone'}"
    if before.startswith("#") or now.startswith("#"):
        return f"{name} has changed"
    return f"{name} was {before}, and is now {now}"
