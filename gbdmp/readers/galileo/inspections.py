"""DFTCalc's inspections. Each is a component that never fails, and whose visits renew events at once."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import spelled
from gbdmp.readers.galileo.events import MAX_PHASES, NUMBERS, BasicEvent
from gbdmp.readers.galileo.lives import Fields, states_by_mode
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.located_tree import Node

INSPECTION = re.compile(r"(\d*)insp([\d.].*)")


class Inspections:
    """`renewed` has the events of each inspection that it can renew. One without any is left out."""

    def __init__(
        self, statements: Mapping[str, Statement], events: Mapping[str, BasicEvent], problems: Problems
    ) -> None:
        self._statements, self._events, self._problems = statements, events, problems
        self._children = {name: [word.text() for word in each.words[1:]] for name, each in statements.items()}
        renewable = {name for name, event in events.items() if "interval" in event.values}
        renewed = {
            name: [child for child in dict.fromkeys(children) if child in renewable]
            for name, children in self._children.items()
        }
        self.renewed = {name: children for name, children in renewed.items() if children}
        self._visitors: dict[str, list[str]] = {}
        for name, children in self.renewed.items():
            for child in children:
                self._visitors.setdefault(child, []).append(name)

    def condition_for(self, event: str) -> str | None:
        """When it is renewed."""
        visits = (f"state({spelled(name)}) == visit" for name in self._visitors.get(event, ()))
        return " or ".join(visits) or None

    def process_of(self, name: str) -> Fields:
        word = self._statements[name].words[0]
        written = INSPECTION.fullmatch(word.text().lower())
        assert written
        count, number = (Node(text, word.where) for text in written.groups())
        phases = NUMBERS.whole(count, "the number of phases", 0, MAX_PHASES) if count.value else 0
        value = NUMBERS.positive(number, "the rate of an inspection" if phases else "its period")
        pace = value if phases else {"law": "fixed", "value": value}
        waits = [f"phase{phase + 1}" for phase in range(phases or 1)]
        states = [*waits, "looking" if self._may_pass(name) else "visit"]
        transitions: Fields = {f"{source} -> {target}": pace for source, target in pairwise(states)}
        if self._may_pass(name):
            noticed = " or ".join(map(self._is_noticed, self.renewed[name]))
            transitions["looking -> visit"] = {"at_once": noticed}
            transitions["looking -> phase1"] = {"at_once": f"not ({noticed})"}
            states.append("visit")
        return {"states": states, "transitions": transitions | {"visit -> phase1": {"at_once": "true"}}}

    def _may_pass(self, name: str) -> bool:
        """Whether a visit can find wear too slight to notice. If not, it may as well always renew all."""
        return any(self._threshold(child) > 1 for child in self.renewed.get(name, ()))

    def _threshold(self, name: str) -> int:
        return min(int(self._events[name].values["interval"]), self._events[name].phases)

    def _is_noticed(self, name: str) -> str:
        modes = states_by_mode(self._events[name]).values()
        worn = (state for states in modes for state in states[self._threshold(name) :])
        return f"state({spelled(name)}) in [{', '.join(worn)}]"

    def check(self, tree: Mapping[str, Sequence[str]], dependents: Collection[str]) -> None:
        """Refuses all that no published value settles, and warns of what has no effect."""
        inspected = Counter(child for children in self._children.values() for child in set(children))
        for name, event in self._events.items():
            about = f"{quoted(name)} is under an inspection"
            if name in inspected and event.values.get("repair"):
                message = f"{about}, so it cannot have a 'repair' too; YAML models have 'hidden' and 'test'"
                self._problems.error(message, event.place_of("repair"))
            elif name in self._visitors and "lambda" not in event.values:
                self._problems.error(
                    f"{about}, so its 'interval' needs a 'lambda'", event.place_of("interval")
                )
            elif name in self._visitors and name in dependents:
                message = (
                    f"{about} and is a dependent too; it is not settled whether a visit undoes that failure"
                )
                self._problems.error(message, event.place_of("interval"))
        for name in filter(self._may_pass, self.renewed):
            own = {child for child in self.renewed[name] if inspected[child] == 1}
            for child in closure(self._children[name], tree):
                if child in self._events and child not in own and self._events[child].ages:
                    self._problems.error(
                        f"the inspection {quoted(name)} has an 'interval' above 1, so it matters what makes "
                        "it act. That is settled only if it alone renews all that it sees, but it sees "
                        f"{quoted(child)}",
                        self._statements[name].name.where,
                    )
                    break
        self._warn(inspected)

    def _warn(self, inspected: Collection[str]) -> None:
        events, warn = self._events.items(), self._problems.warn_of_all
        idle = {n: each.name.where for n, each in self._statements.items() if n not in self.renewed}
        warn("no child has an 'interval', so there is no effect of the inspection ", idle)
        seen = {child for name in self.renewed for child in self._children[name]} - self._visitors.keys()
        passed = {n: e.place_of("interval") for n, e in events if n in seen and e.ages}
        warn("without an 'interval', no inspection renews ", passed)
        unseen = {
            n: e.place_of("interval") for n, e in events if "interval" in e.values and n not in inspected
        }
        warn("'interval' has no effect on ", unseen, ", which no inspection lists")
