"""The best known values: what is stored, how it is looked up, and how a gain compares with it."""

import csv
import dataclasses
import json
import pickle
import random
import runpy
from argparse import Namespace
from pathlib import Path

import pytest

import coco
from coco.datasets import suite
from coco.datasets.best_values import BestKnown
from coco.datasets.fetching import SuiteSource
from coco.datasets.packaged import packaged_bytes, packaged_rows
from coco.datasets.published import OURS, known_name, rows_by_instance

BENCH = Path(__file__).parents[2] / "bench"
PROVEN, OPEN = "eil76_n750_uncorr_10", "a280_n1395_uncorr-similar-weights_05"


@pytest.fixture
def maps(shared):
    return shared / "instances/maps"


@pytest.mark.parametrize(
    ("name", "gain", "source", "optimal"),
    [
        (PROVEN, 88385.54, "Namazi 2019", True),  # which has it as 88,386
        ("a280_n279_bounded-strongly-corr_01", 19585.23, OURS, False),
        ("eil51_n05_m4_uncorr_01", 466.93, "Wu 2017", True),
        ("eil51_01_bsc_01_01", 5554, "ACO++ (Chagas 2022)", False),
        ("att48-gen1-50", 31, "HGA", False),
    ],
)
def test_each_benchmark_is_known_by_name(name, gain, source, optimal):
    best = coco.best_known(name)
    assert (round(best.gain, 2), best.source, best.optimal) == (gain, source, optimal)
    assert (best.upper_bound == best.gain) == optimal and best.published <= best.gain + 1


def test_an_unknown_name_gets_the_closest_and_unknown_numbers_get_none():
    for typed, meant in (("att48-gen1-5", "att48-gen1-50"), (PROVEN.replace("rr", "r"), PROVEN)):
        with pytest.raises(coco.InputError, match=f"did you mean {meant}"):
            coco.best_known(typed)
    with pytest.raises(coco.InputError, match="name one"):
        coco.best_known("eil51_*")
    assert coco.best_known("vm1748_n1747_uncorr_01") is None
    assert coco.best_known(coco.generate(20)) is None


def test_a_file_is_known_by_its_numbers_and_not_by_its_name(maps, tmp_path):
    instance = SuiteSource(maps).built(PROVEN)
    coco.write_instance(instance, tmp_path / "renamed.ttp")
    coco.write_instance(dataclasses.replace(instance, renting_rate=1), tmp_path / f"{PROVEN}.ttp")
    assert coco.best_known(tmp_path / "renamed.ttp") == coco.best_known(PROVEN)
    assert coco.best_known(tmp_path / f"{PROVEN}.ttp") is None


def test_no_value_is_above_a_bound_and_each_has_one_content():
    for name, rows in rows_by_instance().items():
        best = coco.best_known(name)
        assert {best.verdict_on(float(row["gain"])) for row in rows} <= {"below", "equal"}, name
        assert {known_name(name, 0, row["content"].split()[0]) for row in rows} == {name}
    assert sum(len(packaged_bytes(name)) for name in ("own.csv", "tours.xz")) < 1e6


def test_a_seeded_sample_of_stored_tours_has_the_stored_gains(maps):
    rows = [row for row in packaged_rows("own.csv") if row["instance"] in suite.recipes()]
    source = SuiteSource(maps)
    for row in random.Random(1).sample([row for row in rows if row["tour"]], 40):
        best = coco.best_known(row["instance"], maps=maps)
        gain = coco.evaluate(source.built(row["instance"]), best.solution).gain
        assert gain == pytest.approx(best.gain, rel=1e-11) and best.gain == float(row["gain"])
    assert coco.best_known("pla33810_n338090_uncorr_10").solution is None


def test_the_kept_solutions_reach_each_value_whose_tour_is_not_in_the_package(shared):
    paths = {path.name.removesuffix(".sol.xz"): path for path in BENCH.glob("solutions/*.sol.xz")}
    rows = {row["instance"]: row for row in packaged_rows("own.csv")}
    assert paths.keys() >= {name for name, row in rows.items() if not row["tour"]}
    source = SuiteSource(shared / "instances/maps")
    for name, path in paths.items():
        gain, best = coco.evaluate(source.built(name), path).gain, float(rows[name]["gain"])
        assert gain == pytest.approx(best, rel=1e-11) or (rows[name]["tour"] and gain < best), name


def test_a_pickle_keeps_its_solution_when_the_stored_tours_change(maps, monkeypatch):
    pickled = pickle.dumps(coco.best_known(PROVEN, maps=maps))
    monkeypatch.setattr("coco.datasets.best_values.stored_tours", list)
    best = pickle.loads(pickled)
    gain = coco.evaluate(SuiteSource(maps).built(PROVEN), best.solution).gain
    assert gain == pytest.approx(best.gain, rel=1e-11)


def test_the_values_of_nikfarjam_and_wu_are_those_of_their_sources(shared):
    for file, source in (("nikfarjam.csv", "Nikfarjam"), ("tiny-optima.csv", "Wu 2017")):
        theirs = list(csv.reader((shared / "reference" / file).read_text().splitlines()))[1:]
        ours = [row for row in packaged_rows("published.csv") if row["source"] == source]
        assert [(row["instance"], row["gain"]) for row in ours] == [
            (row[0].removesuffix(".ttp"), row[-1]) for row in theirs
        ]


@pytest.mark.parametrize(
    ("gain", "verdict"),
    [(99.73, "below"), (99.76, "equal"), (100, "equal"), (99.77, "new"), (103.01, "impossible")],
)
def test_a_gain_is_judged_within_its_digits(gain, verdict):
    assert BestKnown("a", 99.7581, OURS, None, "", 102.5, False).verdict_on(gain) == verdict


def test_the_command_prints_lists_and_saves_a_solution_that_check_recognises(cli, maps, tmp_path):
    printed = json.loads(
        cli("best", "eil51_n50_uncorr_0[12]", "vm1748_n1747_uncorr_01", "--json")[1]
    )
    assert [(one["name"][-2:], one["gain"] is None) for one in printed] == [
        ("01", False),
        ("02", False),
        ("01", True),
    ]
    (path,), saved = coco.fetch(OPEN, folder=tmp_path, maps=maps), tmp_path / "best.sol"
    status, text, _ = cli("best", OPEN, "--maps", maps, "--output", saved)
    assert status == 0 and "(this package)" in text and "(gap " in text
    assert "this reaches it" in cli("check", path, saved)[1]
    coco.pack(path, range(280)).solution.write(saved)
    assert "below" in cli("check", path, saved)[1]
    assert json.loads(cli("check", path, saved, "--json")[1])["best_known"]["verdict"] == "below"
    assert "overwrite the input" in cli("best", path, "--output", path)[2]
    assert "needs one instance" in cli("best", "paper", "--output", saved)[2]
    assert "only its gain" in cli("best", "att48-gen1-50", "--output", saved)[2]


def test_a_report_marks_new_and_impossible_gains(tmp_path):
    rows = [(PROVEN, "rounded", 88386), (PROVEN, "wrong", 88500), (OPEN, "better", 116900)]
    (path := tmp_path / "theirs.csv").write_text(
        "instance,algorithm,gain\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    )
    found = csv.DictReader(coco.report(path, tables="published", format="csv").splitlines())
    assert {row["Algorithm"][:-1]: row["Best run"] for row in found} == {
        "rounded": "equal",
        "wrong": "impossible",
        "better": "new",
    }
    assert "usually means that distances" in " ".join(coco.report(path, tables="published").split())


def test_the_store_only_raises_a_gain_or_lowers_a_bound():
    store = runpy.run_path(str(BENCH / "best_values.py"))["Store"]()

    def after(gain, bound):
        store.offer({"instance": "a", "gain": gain, "upper_bound": bound, "tour": f"of {gain}"})
        return [store.rows["a"][key] for key in ("gain", "upper_bound", "tour")]

    assert after("5", "9") == after("4", "") == after("3", "10") == ["5", "9", "of 5"]
    assert after("6", "") == ["6", "9", "of 6"] and after("2", "6") == ["6", "6", "of 6"]
    with pytest.raises(SystemExit, match="above the bound"):
        after("7", "")


def test_a_submitted_solution_on_a_large_map_is_kept_only_if_it_is_better(maps, tmp_path):
    script, name = runpy.run_path(str(BENCH / "best_values.py")), "u574_n573_uncorr_01"
    add, store, instance = script["add"], script["Store"](), SuiteSource(maps).built(name)
    store.rows, store.save = {}, lambda: None
    add.__globals__["SOLUTIONS"] = tmp_path
    poor = coco.pack(instance, range(574))
    good = coco.run(instance, max_iterations=1, seed=1, workers=1)
    gains = []
    for submitted in (poor, good, poor):
        submitted.solution.write(path := tmp_path / f"{name}.sol")
        add(Namespace(maps=maps, solutions=[path]), store, None)
        gains.append(coco.evaluate(instance, tmp_path / f"{name}.sol.xz").gain)
        assert float(store.rows[name]["gain"]) == pytest.approx(gains[-1], rel=1e-11)
    assert gains[0] < gains[1] == gains[2]
