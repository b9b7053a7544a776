import numpy as np
import pytest
from cases import experiment
from matplotlib.figure import Figure

import coco
from coco import plotting
from coco.solution import loads


@pytest.fixture(scope="module")
def solved():
    instance = coco.Instance(
        **{k: v for k, v in vars(coco.generate(30, 3)).items() if k[0] != "_"} | {"name": r"$\bad$"}
    )
    return instance, coco.run(instance, max_iterations=2, seed=1)


@pytest.fixture
def ax():
    ax = Figure().add_subplot()
    yield ax
    ax.figure.draw_without_rendering()  # fails if the name was taken for mathematics


def test_the_tour_is_coloured_by_load(solved, ax):
    instance, result = solved
    assert plotting.plot_tour(instance, result.solution, ax=ax) is ax
    edges = ax.collections[0]
    assert np.allclose(
        edges.get_array(), 100 * loads(instance, result.solution) / instance.capacity
    )
    starts = [segment[0] for segment in edges.get_segments()]
    assert np.array_equal(starts, instance.coordinates[result.solution.tour])


def test_the_profitability_curves_fall(solved, ax):
    plotting.plot_profitability(solved[0], solved[1].solution, ax=ax)
    curves = {line.get_label(): line.get_ydata() for line in ax.get_lines()}
    for label in ("prefix minimum", "postfix maximum", "price of weight"):
        values = np.ma.compressed(curves[label])
        assert (np.diff(values) <= 0).all() and values[0] > values[-1]


def test_convergence_curves_with_one_label_share_a_colour(solved, ax):
    for label in ("a", "b", "a"):
        plotting.plot_convergence(solved[1], ax=ax, label=label)
    first, second, third = ax.get_lines()
    assert first.get_color() == third.get_color() != second.get_color()
    assert first.get_ydata()[-1] == solved[1].gain


def test_the_command_draws_each_kind(cli, instance_file, tmp_path):
    solution, run, out, picture = (tmp_path / name for name in ("s", "run.json", "out", "p.png"))
    run.write_text(
        cli("solve", instance_file, "--max-iterations", 1, "--output", solution, "--json")[1]
    )
    coco.bench(instance_file, out=out, seeds=1, max_iterations=1)
    for sources in (
        [instance_file, solution],
        [instance_file, solution, "--kind", "profitability"],
        [run],
        [out],
    ):
        assert cli("plot", *sources, "--output", picture)[0] == 0
        assert picture.read_bytes().startswith(b"\x89PNG")
        picture.unlink()
    assert "also give a solution" in cli("plot", instance_file, "--output", picture)[2]
    assert "unknown picture type" in cli("plot", run, "--output", tmp_path / "p.xyz")[2]


@pytest.fixture
def runs(tmp_path):
    gains = {
        (i, a): [k + 10 * (a == "$_a") for k in (1, 2, 9)] for i in "ijklm" for a in ("$_a", "b")
    }
    experiment(tmp_path / "runs", gains, history=[[0.1, -5.0], [0.5, 1.0]])
    return tmp_path / "runs"


def test_boxes_medians_and_ranks_show_the_experiment(runs):
    axes = Figure().subplots(3)
    plotting.plot_boxes(runs, axes[0], instance="i")
    assert [label.get_text() for label in axes[0].get_yticklabels()] == ["b", "$_a"]
    plotting.plot_medians(runs, axes[1], instance="i")
    assert {*axes[1].get_lines()[0].get_ydata()} == {-5, 1} and len(axes[1].collections) == 2
    assert axes[1].get_ylabel().startswith("median gain")  # single runs may lie above its best
    plotting.plot_ranks(runs, axes[2])
    assert [text.get_text() for text in axes[2].texts] == ["$_a (1.00)", "b (2.00)"]
    axes[0].figure.draw_without_rendering()


@pytest.mark.parametrize("kind", ["convergence", "boxes", "ranks"])
def test_a_pdf_has_no_type_3_fonts(kind, runs, cli, tmp_path):
    assert (
        cli("plot", runs, "--kind", kind, "--instance", "j", "--output", tmp_path / "a.pdf")[0] == 0
    )
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


def test_every_picture_and_the_report_take_what_bench_returned(solved, tmp_path):
    runs = coco.bench(solved[0], algorithms=["s5", "rls"], seeds=1, max_iterations=1, out=tmp_path)
    assert coco.report(runs) == coco.report(tmp_path)
    for name in ("boxes", "medians", "ranks", "convergence"):
        assert getattr(plotting, f"plot_{name}")(runs, Figure().add_subplot()).get_lines()
    (line,) = plotting.plot_convergence(runs[0], Figure().add_subplot()).get_lines()
    assert line.get_ydata()[-1] == runs[0].gain


def test_curves_are_framed_where_they_differ_and_can_be_told_apart_in_grey(ax):
    for k in range(5):
        plotting.plot_convergence([(0.001, -1e6), (0.1, 900), (9, 1000 - k)], ax, label=str(k))
    assert ax.get_ylim()[0] > 900
    assert len({line.get_marker() for line in ax.get_lines()}) == 5


def test_a_bar_that_joins_tied_ranks_has_a_length_and_a_table_gets_a_picture(cli, tmp_path, ax):
    rows = [
        f"{k},{name},{gain}" for k in range(12) for name, gain in zip("abc", "991", strict=True)
    ]
    (path := tmp_path / "a.csv").write_text("\n".join(["instance,algorithm,gain", *rows]))
    assert np.ptp(plotting.plot_ranks(path, ax).get_lines()[0].get_xdata()) > 0
    assert cli("plot", path, "--output", tmp_path / "a.png")[0] == 0


@pytest.mark.parametrize("kind", ["GEO", "HAVERSINE"])
def test_east_is_to_the_right_across_the_date_line(kind, ax):
    items = {"profits": [], "weights": [], "item_cities": [], "capacity": 1, "renting_rate": 1}
    instance = coco.Instance(coordinates=[(10, 179), (11, -179)], distance_type=kind, **items)
    plotting.plot_tour(instance, coco.Solution([0, 1], []), ax)
    assert np.diff(ax.collections[0].get_segments()[0].T).ravel() == pytest.approx([2, 1], abs=1e-3)


def test_negated_profits_are_drawn_whole(ax):
    with pytest.warns(UserWarning, match="negat"):
        plotting.plot_front([(100, -20), (120, -35), (150, -70), (200, -90)], ax)
    assert list(ax.get_lines()[0].get_ydata()) == [20, 35, 70, 90]
