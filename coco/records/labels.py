"""What an experiment's manifest knows of the solver behind each label."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from coco.errors import InputError
from coco.records.budgets import binding_budget, read_ours
from coco.records.runs import Run
from coco.support.files import digest

RULE = 3  # the version of the rule for identities; records of the first have no number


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

    def rule(self, label: str) -> int:
        return int(self._records.get(label, {}).get("rule", 1))

    def ignored(self, label: str) -> list[str]:
        return list(self._records.get(label, {}).get("ignored", []))

    def identities(self, label: str) -> set[str]:
        """Returns the label's present identity, and those that were accepted as the same."""
        if (parts := self.parts(label)) is None:
            return set()
        earlier = (edit["was"] for edit in self.edits(label))
        return {identity_of(parts), self.identity(label), *earlier} - {""}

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
        remarks = [f"changes of {ignored} were ignored."] if ignored else []
        form = "an edit was accepted as harmless on {date:.10} ({changes})."
        return remarks + [form.format_map(edit) for edit in self.edits(label)]

    def with_budget(self, run: Run) -> Run:
        """Returns the run with its budget. Rows of 0.1.0 lack it, but the manifest tells it."""
        if run.workers or not run.version:
            return run
        try:
            options, is_ours = read_ours(self.definition(run.algorithm))[1], True
        except InputError:
            options, is_ours = {}, False
        return replace(run, **binding_budget(options, {"workers": 1} | self._settings, is_ours))

    def define(self, label: str, definition: str) -> None:
        self._definitions[label] = definition

    def record(self, label: str, **record: Any) -> None:
        self._records[label] = {"rule": RULE, **record}

    def ignore(self, label: str, names: Collection[str]) -> None:
        self._records[label]["ignored"] = sorted({*self.ignored(label), *names})

    def identity(self, label: str) -> str:
        """Returns the identity in the label's rows.

        It stays the same when the rule or the ignored names change.
        """
        record = self._records.get(label)
        return str(record.get("identity") or identity_of(record["parts"])) if record else ""

    def edits(self, label: str) -> list[dict[str, str]]:
        return list(self._records.get(label, {}).get("accepted", []))


def identity_of(parts: Mapping[str, str]) -> str:
    return digest(repr(sorted(parts.items())))


def now_text() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
