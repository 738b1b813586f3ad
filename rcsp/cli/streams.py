"""Output streams that never raise, so that a closed pipe or a full disk cannot end a search."""

import errno
import io
import os
import sys
from typing import Any, TextIO


class Guarded:
    """A text stream that notes its first failure, and drops all text from then on."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # None if the process began without it
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def is_closed_pipe(self) -> bool:
        """Windows reports one as an invalid argument, and a closed terminal gives an I/O error."""
        return bool(self.failure and self.failure.errno in (errno.EPIPE, errno.EINVAL, errno.EIO))

    def write(self, text: str) -> int:
        """Write, if the stream still works."""
        try:
            return self._stream.write(text)
        except OSError as error:
            self._fail(error)
            return len(text)

    def flush(self) -> None:
        """Flush, if the stream still works."""
        try:
            self._stream.flush()
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        self.failure = self.failure or error
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, self._stream.fileno())
        os.close(nowhere)


def install() -> Guarded:
    """Guard both streams. Returns standard output."""
    output = Guarded(sys.stdout)
    sys.stdout, sys.stderr = output, Guarded(sys.stderr)
    return output


def is_output_lost() -> bool:
    """Whether some of what was printed has reached nobody."""
    sys.stdout.flush()
    return isinstance(sys.stdout, Guarded) and sys.stdout.failure is not None
