"""Treats a job scheduler's stop and a closed terminal as Ctrl-C. Only the command does this."""

import _thread
import signal
import sys
from typing import Any

INTERRUPTED = 128 + signal.SIGINT
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has all of them
_STOPS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_RETRY_SECONDS = 0.05
_received: list[int] = []


def install() -> None:
    """A signal that is ignored, as under `nohup`, stays ignored."""
    for number in _STOPS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _on_signal)
    sys.unraisablehook = _on_unraisable


def ignore() -> None:
    """From now on. The process is about to end anyway."""
    for number in _STOPS:
        signal.signal(number, signal.SIG_IGN)


def status() -> int:
    """The exit status for the first signal that came here, or 0."""
    return 128 + _received[0] if _received else 0


def _on_signal(number: int, frame: Any) -> None:
    """Only a second Ctrl-C may cut the saving short. Other signals often come twice."""
    _received.append(number)
    if number == signal.SIGINT:
        raise KeyboardInterrupt
    if len(_received) == 1:
        on_ctrl_c = signal.getsignal(signal.SIGINT)
        if on_ctrl_c is _on_signal or not callable(on_ctrl_c):
            raise KeyboardInterrupt
        on_ctrl_c(number, frame)


def _on_unraisable(event: Any) -> None:
    """An interrupt that lands in a finaliser or a callback would be printed and lost."""
    if not issubclass(event.exc_type, KeyboardInterrupt):
        return sys.__unraisablehook__(event)
    import threading

    again = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
    again.daemon = True
    return again.start()
