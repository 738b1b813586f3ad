"""Bytes in and out: size limits, text encodings and atomic writes."""

import codecs
import errno
import hashlib
import json
import os
import secrets
import shutil
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from rcsp_runtime import limits
from rcsp_runtime.errors import InputError
from rcsp_runtime.names import is_printable

Notify = Callable[[str], None]  # takes what a reader or writer had to assume or leave out

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
WESTERN = "cp1252"
_SNIFFED_BYTES = 400
_PAUSES = (0.05, 0.2, 0.5)  # seconds


def read_bytes(path: Path) -> bytes:
    """A whole file, unless it is above the limit."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > limits.FILE_BYTES:
        megabytes = limits.FILE_BYTES // 2**20
        raise InputError(f"the file is above the limit of {megabytes} MB. Reduce or split it.")
    return content


def decode(
    content: bytes, notify: Notify, code_page: str | None = None, other_way: str = ""
) -> str:
    """Text with plain line ends. What is not Unicode is in the code page, or in Windows-1252.

    The `other_way` tells a user how to name the code page, where that can be done.
    """
    encoding = (code_page if is_in_code_page(content) else None) or _usual_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise InputError(
            f"byte {getattr(error, 'start', 0)} is not {encoding} text. Save the file again as "
            f"UTF-8 or xlsx{other_way}."
        ) from None
    if "\0" in text:
        raise InputError("this is neither text nor an xlsx workbook. Save it as UTF-8 or xlsx.")
    if encoding == WESTERN and not code_page:
        notify(f"Read as Windows-1252. If names look wrong, save the file as UTF-8{other_way}.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty. Save it again, or start from `rcsp example`.")
    return text


def is_in_code_page(content: bytes) -> bool:
    """Whether the bytes are no sound Unicode text."""
    if (encoding := _usual_encoding(content)) == "utf-8" and not content.startswith(
        codecs.BOM_UTF8
    ):
        return content.decode(errors="replace").encode() != content
    return encoding == WESTERN


def _usual_encoding(content: bytes) -> str:
    if marked := next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None):
        return marked
    head = content[:_SNIFFED_BYTES]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    # Windows-1252 almost never makes a valid UTF-8 sequence, so a mixture is damaged UTF-8.
    text = content.decode("utf-8", errors="replace")
    beyond_ascii, invalid = len(text) - len(text.encode("ascii", "ignore")), text.count("\ufffd")
    return WESTERN if 2 * invalid > beyond_ascii and text.encode() != content else "utf-8"


def digest(content: object) -> str:
    """A fingerprint of plain values. No spreadsheet takes it for a number."""
    return "id-" + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def name_from(stem: str) -> str:
    """An instance's name from its file's, which may hold anything."""
    return "".join(filter(is_printable, stem))[: limits.NAME_LENGTH].strip() or "instance"


def require_suffix(path: Path, suffixes: Collection[str]) -> None:
    """Refuse a kind of file that cannot be written here."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: cannot write this kind of file. End it in {', '.join(suffixes)}."
        )


def require_writable(path: Path) -> None:
    """Refuse an output that could not be written later. An existing file is left as it is."""
    with _scratch_beside(path):
        pass


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file, which takes the place of `path` only if all goes well."""
    with _scratch_beside(path) as scratch:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        _replace(scratch, Path(os.path.realpath(path)))


def _replace(scratch: Path, path: Path) -> None:
    """On Windows, a virus scanner or an indexer may hold either file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause)
    scratch.replace(path)


def write_bytes(path: Path, content: bytes) -> None:
    """Write a whole file atomically."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def unused(path: Path, word: str) -> Path:
    """A name like `orders.backup.xlsx` or `orders.backup-2.xlsx` that no file has yet."""
    marks = chain([word], (f"{word}-{number}" for number in count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def keeping_earlier(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield the name of a copy of the file. The copy goes again if the file stays as it was."""
    backup = unused(folder / path.name if folder else path, "backup")
    with replacing(backup) as scratch:
        shutil.copy(path, scratch)
    try:
        yield backup
    finally:
        with suppress(OSError):
            if path.read_bytes() == backup.read_bytes():
                backup.unlink()


def make_folder(path: Path) -> None:
    """Create an output folder, and make sure that it takes files."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be a folder ({error.strerror}). Choose another."
        ) from None
    require_writable(path / "probe")


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    name = f".rcsp-{secrets.token_hex(6)}{path.suffix.lower()}"
    scratch = Path(os.path.realpath(path)).parent / name
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a plain file. Choose another name.")
        if path.exists():
            path.open("r+b").close()
        scratch.touch(exist_ok=False)
        try:
            yield scratch
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        fix = "Choose a folder that exists and that you may write to; close the file if it is open."
        if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            fix = "Make room on the disk, or choose another."
        raise InputError(f"{path}: cannot be written ({error.strerror or error}). {fix}") from None
