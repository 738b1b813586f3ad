"""Compiles the kernels of every usual kind of day at once, for `rcsp compile` and for the wheel.

A kernel is compiled for the types of its arrays, and not for their sizes. So a small day of each
kind stands for all. Only windows of more than about 100 cars need kernels that are not among these.
"""

import threading
from collections.abc import Callable
from functools import partial

from heuristics.warm_up import compile_protocol, compile_shakes
from instances.arrays.problem import search_problem
from instances.examples import example
from instances.generator import generate
from instances.model.instance import Instance
from instances.model.protocol import Protocol
from rcsp.solver.compiling import compile_kernels
from rcsp_runtime.jit.waiting import compile_aside

_LONG_WINDOW = 80  # too long for the quickest sifting


def _usual_days() -> list[Instance]:
    """The slowest to compile come first."""
    rule_book, classic = example("rule-book"), generate(100, plans=0)
    pairs = {"name": "pairs", "next": [[0, 1], [0, 1]], "cost": [[0, 0], [0, 1]]}
    pattern = pairs | {"symbols": {rule_book.classes[0].name: 1}}
    wide = [dict(classic.options[0], q=_LONG_WINDOW), *classic.options[1:]]
    return [
        rule_book.replace(patterns=[pattern]),
        rule_book,
        example("plant"),
        example("day-200"),
        classic.replace(options=wide),
        classic,
    ]


def compile_usual(interrupt: threading.Event, tell: Callable[[float], None]) -> None:
    """If anything has to be compiled, `tell` gets the share that is done."""
    compile_kernels(list(map(search_problem, _usual_days())), interrupt, tell)
    with_fleets = search_problem(example("day-200"))
    compile_aside(partial(compile_protocol, with_fleets, Protocol()), interrupt)
    compile_aside(compile_shakes, interrupt)
