"""What to do about a fault in TOML, from tomllib's message and the line that it names."""

import re

_QUOTES = (
    "Text, and a column's name with a space in it, need straight quotes, as in "
    '{ "Option codes" = "TB1" }.'
)
# A pattern of the message, one of the line, and the hint. The first that fits is given.
_HINTS = (
    ("", r"^[^#\"]*[“”„‘’«»]", 'Write straight quotes, like "V8", in place of the curly ones.'),
    ("Cannot declare|immutable", r"^\s*\[", "This heading comes twice. Keep one, or write double "
     "brackets, like [[rules]], above each of several entries."),
    ("Cannot overwrite|Duplicate|Cannot declare|Cannot redefine", "", "This key comes twice under "
     "one heading. Keep one, or put [[rules]] above each rule."),
    ("table declaration|array declaration", "", "A heading stands alone on its line, like [paint] "
     "or [[rules]], with every bracket closed."),
    ("Unescaped|hex value", "", "Write a backslash twice, or put the text in single quotes."),
    ("Illegal character|Unterminated|invalid character", "", "Close the quote on the same line."),
    ("", r"=\s*(?!true|false)(?i:true|false|yes|no)\s*(#|$)", "Write true or false, in small "
     "letters and without quotes."),
    ("", r"[=\[,]\s*[0-9]{1,2}:[0-9]{2}\s*([\],#]|$)", 'A time needs quotes, like "10:30".'),
    ("", r"=\s*[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{2,4}", "Write a date like 2031-03-28."),
    ("", r"([=\[]\s*|, )0[0-9]", 'A number with zeros in front needs quotes, like "00201".'),
    ("", r"=\s*[0-9]+[, ][0-9]+\s*(#|$)", "Write a number with digits alone, like 1000, or a list "
     "in brackets, like [1, 40]."),
    ("", r"=\s*(#|$)", "Write a value after the equals sign."),
    ("", r"^\s*(//|;)", "A comment starts with #."),
    ("Expected '='", r'(^|[{,])\s*("[^"]*"|[\w-]+)\s*:', "Write = in place of the colon."),
    ("Unclosed array", "", "Put commas between a list's entries, and close it with ]."),
    ("Unclosed inline", r"^[^}]*$", "Close the { with a } on the same line."),
    ("initial character", r"[{,]\s*(}|#|$)", "Keep all from { to } on one line, with no comma "
     "after the last entry."),
    ("Unclosed inline", r'"\s+"?[\w ]+"?\s*=', "Put commas between the entries in { }."),
)  # fmt: skip


def hint_for(message: str, text: str) -> str:
    """Returns the fix as a sentence."""
    lines, place = text.rstrip().split("\n"), re.search(r"at line ([0-9]+)", message)
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1][:1000]
    for of_message, of_line, hint in _HINTS:
        if re.search(of_message, message) and re.search(of_line, line):
            return hint
    return f"{_QUOTES} `rcsp init` drafts a plant file."
