"""A refusal as JSON, for runs that nobody watches."""

import re
from typing import TYPE_CHECKING, Any

from rcsp_runtime.errors import quoted

if TYPE_CHECKING:
    from instances.model.instance import Instance

# What stands before a rule's name in our sentences. Without it, a rule called "day" would be found
# in most of them.
_BEFORE_A_RULE = r"(?:keeps?|breaks?|with|under|of|and|,) '?"
_loaded: list["Instance"] = []


def remember(instance: "Instance") -> None:
    """A later refusal is about this instance's rules and vehicles."""
    _loaded[:] = [instance]


def document(error: BaseException, message: str) -> dict[str, Any]:
    """Returns the message, with the rules and the vehicles that it names."""
    rules = [*getattr(error, "rules", ()), *re.findall(r"\brule '([^']+)'", message)]
    vehicles = list(getattr(error, "vehicles", ()))
    vehicles += re.findall(r"\b(?:vehicle|car) '([^']+)'", message)
    for instance in _loaded:
        from instances.model.terms import rule_names

        rules += (
            name
            for name in rule_names(instance)
            if re.search(rf"{_BEFORE_A_RULE}{re.escape(name)}(?!\w)", message)
        )
        known = (car for each in instance.classes for car in each.vehicles)
        vehicles += (car for car in known if quoted(car) in message)
    named = {"rules": list(dict.fromkeys(rules)), "vehicles": list(dict.fromkeys(vehicles))}
    return {"error": message, **named}
