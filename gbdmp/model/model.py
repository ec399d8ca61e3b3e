"""A whole model, and the structure that follows from its parts."""

from __future__ import annotations

import html
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple, Self

from gbdmp.common.arguments import mapping_of
from gbdmp.common.door import above
from gbdmp.common.errors import MAX_PROBLEMS, Location, ModelError, Problem, listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.bdmp.leaves import MultipleLeaf, Phase
from gbdmp.model.bdmp.options import NO_OPTIONS, Options
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.event_trees.paths import EventTrees
from gbdmp.model.formulas import BLANK, NO_DATA
from gbdmp.model.groups import Instance
from gbdmp.model.laws import Law
from gbdmp.model.maintenance import CommonCause, Crew, Stock
from gbdmp.model.parts import Component, Dependency, Gate, Located, Switch, Trigger
from gbdmp.model.process import Transition
from gbdmp.model.production.terms import NO_PRICES, Demand, Prices, Storage
from gbdmp.model.spares import SpareModule, spare_modules
from gbdmp.model.units import Dimension


@dataclass(frozen=True)
class Origin:
    """How to load a model again. `paths` are its files as given; `absolute_path` needs just one.

    `document` is what the file said, as nested dicts, lists and text. Nothing may change it. It has all
    that came from other `files`: those included, and equipment tables.
    """

    paths: tuple[Path, ...] = ()
    absolute_path: Path | None = None
    overrides: FrozenDict[str, str] = field(default_factory=FrozenDict)
    initial: FrozenDict[str, str] = field(default_factory=FrozenDict)
    document: Any = field(default=None, compare=False, repr=False)
    files: tuple[Path, ...] = field(default=(), compare=False)
    format: str = field(default="", compare=False)
    dialect: str | None = None
    # Open-PSA files by their paths. Their `document` has no parameters, so they are translated again.
    texts: FrozenDict[str, str] = field(default=FrozenDict(), compare=False, repr=False)
    # If the model is only a part of those files: the nodes at its top.
    part: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def pending_overrides(self) -> FrozenDict[str, str]:
        """Those that the `document` does not hold yet."""
        return FrozenDict() if self.texts else self.overrides


class PlantKey(NamedTuple):
    key: str
    owner: str
    where: Location | None


def _refuse(keys: Sequence[PlantKey], by: str, instead: str) -> None:
    if keys:
        owners = {each.key: each.owner for each in reversed(keys)}
        uses = listed(f"{key!r} ({owners[key]})" for key in dict.fromkeys(each.key for each in keys))
        raise ModelError(f"{by} cannot take {uses}; {instead}", keys[0].where)


@dataclass(frozen=True, repr=False)
class Model(Located):
    """A fault tree over switched Markov processes. Get one from `gbdmp.load`, which validates it."""

    name: str
    components: FrozenDict[str, Component]
    gates: FrozenDict[str, Gate]
    switches: FrozenDict[str, Switch]
    triggers: tuple[Trigger, ...]
    top: str | None
    targets: FrozenDict[str, Condition]
    parameters: FrozenDict[str, float]
    horizon: float | None = None
    time_unit: str = ""
    description: str = ""
    dependencies: FrozenDict[str, Dependency] = field(default_factory=FrozenDict)
    # The parameters as they were written, with their dimensions.
    parameter_data: DataSheet = field(default=FrozenDict(), compare=False, kw_only=True)
    # The parameters whose value is the mean of a law.
    parameter_laws: FrozenDict[str, Law] = field(default=FrozenDict(), compare=False, kw_only=True)
    horizon_is_assumed: bool = field(default=False, compare=False)
    is_matrix: bool = field(default=False, compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False)
    origin: Origin = field(default=Origin(), compare=False)
    # The members of each `count` and `group`, and the instances of subsystems. They change no meaning.
    groups: FrozenDict[str, tuple[str, ...]] = field(default=FrozenDict(), compare=False, kw_only=True)
    instances: FrozenDict[str, Instance] = field(default=FrozenDict(), compare=False, kw_only=True)
    crews: FrozenDict[str, Crew] = field(default=FrozenDict(), kw_only=True)
    stocks: FrozenDict[str, Stock] = field(default=FrozenDict(), kw_only=True)
    common_causes: FrozenDict[str, CommonCause] = field(default=FrozenDict(), kw_only=True)
    # A model that has any capacity has a demand.
    demand: Demand | None = field(default=None, kw_only=True)
    storage: Storage | None = field(default=None, kw_only=True)
    prices: Prices = field(default=NO_PRICES, kw_only=True)
    event_trees: EventTrees | None = field(default=None, kw_only=True)
    bdmp: Options = field(default=NO_OPTIONS, kw_only=True)

    @cached_property
    def plant_keys(self) -> tuple[PlantKey, ...]:
        """Each use of a guard, a delay or maintenance. What cannot honour one refuses it by this name."""
        keys = []
        for name, component in self.components.items():
            process = component.process
            if not component.upkeep and not [t for t in process.transitions if t.when or t.restart]:
                continue
            words = ["when"] * bool(process.guards) + ["restart"] * process.restarts
            words += component.upkeep.keys if component.upkeep else []
            keys += [PlantKey(word, name, component.where) for word in words]
        keys += [PlantKey("grace", name, gate.where) for name, gate in self.gates.items() if gate.grace]
        keys += [PlantKey("delay", name, each.where) for name, each in self.switches.items() if each.delay]
        keys += [PlantKey("common_causes", name, each.where) for name, each in self.common_causes.items()]
        return tuple(keys)

    @cached_property
    def production_keys(self) -> tuple[PlantKey, ...]:
        """Each use of a capacity, a demand or a price. Only a condition on a capacity changes a history."""
        keys = []
        for name, each in self.components.items():
            if each.capacity is not None or each.capital_cost or each.repair_cost or each.upkeep:
                words = ["capacity"] * (each.capacity is not None)
                words += [word for word in ("capital_cost", "repair_cost") if getattr(each, word)]
                words += ["cost"] * bool(each.upkeep and any(task.cost for task in each.upkeep.planned))
                keys += [PlantKey(word, name, each.where) for word in words]
        keys += [PlantKey("capacity", n, g.where) for n, g in self.gates.items() if g.capacity is not None]
        owners = *self.crews.items(), *self.stocks.items(), (self.name, self.prices)
        for name, owner in owners:
            prices = (key for key, value in vars(owner).items() if key.endswith(("cost", "rate")) and value)
            keys += [PlantKey(key, name, owner.where) for key in prices]
        terms = ("demand", self.demand), ("storage", self.storage)
        return *keys, *(PlantKey(key, self.name, each.where) for key, each in terms if each)

    @cached_property
    def bdmp_keys(self) -> tuple[PlantKey, ...]:
        """Each use of a key of docs/bdmp.md. What cannot honour one refuses it by this name."""
        keys = [PlantKey(key, self.name, where) for key, where in self.bdmp.places.items()]
        for name, each in self.components.items():
            if each.on_demand or isinstance(each.process, Phase | MultipleLeaf):
                key = (
                    "on_demand" if each.on_demand else "phase" if isinstance(each.process, Phase) else "items"
                )
                keys.append(PlantKey(key, name, each.where))
        keys += [
            PlantKey("then", name, gate.where) for name, gate in self.gates.items() if gate.kind == "then"
        ]
        special = (each for each in self.triggers if each.kind != "plain")
        return *keys, *(PlantKey(t.kind, f"{t.origin} -> {t.destination}", t.where) for t in special)

    @cached_property
    def acting_conditions(self) -> tuple[Condition, ...]:
        """Those that steer its components: of dependencies, and of guards of any kind."""
        guarded = self.components.values() if self.plant_keys else ()
        guards = (each for component in guarded for each in component.conditions)
        return *(each.trigger for each in self.dependencies.values()), *dict.fromkeys(guards)

    def production_note(self, answer: str, but: Collection[str] = ()) -> tuple[str, ...]:
        """For an `answer` that takes no account of production and cost. Empty if the model has neither."""
        keys = dict.fromkeys(repr(each.key) for each in self.production_keys if each.key not in but)
        return (f"These keys play no part in {answer}: {', '.join(keys)}.",) * bool(keys)

    def event_tree_note(self, answer: str) -> tuple[str, ...]:
        """For an `answer` that takes no account of event trees. Empty if the model has none."""
        names = listed(self.event_trees.names) if self.event_trees else ""
        note = (
            f"The event trees ({names}) play no part in {answer}; `gbdmp static --event-trees` analyses them."
        )
        return (note,) * bool(names)

    def refuse_unreadable(self, nodes: Iterable[str]) -> None:
        """Raise the errors of the parts at or below these nodes, which loading only warned of."""
        if unreadable := {
            n: c.formula for n, c in self.components.items() if c.formula and c.formula.problems
        }:
            below = (unreadable[name] for name in closure(nodes, self.children) if name in unreadable)
            if problems := dict.fromkeys(problem for formula in below for problem in formula.problems):
                raise ModelError(list(problems)[:MAX_PROBLEMS])

    def refuse_plant_keys(self, by: str, instead: str, which: Callable[[PlantKey], bool] = bool) -> None:
        _refuse(list(filter(which, self.plant_keys)), by, instead)

    def refuse_bdmp_keys(self, by: str, instead: str) -> None:
        _refuse(self.bdmp_keys, by, instead)

    def without_plant_keys(self) -> Model:
        """It starts in the same modes and states as this model does, and then behaves otherwise."""
        if not self.plant_keys:
            return self

        def plain(component: Component) -> Component:
            process = component.process
            if process.guards or process.restarts:
                transitions = tuple(replace(t, when=None, restart=False) for t in process.transitions)
                process = replace(process, transitions=transitions)
            return replace(component, process=process, upkeep=None, inputs=FrozenDict())

        return replace(
            self,
            components=FrozenDict((name, plain(each)) for name, each in self.components.items()),
            gates=FrozenDict((name, replace(each, grace=None)) for name, each in self.gates.items()),
            switches=FrozenDict((name, replace(each, delay=None)) for name, each in self.switches.items()),
            common_causes=FrozenDict(),
        )

    @cached_property
    def aliases(self) -> FrozenDict[str, str]:
        """An instance also answers to the name that its top gate has as one of its parts."""
        return FrozenDict((f"{name}.{each.top}", name) for name, each in self.instances.items() if each.top)

    @cached_property
    def dimensions(self) -> FrozenDict[str, Dimension]:
        return FrozenDict((name, datum.dimension) for name, datum in self.parameter_data.items())

    @cached_property
    def parents(self) -> FrozenDict[str, tuple[tuple[str, int], ...]]:
        """For each node, the gates above it with the mode factors of their edges."""
        parents: dict[str, list[tuple[str, int]]] = {node: [] for node in (*self.components, *self.gates)}
        for gate in self.gates.values():
            for child, factor in gate.children.items():
                if child in parents:
                    parents[child].append((gate.name, factor))
        return FrozenDict((node, tuple(edges)) for node, edges in parents.items())

    @cached_property
    def children(self) -> FrozenDict[str, tuple[str, ...]]:
        return FrozenDict((name, tuple(gate.children)) for name, gate in self.gates.items())

    @cached_property
    def is_dynamic(self) -> bool:
        """Whether it has any of the gates of dynamic fault trees."""
        return bool(self.dependencies) or any(gate.is_dynamic for gate in self.gates.values())

    @cached_property
    def reconfigures(self) -> bool:
        """Whether it has a switch, a trigger, a mode factor or a key of a BDMP."""
        factors = {factor for gate in self.gates.values() for factor in gate.children.values()}
        return bool(self.switches or self.triggers or factors - {1} or self.bdmp_keys)

    @cached_property
    def spare_modules(self) -> tuple[SpareModule, ...]:
        tree = {name: below for name, below in self.children.items() if not self.gates[name].is_restriction}
        spares = [name for name, gate in self.gates.items() if gate.kind == "spare"]
        return tuple(
            m for m in spare_modules(tree, dict.fromkeys(spares), self.top) if m.heads[0] in self.parents
        )

    @cached_property
    def rivals(self) -> FrozenDict[str, tuple[str, ...]]:
        """For each shared spare, the spare gates that can claim it."""
        claimants = (
            (n, tuple(g for g, _ in above if self.gates[g].kind == "spare"))
            for n, above in self.parents.items()
        )
        return FrozenDict((node, gates) for node, gates in claimants if len(gates) > 1)

    @cached_property
    def never_active(self) -> frozenset[str]:
        """The nodes of the spare modules that hold their own spare gates, and so wait for themselves.

        Those that are never required are too.
        """
        stuck = (
            m
            for m in self.spare_modules
            if all(
                gate in m.nodes for gate, _ in self.parents[m.heads[0]] if self.gates[gate].kind == "spare"
            )
        )
        return frozenset(node for module in stuck for node in module.nodes).union(self.bdmp.never_required)

    @cached_property
    def activators(self) -> FrozenDict[str, tuple[tuple[str, int | None], ...]]:
        """For each node, the parents that give it its mode, with their factors: None for "1 while held"."""
        bodies = {node: module for module in self.spare_modules for node in module.body}
        overruled = (each.destination for each in self.triggers if each.overrules_parents)
        detached = self.never_active.union(self.bdmp.always_required, overruled)
        dormant = {node for module in self.spare_modules for node in module.nodes}

        def edges(node: str) -> Iterator[tuple[str, int | None]]:
            for parent, factor in () if node in detached else self.parents[node]:
                if node in bodies and self.gates[parent].kind == "spare":
                    yield parent, None
                elif parent in dormant and self.gates[parent].kind == "spare":
                    continue  # its module feeds the top directly, and so does not wait for this gate
                elif not self.gates[parent].is_restriction and (
                    node not in bodies or parent in bodies[node].body
                ):
                    yield parent, factor

        return FrozenDict((node, tuple(edges(node))) for node in self.parents)

    @cached_property
    def failures_last(self) -> bool:
        """True shows that no node that has failed can ever recover."""
        coherent = all(gate.at_most is None for gate in self.gates.values())
        plain = coherent and not self.switches and not self.plant_keys
        return plain and all(c.process.fails_for_good for c in self.components.values())

    @cached_property
    def driver(self) -> FrozenDict[str, str]:
        """For each switched node, the switch that says whether it is required."""
        return FrozenDict((node, switch.name) for switch in self.switches.values() for node in switch.outputs)

    @cached_property
    def trigger_origin(self) -> FrozenDict[str, str]:
        """Without the nodes that are always or never required: a trigger on one matters only to trimming."""
        fixed = {*self.bdmp.always_required, *self.bdmp.never_required}
        return FrozenDict((t.destination, t.origin) for t in self.triggers if t.destination not in fixed)

    @cached_property
    def inverted(self) -> frozenset[str]:
        """The nodes that a trigger activates while its origin is not failed."""
        return frozenset(trigger.destination for trigger in self.triggers if trigger.is_inverted)

    @property
    def always_relevant(self) -> tuple[str, ...]:
        return (self.top, *self.bdmp.always_relevant) if self.top else self.bdmp.always_relevant

    @property
    def reads(self) -> dict[str, tuple[str, ...]]:
        """For each switch and gate, the nodes and switches that it reads."""
        reads: dict[str, tuple[str, ...]] = {name: switch.inputs for name, switch in self.switches.items()}
        for name, gate in self.gates.items():
            reads[name] = (*gate.children, *(self.driver[c] for c in gate.children if c in self.driver))
        return reads

    @cached_property
    def order(self) -> tuple[str, ...]:
        """The components as declared, then the gates and switches, each after all that it reads."""
        reads = self.reads
        return (*self.components, *(n for n in TopologicalSorter(reads).static_order() if n in reads))

    @cached_property
    def greatest_total_rate(self) -> float:
        """No state is left faster than this."""
        return sum(
            max(sum(transition.rate for transition in exits) for exits in component.process.exits.values())
            for component in self.components.values()
        )

    @cached_property
    def first_timed_transition(self) -> tuple[Component, Transition] | None:
        """A transition whose law is not exponential, if there is any."""
        return next(((c, t) for c in self.components.values() for t in c.process.transitions if t.law), None)

    def with_parameters(
        self, parameters: Mapping[str, float | str] | None = None, /, **named: float | str
    ) -> Model:
        """A copy with other values, which are numbers or expressions. Its file is not read again."""
        return above.with_parameters(self, mapping_of("the parameters", parameters) | named)

    def require_processes(self) -> None:
        """Refuse what only a static analysis can make sense of."""
        if not self.components:
            raise ModelError(
                "this model has no components, so only "
                f"`gbdmp static{' --event-trees' * bool(self.event_trees)}` can evaluate it",
                self.where,
            )
        formulas = {c.name: c.formula for c in self.components.values() if c.lacks_a_process and c.formula}
        self.refuse_unreadable(formulas)
        if blank := [name for name, formula in formulas.items() if formula.operator == NO_DATA]:
            raise ModelError(
                f"these events have no data: {listed(blank)}. Only `gbdmp static --cut-sets` needs none",
                self.components[blank[0]].where,
            )
        if formulas:
            names = listed(f"{name} (<{formula.operator}>)" for name, formula in formulas.items())
            where = self.components[next(iter(formulas))].where
            raise ModelError(f"only `gbdmp static` can evaluate these events: {names}", where)

    def with_blanks_filled(self) -> Model:
        """Its events that have no data never fail."""
        filled = {n: replace(c, formula=None) for n, c in self.components.items() if c.formula is BLANK}
        return replace(self, components=FrozenDict(self.components | filled)) if filled else self

    def part_under(self, nodes: tuple[str, ...]) -> Model:
        """For Open-PSA only, where an event depends on nothing but its own helpers."""
        helpers = {
            n: [a.name for each in c.conditions for a in atoms(each)] for n, c in self.components.items()
        }
        used = closure(
            nodes, {**self.children, **helpers, **{n: [by] for n, by in self.trigger_origin.items()}}
        )
        return replace(
            self,
            components=FrozenDict((name, each) for name, each in self.components.items() if name in used),
            gates=FrozenDict((name, each) for name, each in self.gates.items() if name in used),
            triggers=tuple(trigger for trigger in self.triggers if trigger.destination in used),
            top=self.top if self.top in used else None,
            origin=replace(self.origin, part=nodes),
        )

    def in_any_order(self) -> Self:
        """The model with a rate of 1 for each law: it can do all that this one can, and maybe more."""
        return self._with_rates(lambda transition: transition.rate or 1.0)

    def _with_rates(self, rate_of: Callable[[Transition], float | None]) -> Self:
        shared = {id(c.process): c.process for c in self.components.values()}
        shared = {key: process.with_rates(rate_of) for key, process in shared.items()}
        components = {name: replace(c, process=shared[id(c.process)]) for name, c in self.components.items()}
        return replace(self, components=FrozenDict(components))

    def __getstate__(self) -> dict[str, Any]:
        """Without what it was lowered to, so that what users store does not depend on that."""
        return {name: value for name, value in vars(self).items() if name not in ("_core", "_capacities")}

    @property
    def root_gates(self) -> list[str]:
        below = {child for gate in self.gates.values() for child in gate.children}
        return [name for name, gate in self.gates.items() if name not in below and not gate.is_restriction]

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self._size()}>"

    def _repr_html_(self) -> str:
        picture = above.page_diagram(self).to_svg()
        heading = f"<p><b>{html.escape(self.name)}</b><br>{self._size()}</p>"
        return f'{heading}<div style="overflow:auto">{picture}</div>'

    def _size(self) -> str:
        return (
            f"components: {len(self.components)}, gates: {len(self.gates)}, "
            f"switches: {len(self.switches)}, triggers: {len(self.triggers)}"
        )
