"""The errors that users can expect."""


class InputError(ValueError):
    """A file or an argument is not valid. The message names the place and the cause."""


class InfeasibleError(InputError):
    """A solution is well formed but breaks a rule of the problem."""


class FieldError(InputError):
    """A fault in one field of an instance, which a reader can trace back to its line."""

    def __init__(self, cause: str, field: str = "", row: int | None = None) -> None:
        super().__init__(cause if row is None else f"{field}[{row}]: {cause}")
        self.cause, self.field, self.row = cause, field, row


def located(path: object, line: int | None, cause: str) -> str:
    """Returns one line that names the file, the line and the cause."""
    path = "standard input" if path == "-" else path
    return f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}"


def excerpt(text: object, limit: int = 40) -> str:
    """Returns the user's text, quoted and cut so that a message stays on one line."""
    text = str(text).strip()
    return repr(text if len(text) <= limit else text[:limit] + "...")
