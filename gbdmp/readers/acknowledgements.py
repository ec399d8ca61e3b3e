"""The `acknowledge` key, and the comments that stand for it in other formats."""

from __future__ import annotations

import re
from collections.abc import Iterable

from gbdmp.common.errors import Problem
from gbdmp.common.tokens import normalised
from gbdmp.model.rules.acknowledgements import words_of
from gbdmp.readers.located_tree import Node

MAX_ACKNOWLEDGEMENTS = 1000
_MARK = re.compile(r"[\s#/*]*acknowledge\s*:(.*)", re.IGNORECASE | re.DOTALL)
_EXPECTED = "some words of a warning"


def read_acknowledgements(node: Node) -> list[Problem]:
    items = node.value if isinstance(node.value, list) else [node] if node.value else []
    if len(items) > MAX_ACKNOWLEDGEMENTS:
        raise node.error(f"past the limit of {MAX_ACKNOWLEDGEMENTS:,} acknowledgements")
    return [Problem(_text(item), item.where) for item in items]


def _text(item: Node) -> str:
    if isinstance(item.value, dict) and len(item.value) == 1:  # to YAML, words with a colon are a mapping
        [(before, (_, after))] = item.value.items()
        return f"{before}: {after.text(_EXPECTED)}"
    if words_of(item.text(_EXPECTED)).isspace():
        raise item.error(f"an acknowledgement needs {_EXPECTED}")
    return item.text()


def acknowledged_in(comments: Iterable[Node]) -> dict[str, list[Node]]:
    """The part of a document that comments such as `// acknowledge: ...` give."""
    quotes = [
        Node(normalised(" ".join(marked[1].removesuffix("*/").split())), comment.where)
        for comment in comments
        if (marked := _MARK.match(comment.text()))
    ]
    return {"acknowledge": quotes} if quotes else {}
