"""A whole model file: its sections, put together and checked."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from gbdmp.common.errors import Problem, Problems, listed, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.condition_parser import parse_condition
from gbdmp.model.conditions import Condition
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, MachineSwitch, Trigger
from gbdmp.model.rules.acknowledgements import unacknowledged
from gbdmp.model.rules.idle_parts import warn_of_idle_parts
from gbdmp.model.rules.structure import check_condition, check_structure
from gbdmp.readers.acknowledgements import read_acknowledgements
from gbdmp.readers.located_tree import Entry, Node
from gbdmp.readers.native.components import read_process_of
from gbdmp.readers.native.dependencies import read_dependency
from gbdmp.readers.native.gates import NODE, keyed_by, read_gate
from gbdmp.readers.native.idle_data import warn_of_idle_data
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.processes import ProcessTemplate
from gbdmp.readers.native.switches import read_machine, read_switch

FORMAT = 1
MAX_PARTS = 1_000_000

_NAMESPACE = ("components", "gates", "switches")
_SECTIONS = (*_NAMESPACE, "parameters", "processes", "machines", "targets")
_KEYS = (
    "format",
    "name",
    "description",
    "time_unit",
    "horizon",
    "top",
    "triggers",
    "acknowledge",
    *_SECTIONS,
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
) -> Model:
    """The reader of a `translated` document has judged its data already, in the words of their own format.

    `restarted` are the components that will be given another initial state.
    """
    check_format(root, "a model")
    reader = _Reader(root, overrides, problems)
    model, quotes = reader.read(default_name), reader.acknowledgements()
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
    def __init__(self, root: Node, overrides: Node, problems: Problems) -> None:
        self._root = root
        self._problems = problems
        self._fields = root.fields("the model", _KEYS, problems)
        self._sections: dict[str, dict[str, Entry]] = {section: {} for section in _SECTIONS}
        for section in _SECTIONS:
            self._sections[section] = dict(self._optional(section, Node.entries) or {})
        gates = self._sections["gates"]
        self._sections["dependencies"] = {
            n: gates.pop(n) for n in list(gates) if keyed_by(gates[n][1], "fdep")
        }
        self._nodes = self._sections["components"] | {
            n: e for n, e in gates.items() if not keyed_by(e[1], "seq", "mutex")
        }
        self._scope = self._parameters(overrides)
        self._templates = self._each("processes", self._template)

    def read(self, default_name: str) -> Model:
        self._check_namespace()
        problems, scope, nodes = self._problems, self._scope, self._nodes
        machines = self._each("machines", lambda key, node: read_machine(key.name(), node, problems))

        def component(key: Node, node: Node) -> Component:
            process = read_process_of(key.name(), node, self._templates, scope, problems)
            return Component(key.name(), process, where=key.where)

        model = Model(
            name=self._optional("name", Node.text) or default_name,
            description=self._optional("description", Node.text) or "",
            time_unit=scope.time_unit,
            horizon=self._optional("horizon", lambda node: scope.positive(node, "the horizon")),
            top=self._optional("top", lambda node: node.one_of(NODE, nodes)),
            parameters=_sound({name: q and q.value for name, q in scope.values.items()}),
            dimensions=_sound({name: q and q.dimension for name, q in scope.values.items()}),
            components=_sound(self._each("components", component)),
            gates=_sound(self._each("gates", lambda k, n: read_gate(k, n, nodes, scope, problems))),
            switches=_sound(
                self._each("switches", lambda k, n: read_switch(k, n, machines, nodes, scope, problems))
            ),
            triggers=self._optional("triggers", self._triggers) or (),
            targets=FrozenDict(),
            where=self._root.where,
        )
        model = self._with_dependencies(replace(model, top=model.top or self._lone_root(model)))
        check_structure(model, problems)
        for dependency in model.dependencies.values():
            check_condition(dependency.trigger, model, problems, dependency.where, self._broken(model))
        return replace(model, targets=self._targets(model))

    def acknowledgements(self) -> list[Problem]:
        return self._optional("acknowledge", read_acknowledgements) or []

    def warn_of_idle_data(self, model: Model, restarted: Collection[str]) -> None:
        problems, sections = self._problems, self._sections
        for _, expression in sections["parameters"].values():
            self._scope.note_uses(expression)  # also where an override took its place
        problems.warn_of_all("nothing uses the parameter ", self._scope.unused)
        for name, template in _sound(self._templates).items():
            about = f"nothing in process {quoted(name)} uses its parameter "
            problems.warn_of_all(about, template.unused_parameters)
        processes = {component.process.name for component in model.components.values()}
        machines = {s.machine.name for s in model.switches.values() if isinstance(s, MachineSwitch)}
        for about, section, used in (
            ("no component uses the process ", "processes", processes),
            ("no switch uses the machine ", "machines", machines),
        ):
            problems.warn_of_all(
                about, {n: k.where for n, (k, _) in sections[section].items() if n not in used}
            )
        warn_of_idle_data(model, sections["components"], sections["processes"], restarted, problems)

    def _with_dependencies(self, model: Model) -> Model:
        known = self._nodes, self._sections["components"], self._scope, self._problems
        lowered = _sound(self._each("dependencies", lambda key, node: read_dependency(key, node, *known)))
        return replace(
            model,
            dependencies=FrozenDict((name, each.dependency) for name, each in lowered.items()),
            components=FrozenDict(
                model.components | {name: each.coin for name, each in lowered.items() if each.coin}
            ),
            triggers=(*model.triggers, *(each.toss for each in lowered.values() if each.toss)),
        )

    def _broken(self, model: Model) -> set[str]:
        return {*self._nodes, *self._sections["switches"]} - {*model.parents, *model.switches}

    def _optional(self, key: str, read: Callable[[Node], T]) -> T | None:
        if key in self._fields:
            with self._problems.caught():
                return read(self._fields[key])
        return None

    def _each(self, section: str, read: Callable[[Node, Node], T]) -> dict[str, T | None]:
        """Every part of a section. A broken one is None: its name still counts as declared."""
        parts: dict[str, T | None] = dict.fromkeys(self._sections[section])
        for name, (key, node) in self._sections[section].items():
            with self._problems.caught(node.where):
                parts[name] = read(key, node)
        return parts

    def _parameters(self, overrides: Node) -> Scope:
        declared = self._sections["parameters"]
        given = {}
        for name, (key, value) in overrides.entries("a mapping of parameters to values").items():
            with self._problems.caught():
                key.one_of("parameter", declared)
                given[name] = value
        units = Scope({}, time_unit=self._optional("time_unit", Node.text) or "")
        return units.extended(Node(declared, self._root.where), given, self._problems)

    def _check_namespace(self) -> None:
        if sum(len(self._sections[section]) for section in _NAMESPACE) > MAX_PARTS:
            raise self._root.error(f"the model has more than the limit of {MAX_PARTS:,} parts")
        if not self._sections["components"] and not self._sections["gates"]:
            self._problems.error("the model has no components", self._root.where)
        owners: dict[str, str] = {}
        for section in (*_NAMESPACE, "dependencies"):
            for name, (key, _) in list(self._sections[section].items()):
                if owners.setdefault(name, section) != section:
                    self._problems.error(
                        f"the name {quoted(name)} is already used in {owners[name]}", key.where
                    )
                    del self._sections[section][name]

    def _template(self, key: Node, node: Node) -> ProcessTemplate:
        template = ProcessTemplate(key.name(), node, self._scope, self._problems)
        template.instance()  # finds the errors of a process that no component uses as it stands
        return template

    def _triggers(self, listing: Node) -> tuple[Trigger, ...]:
        triggers = []
        for item in listing.items("a list of 'origin -> destination'"):
            with self._problems.caught():
                origin, destination = (item.known(end, NODE, self._nodes) for end in item.arrow())
                triggers.append(Trigger(origin, destination, where=item.where))
        return tuple(triggers)

    def _targets(self, model: Model) -> FrozenDict[str, Condition]:
        broken = self._broken(model)

        def target(key: Node, node: Node) -> Condition:
            key.name()
            condition = parse_condition(node.text("a condition"))
            check_condition(condition, model, self._problems, node.where, broken)
            return condition

        return _sound(self._each("targets", target))

    def _lone_root(self, model: Model) -> str | None:
        roots = model.root_gates or list(model.components)
        if len(roots) == 1:
            return roots[0]
        message = f"the model has several roots ({listed(roots)}) and no 'top', so analyses need --target"
        self._problems.warn(message, self._root.where)
        return None


def _sound(parts: dict[str, T | None]) -> FrozenDict[str, T]:
    return FrozenDict((name, part) for name, part in parts.items() if part is not None)
