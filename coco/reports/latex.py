"""Tables as LaTeX that fits the page. They need the packages booktabs and longtable, and no other.

Figures keep their natural width, and names share what is left and wrap. A table that is still too
wide is set smaller, and then split by columns.
"""

import re
import unicodedata
from dataclasses import replace

from coco.reports.tables import Figure, Table, printable

LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, these would be read as its options.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
    | {"\N{DAGGER}": r"$^\dagger$", '"': r"\texttt{\char34}"}
)
GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψω", GREEK_NAMES.split(), strict=True))
# Set as mathematics, which needs no package.
SYMBOLS = (
    {letter: f"\\{name}" for letter, name in GREEK.items()}
    | {letter: f"\\{GREEK[letter.lower()].removeprefix('var').title()}" for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
    | {
        greek: rf"\mathrm{{{twin}}}"
        for greek, twin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)
    }
    | {"µ": r"\mu", "ς": r"\varsigma", "ϵ": r"\epsilon", "ϕ": r"\phi", "−": "-", "′": "'"}
    | {"±": r"\pm", "×": r"\times", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq"}
    | {"≈": r"\approx", "∞": r"\infty", "→": r"\rightarrow", "°": r"^\circ", "√": r"\surd"}
    | {digit: f"^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
)
LATEX_ESCAPES |= {ord(symbol): f"${code}$" for symbol, code in SYMBOLS.items()}
LETTERS = "ßøØæÆłŁœŒ–—‘’“”…"  # which pdflatex reads as they are
ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327")  # pdflatex knows these letters
PREAMBLE = "% Needs \\usepackage{booktabs,longtable}\n"
PAGE_POINTS = 345  # of a line in a plain article, the narrowest of the one-column classes
SIZES = {r"\small": 9.3, r"\footnotesize": 8.5, r"\scriptsize": 8.0}  # and an em, in points
DIGIT, BOLD_DIGIT, LETTER = 0.5, 0.58, 0.56  # in ems
GAP_POINTS = 6  # between columns
NARROWEST_TEXT, WIDEST_TEXT = 7, 27  # ems
UNBROKEN = 5  # characters of a word between the places where it may break
LONG_ROWS = 24  # with more lines, a table may not fit a page as a float


def as_latex(table: Table) -> str:
    columns = range(len(table.header))
    least = [_least_width(table, column) for column in columns]
    wanted = [max(least[column], _wanted_width(table, column)) for column in columns]

    def fits(widths: list[float], em: float) -> bool:
        return sum(widths) * em + GAP_POINTS * (len(widths) - 1) <= PAGE_POINTS

    size = next((size for size, em in SIZES.items() if fits(wanted, em)), r"\scriptsize")
    if not fits(least, SIZES[size]) and len(halves := _halves(table)) > 1:
        return "\n".join(map(as_latex, halves))
    lines = _body(table, least, wanted)
    is_long = len(table.rows) * (1 if fits(wanted, SIZES[size]) else 3) > LONG_ROWS
    caption = rf"\caption{{{_escaped(table.title)}}}"
    style = rf"{size}\setlength{{\tabcolsep}}{{{GAP_POINTS / 2:g}pt}}"
    note = rf"\par\smallskip{{\raggedright\noindent {_escaped(table.note)}\par}}"
    layout, head, *rows = lines
    if is_long:
        opening = [rf"\begingroup{style}", rf"\begin{{longtable}}{{{layout}}}", caption + r"\\"]
        opening += [head, r"\endfirsthead", head, r"\endhead", r"\bottomrule", r"\endfoot"]
        return "\n".join([*opening, *rows, r"\end{longtable}", note, r"\endgroup", ""])
    opening = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", style]
    opening += [rf"\begin{{tabular}}{{{layout}}}", head]
    return "\n".join([*opening, *rows, r"\bottomrule", r"\end{tabular}", note, r"\end{table}", ""])


def _body(table: Table, least: list[float], wanted: list[float]) -> list[str]:
    """The columns' layout, the head, and the rows."""
    columns = range(len(table.header))
    texts = [column for column in columns if not table.is_numeric(column)]
    taken = sum(least[column] for column in columns if column not in texts)
    spare = rf"\dimexpr\linewidth-{taken:.2f}em-{GAP_POINTS * (len(least) - 1)}pt\relax"
    extra = sum(wanted[column] - least[column] for column in texts) or 1
    layout = ["r"] * len(least)
    for column in texts:
        # Each gets its least, and a share of the rest. A little is kept back for rounding.
        share = 0.98 * (wanted[column] - least[column]) / extra
        rest = rf"\dimexpr{spare}-{sum(least[k] for k in texts):.2f}em\relax"
        width = rf"\dimexpr{least[column]:.2f}em+{share:.3f}{rest}\relax"
        layout[column] = (
            rf"p{{\ifdim{width}>{wanted[column]:.2f}em {wanted[column]:.2f}em\else{width}\fi}}"
        )
    header, *rows = table.cells(_escaped, r"\textbf{%s}", r"$^\star$%s")
    for row, above in zip(rows[:0:-1], rows[-2::-1], strict=True):
        if row[0] == above[0]:  # a name stands once for its group of rows
            row[0] = ""
    for column in columns:
        if column in texts:
            for row in (header, *rows):
                row[column] = rf"\raggedright {row[column]}"
        else:
            header[column] = (
                rf"\parbox[t]{{{least[column]:.2f}em}}{{\raggedleft {header[column]}\strut}}"
            )
            for row in rows:
                row[column] = re.sub(r"(?<![e\w])-(?=[\d.])", "$-$", row[column])
    head, *lines = (" & ".join(row) + r" \tabularnewline" for row in (header, *rows))
    return [f"@{{}}{''.join(layout)}@{{}}", rf"\toprule {head} \midrule", *lines]


def _least_width(table: Table, column: int) -> float:
    if not table.is_numeric(column):
        return NARROWEST_TEXT
    words = (word[: 2 * UNBROKEN] for word in table.header[column].split())
    heading = max((sum(map(_letter_width, word)) for word in words), default=0)
    figures = (row[column] for row in table.rows)
    widths = [_figure_width(cell) for cell in figures if isinstance(cell, Figure)]
    return max(heading + 0.6, *widths)


def _letter_width(letter: str) -> float:
    return 1.05 if letter in "MWmw@%" else 0.8 if letter.isupper() else LETTER


def _figure_width(figure: Figure) -> float:
    signs = sum(figure.text.count(sign) for sign in "+-")
    digits = len(figure.text) + 0.6 * signs - 0.4 * figure.text.count(".")
    return digits * (BOLD_DIGIT if figure.bold else DIGIT) + 0.6 * figure.star + 0.1


def _wanted_width(table: Table, column: int) -> float:
    if table.is_numeric(column):
        return 0
    cells = [table.header[column], *(str(row[column]) for row in table.rows)]
    return min(WIDEST_TEXT, LETTER * max(map(len, cells)))


def _halves(table: Table) -> list[Table]:
    """Each with the leading names, and half of the other columns."""
    names = next((k for k in range(len(table.header)) if table.is_numeric(k)), len(table.header))
    middle = (names + len(table.header)) // 2
    if middle == names:
        return [table]
    parts = [range(middle), [*range(names), *range(middle, len(table.header))]]
    return [
        replace(
            table,
            header=[table.header[k] for k in part],
            rows=[[row[k] for k in part] for row in table.rows],
        )
        for part in parts
    ]


def _escaped(text: str) -> str:
    """It may break after an underscore or a slash, and inside any long word."""
    pieces = re.findall(
        rf"[^\s_/MW@-]{{1,{2 * UNBROKEN}}}(?![^\s_/-])[_/-]?|[^\s_/-]{{{UNBROKEN}}}|.",
        "".join(map(_typesettable, unicodedata.normalize("NFC", printable(text)))),
    )
    escaped = ""
    for piece, following in zip(pieces, [*pieces[1:], " "], strict=False):
        may_break = not (piece.isspace() or following.isspace())
        escaped += piece.translate(LATEX_ESCAPES) + r"\penalty0{}" * may_break
    return escaped


def _typesettable(character: str) -> str:
    """pdflatex stops at most of Unicode, so that is shown by its code."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    is_known = base.isascii() and set(marks) <= ACCENTS and ord(character) < 0x180
    is_known |= character in LETTERS or ord(character) in LATEX_ESCAPES
    return character if is_known else f"[U+{ord(character):04X}]"
