"""The process: its signals, streams and exit status. Slow imports wait until it is set up."""

import errno
import gc
import os
import sys
import threading

from rcsp.cli import signals, streams

_OBJECTS_PER_COLLECTION = 100_000  # numba and Pyomo make many objects that all stay alive
_BAD_INPUT, _CLOSED_PIPE = 2, 141
# How a lack of memory shows while a library loads or a thread starts.
_MEMORY_SIGNS = ("failed to map segment", "can't start new thread", "Cannot allocate memory")


def main() -> None:
    """Exit with 0 when done, 1 for a failed check, 2 for bad input, 128 + a signal's number."""
    signals.install()
    output = streams.install()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        status = _run_command()
    except BaseException as error:
        # Libraries turn an interrupt during their import into errors of all kinds.
        status = signals.status() or signals.INTERRUPTED
        if not (signals.status() or isinstance(error, KeyboardInterrupt)):
            if not _is_lack_of_memory(error):
                raise
            message = "out of memory. Free some, or use a smaller instance."
            sys.stderr.write(f"Error: {message}\n")
            if "--json" in sys.argv:
                sys.stdout.write(f'{{"error": "{message}", "rules": [], "vehicles": []}}\n')
            status = _BAD_INPUT
    signals.ignore()
    is_interrupted = status == signals.INTERRUPTED or bool(signals.status())
    if is_interrupted:
        sys.stderr.write("Interrupted.\n")
        status = signals.status() or status
    output.flush()
    if output.is_closed_pipe:
        status = status or _CLOSED_PIPE
    elif output.failure:
        why = output.failure.strerror
        sys.stderr.write(f"Error: standard output cannot be written ({why}). Send it elsewhere.\n")
        status = status or _BAD_INPUT
    if is_interrupted and any(each.name.startswith("compiling") for each in threading.enumerate()):
        sys.stderr.flush()
        os._exit(status)  # Python would wait for a thread that is still compiling
    gc.freeze()  # spares the collection at exit
    sys.exit(status)


def _run_command() -> int:
    import logging

    from instances.errors import MethodFailed, NothingFound
    from rcsp.cli import terminal
    from rcsp.cli.app import app
    from rcsp_runtime.errors import InputError

    logging.getLogger("rcsp").addHandler(terminal.NoteHandler())
    try:
        app(prog_name="rcsp")
    except (InputError, NothingFound, MethodFailed) as error:
        for line in getattr(error, "details", "").splitlines():
            terminal.note(line, "")
        terminal.note(f"Error: {error}", "red")
        _refuse_in_json(error, str(error))
        return _BAD_INPUT if isinstance(error, InputError) else terminal.CHECK_FAILED
    except SystemExit as ending:
        # typer shows a fault of usage itself, and exits while it handles that.
        if (usage := ending.__context__) and hasattr(usage, "format_message"):
            _refuse_in_json(usage, usage.format_message())
        return int(ending.code or 0)
    return 0


def _refuse_in_json(error: BaseException, message: str) -> None:
    from rcsp.cli import refusals, terminal

    if "--json" in sys.argv and not terminal.has_said_json():
        terminal.say_json(refusals.document(error, message))


def _is_lack_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    is_told = any(sign in str(error) for sign in _MEMORY_SIGNS)
    return is_told or _is_lack_of_memory(error.__cause__ or error.__context__)
