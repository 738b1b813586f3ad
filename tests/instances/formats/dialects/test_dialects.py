import json
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from instances.formats import dispatch
from instances.formats.lines import plain_solution, renault_order
from rcsp.experiments.experiment import collect

FOLDER = Path(__file__).with_name("samples")
SAMPLES = {path.name: path.read_text("utf-8") for path in sorted(FOLDER.iterdir())}
MEANT = rcsp.read(FOLDER / "meant.json")
ORDER = [0, 3, 2, 0, 3, 1, 2, 0, 3]
FLAGS = ["1 0 0", "1 1 0", "0 0 1", "0 1 0"]


def parsed(text, problem=None):
    return dispatch.parse_instance(text.encode(), "meant", problem, lambda _: None)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_dialect_means_the_same(name):
    assert parsed(SAMPLES[name]).replace(name="meant") == MEANT


def test_order_wrapping_and_old_assignments_do_not_matter():
    statements = SAMPLES["carseq.dzn"].split(";")[::-1]
    comments = "% k = [9, 9, 9];\n% option, ratio, size\n/* 9 3 4 */"
    text = comments + ";".join(statements).replace(" ", "\n")
    assert parsed(text) == MEANT


def test_a_class_without_options_may_be_left_out_of_usage():
    assert parsed(SAMPLES["blksize.param"].replace(",(4,2)", "")).classes[3].options == ()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("carseq.dzn", "[0, 0, 0]", "[0, 1, 0]", "min_caps: rcsp knows no least"),
        ("carseq.dzn", "[2, 5, 4]", "[2, 2 + 3, 4]", r"line 6, k: '\+' does not fit"),
        ("carseq.dzn", "[2, 5, 4]", "[2, 5, 4] ++ [1]", "line 6, k"),
        ("carseq.dzn", "[2, 5, 4]", "[2, 5]", "k has 2 entries, but max_caps has 3"),
        ("carseq.dzn", "[2, 5, 4]", "[" * 5000, "nest too deeply"),
        ("carseq.dzn", "=  9", "= 9 div 1", "'div' does not fit"),
        ("carseq.dzn", "=  9", "= 8", "n_cars is 8, but the lists give 9"),
        ("carseq.dzn", "n_cars =", "k = [1]; n_cars =", "assigned twice"),
        ("blksize.param", "(4,2)", "(5,2)", r"usage: \(5, 2\) is no pair"),
        ("blksize.param", "3 --> 4", "4 --> 4", "blksize: the function must map"),
        ("pycsp3.json", '"num": 2', '"n": 2', r"limits\[\].num is missing"),
        ("cpmpy.json", '"capacity"', '"other"', "the ratios are missing"),
    ],
)
def test_a_faulty_file_names_the_cause(name, old, new, message):
    with pytest.raises(rcsp.InputError, match=message):
        parsed(SAMPLES[name].replace(old, new))


def test_csplib_text_with_p_and_q_swapped_is_refused():
    with pytest.raises(rcsp.InputError, match=r"lines 2 and 3: .* swapped"):
        parsed("4 2 2\n3 5\n1 2\n0 2 1 0\n1 2 0 1\n")


def test_elsewhere_an_option_that_cannot_be_overloaded_gets_a_note(tmp_path, caplog):
    (tmp_path / "idle.dzn").write_text(SAMPLES["carseq.dzn"].replace("[2, 5, 4]", "[1, 1, 10]"))
    assert rcsp.read(tmp_path / "idle.dzn").cars == 9
    assert [message.rpartition(": ")[2] for message in caplog.messages] == ["'o1', 'o2'.", "'o3'."]


def test_cpmpy_gets_the_ratios_of_the_nine_that_lack_them(data):
    known = rcsp.benchmark("p4_72", classic=True)
    problem = {
        "name": "Problem 4/72  (Regin & Puget #1)",
        "n_cars_p_class": [each.demand for each in known.classes],
        "options": [[int(o.name in c.options) for o in known.options] for c in known.classes],
    }
    assert parsed(json.dumps([problem, *json.loads(SAMPLES["cpmpy.json"])]), "4/72") == known


@settings(max_examples=750)
@given(st.sampled_from(list(SAMPLES.values())), st.data())
def test_a_damaged_file_is_read_or_refused(text, data):
    pieces = [
        *'[](){}|,;=%$"-0',
        "",
        "..",
        "-->",
        "/*",
        "function",
        "true",
        "null",
        "array2d()",
        "1e9",
    ]
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = (
            text[:start]
            + data.draw(st.sampled_from(pieces))
            + text[start + data.draw(st.integers(0, 9)) :]
        )
    for reader in (
        parsed,
        lambda t: plain_solution.read(t, MEANT),
        lambda t: renault_order.read(t, MEANT, print),
    ):
        with suppress(rcsp.InputError):
            assert isinstance(reader(text), rcsp.Instance | rcsp.Solution | None)


@pytest.mark.parametrize("suffix", [".txt", ".dzn"])
def test_written_formats_read_back_and_refuse_what_they_cannot_hold(tmp_path, suffix, ten_cars):
    rcsp.write(tmp_path / f"meant{suffix}", MEANT)
    assert rcsp.read(tmp_path / f"meant{suffix}") == MEANT
    with pytest.raises(rcsp.InputError, match="cannot hold special classes, several plans"):
        rcsp.write(tmp_path / f"ten{suffix}", ten_cars)


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize(
    "form",
    [
        lambda cars: " ".join(map(str, cars)),
        lambda cars: str(cars),
        lambda cars: f"Solution for day 3\nObjective value: 7.0\nSequence: {cars}",
        lambda cars: f"objective = 7;\n{cars}",
        lambda cars: "Class\n" + "\n".join(map(str, cars)),
        lambda cars: f"slot = [{', '.join(f'{at}: {car}' for at, car in enumerate(cars))}];",
        lambda cars: "7\n" + " ".join(map(str, cars)),
        lambda cars: "\n".join(map(str, [7, *cars])),
        lambda cars: "\n".join(
            f"{car} {FLAGS[kind]}" for car, kind in zip(cars, ORDER, strict=True)
        ),
        lambda cars: (
            f"slot = {cars[::-1]};\n----------\nslot = array1d(1..9, {cars});\n----------\n====="
        ),
        lambda cars: f"language ESSENCE' 1.0\nletting seq be {str(cars)[:-1]}; int(1..9)]",
        lambda cars: (
            f"letting car be function({', '.join(f'{t} --> {c}' for t, c in enumerate(cars, 1))})"
        ),
    ],
)
def test_plain_solutions_count_from_0_or_1(tmp_path, form, base):
    (tmp_path / "answer").write_text(form([car + base for car in ORDER]))
    found = rcsp.read_solution(tmp_path / "answer", MEANT)
    assert found.sequences == {"reference": list(map(str, ORDER))}


@pytest.mark.parametrize("title", ["7", "7.0", "7 violations", "Run 2\nObjective value: 7"])
def test_a_stated_objective_is_kept_for_the_checker(title):
    assert plain_solution.read(f"{title}\n{ORDER}", MEANT).objective == 7


def test_a_solution_is_written_as_a_plain_list(tmp_path):
    rcsp.write(tmp_path / "answer.txt", MEANT, rcsp.Solution({"reference": list(map(str, ORDER))}))
    assert (tmp_path / "answer.txt").read_text("utf-8") == "0 3 2 0 3 1 2 0 3\n"


def test_known_kinds_that_cannot_be_used_say_what_to_do(tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        archive.writestr("pb_200_01.txt", "")
    (tmp_path / "days/monday").mkdir(parents=True)
    (tmp_path / "days/monday/ratios.txt").touch()
    (tmp_path / "other.json").write_text('{"jobs": []}')
    (tmp_path / "cars.mzn").write_text("int: n;\nconstraint n > 0;")
    for name, words in {
        "set.zip": "zip archive.*Unpack it",
        "days": "folder of Renault days.*monday",
        "other.json": "with the keys 'jobs', is neither",
        "cars.mzn": "Give its .dzn",
    }.items():
        with pytest.raises(rcsp.InputError, match=words):
            rcsp.read(tmp_path / name)


def test_bench_takes_a_folder_of_all_formats():
    assert [each.classes for each, _ in collect([str(FOLDER)], "fleets")] == [MEANT.classes] * len(
        SAMPLES
    )
