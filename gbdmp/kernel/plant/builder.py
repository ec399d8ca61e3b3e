"""From a model's core to a fresh `Plant`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.containers.due_tree import new_due_tree
from gbdmp.kernel.plant import layout
from gbdmp.kernel.plant.layout import TIMER_LAWS, Plant
from gbdmp.kernel.sampling.lives import DRAWN_AHEAD
from gbdmp.kernel.tables.layout import FREE, INDEX, NONE, TEST, TURN, Array, Tables, private
from gbdmp.kernel.tables.packing import Packing
from gbdmp.kernel.tables.programs import Programs
from gbdmp.model.conditions import Condition, Failed, InState, atoms
from gbdmp.model.instants import most_events_at_once
from gbdmp.model.laws import Law
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import (
    AGED_CLOCKS,
    AUTOMATIC,
    Claim,
    Core,
    JobKind,
    Restoration,
    Schedule,
    SignalledProcess,
    StagedProcess,
)
from gbdmp.model.model import Model
from gbdmp.model.process import Process, Transition

Row = dict[str, Any]


def new_plant(model: Model, tables: Tables) -> Plant:
    return _Builder(core_of(model), tables).build()


def _table(rows: Sequence[Row], dtype: np.dtype[Any]) -> Array:
    table = private(len(rows), dtype)
    table[:] = [tuple(row.get(field, 0) for field in dtype.names or ()) for row in rows]
    return table


def _law_of(transition: Transition) -> Row:
    law = transition.law or Law("exponential", (transition.rate,))
    if transition.law and not isinstance(law, Schedule) and law.certain is not None:
        law = Law("fixed", (law.certain,))
    return dict(
        zip(("first", "second", "third"), law.parameters, strict=False), law=TIMER_LAWS.index(law.name)
    )


class _Shape(NamedTuple):
    """How the rows of a process number what each of its components has."""

    clocks: list[object]
    aged: int
    jobs: list[JobKind]
    signals: list[str]

    @classmethod
    def of(cls, process: Process) -> _Shape:
        keys = dict.fromkeys(t.clock_key for t in process.transitions if _law_of(t)["law"] < layout.AT_AGE)
        staged = isinstance(process, StagedProcess)
        aged = [key for key in AGED_CLOCKS if staged and key in keys]
        jobs = list(process.claims) if isinstance(process, StagedProcess) else []
        signals = list(process.signals) if isinstance(process, SignalledProcess) else []
        return cls(list(dict.fromkeys((*aged, *keys))), len(aged), jobs, signals)


class _Builder:
    def __init__(self, core: Core, tables: Tables) -> None:
        self._core = core
        self._numbers = {name: number for number, name in enumerate(core.order)}
        self._packing = Packing(core)
        self._programs = Programs(self._numbers, self._packing.state_numbers)
        self._timers: list[Row] = []
        self._drawn_ahead: dict[Law | None, int] = {}
        self._stages: list[Row] = []
        self._claims: list[int] = []
        self._signals: list[int] = []
        shapes: dict[int, _Shape] = {}
        first_rows = tables.elements["first_state"][: tables.components].tolist()
        for first_row, component in zip(first_rows, core.components.values(), strict=True):
            if first_row not in shapes:  # in the order of `Tables.states`
                shapes[first_row] = _Shape.of(component.process)
                self._add_stages(component.process, shapes[first_row])
        self._shapes = {name: shapes[row] for name, row in zip(core.components, first_rows, strict=True)}
        self._guards: list[int] = []
        self._sends: list[Row] = []
        self._jobs: list[Row] = []
        self._clocks = 0
        self._queue_numbers = {name: number for number, name in enumerate(core.queues)}
        self._causes = {name: number for number, name in enumerate(core.causes)}

    def build(self) -> Plant:
        core = self._core
        owners = [self._owner(name) for name in core.components]
        queues = [self._queue(name, owners) for name in core.queues]
        restless = [
            name for name, guards in core.guards.items() if any(map(self._is_restless, guards.values()))
        ]
        return Plant(
            _table(self._timers, layout.TIMER),
            _table(self._stages, layout.STAGE),
            np.array(self._claims, np.int8),
            np.array(self._signals, np.int32),
            np.array(self._programs.rows, TEST),
            np.array(self._guards, np.int32),
            _table(self._sends, layout.SEND),
            np.array([self._numbers[name] for name in restless], INDEX),
            np.array([self._numbers[name] for name in core.delays], INDEX),
            _table(owners, layout.OWNER),
            private(self._clocks, layout.CLOCK),
            private(len(self._drawn_ahead), np.float64),
            new_due_tree(len(owners)),
            private(len(owners) + 1, INDEX),
            _table(self._jobs, layout.JOB),
            _table(queues, layout.QUEUE),
            private(len(self._jobs) + 1, np.int64),
            most_events_at_once(len(owners)),
        )

    def _add_stages(self, process: Process, shape: _Shape) -> None:
        places = {state: place for place, state in enumerate(process.states)}
        for state, exits in process.exits.items():
            stage = {"kept": -1, "first_claim": len(self._claims), "first_signal": len(self._signals)}
            for field, automatic in (("first_timer", False), ("first_automatic", True)):
                stage[field] = len(self._timers)
                chosen = (t for t in exits if (t.law == AUTOMATIC) == automatic and (t.law or t.rate))
                self._timers += (self._timer(process, shape, t) | {"state": places[t.target]} for t in chosen)
            if isinstance(process, SignalledProcess):
                self._signals += (places[process.signalled(state, signal)] for signal in shape.signals)
            if isinstance(process, StagedProcess):
                self._claims += (process.claims[job].get(state, Claim.NOTHING) for job in shape.jobs)
                stage["kept"] = sum(
                    (key in process.kept[state]) << bit for bit, key in enumerate(shape.clocks)
                )
            claims = self._claims[stage["first_claim"] :]
            if len(self._timers) == stage["first_timer"] and Claim.WAITS in claims:
                stage["only_waits"] = claims.index(Claim.WAITS)
            self._stages.append({"only_waits": NONE} | stage | {"end_timer": len(self._timers)})

    def _timer(self, process: Process, shape: _Shape, transition: Transition) -> Row:
        restoration, timer = Restoration(-1.0), _law_of(transition)
        if isinstance(process, StagedProcess):
            restoration = process.restorations.get((transition.source, transition.target), restoration)
        if timer["law"] in DRAWN_AHEAD:
            timer["ahead"] = self._drawn_ahead.setdefault(transition.law, len(self._drawn_ahead))
        return timer | {
            "restores": restoration.share,
            "since_work": restoration.since_work,
            "clock": shape.clocks.index(transition.clock_key) if timer["law"] < layout.AT_AGE else 0,
            "guard": process.guards.index(transition.when) if transition.when else NONE,
            "restart": transition.restart,
        }

    def _owner(self, name: str) -> Row:
        core, shape, process = self._core, self._shapes[name], self._core.components[name].process
        owner = {
            "first_clock": self._clocks,
            "end_aged": self._clocks + shape.aged,
            "first_guard": len(self._guards),
            "first_job": len(self._jobs),
            "first_send": len(self._sends),
            "allots": self._queue_numbers.get(name, NONE),
            "supplies": self._queue_numbers.get(core.supplied_by.get(name, ""), NONE),
            "cause": self._causes.get(core.written_name(name), NONE) if core.can_be_a_cause(name) else NONE,
            "is_staged": isinstance(process, StagedProcess),
        }
        self._clocks += len(shape.clocks)
        self._guards += (self._programs.condition(core.guards[name][guard]) for guard in process.guards)
        self._jobs += ({"component": self._numbers[name]} for _ in shape.jobs)
        for component, signal, unless in core.sends.get(name, ()):
            send = {
                "component": self._numbers[component],
                "signal": self._shapes[component].signals.index(signal),
            }
            self._sends.append(send | {"unless": self._programs.condition(unless) if unless else ~0})
        return owner | {"end_clock": self._clocks, "end_job": len(self._jobs), "end_send": len(self._sends)}

    def _queue(self, name: str, owners: Sequence[Row]) -> Row:
        queue, first_head = self._core.queues[name], len(self._jobs)
        priorities = sorted({job.priority for job in queue.jobs}, reverse=True)
        heads = {priority: head for head, priority in enumerate(priorities, first_head)}
        self._jobs += ({} for _ in heads)
        for number, job in enumerate(queue.jobs):
            shape, stays = self._shapes[job.component], queue.can_preempt(job)
            self._jobs[owners[self._numbers[job.component]]["first_job"] + shape.jobs.index(job.kind)] |= {
                "queue": self._queue_numbers[name],
                "head": heads[job.priority],
                "grant": shape.signals.index(job.kind.grant),
                "preemption": shape.signals.index(job.kind.preemption) if stays else 0,
                "variable": self._packing.numbers[name, TURN + number],
                "stays": stays,
            }
        first_order = self._numbers[queue.orders[0]] if queue.orders else 0
        return {
            "size": queue.size,
            "reorder_at": queue.reorder_at,
            "order_size": queue.order_size,
            "helper": self._numbers[name],
            "first_head": first_head,
            "end_head": len(self._jobs),
            "first_order": first_order,
            "end_order": first_order + len(queue.orders),
            "variable": self._packing.numbers[name, FREE],
            "preemptive": queue.preemptive,
        }

    def _is_restless(self, guard: Condition) -> bool:
        """A component hears only of changes to `F`, and to the state of another component."""
        return not all(
            isinstance(atom, Failed) or (isinstance(atom, InState) and atom.name in self._core.components)
            for atom in atoms(guard)
        )
