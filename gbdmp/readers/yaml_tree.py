"""YAML to a located tree.

The tree is built here from the parser's events, because PyYAML's own composer recurses without a
limit, expands merge keys without one, and keeps the last of two equal keys in silence.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any

import yaml

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.common.tokens import normalised
from gbdmp.readers.located_tree import MAX_DEPTH, MAX_VALUES, Entry, Node

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {"!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map"))}
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)


def parse_yaml(text: str, source: str, problems: Problems) -> Node:
    if text.lstrip().startswith("{"):
        # JSON escapes a character beyond U+FFFF as a pair, which YAML does not accept.
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair.group()}"'), text)
    text = "\n".join(line.rstrip() for line in text.split("\n"))
    composer = _Composer(source, problems)
    try:
        for event in yaml.parse(text, _LOADER):
            composer.take(event)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    if composer.root is None:
        raise ModelError("this file is empty", Location(source, 1, 1))
    return composer.root


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not come yet."""

    children: list[Node]
    where: Location
    anchor: str | None
    values_before: int


class _Composer:
    def __init__(self, source: str, problems: Problems) -> None:
        self.root: Node | None = None
        self._source = source
        self._problems = problems
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def take(self, event: Any) -> None:
        kind = type(event)
        if kind is yaml.ScalarEvent:
            self._add(Node(normalised(event.value), self._begin(event)), event.anchor, 1)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            self._open.append(_Open([], self._begin(event), event.anchor, self._values))
            if len(self._open) > MAX_DEPTH:
                raise ModelError(_TOO_DEEP, self._place(event))
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            ended = self._open.pop()
            value = self._mapping(ended.children) if kind is yaml.MappingEndEvent else ended.children
            self._add(Node(value, ended.where), ended.anchor, self._values - ended.values_before + 1)
        elif kind is yaml.AliasEvent:
            if event.anchor not in self._anchors:
                hint = suggestion(event.anchor, self._anchors)
                raise ModelError(
                    f"no anchor &{event.anchor} is complete before here{hint}", self._place(event)
                )
            node, size = self._anchors[event.anchor]
            self._count(size, self._place(event))
            self._add(node, None, size)

    def _place(self, event: Any) -> Location:
        return Location(self._source, event.start_mark.line + 1, event.start_mark.column + 1)

    def _begin(self, event: Any) -> Location:
        where = self._place(event)
        if event.tag and event.tag not in _PLAIN_TAGS:
            raise ModelError(f"the YAML tag {quoted(event.tag)} is not supported", where)
        self._count(1, where)
        return where

    def _count(self, values: int, where: Location) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise ModelError(f"with its aliases expanded, past the limit of {MAX_VALUES:,} values", where)

    def _add(self, node: Node, anchor: str | None, size: int) -> None:
        if anchor:
            # An alias of a long text costs its length, since each use may be parsed again.
            self._anchors[anchor] = node, size + (len(node.value) // 8 if isinstance(node.value, str) else 0)
        if self._open:
            self._open[-1].children.append(node)
        elif node.value != "":
            if self.root is not None:
                raise node.error("a second YAML document begins here; a file holds only one")
            self.root = node

    def _mapping(self, children: list[Node]) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        previous = None
        for key, value in zip(children[::2], children[1::2], strict=True):
            name = key.text("a name as the key")
            if previous and _split_by_comma(previous, key, value):
                self._problems.error(
                    f"YAML splits '{previous.value},{name}' at the comma: write a decimal point, and no "
                    "thousands separator",
                    previous.where,
                )
            elif name in entries:
                first = entries[name][0].where.line
                self._problems.error(f"the key {quoted(name)} is repeated from line {first}", key.where)
            else:
                entries[name] = key, value
            previous = value
        if "<<" in entries:
            _, merged = entries.pop("<<")
            for base in merged.value if isinstance(merged.value, list) else [merged]:
                for name, entry in base.entries("a mapping to merge").items():
                    entries.setdefault(name, entry)
        return entries


def _split_by_comma(previous: Node, key: Node, value: Node) -> bool:
    """In `{rate: 0,5}` YAML sees the value `0` and then a key `5` that has no value."""
    return (
        value.value == ""
        and isinstance(previous.value, str)
        and previous.value[-1:].isdigit()
        and key.text()[:1].isdigit()
        and key.where.line == previous.where.line
    )


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> ModelError:
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line, mark.column) if mark else (0, 0)
    content = "".join(text.split("\n", line + 1)[line : line + 1])
    message = f"this is not valid YAML: {error.problem}"
    if "\t" in content[: len(content) - len(content.lstrip())]:
        message = "this line is indented with a tab, which YAML forbids; indent with spaces"
    elif content.startswith("```"):
        message = "this line is a Markdown code fence; remove it, and the one at the end"
    elif text.lstrip().startswith("//"):
        message += "; the file begins with a // comment, which neither JSON nor YAML allows"
    elif "nesting depth" in str(error.problem):  # the scanner reads ahead, and may object before we do
        message = _TOO_DEEP
    elif content[column : column + 1] == "[" and content[:column].rstrip().lower().endswith(" in"):
        message += "; inside {...} or [...], put a condition that has brackets in quotes"
    elif error.context and error.context_mark and error.context_mark.line != line:
        message += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    return ModelError(message, Location(source, line + 1, column + 1))
