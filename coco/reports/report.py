"""`report`: the paper's tables, for an experiment folder."""

from dataclasses import astuple, fields
from statistics import fmean

from coco.errors import InputError, located
from coco.experiments.store import Folder, Run
from coco.files import PathLike
from coco.formats.spreadsheets import csv_text
from coco.reports.published import SOURCES, published_values
from coco.reports.scores import Score, score_all
from coco.reports.statistics import is_significant, paired_t_test
from coco.reports.tables import Cell, Figure, Table, as_latex, as_markdown, as_text

RENDERERS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}
FORMATS = (*RENDERERS, "csv")

# A column's heading, the field of Score that it shows, and that field's format.
Column = tuple[str, str, str]
GAIN_COLUMNS: list[Column] = [
    ("Runs", "runs", "d"),
    ("Mean", "mean", ".2f"),
    ("Best", "best", ".2f"),
    ("Deviation", "deviation", ".2f"),
]
SEARCH_COLUMNS: list[Column] = [
    ("Reversals", "reversals", ".1f"),
    ("Length %", "reversal_length", ".1f"),
    ("Distinct tours %", "distinct_start_tours", ".1f"),
]
GAP_COLUMNS: list[Column] = [
    ("Own mean %", "gap_to_own_published_mean", "+.2f"),
    ("Best mean %", "gap_to_best_published_mean", "+.2f"),
    ("Record %", "gap_to_record", "+.2f"),
    ("Record", "record", ".0f"),
    ("Source", "record_source", ""),
]


def report(folder: PathLike, *, format: str = "text") -> str:
    """The tables of an experiment, finished or not, as "text", "markdown", "latex" or "csv"."""
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    if not (runs := Folder(folder).runs()):
        raise InputError(located(folder, None, "the experiment has no runs yet"))
    scores = score_all(runs)
    if format == "csv":
        return csv_text([field.name for field in fields(Score)], [astuple(s) for s in scores])
    sources = "; ".join(f"{name}: {title}" for name, title in SOURCES.items())
    tables = [
        _listing("Gain", _method(Folder(folder), runs), scores, GAIN_COLUMNS),
        _rdi_table(scores),
        _listing(
            "Search",
            "Accepted reversals per start tour and direction, their mean length as a share of the "
            "tour, and the share of a run's start tours that were distinct.",
            scores,
            SEARCH_COLUMNS,
        ),
        _listing(
            "Gap of the mean to published values",
            "Own mean is that algorithm's in Namazi 2019. Published values come from other "
            f"machines, mostly at 600 s. {sources}.",
            scores,
            GAP_COLUMNS,
        ),
        Table(
            "Failed runs",
            "They are left out of all figures. Running the bench again tries them again.",
            ["Instance", "Algorithm", "Seed", "Error"],
            [[r.instance, r.algorithm, Figure(str(r.seed)), r.error] for r in runs if r.error],
        ),
    ]
    return "\n".join(RENDERERS[format](table) for table in tables if table.rows)


def _listing(title: str, note: str, scores: list[Score], columns: list[Column]) -> Table:
    rows: list[list[Cell]] = []
    for score in scores:
        cells = [_cell(getattr(score, name), pattern) for _, name, pattern in columns]
        if any(cells):
            rows.append([score.instance, score.algorithm, *cells])
    return Table(title, note, ["Instance", "Algorithm", *(column[0] for column in columns)], rows)


def _rdi_table(scores: list[Score]) -> Table:
    algorithms = sorted({score.algorithm for score in scores if score.runs})
    by_instance: dict[str, dict[str, Score]] = {}
    for score in scores:
        if score.runs:
            by_instance.setdefault(score.instance, {})[score.algorithm] = score
    rows: list[list[Cell]] = []
    complete: dict[str, list[list[float | None]]] = {}
    for instance, rivals in by_instance.items():
        values = [rivals[name].rdi if name in rivals else None for name in algorithms]
        leader = max(rivals.values(), key=lambda score: score.mean or 0)
        tests = [_cell(leader.anova_p, ".2g"), _cell(leader.t_test_p, ".2g")]
        rows.append([instance, *_ranked(values, leader.significant), *tests])
        if None not in values:
            category = published_values().get(instance, {}).get("category", "")
            complete.setdefault(category, []).append(values)
    if len(complete) > 1:
        rows += [_average(f"Average, category {c}", complete[c]) for c in sorted(complete) if c]
    if complete:
        rows.append(_average("Average", [row for group in complete.values() for row in group]))
    note = (
        "RDI = 100 (mean - min) / (max - min), with min and max over all runs on the instance. "
        "A star marks a best mean for which ANOVA, and then a t-test against the next best, give "
        "p < 0.05. Averages cover the instances that all algorithms ran, with a paired t-test."
    )
    return Table(
        "Relative deviation index", note, ["Instance", *algorithms, "ANOVA p", "t p"], rows
    )


def _average(label: str, rows: list[list[float | None]]) -> list[Cell]:
    columns = [[value or 0.0 for value in column] for column in zip(*rows, strict=True)]
    ranked = sorted(columns, key=fmean, reverse=True)
    p_value = paired_t_test(ranked[0], ranked[1]) if len(ranked) > 1 else None
    means: list[float | None] = [fmean(column) for column in columns]
    return [label, *_ranked(means, is_significant(p_value)), "", _cell(p_value, ".2g")]


def _ranked(values: list[float | None], is_clear: bool) -> list[Cell]:
    best = max(value for value in values if value is not None)
    return [
        "" if value is None else Figure(f"{value:.1f}", value == best, is_clear and value == best)
        for value in values
    ]


def _cell(value: float | str | None, pattern: str) -> Cell:
    return (
        value or "" if value is None or isinstance(value, str) else Figure(format(value, pattern))
    )


def _method(folder: Folder, runs: list[Run]) -> str:
    settings = folder.manifest()["settings"]
    parts = [f"{name.replace('_', ' ')} {value}" for name, value in settings.items() if value]
    for label in ("version", "machine"):
        parts.append(f"{label} {', '.join(sorted({getattr(run, label) for run in runs}))}")
    return f"Sample standard deviation. Settings: {'; '.join(parts)}."
