"""Warnings that the author of a model has read and accepted, by quoting some of their words."""

from __future__ import annotations

import re
from collections.abc import Sequence

from gbdmp.common.errors import Problem, Problems, quoted


def words_of(text: str) -> str:
    """Quotes and punctuation do not count. The outer spaces make a search find whole words only."""
    return " " + "".join(word + " " for word in re.findall(r"\w+", text))


def idle_message(text: str) -> str:
    return f"no warning has the words {quoted(text)}, so this acknowledges nothing"


def unacknowledged(problems: Problems, quotes: Sequence[Problem]) -> tuple[list[Problem], list[Problem]]:
    """The warnings that are left, and a warning for each quote that matched none."""
    wanted, matched = {words_of(quote.message) for quote in quotes}, set[str]()

    def quotes_in(warning: Problem) -> set[str]:
        words = words_of(warning.message) if wanted else ""
        return {quote for quote in wanted if quote in words}

    left = []
    for warning in problems.warnings:
        found, group = quotes_in(warning), problems.groups.get(warning)
        if group is None:
            matched |= found
            left += [] if found else [warning]
            continue
        # A quote that names some of a group leaves the others, and any that join it later.
        places = dict(group.places)
        for name, where in group.places.items() if wanted else ():
            if own := quotes_in(group.about({name: where})) | {q for q in found if words_of(name) in q}:
                matched |= own
                del places[name]
        left += [group.about(places)] if places else []
    idle = [Problem(idle_message(q.message), q.where) for q in quotes if words_of(q.message) not in matched]
    return left, idle
