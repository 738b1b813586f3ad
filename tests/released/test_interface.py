"""What an earlier release made public still exists, and accepts what it did."""

import inspect
import json
import re
import shutil
from operator import attrgetter
from pathlib import Path

import pytest

import rcsp
from tests.support import invoke

FIRST = Path(__file__).with_name("91c812f")
RELEASED = json.loads((FIRST / "interface.json").read_text("utf-8"))


def test_every_name_is_still_public():
    assert set(RELEASED["names"]) <= set(rcsp.__all__)
    assert issubclass(rcsp.InputError, ValueError)
    from rcsp.plots import line, load, overloads, violations  # noqa: F401


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_arguments_keep_their_names_places_and_defaults(name):
    now = {
        each.name: [
            each.name,
            each.kind.name,
            None if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(attrgetter(name)(rcsp)).parameters.values()
    }
    then = RELEASED["functions"][name]
    by_place = [each for each in then if each[1] != "KEYWORD_ONLY"]
    assert list(now.values())[: len(by_place)] == by_place
    assert [now.pop(each[0], None) for each in then] == then
    assert all(default is not None for *_, default in now.values()), "a new argument is required"


def test_results_keep_their_attributes():
    instance, reports = rcsp.read(FIRST / "fleets.json"), []
    solution = rcsp.solve(instance, iterations=1, progress=reports.append)
    figures = rcsp.robustness(instance, solution)
    objects = {
        "instance": instance,
        "option": instance.options[0],
        "class": instance.classes[0],
        "plan": instance.plans[0],
        "solution": solution,
        "check": rcsp.check(instance, solution),
        "robustness": figures,
        "spread": figures.own,
        "protocol": rcsp.Protocol(),
        "progress": reports[0],
    }
    for kind, names in RELEASED["attributes"].items():
        assert set(names) <= set(dir(objects[kind])), kind


@pytest.mark.parametrize("formulation", RELEASED["components"])
def test_the_model_keeps_its_component_names(formulation):
    model = rcsp.build_model(rcsp.read(FIRST / "fleets.json"), formulation)
    names = {each.name for each in model.component_objects()}
    assert set(RELEASED["components"][formulation]) <= names


def test_every_command_keeps_its_flags():
    for command, flags in RELEASED["commands"].items():
        offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", invoke(*command.split(), "--help"))
        assert set(flags) <= set(offered), command


def test_commands_accept_what_they_did_and_keep_their_json_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIRST, tmp_path / "copy"))
    for command, keys in RELEASED["json_keys"].items():
        assert set(keys) <= json.loads(invoke(*command.split(), "--json")).keys(), command
