"""A cursor over the tokens of a Figaro text."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from functools import cached_property

from gbdmp.common.errors import Location, ModelError, quoted
from gbdmp.readers.figaro.words import ENGLISH_KEYWORDS, FRENCH_KEYWORDS
from gbdmp.readers.located_tree import Node

NAME, NUMBER, LABEL, VALUE, END = "a name", "a number", "a label", "a 'value'", "the end of the file"

# A comment that is left open takes the rest of the text, so that no other searches it again.
_TOKEN = re.compile(
    r"""\(\*(?s:.*?)(?:\*\)|\Z)
    | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?(?![\w.]))
    | (?P<name>\w[\w.]*+)
    | (?P<label>"[^"]*+") | (?P<value>'[^'\n]*+')
    | (?P<sign><--|<=|>=|<>|\S)""",
    re.VERBOSE,
)
_KINDS = {"number": NUMBER, "name": NAME, "label": LABEL, "value": VALUE}


class Cursor:
    """The kind of a keyword is its English spelling, and that of a sign is the sign."""

    def __init__(self, text: str, source: str, is_english: bool = False) -> None:
        self._text, self._source = text, source
        self.tokens: list[str] = []
        self.kinds: list[str] = []
        self._offsets = array("q")
        self.position = 0
        self.remarks: list[Node] = []  # the comments that may acknowledge a warning
        shared: dict[str, str] = {}
        for match in _TOKEN.finditer(text):
            token = match[0]
            if match.lastgroup:
                self.tokens.append(shared.setdefault(token, token))
                self.kinds.append(_KINDS.get(match.lastgroup, token))
                self._offsets.append(match.start())
            elif len(token) < len("(**)") or not token.endswith("*)"):
                raise ModelError("this comment is never closed", self._location(match.start()))
            elif "acknowledge" in token.lower():
                self.remarks.append(Node(token[2:-2], self._location(match.start())))
        is_french = not is_english and any(word in shared for word in ("ORDRE_DES_ETAPES", "EST_UN"))
        self._keywords = FRENCH_KEYWORDS if is_french else ENGLISH_KEYWORDS
        self.kinds = [*map(self._keywords.get, self.tokens, self.kinds), END]
        self.tokens.append("")
        self._offsets.append(len(text.rstrip()))

    @property
    def kind(self) -> str:
        return self.kinds[self.position]

    def accept(self, kind: str) -> bool:
        found = self.kinds[self.position] == kind
        self.position += found
        return found

    def take(self, *kinds: str) -> str:
        """The next token, which must be of one of these kinds."""
        if self.kinds[self.position] not in kinds:
            raise self.unexpected(*kinds)
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, *kinds: str) -> ModelError:
        spellings = {kind: word for word, kind in self._keywords.items()}
        wanted = " or ".join(kind if " " in kind else repr(spellings.get(kind, kind)) for kind in kinds)
        found = END if self.kind == END else quoted(self.tokens[self.position])
        return self.error(f"expected {wanted}, but found {found}")

    def error(self, message: str) -> ModelError:
        return ModelError(message, self.where())

    def where(self) -> Location:
        return self._location(self._offsets[self.position])

    def _location(self, offset: int) -> Location:
        line = bisect_right(self._line_starts, offset)
        return Location(self._source, line, offset - self._line_starts[line - 1] + 1)

    @cached_property
    def _line_starts(self) -> array[int]:
        return array("q", [0, *(match.end() for match in re.finditer("\n", self._text))])
