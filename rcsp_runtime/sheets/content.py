"""What a file holds: a workbook's sheets, or text."""

import io
import zipfile

from rcsp_runtime import files
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Sheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def content_of(
    content: bytes, notify: Notify, code_page: str | None = None, other_way: str = ""
) -> str | list[Sheet]:
    """A workbook's sheets, or any other file's text as `files.decode` gives it."""
    if content.startswith(_OLD_EXCEL):
        raise InputError(
            "this is an old .xls or a locked workbook. Save it as xlsx, without a password."
        )
    if not content.startswith(_ZIP):
        return files.decode(content, notify, code_page, other_way)
    _refuse_other_archives(content)
    from rcsp_runtime.sheets.workbook import read_workbook  # slow to import

    return read_workbook(content, notify)


def is_text(content: bytes) -> bool:
    """Whether it is no workbook of any kind."""
    return not content.startswith((_ZIP, _OLD_EXCEL))


def _refuse_other_archives(content: bytes) -> None:
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except Exception:  # the workbook's reader words the damage
        return
    if "mimetype" in names:
        raise InputError("this is an OpenDocument file. Save it as xlsx or CSV.")
    if names and "[Content_Types].xml" not in names:
        raise InputError(
            f"this is a zip archive, with {quoted(names[-1])} in it. Unpack it, and name one file; "
            "`rcsp bench` takes the whole folder."
        )
