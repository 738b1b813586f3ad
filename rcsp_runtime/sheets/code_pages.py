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
    best = [page for page, count in held.items() if count == most]
    return (best[1:] and _likeliest(content, best)) or best[0]


def likely_code_page(content: bytes) -> str | None:
    """A guess, for a draft. It is Windows-1252 where that is as likely as any; None for Unicode."""
    return _likeliest(content, list(_CODE_PAGES)) if is_in_code_page(content) else None


def _likeliest(content: bytes, pages: list[str]) -> str | None:
    """The first of the pages under which the text looks least garbled."""
    from charset_normalizer import from_bytes  # slow to import

    # Only the words beyond ASCII tell code pages apart, and the rest would drown them.
    cells = dict.fromkeys(re.split(rb'[,;\t"\r\n]', content[:_SAMPLE_BYTES])[:-1])
    sample = b" ".join(cell for cell in cells if not cell.isascii()) or content
    garble = {
        page: match.chaos
        for page in pages
        for match in from_bytes(sample, cp_isolation=[page], threshold=1, enable_fallback=False)
    }
    return min(garble, key=garble.__getitem__, default=None)
