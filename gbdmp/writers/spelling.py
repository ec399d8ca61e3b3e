"""Names, text and numbers, spelled so that another language reads them safely."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}
_LONGEST_IDENTIFIER = 60


def in_quotes(text: str) -> str:
    """Text on one line, with escapes for all that cannot be seen. YAML reads it back."""
    return '"' + "".join(map(_escaped, text)) + '"'


def _escaped(character: str) -> str:
    if character in _ESCAPES or character.isprintable():
        return _ESCAPES.get(character, character)
    code = ord(character)
    if 0xD800 <= code <= 0xDFFF:  # from a file name that is not Unicode; no encoding holds it
        return "\ufffd"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value).removesuffix(".0")


class UniqueNames:
    """Gives each key a name of its own: the one that it wishes for, or that with a number."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)
        self._given: dict[Hashable, str] = {}
        self._last_number: dict[str, int] = {}

    def of(self, key: Hashable, wish: str) -> str:
        if key not in self._given:
            name = stem = self._allowed(wish)
            while name in self._taken:
                self._last_number[stem] = self._last_number.get(stem, 1) + 1
                name = f"{stem}_{self._last_number[stem]}"
            self._taken.add(name)
            self._given[key] = name
        return self._given[key]

    def _allowed(self, wish: str) -> str:
        return wish


class Identifiers(UniqueNames):
    """Unique names of ASCII letters, digits and `_`, that begin with a letter."""

    def __init__(self, parts: Iterable[str], reserved: Iterable[str] = ()) -> None:
        super().__init__(reserved)
        # A part whose name will do keeps it, whatever the others turn into.
        for name in sorted(parts, key=lambda name: name in self._taken or self._allowed(name) != name):
            self.part(name)

    def part(self, name: str) -> str:
        return self.of(name, name)

    def _allowed(self, wish: str) -> str:
        unaccented = "".join(c for c in unicodedata.normalize("NFKD", wish) if not unicodedata.combining(c))
        name = "_".join(re.findall(r"[A-Za-z0-9_]+", unaccented))[:_LONGEST_IDENTIFIER]
        return name if name[:1].isalpha() else f"n{name}"
