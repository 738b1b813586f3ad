"""A result table, and its CSV, Markdown and LaTeX."""

import re
from dataclasses import dataclass, field

from rcsp_runtime.sheets.csv_table import csv_bytes

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {each: "\\" + each for each in "&%$#_{}"}
_MARKDOWN = re.compile(r"[\\`*\[\]<>|$&~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")


class Best(str):
    """A cell to set in bold."""


@dataclass
class Table:
    """The first `text_columns` are aligned left."""

    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    text_columns: int = 1

    def csv(self) -> bytes:
        """Without the bold."""
        return csv_bytes([[*row] for row in [self.header, *self.rows]])

    def markdown(self) -> str:
        """As GitHub reads it."""

        def cell(text: str) -> str:
            escaped = _MARKDOWN.sub(lambda match: "\\" + match[0], text)
            return f"**{escaped}**" if isinstance(text, Best) else escaped

        rule = ["---" if side == "l" else "--:" for side in self._sides()]
        lines = [map(cell, self.header), rule, *(map(cell, row) for row in self.rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def latex(self) -> str:
        """A tabular that needs no package."""

        def line(row: list[str]) -> str:
            cells = ("".join(_LATEX.get(each, each) for each in text) for text in row)
            shown = (
                rf"\textbf{{{c}}}" if isinstance(t, Best) else c
                for t, c in zip(row, cells, strict=True)
            )
            return " & ".join(shown) + r" \\"

        body = [line(self.header), r"\hline", *map(line, self.rows)]
        return "\n".join(
            [
                rf"\begin{{tabular}}{{{self._sides()}}}",
                r"\hline",
                *body,
                r"\hline",
                "\\end{tabular}\n",
            ]
        )

    def _sides(self) -> str:
        return ("l" * self.text_columns).ljust(len(self.header), "r")
