"""The default solver as a whole."""

import pytest

import coco


@pytest.mark.parametrize("layout", coco.generator.LAYOUTS)
@pytest.mark.parametrize("kind", coco.generator.KINDS)
def test_more_iterations_give_more_and_beat_the_papers_solver(kind, layout):
    instance = coco.generate(400, 3, kind, layout=layout)
    short, long, paper = (
        coco.run(instance, algorithm=algorithm, max_iterations=count, seed=1, workers=1).gain
        for algorithm, count in (("auto", 1), ("auto", 100), ("coco", 10))
    )
    assert long > max(short, paper)
