"""The report's figures and tables."""

import json
import re

import pytest
from cases import experiment
from scipy import stats

import coco
from coco.reports.statistics import rdi


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format": 2}, "newer than this release"), ({"gain": "x"}, "gain is missing")],
)
def test_an_unreadable_run_is_named(tmp_path, change, cause):
    experiment(tmp_path, {("i", "a"): [1]})
    path = tmp_path / "runs/i/a-1.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(coco.InputError, match=f"a-1.json: .*{cause}"):
        coco.report(tmp_path)


def test_the_figures_of_a_report(tmp_path):
    samples = {"coco": range(4100, 4110), "s5": range(4000, 4020, 2), "x": range(3909, 4005, 10)}
    counts = {"ascents": 2, "reversals": 5, "reversed_cities": 95}
    counts |= {"start_tours": 4, "distinct_start_tours": 3}
    name = "eil76_n75_bounded-strongly-corr_01"
    gains = {(name, algorithm): sample for algorithm, sample in samples.items()}
    best, second, _ = experiment(tmp_path, gains, cities=76, statistics=counts)
    expected = {
        "mean": 4104.5,
        "best": 4109,
        "deviation": (55 / 6) ** 0.5,
        "rdi": 97.75,
        "anova_p": stats.f_oneway(*samples.values()).pvalue,
        "t_test_p": stats.ttest_ind(samples["coco"], samples["s5"], equal_var=False).pvalue,
        "reversals": 2.5,
        "reversal_length": 25,
        "distinct_start_tours": 75,
        "gap_to_record": -450 / 4109,
    }
    assert {key: float(best[key]) for key in expected} == pytest.approx(expected)
    assert (best["significant"], second["significant"]) == ("True", "False")
    assert best["record_source"] == "Namazi 2019"
    for form, marked in (
        ("text", "*97.8"),
        ("markdown", r"\* **97.8**"),
        ("latex", r"$^\star$\textbf{97.8}"),
    ):
        assert marked in coco.report(tmp_path, format=form)


def test_equal_results_divide_nothing_by_zero(tmp_path, recwarn):
    gains = {(instance, algorithm): [0, 0] for instance in "ij" for algorithm in "ab"}
    rows = experiment(tmp_path, gains | {("k", "a"): [2, 2], ("k", "b"): [1, 1], ("l", "a"): [5]})
    assert [float(row["rdi"]) for row in rows] == [100] * 5 + [0, 100]
    assert {row["significant"] for row in rows} == {"False"}
    assert "nan" not in coco.report(tmp_path) and not recwarn.list


def test_names_stay_text(tmp_path):
    name = "=A1_b&c|*d*%<e>\\f\n"
    (row,) = experiment(tmp_path, {(name, "a"): [-1]})
    assert (row["instance"], row["mean"]) == ("'" + name, "-1.0")
    assert r"=A1\_b\&c\|\*d\*%\<e\>\\f\\n |" in coco.report(tmp_path, format="markdown")
    latex = r"=A1\_b\&c\textbar{}{*}d{*}\%\textless{}e\textgreater{}\textbackslash{}f"
    assert latex in coco.report(tmp_path, format="latex").replace(r"\penalty0{}", "")
    assert "&lt;e&gt;" in coco.report(tmp_path)._repr_html_()


def test_rdi_reproduces_table_3_of_the_paper(shared):
    paper = (shared / "paper/coco.tex").read_text()

    def last_rows(text):
        rows = re.findall(r"^[a-zA-Z]+\d+ *&(.*)", text, re.MULTILINE)[-20:]
        return [[float(number) for number in re.findall(r"[\d.]+", row)] for row in rows]

    printed = last_rows(paper[: paper.index("In the fourth set of experiments")])
    compared = 0
    for column, category in enumerate("ABC"):
        appendix = last_rows(paper[: paper.index(f"\\label{{tab:exp3cat{category}}}")])
        for (*means, lowest, highest), row in zip(appendix, printed, strict=True):
            for mean, value in zip(means, row[4 * column : 4 * column + 4], strict=True):
                rounding = 0.05 + 100 / (highest - lowest)  # one decimal there, whole gains here
                assert rdi(mean, lowest, highest) == pytest.approx(value, abs=rounding)
                compared += 1
    assert compared == 240
