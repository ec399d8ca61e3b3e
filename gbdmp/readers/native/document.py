"""A whole model file: its sections, put together and checked."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, TypeVar

from gbdmp.common.errors import Location, Problem, Problems, listed, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.event_trees.paths import EventTrees
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.production.terms import NO_PRICES, Demand
from gbdmp.model.rules.acknowledgements import unacknowledged
from gbdmp.model.rules.idle_parts import warn_of_idle_parts
from gbdmp.model.rules.production import check_production
from gbdmp.model.rules.structure import check_condition, check_structure
from gbdmp.readers.acknowledgements import read_acknowledgements
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.bdmp import OPTION_KEYS, read_options
from gbdmp.readers.native.expansion import Expansion
from gbdmp.readers.native.idle_data import warn_of_idle_data
from gbdmp.readers.native.idle_definitions import warn_of_idle_definitions
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import (
    PRODUCTION_KEYS,
    demand_in_force,
    read_demand,
    read_prices,
    read_storage,
)
from gbdmp.readers.native.plant.resources import read_crew, read_stock
from gbdmp.readers.native.plant.upkeep import condition_in
from gbdmp.readers.native.sections import DEFINITIONS, NAMESPACE, PLANT, Sections
from gbdmp.readers.native.subsystems import MAX_PARTS, Designs

FORMAT = 1

MODEL_KEYS = (
    *("format", "name", "description", "time_unit", "horizon", "top", "triggers", "acknowledge"),
    *(*NAMESPACE, *DEFINITIONS, *PLANT, *PRODUCTION_KEYS, *OPTION_KEYS, "targets", "include", "equipment"),
)

T = TypeVar("T")


def read_model(
    root: Node,
    default_name: str,
    overrides: Node,
    problems: Problems,
    *,
    translated: bool = False,
    restarted: Collection[str] = (),
    event_trees: EventTrees | None = None,
) -> Model:
    """The reader of a `translated` document has judged its data already, in the words of their own format.

    `restarted` are the components that will be given another initial state.
    """
    check_format(root, "a model")
    reader = _Reader(root, overrides, problems, event_trees)
    model, quotes = reader.read(default_name), reader.acknowledgements()
    problems.raise_errors()
    check_production(model, problems)
    problems.raise_errors()
    warn_of_idle_parts(model, problems)
    if not translated:
        reader.warn_of_idle_data(model, restarted)
    warnings, idle = unacknowledged(problems, quotes)
    # An override can remove the cause of a warning that the file, as it is written, still needs to accept.
    return replace(model, warnings=(*warnings, *(() if overrides.entries() or restarted else idle)))


def check_format(root: Node, what: str) -> None:
    """Refuse a newer format first, since nothing else in such a file can be judged."""
    for name, (_, node) in root.entries(f"{what}, as a mapping of keys to values").items():
        if name.lower() != "format":
            continue
        version = re.fullmatch(r"0*([1-9][0-9]{0,8})(\.0*)?", node.text("a format number"))
        if not version:
            raise node.error(f"the format is a whole number, such as {FORMAT}, not {quoted(node.text())}")
        if int(version[1]) > FORMAT:
            raise node.error(
                f"this file has format {version[1]}, but this gbdmp reads up to {FORMAT}; upgrade it"
            )


class _Reader:
    def __init__(
        self, root: Node, overrides: Node, problems: Problems, event_trees: EventTrees | None
    ) -> None:
        self._root = root
        self._event_trees = event_trees
        self._overridden = overrides.entries("a mapping of parameters to values").keys()
        self._problems = problems
        self._sections = sections = Sections(root.fields("the model", MODEL_KEYS, problems), problems)
        if sum(len(sections[section]) for section in NAMESPACE) > MAX_PARTS:
            raise root.error(f"the model has more than the limit of {MAX_PARTS:,} parts")
        if not sections["components"] and not sections["gates"] and not event_trees:
            problems.error("the model has no components", root.where)
        self._scope = self._parameters(overrides)
        self._designs = Designs(problems)
        self._parts = Expansion(self._designs.of_model(sections, self._scope), problems)
        for design in self._designs.spare():
            Expansion(design, problems)

    def read(self, default_name: str) -> Model:
        problems, scope, parts, optional = self._problems, self._scope, self._parts, self._sections.optional
        targets = self._targets()
        crews = self._sections.each("crews", lambda key, node: read_crew(key, node, scope, problems))
        stocks = self._sections.each("stocks", lambda key, node: read_stock(key, node, scope, problems))
        production = self._production()
        model = Model(
            name=optional("name", Node.text) or default_name,
            description=optional("description", Node.text) or "",
            horizon=optional("horizon", lambda node: scope.positive(node, "the horizon")),
            time_unit=scope.unit_in_use,  # once the horizon has been read
            top=optional("top", parts.names.one),
            parameters=_sound({name: q and q.value for name, q in scope.values.items()}),
            parameter_laws=FrozenDict(scope.laws),
            parameter_data=FrozenDict(scope.data),
            components=FrozenDict(parts.components),
            gates=FrozenDict(parts.gates),
            switches=FrozenDict(parts.switches),
            triggers=tuple(parts.triggers),
            dependencies=FrozenDict(parts.dependencies),
            targets=FrozenDict((name, condition) for name, (condition, _) in targets.items()),
            groups=FrozenDict(parts.directory.groups),
            instances=parts.instances(),
            crews=_sound(crews),
            stocks=_sound(stocks),
            common_causes=FrozenDict(parts.common_causes),
            event_trees=self._event_trees,
            bdmp=read_options(self._sections.fields, parts.names, problems),
            where=self._root.where,
            **production,
        )
        if model.top is None:
            model = replace(model, top=self._lone_root(model))
        if model.groups or model.instances:
            problems.gist = parts.directory.as_written
        check_structure(model, problems)
        for dependency in model.dependencies.values():
            self._check_condition(dependency.trigger, model, dependency.where)
        for condition, where in (*targets.values(), *parts.members.conditions):
            self._check_condition(condition, model, where)
        for section, node in parts.members.resources:
            if (name := node.name()) not in (known := self._sections[section]):
                hint = suggestion(name, known) or f"; declare it under {section!r}"
                problems.error(f"unknown {section[:-1]} {quoted(name)}{hint}", node.where)
        return model

    def acknowledgements(self) -> list[Problem]:
        return self._sections.optional("acknowledge", read_acknowledgements) or []

    def warn_of_idle_data(self, model: Model, restarted: Collection[str]) -> None:
        warn_of_idle_definitions(
            model, self._designs.all.values(), self._parts.used_inputs, self._overridden, self._problems
        )
        processes = {
            sections.qualified(name): entry
            for sections in self._sections.with_subsystems()
            for name, entry in sections["processes"].items()
        }
        warn_of_idle_data(model, self._parts.written, processes, restarted, self._problems)

    def _production(self) -> dict[str, Any]:
        """The fields of the model that the keys of production give."""
        problems, scope, sections, prices = self._problems, self._scope, self._sections, NO_PRICES
        demand = sections.optional("demand", lambda node: read_demand(node, scope, problems))
        if "demand" in sections.fields and not demand:
            demand = Demand((1.0,))  # it has had its error, and nothing else should miss it
        parts: list[Component | Gate] = [*self._parts.components.values(), *self._parts.gates.values()]
        demand = demand_in_force(demand, parts, scope, problems)
        storage = sections.optional("storage", lambda node: read_storage(node, demand, scope, problems))
        with problems.caught():
            prices = read_prices(sections.fields, scope)
        return {"demand": demand, "storage": storage, "prices": prices}

    def _parameters(self, overrides: Node) -> Scope:
        declared = self._sections["parameters"]
        given = {}
        for name, (key, value) in overrides.entries("a mapping of parameters to values").items():
            with self._problems.caught():
                key.one_of("parameter", declared)
                given[name] = value
        units = Scope({}, time_unit=self._sections.optional("time_unit", Node.text) or "")
        return units.extended(Node(declared, self._root.where), given, self._problems)

    def _check_condition(self, condition: Condition, model: Model, where: Location | None) -> None:
        directory = self._parts.directory
        broken = {
            name
            for name in (atom.name for atom in atoms(condition))
            if name in directory.nodes or name in directory.switches
            if name not in model.parents and name not in model.switches
        }
        check_condition(condition, model, self._problems, where, broken)

    def _targets(self) -> dict[str, tuple[Condition, Location]]:
        targets = {}
        for key, node in (self._sections.optional("targets", Node.entries) or {}).values():
            with self._problems.caught(node.where):
                name, condition = key.name(), condition_in(node, self._scope)
                targets[name] = self._parts.names.condition(condition, node), node.where
        return targets

    def _lone_root(self, model: Model) -> str | None:
        inner = {part for instance in model.instances.values() for part in instance.parts}
        roots = [gate for gate in model.root_gates if gate not in inner]
        roots = roots or [name for name in model.components if name not in model.dependencies]
        if len(roots) == 1:
            return roots[0]
        if model.event_trees:  # they are what reads the roots
            return None
        message = f"the model has several roots ({listed(roots)}) and no 'top', so analyses need --target"
        self._problems.warn(message, self._root.where)
        return None


def _sound(parts: dict[str, T | None]) -> FrozenDict[str, T]:
    return FrozenDict((name, part) for name, part in parts.items() if part is not None)
