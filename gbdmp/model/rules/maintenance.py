"""Warnings about upkeep, crews and stocks: data without an effect, and results that may mislead."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from gbdmp.common.errors import Location, Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import atoms
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.maintenance import Calendar, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import Process, Transition
from gbdmp.model.rules.common_causes import struck_by_shocks, warn_of_idle_causes
from gbdmp.model.rules.standby import Standby

# The words of a warning, before and after the names of the components.
_Remark = tuple[str, str]


def warn_of_maintenance(model: Model, problems: Problems) -> None:
    standby = Standby(model)
    _warn_of_lives_that_add_up(model, standby, problems)
    if not model.plant_keys and not model.stocks:
        return
    struck = struck_by_shocks(model)
    forced = {name for dependency in model.dependencies.values() for name in dependency.dependents}
    groups: dict[_Remark, dict[str, Location | None]] = {}
    hiding = []
    for name, component in model.components.items():
        remarks = _idle_restarts(component.process)
        if component.upkeep:
            life = _Life(component, component.upkeep, standby.modes[name], name in struck, name in forced)
            remarks = life.remarks()
            hiding += [name] * life.hides_in_service
        for remark in remarks:
            groups.setdefault(remark, {})[name] = component.where
    for (before, after), places in groups.items():
        problems.warn_of_all(before, places, after)
    _warn_of_seen_hidden_failures(model, hiding, problems)
    _warn_of_resources(model, problems)
    warn_of_idle_causes(model, standby, problems)


class _Life:
    """What can happen to one standard component. Where that is unsure, it is taken to be possible."""

    def __init__(
        self, component: Component, upkeep: Upkeep, modes: frozenset[int], struck: bool, forced: bool
    ) -> None:
        self._upkeep, self._data = upkeep, component.data
        process, exits = component.process, component.process.exits
        at_start = any(state in process.failed for law in process.initial.values() for state, _ in law)
        on_demand = modes >= {0, 1} and process.demand_failure > 0
        self._wears = bool(1 in modes and (exits["W"] or struck)) or bool(0 in modes and exits["S"])
        self._fails_in = {
            0: 0 in modes and bool(exits["S"] or at_start),
            1: 1 in modes and bool(exits["W"] or struck or at_start),
        }
        shares = {0: upkeep.standby_hidden, 1: upkeep.hidden}
        self.hides_in_service = self._fails_in[1] and upkeep.hidden > 0
        self._hides = any(self._fails_in[mode] and shares[mode] for mode in shares)
        self._is_ever_noticed = (
            on_demand
            or forced
            or at_start
            or self._fails_in[0]
            or (self._fails_in[1] and upkeep.hidden < 1)
            or any(task.coverage for task in upkeep.planned)
        )
        self._fails = on_demand or forced or any(self._fails_in.values())
        self._has_repair = bool(exits["F1"] or exits["F2"])
        self._is_due_by_age = any(task.at_age for task in upkeep.maintenance)
        self._ages = any(t.law for t in (*exits["W"], *exits["S"]))

    def remarks(self) -> Iterator[_Remark]:
        for key, reason in self._idle_keys():
            yield f"{key!r} has no effect on ", f", {reason}"
        upkeep = self._upkeep
        if self._hides and any(task.coverage for task in upkeep.planned) and not self._has_repair:
            yield (
                "a hidden failure that is found on ",
                " stays, since there is no repair; write 'time_to_repair: 0' for one that takes no time",
            )
        if self._hides and self._has_repair and not self._is_ever_noticed:
            yield (
                "the repair has no effect on ",
                ", whose failures are all hidden, with no 'test' to find them",
            )
        if any(t.takes and t.calendar and t.takes.mean >= t.calendar.every for t in upkeep.planned):
            yield "a task or a test of ", " takes as long as the time between its dates, so dates are skipped"
        yield from _work_never_done(upkeep)

    def _idle_keys(self) -> Iterator[tuple[str, str]]:
        upkeep, given = self._upkeep, self._upkeep.keys
        is_repaired = self._has_repair and self._fails
        for key in (key for key in ("crew", "part", "repair_restores", "kijima") if key in given):
            if not is_repaired:
                yield key, "which has no repair" if self._fails else "which never fails"
            elif key in ("repair_restores", "kijima") and not self._ages and not self._is_due_by_age:
                yield key, "whose failure rate does not change with age"
            elif key == "kijima" and not self._models_of_repair_differ():
                yield key, "whose repairs take off all of its age, or none"
        if upkeep.priority and not upkeep.crews and not upkeep.stocks:
            yield "priority", "which waits for no crew and no part"
        if upkeep.stops_when and not self._wears and not self._is_due_by_age:
            yield "stops_when", "which neither ages nor fails with time"
        serves_standby = "standby_hidden" not in self._data and self._fails_in[0]
        if upkeep.hidden and not self._fails_in[1] and not serves_standby:
            yield "hidden", "which never fails in service"
        if upkeep.standby_hidden and "standby_hidden" in self._data and not self._fails_in[0]:
            yield "standby_hidden", "which never fails in standby"
        for kind, tasks in (("maintenance", upkeep.maintenance), ("test", upkeep.test)):
            quick = (task for task in tasks if not (task.takes or task.crew or task.part))
            has_age = self._ages or self._is_due_by_age
            if any(not (t.restores and has_age) and not (t.coverage and self._hides) for t in quick):
                ageless = ", takes off no age that matters," * (kind == "maintenance")
                yield kind, f"since it takes no time{ageless} and has no hidden failure to find"
        for task in (task for task in upkeep.maintenance if task.takes or task.crew or task.part):
            if "coverage" in task.data and not self._hides:
                yield "coverage", "which has no hidden failure to find"
            sets_coverage = self._hides and "coverage" not in task.data
            matters = self._ages or self._is_due_by_age or sets_coverage or len(upkeep.maintenance) > 1
            if "restores" in task.data and task.restores and not matters:
                yield "restores", "whose failure rate does not change with age"

    def _models_of_repair_differ(self) -> bool:
        """With full repairs, only a task can leave an age from before the last work."""
        share = self._upkeep.repair_restores
        return 0 < share < 1 or (share == 1 and any(t.restores < 1 for t in self._upkeep.maintenance))


def _work_never_done(upkeep: Upkeep) -> Iterator[_Remark]:
    """Of those due together, the one that does most is done; among equals, the first declared."""
    for kind, works, key in (("task", upkeep.maintenance, "restores"), ("test", upkeep.test, "coverage")):
        ranked = sorted(enumerate(works, 1), key=lambda each: -getattr(each[1], key))
        for (winner, better), (loser, work) in combinations(ranked, 2):
            if work.calendar and better.calendar and _has_all_dates(better.calendar, work.calendar):
                yield (
                    f"{kind} {loser} of ",
                    f" is never done: {kind} {winner} falls due at each of its dates, and only the one with "
                    f"the greatest {key!r} is done, or else the first",
                )
            elif better.restores == 1 and better.at_age and better.at_age <= (work.at_age or 0):
                yield (
                    f"task {loser} of ",
                    f" is never done: task {winner} comes first, and takes off all the age",
                )


def _has_all_dates(calendar: Calendar, other: Calendar) -> bool:
    steps = (other.first - calendar.first) / calendar.every, other.every / calendar.every
    return round(steps[0]) >= 0 and all(abs(n - round(n)) <= SAME_INSTANT * (1 + n) for n in steps)


def _idle_restarts(process: Process) -> Iterator[_Remark]:
    for each in (each for each in process.transitions if each.restart) if process.restarts else ():
        about = f"'restart' on {each.source} -> {each.target} has no effect on "
        if not each.law:
            yield about, ", since an exponential time has no memory"
        elif not each.when and not process.switched:
            yield about, ", since nothing pauses that clock"


def _warn_of_lives_that_add_up(model: Model, standby: Standby, problems: Problems) -> None:
    """The usual wrong model of a battery."""
    verdicts: dict[int, bool] = {}
    places = {}
    for name, component in model.components.items() if model.reconfigures or model.is_dynamic else ():
        process = component.process
        if id(process) not in verdicts:
            verdicts[id(process)] = any(_adds_up(process, each) for each in process.transitions)
        if verdicts[id(process)] and standby.goes_back_sound(name):
            places[name] = component.where
    problems.warn_of_all(
        "the fixed life of ",
        places,
        " adds up over activations, since standby only pauses it. For a battery or a tank that is full "
        "again each time, use a gate {grace: TIME, of: NODE}",
    )


def _adds_up(process: Process, life: Transition) -> bool:
    is_life = life.source not in process.failed and life.target in process.failed
    if not (is_life and life.law and life.law.certain) or life.restart:
        return False
    resting = (state for state, _ in process.transfers.get((life.source, 0), ()))
    # An event in standby that is no failure, such as recharging, discards the clock; a shared one runs on.
    return any(
        all(t.target in process.failed and t.clock_key != life.clock_key for t in process.exits[state])
        for state in resting
    )


def _warn_of_seen_hidden_failures(model: Model, hiding: list[str], problems: Problems) -> None:
    if not hiding:
        return
    tasks = (task for each in model.components.values() if each.upkeep for task in each.upkeep.planned)
    readers = {
        "a switch": [node for switch in model.switches.values() for node in switch.inputs],
        "a trigger": list(model.trigger_origin.values()),
        "a spare gate": [
            c for n, g in model.gates.items() if g.kind == "spare" for c in model.children[n][:-1]
        ],
        "an 'unless'": [atom.name for task in tasks if task.unless for atom in atoms(task.unless)],
    }
    for reader, nodes in readers.items():
        read = closure(nodes, model.children)
        problems.warn_of_all(
            f"{reader} reacts to the hidden failures of ",
            {name: model.components[name].where for name in hiding if name in read},
            " as if they were noticed, which may be optimistic",
        )


def _warn_of_resources(model: Model, problems: Problems) -> None:
    priorities: dict[str, set[float]] = {}
    for upkeep in (each.upkeep for each in model.components.values() if each.upkeep):
        for crew in upkeep.crews:
            priorities.setdefault(crew, set()).add(upkeep.priority)
    problems.warn_of_all(
        "'preemptive' has no effect on the crew ",
        {n: c.where for n, c in model.crews.items() if c.preemptive and len(priorities.get(n, ())) == 1},
        ", whose jobs all have the same priority",
    )
    unsupplied = [stock for stock in model.stocks.values() if not stock.lead_time]
    for key in ("reorder_at", "order_size"):
        places = {stock.name: stock.where for stock in unsupplied if key in stock.data}
        problems.warn_of_all(f"{key!r} has no effect on the stock ", places, ", which has no 'lead_time'")
    for stock in (stock for stock in unsupplied if not stock.count):
        message = f"the stock {quoted(stock.name)} is empty and has no 'lead_time', so its jobs wait for ever"
        problems.warn(message, stock.where)
