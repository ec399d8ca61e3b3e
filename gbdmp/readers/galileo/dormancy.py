"""Warnings about `dorm`: where it has no effect, and where another program or a gate's word disagrees."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from gbdmp.common.errors import Location, Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.readers.galileo.dialects import Dialect
from gbdmp.readers.galileo.events import BasicEvent
from gbdmp.readers.located_tree import Node

# For each gate's word: what it says, and how to write that.
_WORDS = {"csp": ("cold", "dorm=0"), "wsp": ("warm", "a dorm between 0 and 1"), "hsp": ("hot", "dorm=1")}
_UNSTATED = {
    "storm": "1, a hot spare, as in Storm; DFTCalc takes it as 0, a cold one",
    "dftcalc": "0, a cold spare, as in DFTCalc; Storm takes it as 1, a hot one",
}


def warn_of_dormancy(
    events: Mapping[str, BasicEvent],
    tree: Mapping[str, Sequence[str]],
    spare_gates: Mapping[str, Node],
    dormant: Collection[str],
    dialect: Dialect,
    problems: Problems,
) -> None:
    """`spare_gates` gives the word of each. The spares of an inner gate answer to its word alone."""
    below = {name: children[:1] if name in spare_gates else children for name, children in tree.items()}
    spares: set[str] = set()
    for gate, word in spare_gates.items():
        own = {name: events[name] for name in closure(tree[gate][1:], below) if name in events}
        spares.update(own)
        _warn_of_word(
            gate, word, {n: e for n, e in own.items() if n in dormant and e.ages}, dialect, problems
        )
    never_dormant, at_start = dict[str, Location](), dict[str, Location]()
    for name, event in events.items():
        # Many programs write dorm=0 or dorm=1 on every event, where it says nothing unless that is a spare.
        if event.values.get("dorm", 1) == 1:
            continue
        if name not in dormant and (event.dormancy or name in spares):
            never_dormant[name] = event.place_of("dorm")
        elif name in dormant and event.is_decided_at_the_start and event.values["prob"]:
            at_start[name] = event.place_of("dorm")
    problems.warn_of_all("'dorm' has no effect on ", never_dormant, ", which no spare gate keeps dormant")
    problems.warn_of_all("'prob' is decided at time 0, so the dorm of ", at_start, " has no effect")


def _warn_of_word(
    gate: str, word: Node, spares: Mapping[str, BasicEvent], dialect: Dialect, problems: Problems
) -> None:
    spelling = word.text().lower()
    said, advice = _WORDS.get(spelling, ("", ""))
    unstated, contrary = dict[str, Location](), dict[str, dict[str, Location]]()
    for name, event in spares.items():
        taken = "hot" if event.dormancy >= 1 else "warm" if event.dormancy else "cold"
        if "dorm" not in event.values and spelling in ("wsp", "spare"):
            unstated |= {} if dialect.is_certain else {name: word.where}
        elif said and taken != said:
            contrary.setdefault(taken, {})[name] = word.where
    problems.warn_of_all(
        f"the {spelling} {quoted(gate)} has no dorm for ",
        unstated,
        f". It is taken as {_UNSTATED[dialect.name]}. --dialect chooses",
    )
    for taken, places in contrary.items():
        problems.warn_of_all(
            f"{quoted(gate)} is a {spelling}, but the dorm of ",
            places,
            f" decides, and is taken as {taken}; write {advice} for a {said} spare",
        )
