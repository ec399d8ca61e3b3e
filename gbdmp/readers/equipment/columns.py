"""What the heading of a column says: a key of a component, and perhaps a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from gbdmp.model.units import TIME, unit_named
from gbdmp.readers.equipment.labels import KINDS, is_a_label
from gbdmp.readers.native.bdmp import LEAF_KEYS
from gbdmp.readers.native.components import COMPONENT_KEYS
from gbdmp.readers.native.plant.upkeep import TASK_KEYS, TEST_KEYS

NAME_KEYS = ("tag", "name")
# The columns that each give one key of the component's test, or of its task.
INNER_KEYS = {
    f"{outer}_{key}": (outer, key)
    for outer, keys in (("test", TEST_KEYS), ("maintenance", TASK_KEYS))
    for key in keys
}
_WORDS = ("crew", "part", "stops_when", "unless", "stagger")
TEXT_KEYS = (
    *(*NAME_KEYS, "description", "group", "process", "subsystem", "initial", *_WORDS),
    *(column for column, (_, key) in INNER_KEYS.items() if key in _WORDS),
)
_SYNONYMS = {"test_interval": "test_every", "maintenance_interval": "maintenance_every"}
# Lists of equipment have columns such as "phase" and "items" that mean something else than in a BDMP.
KEYS = (*NAME_KEYS, *(key for key in COMPONENT_KEYS if key not in LEAF_KEYS), *INNER_KEYS, *_SYNONYMS)

_LONGEST_HEADING = 200
_KEY = re.compile(
    "|".join(f"(?P<{key}>{key.replace('_', '[ _.-]?')})" for key in sorted(KEYS, key=len, reverse=True))
)
_BRACKETED = re.compile(r"[(\[{](.*)[)\]}]")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_SERIAL = re.compile(r"(no|nr|number|id|name|#)?")
_SCALES = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}
_SCALE = r"(?:1e[-+]?\d{1,2}|10+)"
_UNIT = re.compile(rf"(?P<times>{_SCALE}|1)? ?(?:(?P<per>/) ?(?P<over>{_SCALE})? ?)?(?P<unit>[a-z]+|%)?")


@lru_cache(maxsize=1024)
def key_and_unit(heading: str) -> tuple[str, str] | None:
    """Of `MTTR (h)`, `mttr_h` or `Failure rate per year`. None for others, such as `MTTR source`."""
    words = " ".join(heading[:_LONGEST_HEADING].lower().translate(_WIDE_BRACKETS).split()).strip("#*: ")
    if not (match := _KEY.match(words)) or not match.lastgroup:
        return None
    key, rest = _SYNONYMS.get(match.lastgroup, match.lastgroup), words[match.end() :]
    if rest[:1].isalnum():
        return None
    rest = rest.strip(" _,:.-")
    bracketed = _BRACKETED.fullmatch(rest)
    if key in TEXT_KEYS:
        return (key, "") if bracketed or not rest or (key == "tag" and _SERIAL.fullmatch(rest)) else None
    if bracketed:
        return key, "" if key == "count" else bracketed[1].strip()
    rest = rest.replace("_", " ")
    if key in KINDS and is_a_label(rest):
        return key, rest
    if "rate" not in key or unit_suffix(rest) is None:
        rest = rest.removeprefix("/")  # `MTTR / h` is a time in hours
    return (key, rest) if unit_suffix(rest) is not None else None


def is_header(cells: Sequence[object]) -> bool:
    """A row with a column of names, and one that says how the components behave."""
    keys = {found[0] for cell in cells if isinstance(cell, str) and (found := key_and_unit(cell))}
    return not keys.isdisjoint(NAME_KEYS) and bool(keys - {*NAME_KEYS, "description", "group"})


def unit_suffix(text: str) -> str | None:
    """What follows a number to give it this unit, in an expression. None if that is no unit."""
    text = re.sub(r"[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text.lower())
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("(s)", "").strip(" .()[]")
    if text in ("", "-", "–", "1"):
        return ""
    text = re.sub(r"^(in |[x×*] ?(?=1))", "", text)
    text = re.sub(r"\b(failures?|repairs?|events?|f)\b ?", "", text)
    text = re.sub(r"\b10 ?(?:\^|\*\*)(?=[-+]?\d)|\b10(?=-\d)|(?<![\w.])e(?=[-+]?\d)", "1e", text)
    text = re.sub(r"([a-z]+) ?(?:\^|\*\*)?-1$", r"/\1", text)
    text = re.sub(r"\bper\b", "/", text)
    text = re.sub("|".join(_SCALES), lambda word: _SCALES[word[0]], text).strip()
    if re.fullmatch(r"1? ?/ ?demand", text):
        return ""
    if not (match := _UNIT.fullmatch(text)) or not (unit := unit_named(match["unit"] or "")):
        return None
    times = f" * {match['times']}" if match["times"] not in (None, "1") else ""
    if not match["per"]:
        return f" {match['unit']}{times}"
    if unit.dimension != TIME:
        return None
    return f"{times} / {match['over']} {match['unit']}" if match["over"] else f"{times} per {match['unit']}"
