"""Text that is not Unicode. Its bytes do not say which code page they are in."""

import re
from collections.abc import Collection
from contextlib import suppress

from rcsp_runtime.files import WESTERN, is_in_code_page

# Those of Windows in each region, and a few more that order systems use.
_CODE_PAGES = (
    *(WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("gb18030", "cp932", "cp949", "cp950", "cp874", "euc_jp", "iso8859_2", "cp850", "cp852"),
)
_SAMPLE_BYTES, _MOST_WORDS = 200_000, 200


def code_page_with(content: bytes, words: Collection[str]) -> str | None:
    """One in which the text holds more of these words than in Windows-1252, if there is one."""
    telling = sorted({word.casefold() for word in words if not word.isascii()})[:_MOST_WORDS]
    if not telling or not is_in_code_page(content):
        return None
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, telling[::-1]))})(?!\w)")
    held = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            held[page] = len(set(pattern.findall(content.decode(page)[:_SAMPLE_BYTES].casefold())))
    most = max(held.values(), default=0)
    if most == held.get(WESTERN, 0):
        return None
    return next(page for page, count in held.items() if count == most)
