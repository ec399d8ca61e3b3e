"""A cursor over the tokens of one line of text, shared by the small parsers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from gbdmp.common.errors import ModelError, quoted

MAX_LENGTH = 1_000_000
MAX_NESTING = 100

# A quote inside quotes is doubled. Word processors turn straight quotes into curly ones.
QUOTED_NAME = r""""(?:[^"]|"")*+"|'(?:[^']|'')*+'|“[^”]*+”|‘[^’]*+’"""
_ARROW = re.compile(rf"((?:{QUOTED_NAME})?+.*?)(?:[-–—]{{1,2}}>|→|⟶)(.*)", re.DOTALL)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """On one line, with a space for each character that XML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def normalised(text: str) -> str:
    """One spelling for text that looks the same: accents are composed and outer spaces dropped."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text)).strip()


def unquoted(token: str) -> str:
    if re.fullmatch(QUOTED_NAME, token):
        return token[1:-1].replace(token[0] * 2, token[0])
    return token


def split_arrow(text: str) -> tuple[str, str] | None:
    """The two names of `a -> b`, or None if the text is not that."""
    match = _ARROW.fullmatch(text)
    if not match:
        return None
    left, right = (unquoted(end.strip()) for end in match.groups())
    return (left, right) if left and right else None


class Tokens:
    def __init__(self, text: str, pattern: re.Pattern[str], kind: str) -> None:
        if len(text) > MAX_LENGTH:
            raise ModelError(f"this {kind} is longer than the limit of {MAX_LENGTH:,} characters")
        self._text = text
        self._kind = kind
        self._tokens: list[str] = [*pattern.findall(text), ""]
        self._position = 0
        self._depth = 0

    def peek(self, ahead: int = 0) -> str:
        """The next token, or "" at the end."""
        try:
            return self._tokens[self._position + ahead]
        except IndexError:
            return ""

    def take(self) -> str:
        token = self.peek()
        self._position += 1
        return token

    def accept(self, keyword: str) -> bool:
        found = self.peek().lower() == keyword
        self._position += found
        return found

    def expect(self, keyword: str) -> None:
        if not self.accept(keyword):
            raise self.unexpected(repr(keyword))

    def expect_end(self, otherwise: str) -> None:
        if self.peek():
            raise self.unexpected(otherwise)

    def unexpected(self, wanted: str, hint: str = "") -> ModelError:
        found = f"found {quoted(self.peek())}" if self.peek() else "it ends there"
        return ModelError(f"in the {self._kind} {quoted(self._text)}: expected {wanted}, but {found}{hint}")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise ModelError(f"this {self._kind} is nested deeper than the limit of {MAX_NESTING} levels")
        yield
        self._depth -= 1
