"""Warnings about the data of components and processes that cannot have an effect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from gbdmp.common.errors import Location, Problems, listed, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.bdmp.leaves import MultipleLeaf, Phase
from gbdmp.model.data_sheet import STANDARD_TRANSITIONS
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import Process
from gbdmp.model.rules.common_causes import struck_by_shocks
from gbdmp.model.rules.reachable_states import possible_modes, reachable_states
from gbdmp.readers.located_tree import Entry, Node
from gbdmp.readers.native.components import STANDARD_MODES
from gbdmp.semantics.stepper import Stepper


@dataclass(frozen=True)
class _Reach:
    modes: frozenset[int]
    states: Collection[str]


def warn_of_idle_data(
    model: Model,
    components: Mapping[str, Entry],
    processes: Mapping[str, Entry],
    restarted: Collection[str],
    problems: Problems,
) -> None:
    """`components` and `processes` are those sections, as written."""
    survey = _Survey(model, components, restarted)
    users: dict[str, list[Component]] = {}
    groups: dict[tuple[str, str], dict[str, Location | None]] = {}
    for name, (key, node) in components.items():
        component, fields = model.components[name], node.keywords()
        if component.process.name:
            users.setdefault(component.process.name, []).append(component)
        for words in survey.remarks(component, fields):
            groups.setdefault(words, {})[name] = key.where
    for (before, after), places in groups.items():
        problems.warn_of_all(before, places, after)
    for name, its_users in users.items():
        key, node = processes[name]
        _warn_of_process(survey, key, its_users, problems)
        if initial := node.keywords().get("initial"):
            heirs = [user for user in its_users if "initial" not in components[user.name][1].keywords()]
            if not any(survey.starts_in(user, initial) for user in heirs):
                message = f"the 'initial' of process {quoted(name)} has no effect"
                problems.warn(
                    f"{message}: its components start in another mode, or have their own", initial.where
                )


def _shape(process: Process) -> object:
    """Equal only for processes that reach the same states. Standard ones may differ in their times."""
    if process.name or process.modes is not STANDARD_MODES:
        return id(process)
    return id(process.transfers), id(process.initial), *[each.source for each in process.transitions]


class _Survey:
    def __init__(self, model: Model, written: Mapping[str, Entry], restarted: Collection[str]) -> None:
        self._model = model
        self._written = written
        self.reach: dict[str, _Reach] = {}
        self._idle: dict[object, list[str]] = {}
        modes = possible_modes(model)
        forced = {name for dependency in model.dependencies.values() for name in dependency.dependents}
        forced |= struck_by_shocks(model)
        known: dict[object, _Reach] = {}
        for name, component in model.components.items():
            process = component.process
            own = modes[name] if process.switched else frozenset({1})
            key = _shape(process), own, name in forced
            if key not in known:
                known[key] = _Reach(own, reachable_states(process, own, name in forced))
            self.reach[name] = _Reach(own, process.states) if name in restarted else known[key]

    def remarks(self, component: Component, fields: Mapping[str, Node]) -> Iterator[tuple[str, str]]:
        """The words of each warning, before and after the component's name."""
        process, reach = component.process, self.reach[component.name]
        if component.lacks_a_process:
            yield (
                "there are no data for ",
                ", so only cut sets can be found; write {} for one that never fails",
            )
        if "initial" in fields and not self.starts_in(component, fields["initial"]):
            yield "'initial' has no effect on ", f", which starts in mode {self._first_modes[component.name]}"
        if isinstance(process, Phase | MultipleLeaf):
            if (
                isinstance(process, Phase)
                and len(reach.modes) == 1
                and process.failed.isdisjoint(reach.states)
            ):
                yield "the phase ", " never begins: it needs 'in_progress', or a trigger that lets it go"
            return
        if process.name:
            # Whether a mode is of use to any component is asked of the process. This is about one of several.
            if (
                0 not in reach.modes
                and _kind(process) in self._standing_by
                and not self._is_on_duty(component)
            ):
                about = f"mode 0 of process {quoted(process.name)} has no effect on "
                yield about, ", which is never in standby"
            return
        for clock in _lone_clocks(process):
            yield f"the clock {quoted(clock)} has no effect on ", ", where no other transition shares it"
        # Components share a reach only if their processes have one shape.
        if (idle := self._idle.get(layout := (id(reach), *fields))) is None:
            idle = self._idle[layout] = list(_idle_keys(process, reach, fields))
        if idle and (keys := [key for key in idle if not self._is_excused(component, key, fields[key])]):
            verb = "has" if len(keys) == 1 else "have"
            yield f"{listed(keys)} {verb} no effect on ", f", which {_reason(process, reach, keys)}"

    def _is_excused(self, component: Component, key: str, value: Node) -> bool:
        """A duty unit is often written like its standby. A demand failure counts as that only by an alias."""
        if 0 in self.reach[component.name].modes or not self._is_on_duty(component):
            return False
        if key in ("demand_failure", "on_demand"):
            return value in self._written_for_standby
        like_a_spare = component.name in self._primaries or component.process in self._standing_by
        return like_a_spare and key.startswith("standby")

    def starts_in(self, component: Component, initial: Node) -> bool:
        """Whether `initial` speaks of the mode that the component starts in."""
        states = [initial.value] if isinstance(initial.value, str) else initial.entries()
        modes = {component.process.mode_of[state] for state in states}
        return not modes or not component.process.switched or self._first_modes[component.name] in modes

    def _is_on_duty(self, component: Component) -> bool:
        return component.name in self._on_duty

    @cached_property
    def _first_modes(self) -> dict[str, int]:
        return Stepper(self._model.without_plant_keys().with_blanks_filled()).initial_modes()

    @cached_property
    def _primaries(self) -> set[str]:
        return {next(iter(gate.children)) for gate in self._model.gates.values() if gate.kind == "spare"}

    @cached_property
    def _on_duty(self) -> Collection[str]:
        """The nodes whose failure calls on others."""
        model = self._model
        read = (node for switch in model.switches.values() for node in switch.inputs)
        return closure((*self._primaries, *model.trigger_origin.values(), *read), model.children)

    @cached_property
    def _standing_by(self) -> set[object]:
        components = self._model.components
        return {_kind(components[name].process) for name, reach in self.reach.items() if 0 in reach.modes}

    @cached_property
    def _written_for_standby(self) -> set[Node]:
        nodes = (node for name, (_, node) in self._written.items() if 0 in self.reach[name].modes)
        return {value for node in nodes for value in node.keywords().values()}


def _idle_keys(process: Process, reach: _Reach, fields: Collection[str]) -> Iterator[str]:
    """Those of a standard component. A rate of 0 says nothing, and is passed over."""
    reached, left = set(reach.states), {transition.source for transition in process.transitions}
    if "F1" in reached and not any(key.startswith("standby") and "repair" in key for key in fields):
        reached.add("F2")  # the one repair serves both modes
    for source, _, keys in STANDARD_TRANSITIONS:
        if source not in reached and source in left:
            yield from (key for key in keys if key in fields)
    if process.demand_failure and not ("S" in reached and 1 in reach.modes):
        yield "on_demand" if "on_demand" in fields else "demand_failure"


def _reason(process: Process, reach: _Reach, keys: Collection[str]) -> str:
    if 1 not in reach.modes:
        return "is never active"
    if 0 not in reach.modes and any(key.startswith(("standby", "demand", "on_demand")) for key in keys):
        return "is never in standby"
    return "never fails" if process.failed.isdisjoint(reach.states) else "never works"


def _kind(process: Process) -> object:
    return process.name or process


def _lone_clocks(process: Process) -> list[str]:
    clocks = [transition.clock for transition in process.transitions if transition.clock]
    return [clock for clock, count in Counter(clocks).items() if count == 1] if clocks else []


def _warn_of_process(survey: _Survey, key: Node, users: list[Component], problems: Problems) -> None:
    """What no component that uses the process can reach."""
    process, about = users[0].process, f"process {quoted(key.text())}"
    modes = {mode for user in users for mode in survey.reach[user.name].modes}
    states = {state for user in users for state in survey.reach[user.name].states}
    for mode in (mode for mode in process.modes if mode not in modes):
        # Modes are numbered without gaps, so an empty one may be there only to hold its place.
        if mode > max(modes) or _has_data(process, mode, modes):
            problems.warn(
                f"mode {mode} of {about} has no effect, since no component is ever in it", key.where
            )
    # Transfers go by position, so an empty state may likewise hold a place for those after it.
    inner = (state for own in process.modes.values() for state in own[:-1] if process.switched)
    states |= {state for state in inner if not process.exits[state] and state not in process.failed}
    unreached = [state for state in process.states if state not in states and process.mode_of[state] in modes]
    problems.warn_of_all(f"no component of {about} reaches the state ", dict.fromkeys(unreached, key.where))
    problems.warn_of_all(
        f"in {about}, only one transition has the clock ",
        dict.fromkeys(_lone_clocks(process), key.where),
        ", so the name has no effect",
    )
    if not any(transition.law for transition in process.transitions):  # any event would restart a law's clock
        loops = [each.source for each in process.transitions if each.source == each.target]
        problems.warn_of_all(
            f"in {about}, the transition from ", dict.fromkeys(loops, key.where), " to itself has no effect"
        )


def _has_data(process: Process, mode: int, used: Collection[int]) -> bool:
    """Whether it has more than the repairs of the used modes, or is left by a transfer with a choice."""

    def timings(number: int) -> set[tuple[bool, float, object]]:
        """Each with whether it repairs: it leaves a failed state, or goes back in the mode's list."""
        place = {state: position for position, state in enumerate(process.modes[number])}
        exits = (each for state in place for each in process.exits[state])
        return {
            (t.source in process.failed or place[t.target] < place[t.source], t.rate, t.law) for t in exits
        }

    repairs = {timing for other in used for timing in timings(other) if timing[0]}
    laws = (process.transfers[state, other] for state in process.modes[mode] for other in used)
    return not timings(mode) <= repairs or any(len(law) > 1 for law in laws)
