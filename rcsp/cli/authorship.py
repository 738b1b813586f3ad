"""Remembers what a search last wrote to each file, so that an edit by hand can be told from it.

A CSV file has no room for a fingerprint, and the board or any editor may have changed it.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs


def remember(path: Path) -> None:
    """Note the file's content. If that fails, the next search only keeps a needless backup."""
    with suppress(OSError):
        _note_on(path).parent.mkdir(parents=True, exist_ok=True)
        _note_on(path).write_bytes(_content_digest(path))


def is_untouched(path: Path) -> bool:
    """Whether the file is known to be just as a search wrote it."""
    try:
        return _note_on(path).read_bytes() == _content_digest(path)
    except OSError:
        return False


def _note_on(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]
    return platformdirs.user_cache_path("rcsp") / "written" / name


def _content_digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
