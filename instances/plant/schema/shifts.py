"""The plant file's [clock], and stretches that are given by a shift or by times."""

import re
from datetime import time
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from instances import limits
from instances.model.clock import DAY, Clock, Shift, following, shown
from instances.model.fields import Length, Many, Name
from instances.model.records import require_distinct
from rcsp_runtime.errors import InputError, quoted, suggestion
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import word_of

_TIME = re.compile(r"\s*([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?\s*")
_MOST_SHIFTS, _MOST_BREAKS = 24, 50
_NOWHERE = (2, 1)


class TimeOfDay(NamedTuple):
    """Seconds since midnight."""

    seconds: int


Stretch = tuple[int, int]  # its first and its last position
Stated = str | tuple[int | TimeOfDay, int | TimeOfDay]  # a shift's name, or its two ends


def _time_of_day(value: object) -> TimeOfDay:
    """TOML has times of its own, which need no quotes."""
    match = _TIME.fullmatch(value.isoformat("seconds") if isinstance(value, time) else str(value))
    seconds = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else DAY + 1
    if seconds > DAY:
        raise ValueError(f'{quoted(value)} is no time. Write it like "06:00" or "14:30"')
    return TimeOfDay(seconds % DAY)


def _takt(value: Any) -> float:
    if type(value) not in (int, float) or not 0 < value <= DAY:
        raise ValueError(f"{quoted(value)} is no takt. Write the seconds between two cars, like 90")
    return float(value)


def _pause(value: object) -> tuple[int, int]:
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(
            f'{quoted(value)} is no break. Write a list of them, like [["09:00", "09:15"]]'
        )
    return _time_of_day(value[0]).seconds, _time_of_day(value[1]).seconds


class StatedShift(BaseModel):
    """One entry of [[clock.shifts]]."""

    model_config = ConfigDict(frozen=True, extra="forbid")
    name: Name
    start: Annotated[Any, AfterValidator(_time_of_day)]
    cars: Length | None = None
    breaks: Many[Annotated[Any, AfterValidator(_pause)]] = ()


class StatedClock(BaseModel):
    """The shifts are listed in the order of the day."""

    model_config = ConfigDict(frozen=True, extra="forbid")
    takt: Annotated[Any, AfterValidator(_takt)]
    shifts: Many[StatedShift]
    stops: Many[Annotated[Any, AfterValidator(_pause)]] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 < len(self.shifts) <= _MOST_SHIFTS:
            raise ValueError(f"shifts: give it 1 to {_MOST_SHIFTS}, each under [[clock.shifts]]")
        require_distinct((word_of(each.name) for each in self.shifts), "the shift")
        for each in self.shifts:
            if each.cars is None and each is not self.shifts[-1]:
                raise ValueError(
                    f"shift {quoted(each.name)}: cars is missing. Say how many it builds"
                )
            require_at_most(_MOST_BREAKS, len(each.breaks), "breaks in one shift")
        require_at_most(_MOST_BREAKS, len(self.stops), "stops")
        if empty := [begin for begin, end in self.stops if begin == end]:
            raise ValueError(f"stops: one begins and ends at {shown(empty[0])}. Correct it")
        _require_no_overlap(self._as_planned())
        return self

    def clock(self) -> Clock:
        """Returns the clock with its stops."""
        return self._as_planned().with_stops(self.stops)

    def _as_planned(self) -> Clock:
        """With each time on the day after midnight where it must be."""
        shifts, start = list[Shift](), self.shifts[0].start.seconds
        for each in self.shifts:
            start = following(start, each.start.seconds)
            begins = (following(start, begin) for begin, _ in each.breaks)
            breaks = [
                (at, following(at, end)) for at, (_, end) in zip(begins, each.breaks, strict=True)
            ]
            shifts.append(
                Shift(name=each.name, start=start, cars=each.cars, breaks=tuple(sorted(breaks)))
            )
        return Clock(takt=self.takt, shifts=tuple(shifts))


def _require_no_overlap(clock: Clock) -> None:
    first, shifts = clock.shifts[0], clock.shifts
    tomorrow = first.model_copy(update={"start": first.start + DAY})
    for position, shift, after in zip(clock.firsts, shifts, [*shifts[1:], tomorrow], strict=True):
        place = f"shift {quoted(shift.name)}"
        if after.start > tomorrow.start:
            raise ValueError(
                f"shift {quoted(after.name)}: start: {shown(after.start)} comes before that of "
                f"{quoted(shift.name)}. List the shifts in the order of the day"
            )
        for begin, end in shift.breaks:
            if begin == end or end > after.start:
                raise ValueError(
                    f"{place}: breaks: {shown(begin)} to {shown(end)} is no part of the shift, "
                    f"which runs from {shown(shift.start)} to {shown(after.start)}. Correct it"
                )
        for (_, end), (begin, _) in pairwise(shift.breaks):
            if begin < end:
                raise ValueError(f"{place}: breaks: two overlap at {shown(begin)}. Make them one")
        if (last := clock.time_at(position + (shift.cars or 1) - 1)) >= after.start:
            raise ValueError(
                f"{place} overlaps {quoted(after.name)}, which starts at {shown(after.start)}: its "
                f"last car is begun at {shown(int(last))}. Lower its cars or the takt"
            )


def _end(value: object) -> int | TimeOfDay:
    if type(value) is not int:
        if isinstance(value, str | time):
            return _time_of_day(value)
        raise ValueError(f"{quoted(value)} is no position. Write a whole number, or a time")
    if not value:
        raise ValueError("positions count from 1, and from -1 at the day's end. Correct the 0")
    if abs(value) > limits.CARS:
        raise ValueError(f"{value} is above the limit of {limits.CARS:,}. Write a smaller number")
    return value


def _stretch(value: object) -> Stated:
    """Where one end counts from the start and the other from the end, only the day can tell."""
    if isinstance(value, str):
        return value
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(
            f"{quoted(value)} is no range. Write two numbers, like [1, 80], or a shift's name"
        )
    first, last = map(_end, value)
    if isinstance(first, int) and isinstance(last, int) and first > last and first * last > 0:
        raise ValueError(f"{first} is above {last}. Write the lower number first")
    return first, last


def _as_stretches(value: object) -> object:
    """Two texts are two shifts, unless one looks like a time."""

    def is_whole(each: object) -> bool:
        return isinstance(each, list) or (
            isinstance(each, str) and not re.search(r"\d[:.]\d", each)
        )

    return value if isinstance(value, list) and value and all(map(is_whole, value)) else [value]


StatedStretch = Annotated[Any, AfterValidator(_stretch)]
StatedStretches = Annotated[Many[StatedStretch], BeforeValidator(_as_stretches)]


def begun_by(clock: Clock | None, now: object) -> int:
    """Returns how many cars are begun by this time of day."""
    if not clock:
        raise InputError(
            "--now needs the plant's clock. Add [clock] with its shifts, or use --frozen."
        )
    try:
        return clock.first_from((_time_of_day(now).seconds + 1) % DAY) - 1
    except ValueError as error:
        raise InputError(f"--now: {error}.") from None


def first_from(clock: Clock | None, when: str) -> int:
    """Returns the first position that is begun at or after this time of day."""
    if not clock:
        raise InputError(
            f"{quoted(when)} is no position, and this day has no clock. Give a position."
        )
    try:
        return clock.first_from(_time_of_day(when).seconds)
    except ValueError as error:
        raise InputError(f"{error}.") from None


def in_positions(stated: Stated, clock: Clock | None) -> Stretch:
    """A negative position counts from the day's end."""
    first, last = (stated, stated) if isinstance(stated, str) else stated
    if isinstance(first, int) and isinstance(last, int):
        return first, last
    if not clock:
        raise InputError("a shift or a time needs the plant's clock. Add [clock] with its shifts.")
    if isinstance(first, str) or isinstance(last, str):
        names = [word_of(each.name) for each in clock.shifts]
        if word_of(str(first)) not in names:
            fix = suggestion(str(first), (each.name for each in clock.shifts))
            raise InputError(f"{quoted(first)} is no shift. {fix}")
        stretch = clock.stretch_of(names.index(word_of(str(first))))
        return stretch if stretch[1] else _NOWHERE
    begin = first if isinstance(first, int) else clock.first_from(first.seconds)
    end = last if isinstance(last, int) else clock.last_before(last.seconds)
    if 0 < end < begin - 1:
        ends = (each if isinstance(each, int) else shown(each.seconds) for each in (first, last))
        raise InputError(
            "{} comes after {} in a day that starts at {}. Write the earlier one first.".format(
                *ends, shown(clock.shifts[0].start)
            )
        )
    return (begin, end) if end else _NOWHERE
