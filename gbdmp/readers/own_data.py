"""The numbers that a model's parts were given, under the names that their writer used.

Each is found in the document that the model was read from, so what is written once is one datum, however
many copies a `count` or a subsystem makes of it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gbdmp.common.errors import ModelError
from gbdmp.model.expressions.parser import evaluate, names_in
from gbdmp.model.model import Model
from gbdmp.readers.formats import format_of
from gbdmp.readers.load import load
from gbdmp.readers.native.plant.production import PRODUCTION_KEYS

Keys = tuple[str, ...]

# These may look like numbers, but are names or structure. An `initial` law must sum to 1.
_NOT_DATA = {"count", "group", "description", "process", "subsystem", "inputs", "initial", "law", "clock"}
_NOT_DATA |= {"crew", "part", "priority", "kijima", "stops_when", "when", "restart", "unless", "stagger"}
_NOT_DATA |= {"at_once"}
_NOT_DATA |= {"items", "need", "repairers", "after", "waits_for_repair", "in_progress"}
# The keys that hold data, in the sections that are mostly structure.
_DATA_KEYS = {
    "gates": ("grace", "capacity"),
    "switches": ("delay",),
    "crews": ("delay", "cost"),
    "stocks": ("lead_time", "cost", "holding_cost", "order_cost"),
    "common_causes": ("beta", "beta_detected", "mgl", "alpha", "rate"),
}
_EQUAL_IN_A_CAUSE = (
    *("failure_rate", "mttf", "mtbf", "time_to_failure", "standby_failure_rate", "standby_time_to_failure"),
    *("demand_failure", "hidden", "standby_hidden"),
)
_GALILEO_WORDS = {"failure_rate": "lambda", "standby_failure_rate": "dorm", "repair_rate": "repair"}
_GALILEO_WORDS |= {"shape": "shape", "scale": "rate", "mu": "mean", "sigma": "stddev", "value": "period"}


@dataclass(frozen=True)
class Datum:
    """`value` is in the model's unit, and NaN if it rests on the parameters of a subsystem or a process.

    The numbers at `places` move together, and those at `remainders` are 1 less the first of them and less
    those at `others`. With `is_complement` the user wrote 1 less that number.
    """

    text: str
    value: float
    places: tuple[Keys, ...]
    remainders: tuple[Keys, ...] = ()
    is_complement: bool = False
    others: tuple[Keys, ...] = ()

    @property
    def key(self) -> str:
        """That of the model, the part or the task under which it is written."""
        path = [step.lower() for step in self.places[0]]
        while path[0] == "subsystems":
            path = path[2:]
        own = path if path[0] in PRODUCTION_KEYS else path[2:]
        return own[-1] if own[0] in ("maintenance", "test") else own[0]

    def growth(self, factor: float) -> float:
        """The logarithm of the factor by which the user's own number grows, when its places grow by this."""
        if self.is_complement:
            return math.log1p((1 - factor) * (1 - self.value) / self.value)
        return math.log(factor)


def data_of(model: Model) -> dict[str, Datum]:
    """Those that are 0 are left out: they are the same as no key."""
    document = model.origin.document or {}
    leaves = list(_leaves_of_sections(document, (), (), set(), model.time_unit))
    if format_of(model.origin) in ("galileo", "storm"):
        return _in_galileos_words(leaves, document)
    if model.origin.texts:  # Open-PSA has no share of hidden failures, and its model may be only a part
        leaves = [leaf for leaf in leaves if leaf.words[0] in model.components and leaf.path[-1] != "hidden"]
    data: dict[str, Datum] = {}
    names: dict[tuple[Any, ...], str] = {}
    for leaf in leaves:
        name = ".".join(leaf.words)
        name = ".".join(leaf.path) if name in data and not leaf.is_shared else name
        if leaf.clock:  # laws that share a clock must stay equal
            name = names.setdefault((leaf.clock, leaf.path[-1]), name)
        if model.is_matrix and leaf.path[-1] == "probability":
            if reliability := 1 - leaf.value:
                datum = Datum(f"{reliability:.15g}", reliability, (leaf.path,), is_complement=True)
                data[f"{leaf.words[0]}.reliability"] = datum
        elif _is_alpha_factor(leaf.path):
            # They sum to 1, so the first gives what another takes.
            first, *rest = (
                (*leaf.path[:-1], number) for number, _ in _entries(_at(document, leaf.path[:-1]))
            )
            if leaf.path != first:
                others = tuple(place for place in rest if place != leaf.path)
                data[name] = Datum(leaf.text, leaf.value, (leaf.path,), (first,), others=others)
        else:
            _add(data, name, leaf)
    return data


def with_scaled(model: Model, datum: Datum, factor: float) -> Model:
    origin = model.origin
    document = origin.document
    if model.demand and "demand" not in _in_lower_case(document):
        document = document | {"demand": "100%"}  # a share that is scaled is no longer written as one
    for place in datum.places:
        old = _at(document, place)
        new = [f"({text}) * {factor!r}" for text in (old if isinstance(old, list) else [old])]
        document = _with(document, place, new if isinstance(old, list) else new[0])
    for place in datum.remainders:
        taken = (_at(document, each) for each in (datum.places[0], *datum.others))
        document = _with(document, place, "1" + "".join(f" - ({text})" for text in taken))
    changed = load(document, origin.pending_overrides, initial=origin.initial)
    changed = changed.part_under(origin.part) if origin.part else changed
    return replace(changed, name=model.name, where=model.where, origin=replace(origin, document=document))


class _Leaf(NamedTuple):
    path: Keys
    words: Keys
    text: str
    value: float
    clock: tuple[str, ...] | None
    is_shared: bool = False  # by the members of a common cause, under the name of that


def _leaves_of_sections(
    sections: Any, path: Keys, words: Keys, parameters: Set[str], time_unit: str
) -> Iterator[_Leaf]:
    """Those of the model, or of a subsystem."""
    parameters = _with_declared(parameters, sections)
    causes = _causes_of_entries(sections)
    for section, entries in _entries(sections):
        if section.lower() in PRODUCTION_KEYS:
            yield from _leaves_of_terms(section, entries, parameters, time_unit)
            continue
        for name, entry in _entries(entries):
            owner, called = (*path, section, name), (*words, name)
            if section.lower() == "subsystems":
                yield from _leaves_of_sections(entry, owner, called, parameters, time_unit)
            elif section.lower() == "components":
                for leaf in _leaves(entry, owner, called, owner, parameters, time_unit):
                    own = leaf.words[len(called) :]
                    cause = causes.get((name, own[0].lower()))
                    yield leaf._replace(words=(*words, cause, *own), is_shared=True) if cause else leaf
            elif keys := _DATA_KEYS.get(section.lower()):
                fields = {key: item for key, item in _entries(entry) if key.lower() in keys}
                yield from _leaves(fields, owner, called, owner, parameters, time_unit)
            elif section.lower() == "processes":
                known = _with_declared(parameters, entry)
                for key, steps in _entries(entry):
                    if key.lower() in ("transitions", "transfers"):
                        yield from _leaves(steps, (*owner, key), called, owner, known, time_unit)


def _leaves_of_terms(key: str, entry: Any, parameters: Set[str], time_unit: str) -> Iterator[_Leaf]:
    """The demand, the storage or a price. All the values of a demand are one datum, shown by the greatest."""
    if isinstance(entry, str):
        yield from _leaves({key: entry}, (), (), (), parameters, time_unit)
        return
    for name, item in _entries(entry):
        if isinstance(item, list):
            value, text = max((_value_of(text, time_unit) or 0.0, text) for text in set(item))
            yield _Leaf((key, name), (key, name), text, value or math.nan, None)
        else:
            yield from _leaves({name: item}, (key,), (key,), (key,), parameters, time_unit)


def _causes_of_entries(sections: Any) -> dict[tuple[str, str], str]:
    """For each entry and key that a common cause ties to those of other entries, the name of that cause."""
    sections, causes = _in_lower_case(sections), dict[tuple[str, str], str]()
    for name, cause in _entries(sections.get("common_causes")):
        fields = _in_lower_case(cause)
        named = {fields["of"]} if isinstance(fields["of"], str) else set(fields["of"])
        entries = [
            entry
            for entry, component in _entries(sections.get("components"))
            if entry in named or _in_lower_case(component).get("group") in named
        ]
        for key in () if len(entries) < 2 else ("hidden",) if "rate" in fields else _EQUAL_IN_A_CAUSE:
            joined = {causes[entry, key] for entry in entries if (entry, key) in causes}
            tied = [*entries, *(entry for (entry, own), by in causes.items() if own == key and by in joined)]
            causes |= {(entry, key): min(joined, default=name) for entry in tied}
    return causes


def _is_alpha_factor(path: Keys) -> bool:
    return len(path) >= 4 and (path[-4].lower(), path[-2].lower()) == ("common_causes", "alpha")


def _leaves(
    entry: Any, path: Keys, words: Keys, owner: Keys, parameters: Set[str], time_unit: str
) -> Iterator[_Leaf]:
    clock = next(((*owner, item) for key, item in _entries(entry) if key.lower() == "clock"), None)
    for key, item in _entries(entry):
        if key.lower() in _NOT_DATA and path[-1].lower() not in ("parameters", "capacity"):
            continue
        if not isinstance(item, str):
            called = words if key.lower() == "parameters" else (*words, key)
            yield from _leaves(item, (*path, key), called, owner, parameters, time_unit)
        elif not parameters.isdisjoint(names_in(item)):
            yield _Leaf((*path, key), (*words, key), item, math.nan, clock)
        elif value := _value_of(item, time_unit):
            yield _Leaf((*path, key), (*words, key), item, value, clock)


def _value_of(text: str, time_unit: str) -> float | None:
    try:
        return evaluate(text, {}, time_unit).value
    except ModelError:
        return None


def _with_declared(parameters: Set[str], owner: Any) -> Set[str]:
    declared = (name for key, own in _entries(owner) if key.lower() == "parameters" for name in own)
    return {*parameters, *declared}


def _in_galileos_words(leaves: list[_Leaf], document: Any) -> dict[str, Datum]:
    """A dormant rate is `lambda` times `dorm`, so it moves with either."""
    data: dict[str, Datum] = {}
    for leaf in leaves:
        event, key = leaf.words[0], leaf.path[-1]
        # An event with phases, like an inspection, has a process, whose states begin with these letters.
        word = _GALILEO_WORDS.get(key) or {"W": "lambda", "S": "dorm", "F": "repair", "p": "rate"}[key[0]]
        if word == "dorm":
            _add(data, f"{event}.lambda", leaf)
            share = leaf.value / data[f"{event}.lambda"].value
            if share == 1:  # as for every event that has no `dorm`
                continue
            leaf = leaf._replace(text=f"{share:.12g}", value=share)
        _add(data, f"{event}.{word}", leaf)
    for event, process in _entries(document.get("processes")):
        initial = {("processes", event, "initial", s): text for s, text in _entries(process.get("initial"))}
        rests = tuple(place for place, text in initial.items() if text.startswith("1 - "))
        places = tuple(place for place in initial if place not in rests)
        if places and float(text := initial[places[0]]):
            data[f"{event}.prob"] = Datum(text, float(text), places, rests)
    return data


def _add(data: dict[str, Datum], name: str, leaf: _Leaf) -> None:
    datum = data.get(name, Datum(leaf.text, leaf.value, ()))
    data[name] = replace(datum, places=(*datum.places, leaf.path))


def _entries(node: Any) -> Iterator[tuple[str, Any]]:
    """The items of a list go by their numbers, from 1."""
    if isinstance(node, list):
        return ((str(number), item) for number, item in enumerate(node, 1))
    return iter(node.items() if isinstance(node, dict) else ())


def _in_lower_case(node: Any) -> dict[str, Any]:
    return {key.lower(): value for key, value in _entries(node)}


def _at(document: Any, path: Keys) -> Any:
    if not path:
        return document
    return _at(document[int(path[0]) - 1 if isinstance(document, list) else path[0]], path[1:])


def _with(document: Any, path: Keys, text: str | list[str]) -> Any:
    """A copy along the path alone, so that what a YAML alias shares does not move with it."""
    if not path:
        return text
    changed = dict(_entries(document)) | {path[0]: _with(_at(document, path[:1]), path[1:], text)}
    return list(changed.values()) if isinstance(document, list) else changed
