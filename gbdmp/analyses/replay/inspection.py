"""`check --explore`: a search of the reachable states for faults in the strategies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gbdmp.analyses.command_line import command_line
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.replay.sources import events_of_steps, scenario_of, steps_of_history
from gbdmp.analyses.replay.stranded_states import find_strandings
from gbdmp.common.arguments import checked_max_states
from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import NONE
from gbdmp.model.conditions import Condition, Constant, Not
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.dates import work_can_coincide
from gbdmp.model.mission import Target, find_target, trimming_notes
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.model.scenario import Written
from gbdmp.results.summary import Exploration, Finding
from gbdmp.semantics.history import Occurrence, history_along, play
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import switch_state_name
from gbdmp.writers.scenarios import scenario_document

DEFAULT_MAX_STATES = 100_000
_MOST_WITNESSES = 20


def inspect(
    model: Model, target: str | None, never: Sequence[str], max_states: int | None, progress: Progress
) -> Exploration:
    budget = DEFAULT_MAX_STATES if max_states is None else checked_max_states(max_states)
    invariants = [find_target(model, text) for text in never]
    aim = Target("", Constant(False)) if target is None and model.top is None else find_target(model, target)
    core = core_of(model)
    explorer = Explorer(core.without_times(), aim.condition, inspection=True)
    explorer.explore_breadth_first(budget, progress, strictly=False)
    search = _Search(model, aim, explorer)
    findings = (
        *search.livelocks(),
        *(finding for invariant in invariants for finding in search.breach(invariant)),
        *search.strandings(),
        *search.unused_parts_of_machines(),
        *search.idle_components(),
    )
    if core.first_timed_transition:
        search.notes.append("The search lets events come in any order, which the model's laws may rule out.")
    search.notes += (note for each in (aim, *invariants) for note in trimming_notes(model, each))
    if work_can_coincide(model):
        search.notes.append(
            "It takes tasks and tests to fall due one at a time, so it may miss a state that needs one of "
            "them at the very instant of another event."
        )
    depth = None if explorer.is_complete else len(search.path_to(explorer.explored)) - 1
    return Exploration(search.is_complete, explorer.explored, budget, depth, findings, tuple(search.notes))


class _Search:
    """States are numbered breadth first, so the lowest number has the shortest scenario."""

    def __init__(self, model: Model, target: Target, explorer: Explorer) -> None:
        self._model = model
        self._target = target
        self._explorer = explorer
        self.is_complete = explorer.is_complete and not work_can_coincide(model)
        self._so_far = "" if self.is_complete else " in the states searched"
        self.path_to = explorer.shortest_paths()
        self.notes: list[str] = []

    def livelocks(self) -> Iterator[Finding]:
        reported = set()
        for state in self._explorer.livelocked_states()[:_MOST_WITNESSES]:
            history = history_along(self._model, self.path_to(state), into_livelock=True)
            livelock = list(play(self._model, history))[-1].rounds
            assert isinstance(livelock, Livelock)
            if livelock.switches not in reported:
                reported.add(livelock.switches)
                where = self._model.switches[livelock.switches[0]].where if livelock.switches else None
                yield self._witnessed(
                    _finding("livelock", livelock.problems[0].message, where, "fault"), history
                )

    def breach(self, invariant: Target) -> Iterator[Finding]:
        explorer = self._explorer
        holds = explorer.holds(build_tables(explorer.model, invariant.condition), explorer.space.keys)
        if holds.any():
            finding = _finding(
                "invariant", f"`{invariant.name}` can hold, though it never should", None, "fault"
            )
            history = history_along(self._model, self.path_to(int(holds.argmax())))
            yield self._witnessed(finding, history, Not(invariant.condition))

    def strandings(self) -> Iterator[Finding]:
        found, exhaustive = find_strandings(self._explorer, self._target.condition)
        if not exhaustive:
            self.notes.append(
                "There are too many settings of the switches to try them all on every down state."
            )
        if len(found) > _MOST_WITNESSES:
            self.notes.append(f"{len(found) - _MOST_WITNESSES:,} more sets of switches could end an outage.")
        for stranding in sorted(found, key=lambda stranding: stranding.state)[:_MOST_WITNESSES]:
            path = self.path_to(stranding.state)
            changes = " and ".join(
                f"switch {name} in {switch_state_name(state)} "
                f"instead of {switch_state_name(path[-1].switches[name])}"
                for name, state in stranding.setting.items()
            )
            where = self._model.switches[next(iter(stranding.setting))].where
            finding = _finding(
                "stranded", f"the system can be down although it would be up with {changes}", where
            )
            yield self._witnessed(finding, history_along(self._model, path), Not(self._target.condition))

    def unused_parts_of_machines(self) -> Iterator[Finding]:
        first_moves = dict(
            zip(
                core_of(self._explorer.model).order, self._explorer.tables.elements["first_move"], strict=True
            )
        )
        for name, switch in self._model.switches.items():
            if isinstance(switch, MachineSwitch):
                first = int(first_moves[name])
                winners = self._explorer.space.winners[first : first + len(switch.moves)].tolist()
                yield from self._unused_parts(switch, [None if w == NONE else w - first for w in winners])

    def _unused_parts(self, switch: MachineSwitch, winners: list[int | None]) -> Iterator[Finding]:
        about, moves = f"switch {switch.name}", switch.machine.moves
        reached = {
            switch.machine.initial,
            *(moves[winner].target for winner in winners if winner is not None),
        }
        for state in switch.machine.states:
            if state not in reached:
                yield _finding(
                    "unreached_state", f"{about} never reaches {state}{self._so_far}", switch.where
                )
        for number, (move, winner) in enumerate(zip(moves, winners, strict=True)):
            if winner is None:
                yield _finding("never_fires", f"in {about}, `{move}` never fires{self._so_far}", move.where)
            elif winner != number:
                message = f"in {about}, `{move}` is shadowed{self._so_far} by the earlier `{moves[winner]}`"
                yield _finding("shadowed", message, move.where)

    def idle_components(self) -> Iterator[Finding]:
        keys = self._explorer.space.keys
        for name, component in self._model.components.items() if len(keys) else ():
            highest = self._explorer.packing.column(keys, name).max()
            process = self._explorer.model.components[name].process
            if process.mode_of[process.states[highest]] == 0:
                yield _finding("never_activated", f"{name} is never activated{self._so_far}", component.where)

    def _witnessed(
        self, finding: Finding, history: list[Occurrence], hope: Condition | None = None
    ) -> Finding:
        """With its scenario, which as a test fails until the model is mended."""
        model = self._model
        steps = steps_of_history(model, history)
        if hope is not None:
            steps[-1] = replace(steps[-1], expect=(Written(str(hope)),))
        scenario = replace(scenario_of(model, steps, self._target.asked), description=finding.message)
        events = events_of_steps(steps)
        command = command_line("replay", model, self._target.asked, {"--events": ", ".join(events)})
        return replace(
            finding,
            events=tuple(events),
            scenario=FrozenDict(scenario_document(scenario, str(scenario.model) if scenario.model else None)),
            command=command and f"{command} --explain",
            _scenario=scenario,
        )


def _finding(kind: str, message: str, where: Location | None, severity: str = "warning") -> Finding:
    return Finding(kind, severity, message, str(where) if where else None)
