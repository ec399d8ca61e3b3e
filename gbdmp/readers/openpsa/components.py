"""Basic events, as the components of a document of our own format."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gbdmp.common.errors import Location, ModelError
from gbdmp.model.conditions import Failed
from gbdmp.model.formulas import BLANK, NO_DATA, TIME, Formula
from gbdmp.model.units import LARGEST, SMALLEST
from gbdmp.readers.located_tree import Node
from gbdmp.readers.openpsa.units import Value

Entry = dict[str, Any]


class Components:
    """`formulas` has the events that are no plain standard component. `static` goes by those.

    `name_under` gives a free name for a helper of an event.
    """

    def __init__(self, name_under: Callable[[str], str]) -> None:
        self.entries: dict[Node, Entry] = {}
        self.processes: dict[str, Entry] = {}
        self.triggers: list[str] = []
        self.formulas: dict[str, Formula] = {}
        self._name_under = name_under

    def add_without_data(self, key: Node, error: ModelError | None = None) -> None:
        self.entries[key] = {}
        self.formulas[key.text()] = Formula(NO_DATA, problems=error.problems) if error else BLANK

    def add(self, key: Node, value: Value) -> None:
        if isinstance(value, float):
            self.entries[key] = {"probability": checked_probability(value, key.where)}
            return
        share, law = _as_share_of_a_law(value)
        numbers = _numbers_of(law)
        is_plain = law is value and law.operator in ("exponential", "GLM", "Weibull")
        if numbers and is_plain and (law.operator != "Weibull" or not numbers[2]):
            if law.operator == "GLM":
                checked_probability(numbers[0], key.where)
            self.entries[key] = _standard(law.operator, numbers)
            return
        entry = None
        if numbers and 0 <= share <= 1 and all(not n or SMALLEST <= n <= LARGEST for n in numbers):
            entry = self._lowered(key, share, law.operator, numbers)
        self.entries[key] = entry or {}
        self.formulas[key.text()] = value if entry is None else replace(value, has_process=True)

    def _lowered(self, key: Node, share: float, law: str, numbers: list[float]) -> Entry | None:
        """None for data that make no sense, which `static` will name."""
        if law == "periodic-test":
            return self._tested(key, share, numbers)
        if (law == "GLM" and numbers[0] > 1) or (law == "Weibull" and not all(numbers[:2])):
            return None
        entry = _standard(law, numbers)
        if share == 1:
            return entry
        # The standard multiplies the probability, so the event follows its law with the chance `share`.
        failed = entry.get("probability", 0.0)
        steps = {
            "sound -> failed": entry.get("time_to_failure") or entry["failure_rate"],
            "failed -> sound": entry.get("repair_rate"),
        }
        process = {
            "states": ["spared", "sound", "failed"],
            "failed": ["failed"],
            "initial": _possible(
                {"spared": 1 - share, "sound": share * (1 - failed), "failed": share * failed}
            ),
            "transitions": _possible(steps),
        }
        return self._with_process(key, process)

    def _tested(self, key: Node, share: float, numbers: list[float]) -> Entry | None:
        if len(numbers) == 3:
            numbers = [numbers[0], math.inf, *numbers[1:]]
        if len(numbers) == 4:
            numbers = [numbers[0], *numbers, 0, 0, 1, 1, 0]
        failure, _, repair, period, first, shock, duration, _, coverage, botched = numbers
        if duration >= period or max(shock, coverage, botched) > 1:
            return None
        if (shock, duration, coverage, botched) != (0, 0, 1, 0):
            return self._imperfectly_tested(key, share, numbers)
        if not failure or not repair or not share:
            return self._lowered(key, share, "exponential", [failure])
        entry: Entry = {"failure_rate": failure, "hidden": 1, "test": {"every": period, "first": first}}
        entry |= {"time_to_repair": 0} if repair == math.inf else {"repair_rate": repair}
        if share < 1:
            spared = self._helper(key, "spared", {"probability": 1 - share})
            entry["stops_when"] = str(Failed(spared))
        return entry

    def _helper(self, event: Node, role: str, entry: Entry) -> str:
        name = self._name_under(f"{event.text()} {role}")
        self.entries[Node(name, event.where)] = entry
        return name

    def _imperfectly_tested(self, key: Node, share: float, numbers: list[float]) -> Entry:
        failure, in_test, repair, period, first, shock, duration, usable, coverage, botched = numbers
        # Chances at a test's start and end are transfers between two modes, which a calendar switches.
        # If tests take no time, each change of mode is a whole test.
        plain, other = (
            {state: state + suffix for state in ("sound", "hidden", "in repair", "spared")}
            for suffix in ("", ", in test" if duration else ", odd period")
        )
        begins = {("sound", "hidden"): shock}
        ends = {("hidden", "in repair"): coverage}
        whole = {
            ("sound", "hidden"): shock * (1 - coverage),
            ("sound", "in repair"): shock * coverage,
            **ends,
        }
        steps, transfers = Entry(), Entry()
        for own, onward, rate, chances in (
            (plain, other, failure, begins if duration else whole),
            (other, plain, in_test if duration else failure, ends if duration else whole),
        ):
            rates = {("sound", "hidden"): rate, ("in repair", "hidden"): repair * botched}
            rates["in repair", "sound"] = repair * (1 - botched)
            steps |= {f"{own[a]} -> {own[b]}": value for (a, b), value in rates.items()}
            transfers |= {f"{own[a]} -> {onward[b]}": value for (a, b), value in chances.items()}
        failed = [mode[state] for mode in (plain, other) for state in ("hidden", "in repair")]
        process = {
            "modes": {0: list(plain.values()), 1: list(other.values())},
            "failed": failed + [other["sound"]] * bool(duration and not usable),
            "initial": _possible({"sound": share, "spared": 1 - share}),
            "transitions": _possible(steps),
            "transfers": _possible(transfers),
        }
        dates = {"every": period if duration else 2 * period, "first": first, "takes": duration or period}
        self.triggers.append(f"{self._helper(key, 'test', {'maintenance': dates})} -> {key.text()}")
        return self._with_process(key, process)

    def _with_process(self, key: Node, process: Entry) -> Entry:
        self.processes[key.text()] = process
        return {"process": key.text()}


def checked_probability(value: float, where: Location) -> float:
    if not 0 <= value <= 1:
        raise ModelError(f"a probability lies between 0 and 1, but this is {value:.15g}", where)
    return value


def _as_share_of_a_law(value: Formula) -> tuple[float, Formula]:
    laws = [each for each in value.arguments if isinstance(each, Formula)]
    if value.operator != "mul" or len(laws) != 1:
        return 1.0, value
    return math.prod(each for each in value.arguments if isinstance(each, float)), laws[0]


def _numbers_of(law: Formula) -> list[float]:
    """Those of a law of the mission time, without that. None if it is anything else."""
    *others, time = law.arguments or [0.0]
    numbers = [each for each in others if isinstance(each, float)]
    is_law = law.operator in ("exponential", "GLM", "Weibull", "periodic-test")
    return (
        numbers
        if is_law and isinstance(time, Formula) and time.operator == TIME and numbers == others
        else []
    )


def _standard(law: str, numbers: list[float]) -> Entry:
    if law == "exponential":
        return {"failure_rate": numbers[0]}
    if law == "GLM":
        return dict(zip(("probability", "failure_rate", "repair_rate"), numbers, strict=True))
    shift = {"location": numbers[2]} if numbers[2] else {}
    return {"time_to_failure": {"law": "weibull", "scale": numbers[0], "shape": numbers[1], **shift}}


def _possible(values: Entry) -> Entry:
    return {key: value for key, value in values.items() if value}
