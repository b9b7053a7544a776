"""Other people's tours and solutions, unknown keys, pipes and standard streams."""

import gzip
import io
import json
import random
import subprocess
import tarfile

import numpy as np
import pytest
from cases import COCO, needs_a_shell
from fuzz import CLEAN, SOLUTIONS, TOURS, as_json

import coco
from coco.formats._scanner import scan_rows
from coco.formats.listings import Lister


@pytest.fixture
def save(tmp_path):
    def save_text(text, name="file"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return save_text


@pytest.fixture
def instance(save):
    return save(CLEAN, "clean.ttp")


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", SOLUTIONS)
def test_each_form_of_a_solution(form, line_end, save, instance):
    path = save(SOLUTIONS[form].replace("\n", line_end))
    assert coco.read_solution(path, instance) == coco.Solution([0, 2, 1, 3], [1, 0, 1])


def test_a_file_of_lists_alone_reads_as_it_does_with_a_comment():
    """The comment makes the reader search for words, which it spares the other file."""

    def outcome(text):
        try:
            entries = Lister("a.sol", text, 4).entries()
        except coco.InputError as error:
            return str(error)
        return [[(one.line, one.numbers.tolist(), one.form) for one in entry] for entry in entries]

    pieces = ["[1,3,2,4]", "[1, 3]", "[]", "1 3 2 4", "0", "1", "[", "]", ",", " ", "\n", "\n"]
    rng = random.Random(1)
    texts = ["".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(500)]
    outcomes = list(map(outcome, texts))
    assert outcomes == [outcome(f"{text}\n# a comment") for text in texts]
    assert {type(one) for one in outcomes} == {str, list}


@pytest.mark.parametrize("form", [*TOURS, *SOLUTIONS])
def test_each_form_of_a_tour(form, save, instance):
    assert list(coco.pack(instance, save((TOURS | SOLUTIONS)[form])).solution.tour) == [0, 2, 1, 3]


@pytest.mark.parametrize("show", [str, repr, lambda array: repr(list(array)), np.ndarray.tolist])
def test_long_arrays_as_python_and_numpy_print_them(show, save):
    instance = coco.generate(120, 2)
    solution = coco.pack(instance, np.random.default_rng(1).permutation(120)).solution
    for plan in (solution.plan, solution.plan.astype(np.int8), solution.plan.astype(float)):
        path = save(f"{show(solution.tour.astype(np.int32))}\n{show(plan)}\n")
        assert coco.read_solution(path, instance) == solution


def test_two_readings_are_both_named_and_a_flag_chooses(cli, save, instance):
    path = save("[0, 2, 1, 3]\n[2]")
    status, _, errors = cli("check", instance, path)
    assert status == 2 and "item numbers or positions from 0" in errors and "--items" in errors
    for items, profit in (("numbers", 80.25), ("indices", 60)):
        assert (
            json.loads(cli("check", instance, path, "--items", items, "--json")[1])["profit"]
            == profit
        )
        assert cli("solve", instance, "--initial", path, "--items", items)[0] == 0


def test_our_own_files_are_never_ambiguous(save):
    items = {"profits": [1, 1], "weights": [1, 1], "item_cities": [0, 0], "item_numbers": [0, 1]}
    instance = coco.Instance(coordinates=[[0, 0]], capacity=2, renting_rate=1, **items)
    assert coco.read_solution(save("[1]\n[0,1]\n"), instance).plan.all()
    with pytest.raises(coco.InputError, match="item numbers or one bit per item"):
        coco.read_solution(save("1\n0 1\n"), instance)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1 3 ... 4]\n[]", "NumPy left out the middle"),
        ("1 3 2 4\n1 0 1 0 0", "5 bits for 3 items"),
        ("1 3 2 4\n0101", "4 bits for 3 items"),
        ("1 3 2 4\n0 2", "no item 0; if items count from 0"),
        ("TOUR_SECTION\n1 3 2 4\nPP_SECTION\n3 0 0", "item 1 is not in city 3"),
        ("4 4\n0 2 1\n1 3 1\n2 1 1\n3 0 1", "do not follow each other"),
        ("1 3 2 4\n1 0 1\n\n1 2 3 4\n0 0 0", "line 4: the file holds 2 solutions"),
    ],
)
def test_a_faulty_solution_is_refused_with_its_cause(text, cause, save, instance):
    with pytest.raises(coco.InputError, match=cause):
        coco.read_solution(save(text), instance)


def test_every_solution_of_a_file_is_checked(cli, save, instance):
    path = save("1 3 2 4\n1 0 1\n\n1 2 2 4\n0 0 0\n\n1 2 3 4\n1 1 1\n\n0 1 2 3\n0 0 0\n")
    status, out, errors = cli("check", instance, path, "--json")
    assert [one["feasible"] for one in json.loads(out)["solutions"]] == [True, False, False, True]
    assert status == 1 and "line 4: city 2 is repeated" in errors and "line 8: the items" in errors


def test_a_misspelt_key_is_blamed_with_a_suggestion(save):
    with pytest.raises(coco.InputError, match=r"line 8: .*RATION.*did you mean RENTING RATIO"):
        coco.read(save(CLEAN.replace("RATIO", "RATION")))
    with pytest.raises(coco.InputError, match=r"min_sped.*did you mean min_speed"):
        coco.read(save(json.dumps(as_json()).replace("min_speed", "min_sped")))


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
def test_a_tar_archive_is_named(mode, save, instance):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode=mode) as archive:
        archive.add(instance, "a.ttp")
    with pytest.raises(coco.InputError, match="unpack an archive such as zip, rar or tar"):
        coco.read(save(content.getvalue()))


@needs_a_shell
def test_pipes_and_standard_streams(instance, tmp_path):
    coco_ = " ".join(COCO)
    script = f"""set -e -o pipefail
    gzip < {instance} | {coco_} solve - --initial <(echo 1 3 2 4; echo 1) --output - |
        {coco_} check <(head -c 1 {instance}; sleep 0.1; tail -c +2 {instance}) - --json"""
    printed = subprocess.check_output(["bash", "-c", script], cwd=tmp_path)
    assert json.loads(printed)["gain"] == coco.run(instance).gain
    assert not (tmp_path / "-").exists()


def test_a_stream_holds_one_thing(cli, instance):
    assert "only one file" in cli("check", "-", "-")[2]
    assert "choose one" in cli("solve", instance, "--json", "--output", "-")[2]


def test_a_path_serves_as_an_instance_and_a_result_as_a_solution(instance, save):
    result = coco.run(instance)
    result.solution.write(path := save(""))
    packing = coco.pack(instance, result)
    assert {coco.evaluate(instance, one).gain for one in (result, packing, path)} == {result.gain}
    assert coco.run(instance, initial=result, algorithm="rls", max_iterations=1).gain == result.gain
    coco.write_instance(save(gzip.compress(CLEAN.encode())), path)
    assert coco.read(path).name == "café"


@pytest.mark.parametrize("seed", range(10))
def test_the_scanner_reads_numbers_exactly_as_python_does(seed):
    chance = random.Random(seed)
    forms = ["{:.0f}", "{:.3f}", "{!r}", "{:.5e}", "{:.0f}.", "{:.14f}"]
    words = [
        chance.choice(forms).format(chance.uniform(-1, 1) * 10 ** chance.randint(-3, 18))
        for _ in range(300)
    ]
    text = "".join(f" {a}\t{b} \n\n" for a, b in zip(words[::2], words[1::2], strict=True))
    fault = chance.choice(["1", "1 2 3", "1 2x", "1 -", "1 1e", "1 .", "1 2\0"])
    numbers, lines, count, size = scan_rows(f"{text}{fault}\n1 2\n".encode(), 2)
    assert numbers.tolist() == [float(word) for word in words]
    assert (lines.tolist(), count, size) == (list(range(0, 300, 2)), 300, len(text))
