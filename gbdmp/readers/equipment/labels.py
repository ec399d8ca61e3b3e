"""The units of capacities and prices, such as MW and EUR. A model has none, so they are not converted."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

from gbdmp.common.errors import Location, Problems, listed, quoted
from gbdmp.model.units import TIME, unit_named

# For each kind of number, its labels, each with the first place where it stands.
Labels = dict[str, dict[str, Location]]

KINDS = {"capacity": "capacities"} | dict.fromkeys(
    ("capital_cost", "repair_cost", "test_cost", "maintenance_cost"), "prices"
)
_CODES = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "₹": "INR"}
_CURRENCY = r"us\$|[$€£¥₹]|eur|usd|gbp|chf|jpy|cny|inr|aud|cad|nok|sek|dkk"
_BESIDE_A_NUMBER = re.compile(rf"({_CURRENCY}) ?([0-9].*)|(.*[0-9]) ?({_CURRENCY})", re.IGNORECASE)
_WITHOUT_BRACKETS = re.compile(rf"(in )?([km]?({_CURRENCY})|[kmg]?(w|va))")
_MULTIPLE = re.compile(
    rf"^[km] ?({_CURRENCY})|({_CURRENCY}) ?[km]$|000|10\^|1e|thousand|mill|mio|bn", re.IGNORECASE
)
_PER = re.compile(r"(.*?) ?(?:/| per |^per ) ?([a-z]+)")


def is_a_label(text: str) -> bool:
    """Even without brackets, as in `capacity_mw`. In `Capacity factor`, the second word is none."""
    return bool(_WITHOUT_BRACKETS.fullmatch(text))


def label_and_suffix(unit: str) -> tuple[str, str]:
    """Of `t/day`: the label, and what follows a number to give it the unit of time."""
    unit = unicodedata.normalize("NFKC", unit).lower().strip(" ()[]").removeprefix("in ")
    if (per := _PER.fullmatch(unit)) and (time := unit_named(per[2])) and time.dimension == TIME:
        return _in_one_spelling(per[1]), f" per {per[2]}"
    return _in_one_spelling(unit), ""


def without_currency(cell: str) -> tuple[str, str]:
    """Of `€ 1,200` or `1 200 EUR`: the number and its label."""
    if match := _BESIDE_A_NUMBER.fullmatch(cell):
        return match[2] or match[3], _in_one_spelling(match[1] or match[4])
    return cell, ""


def _in_one_spelling(label: str) -> str:
    return _CODES.get(label.upper(), label.upper())


def warn_of_labels(labels: Mapping[str, Mapping[str, Location]], problems: Problems) -> None:
    for kind, places in labels.items():
        names, (*_, (label, where)) = listed(map(quoted, places)), places.items()
        if len(places) > 1:
            problems.warn(
                f"the {kind} are in {names}, but are not converted: give them all in one unit", where
            )
        elif _MULTIPLE.search(label):
            problems.warn(
                f"the {kind} in {names} are not converted, so all others must be in that too", where
            )
