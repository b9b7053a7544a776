"""Tables as terminal text, Markdown and LaTeX. In each, names stay plain text."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass

LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, these would be read as its options.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)
MARKDOWN_SPECIAL = re.compile(r"([\\`*_\[\]<>|~&$#!])")


@dataclass(frozen=True)
class Figure:
    """A number, already formatted. It is the best of its row if `bold`."""

    text: str
    bold: bool = False
    star: bool = False


Cell = str | Figure


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    header: list[str]
    rows: list[list[Cell]]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Figure) for row in self.rows)

    def cells(self, escape: Callable[[str], str], bold: str, star: str) -> list[list[str]]:
        """The header and the rows as text. `bold` and `star` are patterns with a %s."""

        def text(cell: Cell) -> str:
            if isinstance(cell, str):
                return escape(_printable(cell))
            plain = bold % cell.text if cell.bold else cell.text
            return star % plain if cell.star else plain

        return [list(map(text, self.header)), *(list(map(text, row)) for row in self.rows)]


def as_text(table: Table) -> str:
    rows = table.cells(str, "%s", "*%s")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    pads = [str.rjust if table.is_numeric(column) else str.ljust for column in range(len(widths))]
    lines = [
        "  ".join(pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True))
        for row in rows
    ]
    return "\n".join([table.title, *map(str.rstrip, lines), textwrap.fill(table.note, 100), ""])


def as_markdown(table: Table) -> str:
    def escape(text: str) -> str:
        return MARKDOWN_SPECIAL.sub(r"\\\1", text)

    rows = table.cells(escape, "**%s**", r"\* %s")
    rows.insert(1, ["---:" if table.is_numeric(k) else "---" for k in range(len(table.header))])
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([f"## {table.title}", "", *lines, "", escape(_printable(table.note)), ""])


def as_latex(table: Table) -> str:
    def escape(text: str) -> str:
        return re.sub("-(?=-)", "-{}", text.translate(LATEX_ESCAPES))

    header, *rows = (
        " & ".join(row) + r" \\" for row in table.cells(escape, r"\textbf{%s}", r"$^\star$%s")
    )
    columns = "".join("r" if table.is_numeric(k) else "l" for k in range(len(table.header)))
    caption = escape(_printable(f"{table.title}. {table.note}"))
    opening = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}"]
    opening += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline"]
    return "\n".join([*opening, *rows, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def _printable(text: str) -> str:
    """Line breaks and terminal codes in a name are shown, not obeyed."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
