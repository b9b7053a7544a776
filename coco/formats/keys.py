"""Keys that a reader does not know. They may change the problem, so none passes in silence."""

from collections.abc import Iterable
from difflib import get_close_matches

from coco.errors import excerpt, warn_about
from coco.support.files import PathLike

LIKENESS = 0.8  # how similar a key must be to a known one to count as misspelt
MOST_NAMED = 10  # a longer list is prose, not keys


def closest(word: str, choices: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(word[:80], choices, 1, LIKENESS)), None)


def warn_of_unknown(path: PathLike, keys: dict[str, int | None], known: Iterable[str]) -> None:
    """Warns of each key that is not known. `keys` gives the line of each."""
    for key, line in list(keys.items())[:MOST_NAMED]:
        cause = f"the key {excerpt(key)} is not part of the problem that we solve, and is ignored"
        if meant := closest(key, known):
            cause += f"; did you mean {meant}?"
        warn_about(path, cause, line)
    if len(keys) > MOST_NAMED:
        warn_about(path, f"{len(keys) - MOST_NAMED} more unknown keys are ignored")
