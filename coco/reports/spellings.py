"""Names that look alike, or are short for another. Only Unicode's own equivalents are merged."""

import re
import unicodedata
from collections.abc import Iterable

from coco.errors import warn
from coco.records.runs import Run

INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060]")
DASHES_AND_SPACES = re.compile(r"[-_\s\u2010-\u2015\u2212]+")
MOST_SUGGESTED = 3


def composed(name: str) -> str:
    """Returns the name in one Unicode form, since é is two characters in a file name from a Mac."""
    return unicodedata.normalize("NFC", INVISIBLE.sub("", name))


def warn_of_lookalikes(runs: list[Run], from_tables: set[str], known: Iterable[str]) -> None:
    """Warns of a name from a table that nearly matches another.

    `known` are full names of instances.
    """
    solvers: dict[str, set[str]] = {}
    for run in runs:
        solvers.setdefault(run.instance, set()).add(run.algorithm)
    for name in sorted(name for name, own in solvers.items() if own <= from_tables):
        rivals = [other for other in solvers if not solvers[other] & solvers[name]]
        present = [other for other in rivals if _is_short_for(name, other)]
        present += [other for other in solvers if other < name and _plain(other) == _plain(name)]
        if meant := sorted({*present}) or [one for one in known if _is_suite_name(name, one)]:
            cause = f"the instance {name!r} counts as one of its own"
            warn(f"{cause}; did you mean {' or '.join(meant[:MOST_SUGGESTED])}?")
    first: dict[str, str] = {}
    for name in sorted({run.algorithm for run in runs}):
        other = first.setdefault(_plain(name), name)
        if other != name and {other, name} <= from_tables:
            cause = f"{other!r} and {name!r} count as two algorithms"
            warn(f"{cause}; if they are one, spell them alike")


def _plain(name: str) -> str:
    return DASHES_AND_SPACES.sub("_", unicodedata.normalize("NFKC", name).casefold())


def _is_short_for(name: str, full: str) -> bool:
    return f"{_plain(full)}_".startswith(f"{_plain(name).removesuffix('_ttp')}_")


def _is_suite_name(name: str, full: str) -> bool:
    """Returns whether it is a name such as a280_n1395, which the competitions use for a file."""
    is_competitions = bool(re.fullmatch(r"\w+_n\d+", _plain(name)))
    return is_competitions and name != full and _is_short_for(name, full)
