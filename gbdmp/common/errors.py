"""Located complaints about a user's input."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

MAX_PROBLEMS = 100
_MAX_CANDIDATES = 2000
_MAX_QUOTED = 80


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file. Input that has no lines, such as a dict, has only a `source`."""

    source: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}:{self.column}" if self.line else self.source


@dataclass(frozen=True, slots=True)
class CellLocation(Location):
    """A cell of a workbook: its `line` is the row."""

    sheet: str = ""

    def __str__(self) -> str:
        letters, column = "", self.column
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.source}:{self.line}:{self.column}: {self.sheet}!{letters}{self.line}"


@dataclass(frozen=True, slots=True)
class Problem:
    message: str
    where: Location | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


@dataclass(frozen=True)
class Group:
    """One warning about several names, which stand between `before` and `after`."""

    before: str
    places: Mapping[str, Location | None]
    after: str

    def about(self, places: Mapping[str, Location | None]) -> Problem:
        return Problem(self.before + listed(map(quoted, places)) + self.after, next(iter(places.values())))


class ModelError(ValueError):
    """Bad input. `problems` holds each thing that is wrong, with its location."""

    def __init__(self, problem: str | Iterable[Problem], where: Location | None = None) -> None:
        self.problems = (Problem(problem, where),) if isinstance(problem, str) else tuple(problem)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


class _TooManyProblems(ModelError):
    pass


class Problems:
    """Gathers errors and warnings, so that one run reports all that it can find."""

    def __init__(self) -> None:
        # Dicts keep order and drop the repeats that aliases cause.
        self.errors: dict[Problem, None] = {}
        self.warnings: dict[Problem, None] = {}
        self.groups: dict[Problem, Group] = {}
        # Of the messages at one place that have the same gist, only the first is kept.
        self.gist: Callable[[str], str] | None = None
        self._gists: set[Problem] = set()

    def error(self, message: str, where: Location | None) -> None:
        if self._is_news(message, where):
            self.errors[Problem(message, where)] = None
        if len(self.errors) >= MAX_PROBLEMS:
            raise _TooManyProblems([*self._in_file_order(), Problem(f"stopped after {MAX_PROBLEMS} errors")])

    def warn(self, message: str, where: Location | None) -> None:
        if self._is_news(message, where):
            self.warnings[Problem(message, where)] = None

    def warn_of_all(self, before: str, places: Mapping[str, Location | None], after: str = "") -> None:
        """One warning for all the names, if there are any. Each can be acknowledged apart."""
        if places:
            group = Group(before, places, after)
            self.warnings[group.about(places)] = None
            self.groups[group.about(places)] = group

    def caught(self, where: Location | None = None) -> _Catcher:
        """Record a `ModelError` raised in the block, at `where` unless it has a place, and go on."""
        return _Catcher(self, where)

    def record(self, error: ModelError, where: Location | None = None) -> None:
        """What `caught` does with an error. In the loops over parts, `except` is quicker than `with`."""
        if isinstance(error, _TooManyProblems):
            raise error
        for problem in error.problems:
            self.error(problem.message, problem.where or where)

    def raise_errors(self) -> None:
        if self.errors:
            raise ModelError(self._in_file_order())

    def _is_news(self, message: str, where: Location | None) -> bool:
        if self.gist is None:
            return True
        known = len(self._gists)
        self._gists.add(Problem(self.gist(message), where))
        return len(self._gists) > known

    def _in_file_order(self) -> list[Problem]:
        def place(problem: Problem) -> tuple[str, int, int]:
            where = problem.where
            return (where.source, where.line, where.column) if where and where.line else ("", 0, 0)

        return sorted(self.errors, key=place)


@dataclass(slots=True)
class _Catcher:
    """Much quicker than a generator, and readers enter one for every part."""

    problems: Problems
    where: Location | None

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, ModelError):
            return False
        self.problems.record(error, self.where)
        return True


def already_reported() -> ModelError:
    """Abandons a part that rests on a broken one, without a second message."""
    return ModelError(())


def quoted(text: str) -> str:
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    shown = list(islice(names, most + 1))
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def suggestion(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or else the choice."""
    folded = name.casefold()[:_MAX_QUOTED]
    candidates = {candidate.casefold(): candidate for candidate in valid}
    pool = list(candidates)
    if len(pool) > _MAX_CANDIDATES:
        # A slip spoils one end of a name at most, and comparing with every name is slow.
        half = max(1, len(folded) // 2)
        pool = [c for c in pool if c.startswith(folded[:half]) or c.endswith(folded[half:])]
    for nearest in difflib.get_close_matches(folded, pool[:_MAX_CANDIDATES], n=1):
        return f"; did you mean {quoted(candidates[nearest])}?"
    return f"; expected one of: {listed(candidates.values())}" if candidates else ""
