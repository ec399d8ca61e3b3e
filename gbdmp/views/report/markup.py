"""HTML that is safe by construction: a string is escaped unless it is already `Markup`."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from html import escape

from gbdmp.common.tokens import printable
from gbdmp.views.pages.layout import Table


class Markup(str):
    __slots__ = ()


def tag(name: str, *content: str, role: str = "") -> Markup:
    opening = f'{name} class="{role}"' if role else name
    return Markup(f"<{opening}>{joined(content)}</{name}>" + "\n" * (name not in ("td", "th", "b", "code")))


def joined(content: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(printable(part)) for part in content))


def block(content: str | Table) -> Markup:
    """A paragraph or a table; nothing, if it is empty."""
    if isinstance(content, str):
        return tag("p", content) if content else Markup()

    def row(cells: Sequence[str], kind: str) -> Markup:
        return tag("tr", *(tag(kind, cell) for cell in cells))

    header = tag("thead", row(content.header, "th")) if content.header else ""
    return (
        tag("table", header, tag("tbody", *(row(c, "td") for c in content.rows)))
        if content.rows
        else Markup()
    )


def image(svg: bytes, description: str) -> Markup:
    """As an image, since Matplotlib's ids and style sheet would clash with the page's."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return Markup(f'<img src="{source}" alt="{escape(description)}">\n')
