"""When to stop: a wall-clock limit, or Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_ECHO_SECONDS = 1.0  # a wrapper such as `timeout` passes one Ctrl-C on twice
_STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Share(NamedTuple):
    """A part of some time, but no more than so many seconds."""

    fraction: float
    at_most: float = math.inf

    def of(self, seconds: float) -> float:
        """In seconds."""
        return min(self.fraction * seconds, self.at_most)


class Deadline:
    """A moment to stop at. Deadlines cut from one another share one interrupt."""

    def __init__(self, seconds: float = math.inf, interrupt: threading.Event | None = None) -> None:
        self._began = time.perf_counter()
        self.seconds = seconds
        self.interrupt = interrupt or threading.Event()
        self._stops = [self.interrupt]

    @property
    def elapsed(self) -> float:
        """Seconds since this deadline was set."""
        return time.perf_counter() - self._began

    @property
    def left(self) -> float:
        """Seconds to go; none after an interrupt."""
        if any(stop.is_set() for stop in self._stops):
            return 0.0
        return max(0.0, self.seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        """Whether to stop now."""
        return self.left == 0

    def share(self, fraction: float = 1.0, at_most: float = math.inf) -> "Deadline":
        """An earlier deadline, after a fraction of the time that is left."""
        earlier = Deadline(min(self.left * fraction, at_most), self.interrupt)
        earlier._stops = self._stops
        return earlier

    @contextmanager
    def lending(self, fraction: float = 1.0, at_most: float = math.inf) -> Iterator["Deadline"]:
        """Yields a `share`. What that keeps off its clock stays off this one too."""
        part = self.share(fraction, at_most)
        began = part._began
        try:
            yield part
        finally:
            self._began += part._began - began

    def unless(self, stop: threading.Event) -> "Deadline":
        """Returns a deadline that also passes as soon as `stop` is set."""
        sooner = self.share()
        sooner._stops = [*self._stops, stop]
        return sooner

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keep the time spent inside, such as compiling, off the clock."""
        before = time.perf_counter()
        yield
        self._began += time.perf_counter() - before


class _Catcher:
    """A handler of Ctrl-C."""

    def __init__(self) -> None:
        self.interrupt, self._echo = threading.Event(), Deadline()

    def __call__(self, *_: object) -> None:
        if self._echo.passed:
            raise KeyboardInterrupt
        if self._echo.seconds == math.inf:
            self._echo = Deadline(_ECHO_SECONDS)
            self.interrupt.set()


@contextmanager
def stopping_at(stop: threading.Event) -> Iterator[None]:
    """Inside, this event takes the place of Ctrl-C."""
    token = _STOP.set(stop)
    try:
        yield
    finally:
        _STOP.reset(token)


@contextmanager
def catching_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into an event, so that work can end in order. A second one raises."""
    before, catcher = signal.getsignal(signal.SIGINT), _Catcher()
    if stop := _STOP.get():
        yield stop
    elif before is None or threading.current_thread() is not threading.main_thread():
        yield catcher.interrupt
    elif isinstance(before, _Catcher):
        yield before.interrupt
    else:
        signal.signal(signal.SIGINT, catcher)
        try:
            yield catcher.interrupt
        finally:
            signal.signal(signal.SIGINT, before)
