"""`report`: the paper's tables, and the tests that reviewers ask for."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, fields, replace

from coco.errors import InputError, warn
from coco.formats.spreadsheets import csv_text
from coco.records.front_tasks import FRONT_SOURCES
from coco.records.runs import Run
from coco.reports import published
from coco.reports.comparisons import samples_of
from coco.reports.conditions import conditions_table
from coco.reports.latex import as_latex
from coco.reports.scores import Score, score_all
from coco.reports.selection import Names, chosen, listed
from coco.reports.significance import AGAINST_THE_BEST, comparison_tables, rdi_table
from coco.reports.sources import UNVERIFIED, Collection, Sources, collect
from coco.reports.tables import Cell, Figure, Table, as_csv, as_html, as_markdown, as_text, cell_of
from coco.reports.wide import wide_table

FORMATS = ("text", "markdown", "latex", "csv")
TABLE_NAMES = (
    *("wide", "gain", "conditions", "rdi", "ranks", "pairs"),
    *("best", "search", "published", "failed", "overruns"),
)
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
BEST_COLUMNS: list[Column] = [("A12", "a12", ".2f"), ("Holm p", "rank_sum_p", "p")]
SEARCH_NOTE = (
    "Accepted reversals per start tour and direction, their mean length as a share of the tour, "
    "and the share of a run's start tours that were distinct."
)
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


def report(
    folder: Sources,
    *,
    format: str = "text",
    tables: Names = None,
    algorithms: Names = None,
    instances: Names = None,
    columns: Mapping[str, str | None] | None = None,
) -> str:
    """Makes the tables of experiments, finished or not: gains, conditions, ranks and tests.

    Args:
        folder: An experiment folder, what `bench` returned, a CSV file with the columns instance,
            algorithm and gain, or a list of any of them.
        format: "text", "markdown", "latex" or "csv".
        tables: The names of the tables to give, in their order: "wide", "gain", "conditions",
            "rdi", "ranks", "pairs", "best", "search", "published", "failed" or "overruns".
            Default: all but "wide". As CSV, one table, or by default all figures in a flat one.
        algorithms: The labels to compare, in their order. Tests take only these. Default: all.
        instances: Likewise. A name may have * and ? in it, as in "a280_*".
        columns: For CSV files, a column's name by its role, as in {"gain": "Best Fitness"}. The
            roles are "instance", "algorithm", "gain", "feasible", "seed", "budget", "step" and
            "time". An empty name means that no column has that role.

    Returns:
        The report. A notebook shows it as tables.

    Example:
        >>> runs = coco.bench(coco.generate(30), out="runs", seeds=2, max_iterations=1)
        >>> coco.report(runs).splitlines()[0]
        'Gain'
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    names = listed(tables, "table") or TABLE_NAMES[1:]
    if unknown := [name for name in names if name not in TABLE_NAMES]:
        raise InputError(f"unknown table {unknown[0]!r}; choose from {', '.join(TABLE_NAMES)}")
    collection, labels = chosen(collect(folder, columns), algorithms, instances)
    scores = score_all(collection.runs, collection.has_fronts)
    scores = [replace(one, verified=one.algorithm not in collection.unverified) for one in scores]
    if format == "csv" and tables is None:
        return csv_text([field.name for field in fields(Score)], [astuple(s) for s in scores])
    made = {table.name: table for table in _tables(collection, scores, labels) if table.rows}
    if tables is not None and (empty := [name for name in names if name not in made]):
        warn(f"these runs give no rows for the table {', '.join(empty)}")
    shown = [_with_marks_explained(made[name]) for name in names if name in made]
    shown[:1] = (replace(one, note=" ".join([one.note, *collection.accounts])) for one in shown[:1])
    if format == "csv":
        if len(names) > 1:
            raise InputError("a CSV file holds one table; choose one, or another format")
        return "".join(map(as_csv, shown))
    render = as_text if format == "text" else as_markdown
    text = Report(as_latex(shown) if format == "latex" else "\n".join(map(render, shown)))
    text.html = "".join(map(as_html, shown))
    return text


def _tables(collection: Collection, scores: list[Score], labels: list[str]) -> list[Table]:
    runs = [replace(run, algorithm=collection.marked(run.algorithm)) for run in collection.runs]
    scores = [replace(score, algorithm=collection.marked(score.algorithm)) for score in scores]
    samples, labels = samples_of(runs), [collection.marked(label) for label in labels]
    return [
        wide_table(scores, labels, "hypervolume" if collection.has_fronts else "gain"),
        (_hypervolumes if collection.has_fronts else _gains)(scores, collection.settings_text()),
        conditions_table(runs, [text for _, text in collection.remarks]),
        rdi_table(scores, samples, labels),
        *comparison_tables(samples),
        _listing("best", "Against the best mean", AGAINST_THE_BEST, scores, BEST_COLUMNS),
        _listing("search", "Search", SEARCH_NOTE, scores, SEARCH_COLUMNS),
        (_gaps_of_fronts if collection.has_fronts else _gaps)(scores),
        *_odd_runs(runs),
    ]


def _odd_runs(runs: list[Run]) -> Iterator[Table]:
    def row(run: Run, last: Cell) -> list[Cell]:
        return [run.instance, run.algorithm, Figure(str(run.seed)), last]

    header, rows = ["Instance", "Algorithm", "Seed"], [row(r, r.error) for r in runs if r.error]
    note = "They are left out of all figures. Running the bench again tries them again."
    yield Table("Failed runs", note, [*header, "Error"], rows, "failed")
    rows = [row(run, cell_of(run.runtime, ".2f")) for run in runs if run.overrun]
    note = "These runs took longer than their limit, plus 2%, plus 0.3 s. They count as they are."
    yield Table("Overruns", note, [*header, "Seconds"], rows, "overruns")


def _gains(scores: list[Score], method: str) -> Table:
    return _listing("gain", "Gain", f"Sample standard deviation.{method}", scores, GAIN_COLUMNS)


def _hypervolumes(scores: list[Score], method: str) -> Table:
    note = (
        "It stands in for the gain in all tables. It is a share of the box between the ideal and "
        "nadir points of the source under Box. Where none is named, it is the box that all runs' "
        "fronts span, up to the maximum time, or else a tenth beyond the slowest. Sample standard "
        f"deviation.{method}"
    )
    columns = [(head, name, ".6f" if form == AMOUNT else form) for head, name, form in GAIN_COLUMNS]
    return _listing("gain", "Hypervolume", note, scores, [*columns, ("Box", "box", "")])


def _gaps(scores: list[Score]) -> Table:
    compared = {score.published_as for score in scores if score.record is not None}
    notes = []
    if compared - published.published_routes().keys() - published.published_oplib().keys():
        notes.append(
            "Own mean is that algorithm's in Namazi 2019. Published values come from other "
            f"machines, mostly at 600 s. {_cited(published.SOURCES)}"
        )
    if any(score.record_source in published.SUITE_SOURCES for score in scores):
        notes.append(_cited(published.SUITE_SOURCES))
    if compared & published.published_routes().keys():
        notes.append(
            "In orienteering, the best mean is that of ACO++. Its papers had a second for every "
            f"ten items, on a 2010 Xeon. {_cited(published.ROUTE_SOURCES)}"
        )
    if compared & published.published_oplib().keys():
        notes.append(
            f"OPLib's published scores took up to five hours. {_cited(published.OPLIB_SOURCES)}"
        )
    note = " ".join(notes)
    return _listing("published", "Gap of the mean to published values", note, scores, GAP_COLUMNS)


def _gaps_of_fronts(scores: list[Score]) -> Table:
    note = (
        "Published values took up to five hours. Outside the competition, they are the best single "
        f"runs, with no limit on a front's size. {_cited(FRONT_SOURCES)}"
    )
    columns = [("Gap %", "gap_to_record", "+.2f"), ("Best", "record", ".6f"), GAP_COLUMNS[-1]]
    title = "Gap of the mean to the best published value"
    return _listing("published", title, note, scores, columns)


def _cited(sources: dict[str, str]) -> str:
    return "; ".join(f"{name}: {title}" for name, title in sources.items()) + "."


def _with_marks_explained(table: Table) -> Table:
    cells = (*table.header, *(cell for row in table.rows for cell in row))
    if not any(isinstance(cell, str) and cell.endswith(UNVERIFIED) for cell in cells):
        return table
    note = f"{table.note} {UNVERIFIED} As reported elsewhere, and not verified."
    return replace(table, note=note)


def _listing(name: str, title: str, note: str, scores: list[Score], columns: list[Column]) -> Table:
    rows: list[list[Cell]] = []
    for score in scores:
        cells = [cell_of(getattr(score, one), pattern) for _, one, pattern in columns]
        if any(cells):
            rows.append([score.instance, score.algorithm, *cells])
    header = ["Instance", "Algorithm", *(column[0] for column in columns)]
    return Table(title, note, header, rows, name)
