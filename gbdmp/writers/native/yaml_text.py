"""Nested dicts, lists and text as YAML that is laid out for reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from gbdmp.common.errors import ModelError
from gbdmp.writers.spelling import Identifiers, in_quotes

WIDTH = 110
_LONGEST_SIMPLE_KEY = 200  # YAML allows 1,024, which some parsers count in bytes
_PLAIN = re.compile(r"(?:[\w(.]|[-+][\w(.])[\w ().*/+<>=!-]*")
# Outside brackets, the commas and brackets of a condition and the quotes in it need no care.
_PLAIN_IN_BLOCK = re.compile(r"""(?:[\w(.]|[-+][\w(.])[\w ().*/+<>=!,;'"\[\]-]*""")
# We read these as text, but other programs would not.
_KEYWORDS = frozenset(("null", "true", "false", "yes", "no", "on", "off"))
# After these keys, such a word means what other programs take it for.
_FLAGS = ("in_progress", "waits_for_repair")


def yaml_text(document: dict[str, Any]) -> str:
    writer = _Writer(document)
    lines: list[str] = []
    after_section = False
    for key, value in document.items():
        is_section = not isinstance(value, str)
        if lines and (is_section or after_section):
            lines.append("")
        lines += writer.entry(key, value, "", spread=True)
        after_section = is_section
    return "\n".join(lines) + "\n"


class _Writer:
    """A collection that is used in several places is written once, with an anchor."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._uses: Counter[int] = Counter()
        self._anchors: dict[int, str] = {}
        self._anchor_names = Identifiers(())
        self._count_uses(document)

    def entry(self, key: str, value: Any, indent: str, spread: bool = False) -> Iterator[str]:
        if key == "<<":
            raise ModelError("YAML takes the name '<<' for its merge key; rename it")
        head = indent + _scalar(key, _PLAIN_IN_BLOCK)
        if len(head) > _LONGEST_SIMPLE_KEY:
            yield f"{indent}? {_scalar(key, _PLAIN_IN_BLOCK)}"
            head = indent
        yield from self._value(f"{head}:", value, indent, key, spread)

    def _value(self, head: str, value: Any, indent: str, label: str, spread: bool) -> Iterator[str]:
        if value == "":
            yield head
            return
        if isinstance(value, str):
            yield f"{head} {value if _is_a_flag(label, value) else _scalar(value, _PLAIN_IN_BLOCK)}"
            return
        if id(value) in self._anchors:
            yield f"{head} *{self._anchors[id(value)]}"
            return
        if self._is_shared(value):
            self._anchors[id(value)] = self._anchor_names.of(id(value), label)
            head += f" &{self._anchors[id(value)]}"
        line = None if spread and value else self._flow(value, WIDTH - len(head) - 1)
        if line or not value:
            yield f"{head} {line or value}"
            return
        yield head
        indent += "  "
        if isinstance(value, dict):
            for key, item in value.items():
                yield from self.entry(key, item, indent, spread=key == "transitions")
        else:
            for item in value:
                yield from self._item(item, indent, label)

    def _item(self, item: Any, indent: str, label: str) -> Iterator[str]:
        if isinstance(item, dict) and len(item) == 1 and not self._is_shared(item):
            first, *others = self.entry(*next(iter(item.items())), indent + "  ")
            yield f"{indent}- {first.lstrip()}"
            yield from others
        else:
            yield from self._value(f"{indent}-", item, indent, label, spread=False)

    def _flow(self, value: Any, room: int) -> str | None:
        """A collection on one line, if it fits and needs no new anchor."""
        texts = []
        for key, item in value.items() if isinstance(value, dict) else ((None, item) for item in value):
            text: str | None
            if key in ("<<", "transitions") and item:
                return None
            if isinstance(item, str):
                text = item if _is_a_flag(key, item) else _scalar(item, _PLAIN)
            elif self._is_shared(item):
                text = f"*{self._anchors[id(item)]}" if id(item) in self._anchors else None
            else:
                text = self._flow(item, room)
            if text is None:
                return None
            texts.append(text if key is None else f"{_scalar(key, _PLAIN)}: {text}")
            room -= len(texts[-1]) + 2
            if room < 0:
                return None
        return ("{%s}" if isinstance(value, dict) else "[%s]") % ", ".join(texts)

    def _is_shared(self, value: Any) -> bool:
        return bool(value) and self._uses[id(value)] > 1

    def _count_uses(self, value: Any) -> None:
        if not isinstance(value, str):
            self._uses[id(value)] += 1
            if self._uses[id(value)] == 1:
                for item in value.values() if isinstance(value, dict) else value:
                    self._count_uses(item)


def _is_a_flag(key: str | None, text: str) -> bool:
    return key in _FLAGS and text in ("true", "false")


def _scalar(text: str, plain: re.Pattern[str]) -> str:
    if (
        plain.fullmatch(text)
        and text.isprintable()
        and text == text.strip()
        and text.lower() not in _KEYWORDS
    ):
        return text
    return f"'{text}'" if '"' in text and "'" not in text and text.isprintable() else in_quotes(text)
