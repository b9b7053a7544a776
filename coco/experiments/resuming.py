"""Whether a solver may resume under a label that has runs already."""

import re
from collections.abc import Collection
from dataclasses import replace

from coco.errors import InputError, warn
from coco.experiments.contenders import FUNCTION, OURS, Contender
from coco.records.labels import RULE, Labels, identity_of, now_text
from coco.support.systems import quoted

MOST_CHANGES = 4  # that a message lists
FOUND = re.compile("the (file|environment variable) |in [^,]*, the (code of|global) ")
PLAIN = re.compile("the (algorithm|option|command|file|argument [^#]*$)")
# The parts that a user may ignore, and the names by which to do so.
IGNORABLE = re.compile(
    r"(?:in (?P<file>.*?), )?the (?:file|global|variable|attribute|default|argument|value of"
    r"|environment variable|(?<=, the )code of) (?P<name>.*?)(?: of .*)?(?: \(\d+\))?"
)


def admit(
    labels: Labels, contender: Contender, has_runs: bool, accepted: Collection[str]
) -> Contender:
    """Records a solver under its label, and returns it with its identity.

    Raises `InputError` if the label has runs of another solver.
    """
    label, parts = contender.label, _without(contender.parts, contender.ignored)
    edits, identity = labels.edits(label) if has_runs else [], identity_of(parts)
    if has_runs and (changes := changes_of(labels, contender)):
        more = len(changes) - MOST_CHANGES
        listed = "; ".join(changes[:MOST_CHANGES]) + (f"; and {more} more" if more > 0 else "")
        if label not in accepted:
            name = quoted(label)
            raise InputError(
                f"its runs of {label} were made with another solver: {listed}. Choose a new "
                f"label, or make them again with --redo {name}, or keep them with --accept "
                f"{name} if the edit cannot change results. For a file or a global that "
                f"decides nothing, add --ignore {name}=NAME (in Python: redo=, accept= and "
                "ignore=)"
            )
        edits = [*edits, {"date": now_text(), "was": labels.identity(label), "changes": listed}]
    elif has_runs:
        identity, before = labels.identity(label) or identity, labels.parts(label) or {}
        if contender.kind != OURS and not parts.items() <= before.items():
            cause = "its earlier runs did not record all that now counts, so it cannot be"
            advice = f"if it has changed since, use --redo {quoted(label)}"
            warn(f"{label}: {cause} compared in full; {advice}")
    if not has_runs or edits or labels.parts(label) is None:
        labels.define(label, contender.definition)
    labels.record(label, identity=identity, parts=parts, accepted=edits, ignored=contender.ignored)
    return replace(contender, parts=parts, identity=identity)


def changes_of(labels: Labels, contender: Contender) -> list[str]:
    """Returns the ways in which the contender differs from the solver that has its label."""
    definition = labels.definition(contender.label)
    now = _without(contender.parts, contender.ignored)
    if (before := labels.parts(contender.label)) is None:  # 0.1.0 has only the definition
        name = definition.partition(" ")[0]
        if definition == contender.definition:
            return []
        if contender.kind == FUNCTION and contender.definition.startswith(f"{name} "):
            return [f"the code of {name} has changed"]
        return [f"they were made with {definition}"]
    if "the algorithm" in before and "the algorithm" not in now:
        return [f"they were made with {definition}"]
    before = _without(before, contender.ignored)
    names = [name for name in before | now if before.get(name) != now.get(name)]
    if labels.rule(contender.label) < RULE:  # which found other files and variables
        names = [one for one in names if (one in before and one in now) or not FOUND.match(one)]
    if labels.rule(contender.label) == 1:  # which described code and values in other ways
        names = [one for one in names if PLAIN.match(f"{one}: {before.get(one)} {now.get(one)}")]
    names = [name for name in names if name in before or not name.startswith("the dependency")]
    names.sort(key=lambda name: name not in before or name not in now)
    names = [name for name in names if name != "the function"] or names
    return [_change(name, before.get(name), now.get(name)) for name in names]


def _without(parts: dict[str, str], ignored: Collection[str]) -> dict[str, str]:
    def is_kept(part: str) -> bool:
        match = IGNORABLE.fullmatch(part)
        return not match or {match["file"], match["name"]}.isdisjoint(ignored)

    return {name: part for name, part in parts.items() if is_kept(name)}


def _change(name: str, before: str | None, now: str | None) -> str:
    """Describes how one part of an identity has changed.

    A digest starts with #, and is not shown since it would tell a reader nothing. Code with no
    source starts with ?.
    """
    if "?" in ((before or " ")[0], (now or " ")[0]):
        cause = "it has no file or that was edited after it had started"
        return f"{name} cannot be compared, as {cause}"
    if before is None or now is None:
        value = before or now or "#"
        shown = "" if value.startswith("#") else f" ({value})"
        return f"{name}{shown} is {'new' if before is None else 'gone'}"
    if before.startswith("#") or now.startswith("#"):
        return f"{name} has changed"
    return f"{name} was {before}, and is now {now}"
