"""Puts the core together."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from gbdmp.common.errors import Location, ModelError, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, Failed, Not, Or, Required, mapped, renamed
from gbdmp.model.lowering import bdmp, helpers
from gbdmp.model.lowering.core import (
    AUTOMATIC,
    SPARES,
    STRIKES,
    Core,
    Helper,
    HelperKind,
    Job,
    Queue,
    Send,
    StagedProcess,
    on_stages,
)
from gbdmp.model.lowering.recipes import Recipe, recipe_of
from gbdmp.model.lowering.shocks import coins_of, shocks_of
from gbdmp.model.lowering.staged_process import staged_process
from gbdmp.model.lowering.stages import STOPS_WHEN, Planned, due_signal, unless_of
from gbdmp.model.maintenance import Calendar, CommonCause, Duration, Stock, Task, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Dependency, Gate, MachineSwitch, Switch
from gbdmp.model.process import Outcomes, Process
from gbdmp.model.rules.reachable_states import possible_modes

# Of one stock, if its lead time is not exponential: each needs a clock.
MOST_ORDERS_OUT = 10_000


def core_of(model: Model) -> Core:
    """It is made once for each model."""
    if isinstance(model, Core):
        return model
    if "_core" not in vars(model):
        vars(model)["_core"] = _lowered(model)
    core: Core = vars(model)["_core"]
    return core


def _lowered(model: Model) -> Core:
    if model.plant_keys:
        return _Assembly(model).core()
    if model.bdmp_keys:
        return Core(**_fields_of(model) | bdmp.lowered_fields(model), written=model)
    core = Core(**_fields_of(model), written=model)
    vars(core).update(vars(model))  # with all that it has already worked out
    return core


def _fields_of(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(Model)}


class _Assembly:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._recipes = _recipes(model)
        shared: dict[Recipe, Process] = {}
        self._components = dict(model.components)
        for name, recipe in self._recipes.items():
            process = shared.get(recipe) or shared.setdefault(recipe, staged_process(recipe))
            self._components[name] = replace(model.components[name], process=process, upkeep=None)
        self._processes = {name: component.process for name, component in self._components.items()}
        self._places = {name: place for place, name in enumerate(model.components)}
        self._taken = {*model.order, *model.dependencies}
        self._helpers: dict[str, Helper] = {}
        self._guards = {name: self._guards_of(c) for name, c in model.components.items()}
        self._sends: dict[str, tuple[Send, ...]] = {}
        self._dependencies = {
            name: replace(dependency, trigger=self._lowered(dependency.trigger))
            for name, dependency in model.dependencies.items()
        }

    def core(self) -> Core:
        """Helpers are made in the order of `HelperKind`."""
        model = self._model
        gates = {name: self._gate(gate) for name, gate in model.gates.items()}
        delays = {name: self._delay(each, each.delay) for name, each in model.switches.items() if each.delay}
        stocks = {name: self._stock(s) for name, s in model.stocks.items() if ("part", name) in self._jobs}
        for cause in model.common_causes.values():
            self._add_shocks(cause)
        coins, tossed_for = self._coins()
        self._add_calendars()
        allotting = helpers.recurring(Duration(law=AUTOMATIC))
        queues = {self._add("stock", name, allotting): queue for name, queue in stocks.items()}
        for name, crew in model.crews.items():
            if jobs := self._jobs.get(("crew", name)):
                queues[self._add("crew", name, allotting)] = Queue(crew.size, tuple(jobs), crew.preemptive)
        lowered: dict[str, Any] = {
            "components": FrozenDict(self._components),
            "gates": FrozenDict(gates),
            "switches": FrozenDict((name, self._switch(each)) for name, each in model.switches.items()),
            "dependencies": FrozenDict(self._dependencies),
        }
        return Core(
            **_fields_of(model) | lowered,
            written=model,
            helpers=FrozenDict(self._helpers),
            guards=FrozenDict((name, guards) for name, guards in self._guards.items() if guards),
            sends=FrozenDict(self._sends),
            queues=FrozenDict(queues),
            delays=FrozenDict(delays),
            coins=FrozenDict(coins),
            tossed_for=FrozenDict((n, tuple(tossed_for[n])) for n in model.components if n in tossed_for),
        )

    def _add(self, kind: HelperKind, name: str, process: Process, where: Location | None = None) -> str:
        helper = f"{kind} {len(self._helpers)}"
        while helper in self._taken:
            helper += "'"
        self._helpers[helper] = Helper(kind, name)
        self._components[helper] = Component(helper, process, where=where)
        return helper

    def _lowered(self, condition: Condition) -> Condition:
        return on_stages(condition, self._processes, counting_latent=False)

    def _guards_of(self, component: Component) -> FrozenDict[Condition, Condition]:
        guards = self._processes[component.name].guards
        if not (upkeep := component.upkeep):
            return FrozenDict((when, self._lowered(renamed(when, component.inputs))) for when in guards)
        own = {unless_of(work, number): task.unless for work, number, task in _planned(upkeep)}
        own[STOPS_WHEN] = upkeep.stops_when
        return FrozenDict(
            (when, self._lowered(mapped(when, lambda atom: own[atom.name] or atom))) for when in guards
        )

    def _gate(self, gate: Gate) -> Gate:
        if not gate.grace:
            return gate
        [child] = gate.children
        lost = Or((Failed(child), Not(Required(child)))) if child in self._model.driver else Failed(child)
        timer = self._add("grace", gate.name, helpers.grace_timer(gate.grace), gate.where)
        self._guards[timer] = FrozenDict({helpers.TIMED: lost})
        # A forced event comes when all else has settled, so a child that is back for one round winds nothing.
        self._dependencies[timer] = Dependency(timer, Not(lost), (timer,))
        return replace(gate, threshold=2, children=FrozenDict({**gate.children, timer: 1}), grace=None)

    def _delay(self, switch: Switch, delay: Duration) -> str:
        timer = self._add("delay", switch.name, helpers.delay_timer(delay), switch.where)
        self._guards[timer] = FrozenDict({helpers.TIMED: Failed(switch.name)})
        return timer

    def _switch(self, switch: Switch) -> Switch:
        if not isinstance(switch, MachineSwitch) or self._recipes.keys().isdisjoint(switch.inputs):
            return switch
        wired = zip(switch.machine.ports, switch.inputs, strict=True)
        processes = {port: self._processes[node] for port, node in wired if node in self._recipes}
        moves = (
            replace(move, guard=on_stages(move.guard, processes, False)) for move in switch.machine.moves
        )
        return replace(switch, machine=replace(switch.machine, moves=tuple(moves)))

    @cached_property
    def _jobs(self) -> dict[tuple[str, str | None], list[Job]]:
        """By what they need, and its name."""
        jobs: dict[tuple[str, str | None], list[Job]] = defaultdict(list)
        for name, process in self._processes.items():
            upkeep = self._model.components[name].upkeep
            for kind in process.claims if isinstance(process, StagedProcess) and upkeep else ():
                assert upkeep
                work = upkeep if kind.work == "repair" else getattr(upkeep, kind.work)[kind.number]
                jobs[kind.needs, getattr(work, kind.needs)].append(Job(name, kind, upkeep.priority))
        return dict(jobs)

    def _stock(self, stock: Stock) -> Queue:
        jobs = tuple(self._jobs["part", stock.name])
        if not stock.lead_time:
            return Queue(stock.count, jobs)
        most = (stock.reorder_at + stock.order_size + len(jobs)) // stock.order_size
        if stock.lead_time.law and most > MOST_ORDERS_OUT + len(jobs):
            raise ModelError(
                f"stock {quoted(stock.name)} could have more than the limit of {MOST_ORDERS_OUT:,} orders "
                "out at once; raise its 'order_size', or lower its 'reorder_at'",
                stock.where,
            )
        each, count = (1, most) if stock.lead_time.law else (most, 1)
        process = helpers.orders(stock.lead_time, each)
        orders = tuple(self._add("delivery", stock.name, process, stock.where) for _ in range(count))
        return Queue(stock.count, jobs, False, stock.reorder_at, stock.order_size, orders)

    def _add_shocks(self, cause: CommonCause) -> None:
        upkeeps = {member: self._model.components[member].upkeep or Upkeep() for member in cause.members}
        stops = {name: each.stops_when and self._lowered(each.stops_when) for name, each in upkeeps.items()}
        for rate, signals in shocks_of(cause, self._recipes):
            shock = self._add("shock", cause.name, helpers.recurring(Duration(rate)), cause.where)
            struck = sorted(signals, key=self._places.__getitem__)
            self._sends[shock] = tuple(Send(name, signals[name], stops[name]) for name in struck)

    def _coins(self) -> tuple[dict[str, Outcomes], dict[str, list[str]]]:
        coins: dict[str, Outcomes] = {}
        tossed_for = defaultdict(list)
        for cause in self._model.common_causes.values():
            for members, chance in coins_of(cause, self._recipes):
                coin = self._add("coin", cause.name, helpers.COIN, cause.where)
                coins[coin] = tuple((side, p) for side, p in ((SPARES, 1 - chance), (STRIKES, chance)) if p)
                for member in members:
                    tossed_for[member].append(coin)
        return coins, tossed_for

    def _add_calendars(self) -> None:
        sends: dict[Calendar, list[Send]] = defaultdict(list)
        for name, component in self._model.components.items():
            for work, number, task in _planned(component.upkeep or Upkeep()):
                if task.calendar:
                    sends[task.calendar].append(Send(name, due_signal(work, number)))
        for calendar, its_sends in sends.items():
            self._sends[self._add("calendar", "", helpers.dates(calendar))] = tuple(its_sends)


def _recipes(model: Model) -> dict[str, Recipe]:
    causes: dict[str, list[CommonCause]] = defaultdict(list)
    for cause in model.common_causes.values():
        for member in cause.members:
            causes[member].append(cause)
    modes = possible_modes(model)
    return {
        name: recipe_of(model, component, causes.get(name, ()), 0 in modes[name])
        for name, component in model.components.items()
        if component.upkeep or name in causes
    }


def _planned(upkeep: Upkeep) -> list[tuple[Planned, int, Task]]:
    works: dict[Planned, tuple[Task, ...]] = {"maintenance": upkeep.maintenance, "test": upkeep.test}
    return [(work, number, task) for work, tasks in works.items() for number, task in enumerate(tasks)]
