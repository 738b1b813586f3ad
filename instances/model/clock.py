"""When each car is begun. Times are seconds from the midnight before the first shift.

A shift begins its first car at its start, and the next one each takt. The line stands still during
a break. So its n-th car, counted from 0, is begun at

    start + n * takt + the length of the breaks that have begun by then

The last shift takes all the cars that are left.
"""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Annotated

from pydantic import Field, StrictInt

from instances import limits
from instances.model.fields import Count, Many, Name, Record

DAY = 24 * 60 * 60


Seconds = Annotated[StrictInt, Field(ge=0, le=3 * DAY)]


class Shift(Record):
    """A run of cars from a start time. Only the last shift may leave its cars open."""

    name: Name
    start: Seconds
    cars: Count | None = None
    breaks: Many[tuple[Seconds, Seconds]] = ()  # rising


class Clock(Record):
    """The time at each position. Positions count from 1."""

    takt: Annotated[float, Field(gt=0, le=DAY)]
    shifts: Annotated[tuple[Shift, ...], Field(min_length=1)]

    @property
    def exact_takt(self) -> Fraction:
        """The takt as it was written, so that 0.1 seconds add up without error."""
        return _as_written(self.takt)

    @property
    def firsts(self) -> list[int]:
        """[shift] its first position."""
        return list(accumulate((each.cars or 0 for each in self.shifts[:-1]), initial=1))

    @property
    def planned_cars(self) -> int | None:
        """The cars that the shifts are planned for. Any more are overtime."""
        last = self.shifts[-1].cars
        return None if last is None else self.firsts[-1] - 1 + last

    def shift_at(self, position: int) -> Shift:
        """Returns the shift in which the car is begun."""
        return self.shifts[bisect_left(self.firsts, position + 1) - 1]

    def time_at(self, position: int) -> Fraction:
        """When the car is begun."""
        number = bisect_left(self.firsts, position + 1) - 1
        shift = self.shifts[number]
        time = shift.start + (position - self.firsts[number]) * self.exact_takt
        for begin, end in shift.breaks:
            if time >= begin:
                time += end - begin
        return time

    def shown_at(self, position: int) -> str:
        """Such as 00:12. It has seconds unless all cars are begun on the minute."""
        marks: list[Fraction | int] = [self.exact_takt]
        for each in self.shifts:
            marks += [each.start, *(time for pause in each.breaks for time in pause)]
        return shown(int(self.time_at(position)), any(time % 60 for time in marks))

    def stretch_of(self, shift: int) -> tuple[int, int]:
        """The last shift's reaches to the day's end, which is -1."""
        ends = [first - 1 for first in self.firsts[1:]]
        return self.firsts[shift], ends[shift] if shift < len(ends) else -1

    def first_from(self, time_of_day: int) -> int:
        """The first car that is begun at or after it.

        A time in the idle hours that is nearer to the first shift than to the last is before both.
        """
        start = self.shifts[0].start
        time, end = (
            following(start, time_of_day),
            self.time_at(self.planned_cars or self.firsts[-1]),
        )
        is_early = self.planned_cars is not None and time - end > start + DAY - time
        return 1 if is_early else self._begun_before(time) + 1

    def last_before(self, time_of_day: int) -> int:
        """The last car that is begun before it. The day's own start means the next morning."""
        return self._begun_before(following(self.shifts[0].start + 1, time_of_day))

    def with_stops(self, stops: Iterable[tuple[int, int]]) -> "Clock":
        """Returns the clock with further breaks, each from one time of day to another.

        A shift that would then run into the next one leaves it the cars that it cannot begin.
        """
        start, shifts = self.shifts[0].start, []
        today = [(following(start, begin), (end - begin) % DAY) for begin, end in stops]
        spans = [(at - early, at - early + length) for at, length in today for early in (0, DAY)]
        ends = [*(each.start for each in self.shifts[1:]), start + DAY]
        for shift, end in zip(self.shifts, ends, strict=True):
            own = [
                (max(a, shift.start), min(b, end)) for a, b in spans if a < end and b > shift.start
            ]
            stopped = shift.model_copy(update={"breaks": _joined([*shift.breaks, *own])})
            begun = Clock(takt=self.takt, shifts=(stopped,))._begun_before(end)
            cars = shift.cars and min(shift.cars, begun)
            shifts.append(stopped.model_copy(update={"cars": cars}) if own else shift)
        return Clock(takt=self.takt, shifts=tuple(shifts))

    def _begun_before(self, time: int) -> int:
        return bisect_left(range(1, limits.CARS + 1), Fraction(time), key=self.time_at)


def _joined(breaks: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """Returns them rising, with those that overlap as one."""
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(breaks):
        if joined and begin < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((begin, end))
    return tuple(joined)


@cache
def _as_written(number: float) -> Fraction:
    return Fraction(str(number))


def following(moment: int, time_of_day: int) -> int:
    """The first time, from that moment on, at which the clock shows this."""
    return moment + (time_of_day - moment) % DAY


def shown(time: int, has_seconds: bool = False) -> str:
    """As a clock shows it."""
    minutes, seconds = divmod(time % DAY, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if has_seconds or seconds else text
