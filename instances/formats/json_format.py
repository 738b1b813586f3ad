"""Instances and solutions as JSON."""

import json
from collections import Counter
from typing import Any, Literal, cast

from pydantic import BaseModel, ConfigDict, StrictStr, TypeAdapter, ValidationError

from instances import limits
from instances.formats import versions
from instances.model.fields import Many, Total, explain
from instances.model.instance import Instance
from instances.model.solution import UNPROVEN, ConditionalBound, RankFigures, RunRecord, Solution
from rcsp_runtime.errors import InputError, listed, quoted
from rcsp_runtime.files import digest
from rcsp_runtime.limits import require_at_most

INSTANCE, SOLUTION = "rcsp-instance", "rcsp-solution"
VERSION = 1


class _StoredRank(BaseModel):
    rank: Total | None
    objective: Total
    lower_bound: Total = 0


class _StoredLevel(BaseModel):
    lower_bound: Total
    conditional_lower_bound: Total = 0
    condition: dict[str, Total] = {}


_LEVELS, _VEHICLES = TypeAdapter(dict[str, _StoredLevel]), TypeAdapter(list[StrictStr])
_RANKS = TypeAdapter(list[_StoredRank])


class _StoredSolution(BaseModel):
    """Other programs may add fields of their own."""

    model_config = ConfigDict(extra="allow")

    sequences: dict[StrictStr, Many[StrictStr]]
    objective: Total | None = None
    lower_bound: Total | None = None
    status: Literal["optimal", "feasible"] | None = None
    proof: StrictStr | None = None
    fitness: float | None = None
    gap: Any = None
    violations: Any = None
    robustness: Any = None
    vehicles: Any = None
    colour_changes: Any = None
    levels: Any = None
    ranks: Any = None
    terms: Any = None
    fingerprint: Any = None
    shifts: Any = None
    times: Any = None
    table: Any = None


def parse(text: str, wanted: str) -> dict[str, Any]:
    """The fields of a document of the given format, less `format` and `version`."""
    return opened(loads(text), wanted)


def loads(text: str) -> Any:
    """Any JSON."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        fix = "The file looks cut off; copy it again." if cut_off else "Correct it there."
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {fix}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deeply or holds a huge number. Correct it.") from None


def opened(document: Any, wanted: str) -> dict[str, Any]:
    """Check a parsed document's format and version, and return its other fields."""
    fields = dict(document) if isinstance(document, dict) else {}
    found, version = fields.pop("format", None), fields.pop("version", None)
    if found != wanted:
        seen = "it is missing" if found is None else f"it is {quoted(found)}"
        other = ", or an object with one list of class numbers" if wanted == SOLUTION else ""
        raise InputError(f'format: {seen}. Give a file that has "format": "{wanted}"{other}.')
    newest = versions.NEWEST if wanted == INSTANCE else VERSION
    if type(version) is int and version > newest:
        raise InputError(
            f"version: {version} is newer than this rcsp reads ({newest}). Upgrade rcsp."
        )
    if version not in range(VERSION, newest + 1) or isinstance(version, bool):
        raise InputError(f'version: {quoted(version)} is no version. Write "version": {VERSION}.')
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require_at_most(limits.CLASSES, len(pairs), "entries in one object")
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise InputError(f"{quoted(name)} is repeated within one object. Keep one of them.")
    return fields


def dumps(document: dict[str, Any]) -> bytes:
    """JSON with one option, class, plan or sequence to a line."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def spread(value: Any) -> str:
        if isinstance(value, dict) and value:
            lines, brackets = [f"{compact(k)}: {compact(v)}" for k, v in value.items()], "{}"
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            lines, brackets = list(map(compact, value)), "[]"
        else:
            return compact(value)
        return f"{brackets[0]}\n    " + ",\n    ".join(lines) + f"\n  {brackets[1]}"

    fields = ",\n".join(f"  {compact(key)}: {spread(value)}" for key, value in document.items())
    return f"{{\n{fields}\n}}\n".encode(errors="backslashreplace")


def read_instance(text: str, name: str) -> Instance:
    """`name` serves if the document has none."""
    return instance_from(loads(text), name)


def instance_from(document: Any, name: str) -> Instance:
    """Returns the instance in parsed JSON. `name` serves if the document has none."""
    found = document.get("format") if isinstance(document, dict) else None
    if found == SOLUTION:
        raise InputError(f'this is a solution. Name the file with "format": "{INSTANCE}" first.')
    if found is None:
        keys = f"with the keys {listed(document)}" if isinstance(document, dict) else "a list"
        raise InputError(
            f"format: it is missing. This JSON, {keys}, is neither ours nor PyCSP3's or CPMpy's. "
            f'Ours has "format": "{INSTANCE}"; `rcsp example ten-cars` prints one.'
        )
    return Instance(**{"name": name, **opened(document, INSTANCE)})


def instance_document(instance: Instance) -> dict[str, Any]:
    """Optional fields appear only where they differ from their defaults."""
    fields = instance.model_dump(mode="json", exclude_defaults=True, by_alias=True)
    options, classes = fields.pop("options"), fields.pop("classes")
    plans = fields.pop("plans", [{"name": instance.plans[0].name}])
    if "setups" in fields:
        fields["setups"] = [{"name": "", **each} for each in fields["setups"]]
    return {
        "format": INSTANCE,
        "version": versions.lowest_version(instance),
        "name": instance.name,
        "options": options,
        "classes": [{"name": "", "options": [], **each} for each in classes],
        "plans": [{"name": "", "demand": {}, **each} for each in plans],
        **fields,
    }


def problem_document(instance: Instance) -> dict[str, Any]:
    """Returns what fingerprints cover: the cars and the costs, and none of the planner's words."""
    return instance_document(instance.unworded())


def solution_from(fields: dict[str, Any]) -> Solution:
    """From the fields that `parse` returns."""
    try:
        stored = _StoredSolution.model_validate(fields)
    except ValidationError as error:
        raise explain(error) from None
    levels = _if_fitting(_LEVELS, stored.levels, {})
    seal, _, of_claims = str(stored.fingerprint).partition(" ")
    return Solution(
        sequences={plan: list(cars) for plan, cars in stored.sequences.items()},
        objective=stored.objective,
        lower_bound=stored.lower_bound,
        proof=stored.proof,
        fitness=stored.fitness,
        run=cast(RunRecord, dict(stored.model_extra or {})),
        level_bounds={name: each.lower_bound for name, each in levels.items()},
        conditional_bounds={
            name: ConditionalBound(each.conditional_lower_bound, each.condition)
            for name, each in levels.items()
            if each.condition
        },
        vehicles=_if_fitting(_VEHICLES, stored.vehicles, None),
        ranks=tuple(RankFigures(**dict(e)) for e in _if_fitting(_RANKS, stored.ranks, [])),
        seal=seal if of_claims == digest(_claims(fields)) else UNPROVEN,
    )


def _if_fitting(shape: TypeAdapter[Any], value: Any, otherwise: Any) -> Any:
    """Another program may have put something else under a name that we use."""
    try:
        return shape.validate_python(value)
    except ValidationError:
        return otherwise


def solution_document(solution: Solution, **extras: Any) -> dict[str, Any]:
    """`extras` are figures for the reader, which are counted again on reading."""
    levels = {
        name: {"lower_bound": floor, **conditional_keys(solution.conditional_bounds.get(name))}
        for name, floor in solution.level_bounds.items()
    }
    stated = {
        "objective": solution.objective,
        "lower_bound": solution.lower_bound,
        "status": solution.status,
        "gap": solution.gap,
        "ranks": [each._asdict() for each in solution.ranks] or None,
        "proof": solution.proof,
        "fitness": solution.fitness,
        "levels": levels or None,
    }
    known = {key: value for key, value in (stated | extras).items() if value is not None}
    document = {"format": SOLUTION, "version": VERSION, **known, **solution.run}
    if solution.seal not in (None, UNPROVEN):
        document["fingerprint"] = f"{solution.seal} {digest(_claims(document))}"
    return document | {"sequences": solution.sequences}


def _claims(document: dict[str, Any]) -> list[Any]:
    """The fields of a solution that hold a bound. Its fingerprint covers them."""
    orders = document.get("every_order")
    on_orders = orders.get("lower_bound") if isinstance(orders, dict) else None
    ranks = [document["ranks"]] if "ranks" in document else []
    return [on_orders, *map(document.get, ("robust", "lower_bound", "proof", "levels")), *ranks]


def conditional_keys(claim: ConditionalBound | None) -> dict[str, Any]:
    """Returns a conditional bound's keys, which keep it apart from the bounds that always hold."""
    if claim is None:
        return {}
    return {"conditional_lower_bound": claim.lower_bound, "condition": claim.condition}
