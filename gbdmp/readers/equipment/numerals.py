"""Numbers as spreadsheets show them, turned into those of a model file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

from gbdmp.common.errors import ModelError, quoted

PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

_NUMERAL = re.compile(r"(?<![\w.,])[0-9]+(?:[.,'’][0-9]+| [0-9]{3}(?![0-9]))*(?:[eE][-+]?[0-9]+)?")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_UNGROUPED = re.compile(r"[0-9]+(?:([.,])[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
# Some of these would pass for arithmetic.
_DATE = re.compile(
    r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)?\d\d)(?:[ T]\d\d?:.*)?"
    rf"|\d\d?[-/. ]+{_MONTH}(?:[-/. ]+\d{{2,4}})?|{_MONTH}[-/. ]+\d{{1,4}}(?:, \d{{4}})?"
    r"|\d+:\d\d(?::\d\d)?(?: [ap]m)?",
    re.IGNORECASE,
)
_RANGE = re.compile(r"[0-9.,]+ ?[-–] ?[0-9.,]+(?: ?[a-z]+)?")
_NO_VALUE = re.compile(r"n/?a|n\.a\.|tb[cd]|\?+", re.IGNORECASE)


def turned_into_a_date(shown: str) -> str:
    return (
        f"this cell holds a date or a time of day ({shown}); if Excel turned what you typed into one, "
        "format the cell as text or as a number, and type it again"
    )


class Numerals:
    """Those of one table. `texts` are all its cells that hold numbers as text."""

    def __init__(self, texts: Iterable[str], delimiter: str) -> None:
        self._texts = set(texts)
        self._delimiter = delimiter

    def is_plain(self, text: str) -> bool:
        """Whether it is one number, and means what it would in a model file."""
        if not PLAIN_NUMBER.fullmatch(text):
            return False
        return text[-4:-3] != "." or self._has_points or not _EITHER_WAY.fullmatch(text)

    @cached_property
    def _has_points(self) -> bool:
        return self._is_decimal(".")

    def expression(self, text: str) -> str:
        if self.is_plain(text):
            return text
        text = text.translate(_FULL_WIDTH)
        if _DATE.fullmatch(text):
            raise ModelError(turned_into_a_date(text))
        if _RANGE.fullmatch(text):
            raise ModelError(f"{quoted(text)} is a range or a date, but one number is needed")
        if _NO_VALUE.fullmatch(text):
            raise ModelError(
                f"{quoted(text)} is not a number; leave the cell empty if the key does not apply"
            )
        # Between parentheses a comma may part the arguments of a function.
        return text if "(" in text else _NUMERAL.sub(self._with_a_point, text)

    def _with_a_point(self, match: re.Match[str]) -> str:
        numeral = match[0]
        if (either := _EITHER_WAY.fullmatch(numeral)) and not self._is_decimal(either[1]):
            whole, decimal = numeral.replace(either[1], ""), numeral.replace(",", ".") + "0"
            raise ModelError(
                f"{quoted(numeral)} may have a thousands separator or a decimal mark: "
                f"write {whole} or {decimal}"
            )
        if _UNGROUPED.fullmatch(numeral):
            return numeral.replace(",", ".")
        if grouped := _GROUPED.fullmatch(numeral):
            return grouped[1].replace(grouped[2], "") + (f".{grouped[4]}" if grouped[4] else "")
        return numeral

    def _is_decimal(self, mark: str) -> bool:
        """Only if nothing in the table speaks against it. Semicolons come with decimal commas, as a rule."""
        if mark == "." and self._delimiter != ";" and not self._may_have_commas:
            return True  # the usual case, without the cost of the search below
        if self._decimal_marks:
            return self._decimal_marks == {mark}
        return mark == "." and self._delimiter != ";"

    @cached_property
    def _may_have_commas(self) -> bool:
        # Two points, as in 1.000.000, also show that a point is not the decimal mark.
        return any("," in text or text.count(".") > 1 for text in self._texts)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those that the table's other numbers show beyond doubt."""
        marks: set[str | None] = set()
        for numeral in {n for text in self._texts if "(" not in text for n in _NUMERAL.findall(text)}:
            if _EITHER_WAY.fullmatch(numeral):
                continue
            if ungrouped := _UNGROUPED.fullmatch(numeral):
                marks.add(ungrouped[1])
            elif grouped := _GROUPED.fullmatch(numeral):
                marks.add(grouped[3] or {",": ".", ".": ","}.get(grouped[2]))
        return set(filter(None, marks))
