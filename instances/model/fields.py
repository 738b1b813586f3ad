"""Field types for validated records, and plain wording for what pydantic rejects."""

import numbers
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    StrictStr,
    ValidationError,
)

from instances import limits
from rcsp_runtime.errors import InputError, quoted, suggestion
from rcsp_runtime.limits import NAME_LENGTH
from rcsp_runtime.names import checked_name


class FrozenDict(dict[str, Any]):
    """A dict that cannot change. Unlike a mapping proxy, it pickles."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("an instance cannot be changed; use instance.replace(...)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return FrozenDict, (dict(self),)


class Record(BaseModel):
    """A validated record that cannot change, and refuses unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")


def _as_int(value: object) -> object:
    """Let 12.0 and numpy's integers through as 12."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    return value


def rate_of(value: object) -> float:
    """Returns a chance of dropping out, from a number or from text such as 3% or 0,03."""
    text = str(value).strip().replace(",", ".")
    match = re.fullmatch(r"([0-9]{0,3}\.?[0-9]{1,20}(?:e-[0-9]{1,3})?) ?(%?)", text, re.IGNORECASE)
    if not match or (rate := Fraction(match[1]) / (100 if match[2] else 1)) > limits.DROPOUT:
        raise ValueError(f"{quoted(value)} is no rate from 0 to 0.5. Write it like 3% or 0.03")
    return float(rate)


Rate = Annotated[float, BeforeValidator(rate_of)]
Name = Annotated[StrictStr, AfterValidator(checked_name)]
Words = Annotated[StrictStr, AfterValidator(partial(checked_name, longest=2 * NAME_LENGTH))]
Count = Annotated[StrictInt, Field(ge=0, le=limits.CARS), BeforeValidator(_as_int)]
Length = Annotated[StrictInt, Field(ge=1, le=limits.CARS), BeforeValidator(_as_int)]
Weight = Annotated[StrictInt, Field(ge=0, le=limits.WEIGHT), BeforeValidator(_as_int)]
Rank = Annotated[StrictInt, Field(ge=1, le=limits.RANK), BeforeValidator(_as_int)]
Total = Annotated[StrictInt, Field(ge=0), BeforeValidator(_as_int)]
# Stopping at the first fault keeps a huge faulty list from making a huge list of errors.
Item = TypeVar("Item")
Many = Annotated[tuple[Item, ...], Field(fail_fast=True)]
Demand = Annotated[dict[Name, Count], AfterValidator(FrozenDict)]
Spans = Annotated[dict[Name, tuple[Length, Length]], AfterValidator(FrozenDict)]
Values = Annotated[dict[Name, Name], AfterValidator(FrozenDict)]

KnownFields = Mapping[str, Iterable[str]]  # by the list that holds the record; "" is the top

_EXPECTED = {
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
}


def keys_of(record: Any) -> list[str]:
    """What a file may call the fields of a pydantic model."""
    return [each.alias or name for name, each in record.model_fields.items() if not each.exclude]


def explain(error: ValidationError, known_fields: KnownFields | None = None) -> InputError:
    """Word the most telling of pydantic's findings."""
    findings = error.errors(include_url=False)
    # A misspelt field is also reported as a missing one; the misspelling is the cause.
    finding = next((each for each in findings if each["type"] == "extra_forbidden"), findings[0])
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in finding["loc"])
    place = "".join(steps).lstrip(".")
    cause = _cause(finding, known_fields or {})
    return InputError(f"{place}: {cause}" if place else cause)


def _cause(finding: Any, known_fields: KnownFields) -> str:
    fault, context = finding["type"], finding.get("ctx", {})
    if fault == "extra_forbidden":
        field = str(finding["loc"][-1])
        records = next((step for step in finding["loc"][-2::-1] if step in known_fields), "")
        return "unknown field. " + suggestion(field, known_fields.get(records, ()))
    if fault == "too_long":
        return f"this list has too many entries. Write {context['max_length']}."
    if fault == "missing":
        return "this field is missing. Add it."
    if fault == "value_error":
        return str(context["error"]).rstrip(".") + ("" if str(context["error"])[-1] == "?" else ".")
    value = quoted(finding["input"])
    if fault == "greater_than_equal":
        return f"{value} is too small. Write a whole number of {context['ge']} or more."
    if fault == "less_than_equal":
        return f"{value} is above the limit of {context['le']:,}. Write a smaller number."
    if expected := _EXPECTED.get(fault) or context.get("expected"):
        return f"{value} does not fit here. Write {expected}."
    return f"{value} does not fit here. {finding['msg']}."
