"""`report`: the paper's tables, and the tests that reviewers ask for."""

from dataclasses import astuple, fields, replace
from statistics import fmean

from coco.errors import InputError
from coco.experiments import competition
from coco.experiments.store import Run
from coco.formats.spreadsheets import csv_text
from coco.reports.comparisons import pairs, ranking, samples_of
from coco.reports.latex import PREAMBLE, as_latex
from coco.reports.published import SOURCES, published_values
from coco.reports.scores import Score, score_all
from coco.reports.sources import UNVERIFIED, Collection, Sources, collect
from coco.reports.statistics import is_significant, paired_t_test
from coco.reports.tables import Cell, Figure, Table, as_html, as_markdown, as_text
from coco.support.numerals import figure

RENDERERS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}
FORMATS = (*RENDERERS, "csv")
SUFFIXES = {".md": "markdown", ".markdown": "markdown", ".tex": "latex", ".csv": "csv"}

# A column's heading, the field of Score that it shows, and that field's format.
Column = tuple[str, str, str]
AMOUNT = "amount"  # in the instance's units, whatever their size
GAIN_COLUMNS: list[Column] = [
    ("Runs", "runs", "d"),
    ("Mean", "mean", AMOUNT),
    ("Best", "best", AMOUNT),
    ("Deviation", "deviation", AMOUNT),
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


class Report(str):
    """Text, which a notebook shows as tables."""

    html: str | None = None

    def _repr_html_(self) -> str | None:
        return self.html


def report(folder: Sources, *, format: str = "text") -> str:
    """The tables of experiments, finished or not, as "text", "markdown", "latex" or "csv".

    `folder` is an experiment folder, a CSV file of instance, algorithm and gain, or several.
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    collection = collect(folder)
    scores = [
        replace(score, verified=score.algorithm not in collection.unverified)
        for score in score_all(collection.runs, collection.has_fronts)
    ]
    if format == "csv":
        return csv_text([field.name for field in fields(Score)], [astuple(s) for s in scores])
    tables = [_with_marks_explained(table) for table in _tables(collection, scores) if table.rows]
    text = Report(PREAMBLE * (format == "latex") + "\n".join(map(RENDERERS[format], tables)))
    text.html = "".join(map(as_html, tables))
    return text


def _tables(collection: Collection, scores: list[Score]) -> list[Table]:
    runs = [replace(run, algorithm=collection.marked(run.algorithm)) for run in collection.runs]
    scores = [replace(score, algorithm=collection.marked(score.algorithm)) for score in scores]
    method = "".join(f" Settings: {method}." for method in collection.methods)
    return [
        (_hypervolumes if collection.has_fronts else _gains)(scores, method),
        _rdi_table(scores),
        *_comparisons(runs),
        _listing(
            "Against the best mean",
            "A12 is the chance that a run of the algorithm with the best mean beats one of this. "
            "The p-value is that of Wilcoxon's rank-sum test, with Holm's correction per instance.",
            scores,
            [("A12", "a12", ".2f"), ("Holm p", "rank_sum_p", ".2g")],
        ),
        _listing(
            "Search",
            "Accepted reversals per start tour and direction, their mean length as a share of the "
            "tour, and the share of a run's start tours that were distinct.",
            scores,
            SEARCH_COLUMNS,
        ),
        (_gaps_of_fronts if collection.has_fronts else _gaps)(scores),
        Table(
            "Failed runs",
            "They are left out of all figures. Running the bench again tries them again.",
            ["Instance", "Algorithm", "Seed", "Error"],
            [[r.instance, r.algorithm, Figure(str(r.seed)), r.error] for r in runs if r.error],
        ),
        Table(
            "Overruns",
            "These runs took longer than their limit, plus 2%, plus 0.3 s. They count as they are.",
            ["Instance", "Algorithm", "Seed", "Seconds"],
            [
                [run.instance, run.algorithm, Figure(str(run.seed)), _cell(run.runtime, ".2f")]
                for run in runs
                if run.overrun
            ],
        ),
    ]


def _gains(scores: list[Score], method: str) -> Table:
    return _listing("Gain", f"Sample standard deviation.{method}", scores, GAIN_COLUMNS)


def _hypervolumes(scores: list[Score], method: str) -> Table:
    note = (
        "It stands in for the gain in all tables. On the competition's instances it is the "
        "competition's. Elsewhere it is a share of the box that all runs' fronts span, up to the "
        f"maximum time, or else a tenth beyond the slowest. Sample standard deviation.{method}"
    )
    columns = [(head, name, ".6f" if form == AMOUNT else form) for head, name, form in GAIN_COLUMNS]
    return _listing("Hypervolume", note, scores, columns)


def _gaps(scores: list[Score]) -> Table:
    note = (
        "Own mean is that algorithm's in Namazi 2019. Published values come from other machines, "
        f"mostly at 600 s. {_cited(SOURCES)}"
    )
    return _listing("Gap of the mean to published values", note, scores, GAP_COLUMNS)


def _gaps_of_fronts(scores: list[Score]) -> Table:
    note = f"Published values took up to five hours. {_cited(competition.FRONT_SOURCES)}"
    columns = [("Gap %", "gap_to_record", "+.2f"), ("Best", "record", ".6f"), GAP_COLUMNS[-1]]
    return _listing("Gap of the mean to the best published value", note, scores, columns)


def _cited(sources: dict[str, str]) -> str:
    return "; ".join(f"{name}: {title}" for name, title in sources.items()) + "."


def _comparisons(runs: list[Run]) -> list[Table]:
    tables, samples = [], samples_of(runs)
    if ranked := ranking(samples):
        note = f"Of mean gains, on the {ranked.instances} instances that all solved; 1 is best."
        if ranked.friedman_p is not None:
            note += f" Friedman's test gives p = {ranked.friedman_p:.2g}."
        note += f" Nemenyi's critical difference at 5% is {ranked.critical_difference:.2f}."
        rows = [[name, _cell(rank, ".2f")] for name, rank in ranked.ranks.items()]
        tables.append(Table("Friedman ranks", note, ["Algorithm", "Mean rank"], rows))
    note = (
        "Wins, ties and losses of the first, by mean gain, on the instances that both solved. "
        "A12 is the chance that its run beats the other's, averaged over those. Wilcoxon's "
        "signed-rank test is on the relative differences of the means; Holm's correction is over "
        "this table."
    )
    header = ["Algorithm", "Against", "Wins", "Ties", "Losses", "A12", "Wilcoxon p", "Holm p"]
    patterns = ("", "", "d", "d", "d", ".2f", ".2g", ".2g")
    rows = [[*map(_cell, astuple(pair), patterns)] for pair in pairs(samples)]
    return [*tables, Table("Pairs", note, header, rows)]


def _with_marks_explained(table: Table) -> Table:
    cells = (*table.header, *(cell for row in table.rows for cell in row))
    if not any(isinstance(cell, str) and cell.endswith(UNVERIFIED) for cell in cells):
        return table
    return replace(
        table, note=f"{table.note} {UNVERIFIED} As reported elsewhere, and not verified."
    )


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
    if value is None or isinstance(value, str):
        return value or ""
    return Figure(figure(value) if pattern == AMOUNT else format(value, pattern))
