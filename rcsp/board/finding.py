"""The cars that a planner's words stand for."""

import re
from itertools import compress

from instances.model.setups import setups_shown
from instances.model.stations import stations
from instances.model.vehicles import loosely
from rcsp.board.line import Line
from rcsp.report.build_list import model_of
from rcsp_runtime.errors import InputError, quoted


def next_found(line: Line, text: str, after: int | None, plan: int) -> int:
    """Returns the next car with this identifier, model or colour; or else with the text in one."""
    start, wanted = 0 if after is None else line.place_of(after) + 1, text.strip().casefold()
    names = _names(line, plan)
    places = [*range(start, len(names)), *range(start)]
    exact = [at for at in places if loosely(wanted) in map(loosely, names[at])]
    partly = [at for at in places if any(wanted in name for name in names[at])]
    if not (found := exact or partly):
        raise InputError(f"no car has the number, the model or the colour {quoted(text.strip())}.")
    return line.cars[found[0]]


def places_named(line: Line, text: str) -> list[int]:
    """Returns the places of all cars with any of these numbers, models, colours or stations.

    Commas part the names. Numbers may also stand with spaces between them.
    """
    names, classes = _names(line, 0), line.instance.classes
    for station in stations(line.instance):
        has = [station.is_about(classes[number].options) for number in line.rows[0]]
        for own in compress(names, has):
            own.append(station.name.casefold())
    loose, found = [set(map(loosely, own)) for own in names], set[int]()
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        is_one = any(loosely(part) in own for own in loose)
        for word in [part] if is_one else part.split():
            if not (places := [at for at, own in enumerate(loose) if loosely(word) in own]):
                raise InputError(f"no car has the number, model, colour or station {quoted(word)}.")
            found.update(places)
    if not found:
        raise InputError("say which cars: their numbers, or a model, a colour or a station.")
    return sorted(found)


def _names(line: Line, plan: int) -> list[list[str]]:
    """Returns [place] what its car may be called."""
    instance, found = line.instance, []
    setups = setups_shown(instance)
    for place, number in enumerate(line.rows[plan].tolist()):
        own = line.name_at(place)
        model = model_of(instance, own, instance.classes[number].name)
        values = (each.values[each.of_class[number]] for each in setups)
        found.append([name.casefold() for name in (own, model, *values) if name])
    return found
