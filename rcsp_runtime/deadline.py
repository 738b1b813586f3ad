"""When to stop: a wall-clock limit, or Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ECHO_SECONDS = 1.0  # a wrapper such as `timeout` passes one Ctrl-C on twice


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

    def unless(self, stop: threading.Event) -> "Deadline":
        """The same moment, or as soon as `stop` is set."""
        sooner = self.share()
        sooner._stops = [*self._stops, stop]
        return sooner

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keep the time spent inside, such as compiling, off the clock."""
        before = time.perf_counter()
        yield
        self._began += time.perf_counter() - before


@contextmanager
def catching_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into an event, so that work can end in order. A second one raises."""
    interrupt = threading.Event()
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is None:
        yield interrupt
        return

    echoes: list[Deadline] = []

    def note(*_: object) -> None:
        if not interrupt.is_set():
            echoes.append(Deadline(_ECHO_SECONDS))
            interrupt.set()
        elif echoes[0].passed:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, note)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, before)
