"""Robust car sequencing: one layout for every likely fleet order, with a proven bound."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rcsp._shadowing import refuse_shadowed_packages
from rcsp._version import __version__ as __version__

refuse_shadowed_packages()

if TYPE_CHECKING:
    from instances.examples import example
    from instances.fleet.plans import extend
    from instances.generator import generate
    from instances.model.instance import Instance
    from instances.model.protocol import Protocol
    from instances.model.records import CarClass, Option, Paint, Plan
    from instances.model.solution import Solution
    from instances.model.steps import pattern
    from rcsp._bounding import bound
    from rcsp._explaining import explain
    from rcsp._modelling import build_model, solution_of, solve_model
    from rcsp._proofs import read_solution
    from rcsp._reading import read
    from rcsp._solving import solve
    from rcsp._writing import write
    from rcsp.experiments.benching import bench
    from rcsp.recourse.filling import fill
    from rcsp.recourse.orders import orders
    from rcsp.recourse.repairing import repair
    from rcsp.recourse.robustness import robustness
    from rcsp_runtime.errors import InputError
    from validation.arrays import Arrays
    from validation.catalogue import benchmark, benchmark_names
    from validation.checker import check, fitness
    from validation.dropouts.expectation import expect

__all__ = [
    "Arrays",
    "CarClass",
    "InputError",
    "Instance",
    "Option",
    "Paint",
    "Plan",
    "Protocol",
    "Solution",
    "bench",
    "benchmark",
    "benchmark_names",
    "bound",
    "build_model",
    "check",
    "example",
    "expect",
    "explain",
    "extend",
    "fill",
    "fitness",
    "generate",
    "orders",
    "pattern",
    "read",
    "read_solution",
    "repair",
    "robustness",
    "solution_of",
    "solve",
    "solve_model",
    "write",
]

# Names load on first use: numba, Pyomo and matplotlib each take longer than `rcsp --help` may.
_HOMES = {
    "rcsp_runtime.errors": ["InputError"],
    "instances.examples": ["example"],
    "instances.fleet.plans": ["extend"],
    "instances.generator": ["generate"],
    "instances.model.instance": ["Instance"],
    "instances.model.records": ["CarClass", "Option", "Paint", "Plan"],
    "validation.arrays": ["Arrays"],
    "instances.model.protocol": ["Protocol"],
    "instances.model.steps": ["pattern"],
    "instances.model.solution": ["Solution"],
    "rcsp._bounding": ["bound"],
    "rcsp._explaining": ["explain"],
    "rcsp.recourse.filling": ["fill"],
    "rcsp._modelling": ["build_model", "solution_of", "solve_model"],
    "rcsp.recourse.orders": ["orders"],
    "rcsp.recourse.repairing": ["repair"],
    "rcsp.recourse.robustness": ["robustness"],
    "rcsp._solving": ["solve"],
    "rcsp._reading": ["read"],
    "rcsp._proofs": ["read_solution"],
    "rcsp._writing": ["write"],
    "validation.catalogue": ["benchmark", "benchmark_names"],
    "rcsp.experiments.benching": ["bench"],
    "validation.dropouts.expectation": ["expect"],
    "validation.checker": ["check", "fitness"],
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("rcsp.plots")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'rcsp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plots"]
