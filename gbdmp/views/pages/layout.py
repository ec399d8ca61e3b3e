"""A page of paragraphs and tables, as plain text or as HTML."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()

    def without_empty_columns(self) -> Table:
        kept = [column for column in range(len(self.header)) if any(row[column] for row in self.rows)]
        return Table([[row[column] for column in kept] for row in self.rows], [self.header[c] for c in kept])

    def text(self) -> str:
        rows = [self.header, *self.rows] if self.header else list(self.rows)
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        if self.header:
            rows.insert(1, ["-" * width for width in widths])
        padded = (
            [cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True)] for row in rows
        )
        return "\n".join("  ".join(row).rstrip() for row in padded)

    def html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            return (
                "<tr>"
                + "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cells)
                + "</tr>"
            )

        header = row(self.header, "th") if self.header else ""
        return f"<table>{header}{''.join(row(cells, 'td') for cells in self.rows)}</table>"


@dataclass(frozen=True)
class Page:
    """Empty blocks are left out."""

    title: str
    subtitle: str
    blocks: Sequence[str | Table]

    def text(self) -> str:
        heading = f"{self.title}\n{self.subtitle}".strip()
        blocks = (block if isinstance(block, str) else block.text() for block in self._filled())
        # A name from a file must not be able to command the terminal.
        return _CONTROL.sub(" ", "\n\n".join([heading, *blocks]))

    def html(self) -> str:
        blocks = (
            f'<p style="white-space:pre-wrap">{escape(block)}</p>' if isinstance(block, str) else block.html()
            for block in self._filled()
        )
        return f"<div><p><b>{escape(self.title)}</b><br>{escape(self.subtitle)}</p>{''.join(blocks)}</div>"

    def _filled(self) -> list[str | Table]:
        return [block for block in self.blocks if (block if isinstance(block, str) else block.rows)]


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text if c > "\u1000")
