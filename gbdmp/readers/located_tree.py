"""A document as a tree of located text, with the accessors that readers share."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, KeysView, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.common.tokens import normalised, split_arrow
from gbdmp.readers.scipy_laws import is_frozen_law, law_of_frozen

MAX_DEPTH = 50
MAX_VALUES = 10_000_000

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(slots=True, eq=False)
class Node:
    """A value and its place. Scalars stay text, so that `no` and `011` can be names; "" is no value."""

    value: str | list[Node] | dict[str, Entry]
    where: Location

    def error(self, message: str) -> ModelError:
        return ModelError(message, self.where)

    def text(self, what: str = "text") -> str:
        if not isinstance(self.value, str):
            raise self._expected(what)
        return self.value

    def name(self) -> str:
        name = self.value
        if not name or not isinstance(name, str):
            raise self._expected("a name")
        if not name.isprintable() and _UNPRINTABLE.search(name):
            raise self.error(f"the name {quoted(name)} holds a line break or a control character")
        return name

    def items(self, what: str = "a list") -> list[Node]:
        if self._is_blank():
            return []
        if not isinstance(self.value, list):
            raise self._expected(what)
        return self.value

    def entries(self, what: str = "a mapping") -> dict[str, Entry]:
        if isinstance(self.value, dict):
            return self.value
        if not self._is_blank():
            raise self._expected(what)
        return {}

    def fields(self, what: str, keys: Collection[str], problems: Problems) -> dict[str, Node]:
        """The values of a mapping whose keys are keywords, in any letter case."""
        fields = {}
        for key, (key_node, value) in self.entries(f"{what}, as a mapping of keys to values").items():
            keyword = key.lower()
            if keyword in fields:
                problems.error(f"the key {quoted(key)} is repeated", key_node.where)
            elif keyword in keys:
                fields[keyword] = value
            else:
                hint = "; put a space after the colon" if ":" in key else suggestion(key, keys)
                problems.error(f"unknown key {quoted(key)} in {what}{hint}", key_node.where)
        return fields

    def keywords(self) -> dict[str, Node]:
        """The values of a mapping by their keys in small letters, with no complaint about either."""
        entries = self.value if isinstance(self.value, dict) else {}
        return {key.lower(): value for key, (_, value) in entries.items()}

    def one_of(self, what: str, valid: Collection[str]) -> str:
        return self.known(self.name(), what, valid)

    def known(self, name: str, what: str, valid: Collection[str]) -> str:
        if name not in valid:
            raise self.error(f"unknown {what} {quoted(name)}{suggestion(name, valid)}")
        return name

    def is_true(self) -> bool:
        return self.known(self.name().lower(), "value", ("true", "false")) == "true"

    def distinct_names(self) -> dict[str, Node]:
        names: dict[str, Node] = {}
        for item in self.items("a list of names, as [a, b]"):
            if item.name() in names:
                raise item.error(f"{quoted(item.name())} is listed twice")
            names[item.name()] = item
        return names

    def arrow(self) -> tuple[str, str]:
        """The two names of `a -> b`."""
        ends = split_arrow(self.text("'a -> b'"))
        if ends is None:
            raise self._expected("'a -> b'")
        return ends

    def _is_blank(self) -> bool:
        return isinstance(self.value, str) and self.value in ("", "~", "null")

    def _expected(self, what: str) -> ModelError:
        if isinstance(self.value, str):
            found = quoted(self.value) if self.value else "nothing"
        else:
            found = "a list" if isinstance(self.value, list) else "a mapping"
        return self.error(f"expected {what}, but found {found}")


# A key and its value.
Entry = tuple[Node, Node]


def tree_of(data: object, source: str) -> Node:
    """The tree of Python data that has the shape of a file. Its locations are paths of keys."""
    values = 0

    def convert(item: object, path: str, depth: int) -> Node:
        nonlocal values
        values += 1
        where = Location(path)
        if depth > MAX_DEPTH or values > MAX_VALUES:
            raise ModelError(f"past the limit of {MAX_DEPTH} levels or {MAX_VALUES:,} values", where)
        if is_frozen_law(item):
            item = law_of_frozen(item, where)
        if (items := as_list(item, where)) is not None:
            return Node([convert(value, f"{path}[{i}]", depth + 1) for i, value in enumerate(items)], where)
        if not isinstance(item, Mapping):
            return Node(scalar_text(item, where), where)
        entries: dict[str, Entry] = {}
        for key, value in item.items():
            name = scalar_text(key, where)
            if name in entries:
                raise ModelError(f"the key {quoted(name)} is repeated", where)
            child = convert(value, f"{path}[{name!r}]", depth + 1)
            entries[name] = Node(name, child.where), child
        return Node(entries, where)

    return convert(data, source, 0)


def as_list(item: Any, where: Location | None = None) -> Sequence[Any] | None:
    """The items of any sequence, NumPy array or pandas series. None for anything else, text too."""
    if isinstance(item, str | dict | float | int | bytes | bytearray):
        return None
    is_array = hasattr(item, "tolist") and getattr(item, "ndim", 0) > 0
    if not is_array and not isinstance(item, Sequence | KeysView | ValuesView):
        return None
    if len(item[: MAX_VALUES + 1] if isinstance(item, range) else item) > MAX_VALUES:
        raise ModelError(f"past the limit of {MAX_VALUES:,} values", where)
    return list(item)


def located(data: Any, where: Location) -> Node:
    """The tree of a translated document. Its keys and values may be nodes, with their own places."""
    if isinstance(data, Node):
        return data
    if isinstance(data, list):
        return Node([located(item, where) for item in data], where)
    if not isinstance(data, dict):
        return Node(scalar_text(data, where), where)
    keys = [located(key, where) for key in data]
    return Node(
        {k.text(): (k, located(value, k.where)) for k, value in zip(keys, data.values(), strict=True)}, where
    )


def plain_data(root: Node) -> Any:
    """A tree without its locations. What an alias shared is still shared."""
    converted: dict[int, Any] = {}

    def convert(node: Node) -> Any:
        if isinstance(node.value, str):
            return node.value
        if id(node) not in converted:
            value = node.value
            converted[id(node)] = (
                list(map(convert, value))
                if isinstance(value, list)
                else {k: v.value if type(v.value) is str else convert(v) for k, (_, v) in value.items()}
            )
        return converted[id(node)]

    return convert(root)


def scalar_text(item: object, where: Location) -> str:
    if item is None:
        return ""
    if isinstance(item, str):
        return normalised(item)
    if isinstance(item, os.PathLike):
        return os.fsdecode(item)
    if isinstance(item, Decimal):
        return str(item)
    if getattr(item, "ndim", None) == 0 and (dtype := getattr(item, "dtype", None)) is not None:
        if dtype.kind not in "biufU":  # a NumPy duration would pass for a whole number
            raise ModelError(f"expected text or a number, but found a {dtype}", where)
        item = item.item()  # type: ignore[attr-defined]
        if isinstance(item, str):
            return normalised(item)
    if isinstance(item, bool):
        return str(item).lower()
    if isinstance(item, Integral):
        return str(item) if int(item).bit_length() < 1024 else "inf"
    if isinstance(item, Real):
        return repr(float(item))
    raise ModelError(f"expected text or a number, but found a {type(item).__name__}", where)
