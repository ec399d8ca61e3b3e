"""The tokens of a Galileo file, grouped into statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.common.tokens import normalised
from gbdmp.readers.located_tree import MAX_VALUES, Node

_TOKEN = re.compile(
    r"""(?P<skipped>\s+)
      | (?P<comment>//[^\n]*|/\*.*?\*/)
      | (?P<unclosed>/\*|["“](?![^"”\n]*["”]))
      | ["“](?P<quoted>[^"”\n]*)["”]
      | (?P<mark>[;=])
      | (?P<bare>(?:<=|(?!//|/\*)[^\s;="“])+)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True)
class Statement:
    """`name kind children...;` or `name key=value...;`. In `pdep=0.2`, the kind is a key."""

    name: Node
    attributes: dict[str, tuple[Node, Node]]
    words: list[Node]


def read_statements(text: str, source: str, problems: Problems) -> Iterator[Statement]:
    tokens: list[tuple[str, Node]] = []
    for kind, token in _tokens(text, source):
        if kind == "comment":
            continue
        if (kind, token.value) != ("mark", ";"):
            tokens.append((kind, token))
        elif tokens:
            with problems.caught():
                yield _statement(tokens)
            tokens = []
    if tokens:
        problems.error(
            f"the statement of {quoted(tokens[0][1].text())} does not end with ';'", tokens[0][1].where
        )


def read_comments(text: str, source: str) -> Iterator[Node]:
    return (token for kind, token in _tokens(text, source) if kind == "comment")


def _tokens(text: str, source: str) -> Iterator[tuple[str, Node]]:
    line, line_start = 1, 0
    for count, match in enumerate(_TOKEN.finditer(text)):
        kind, where = match.lastgroup or "", Location(source, line, match.start() - line_start + 1)
        if kind == "unclosed":
            raise ModelError(f"this {'comment' if match[0] == '/*' else 'quote'} is never closed", where)
        if count > 2 * MAX_VALUES:
            raise ModelError(f"past the limit of {MAX_VALUES:,} words", where)
        if kind != "skipped":
            yield kind, Node(normalised(match[kind]), where)
        if "\n" in match[0]:
            line, line_start = line + match[0].count("\n"), match.start() + match[0].rindex("\n") + 1


def _statement(tokens: list[tuple[str, Node]]) -> Statement:
    statement = Statement(tokens[0][1], {}, [])
    kinds = [kind for kind, _ in tokens] + ["end", "end"]
    place = 0
    while place < len(tokens):
        token = tokens[place][1]
        if kinds[place] == "mark" or (
            kinds[place + 1] == "mark" and (place == 0 or kinds[place + 2] in ("mark", "end"))
        ):
            raise token.error("expected a name and then key=value, with a name on each side of '='")
        if kinds[place + 1] == "mark":
            if token.text().lower() in statement.attributes:
                raise token.error(f"{quoted(token.text())} is repeated; is a ';' missing before it?")
            statement.attributes[token.text().lower()] = token, tokens[place + 2][1]
            place += 2
        elif place:
            statement.words.append(token)
        place += 1
    return statement
