"""The `components` section with its counts and subsystems, read once for all the copies of each entry."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gbdmp.common.errors import ModelError, Problems, already_reported, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.process import Process
from gbdmp.model.units import Quantity
from gbdmp.readers.located_tree import MAX_DEPTH, Entry, Node
from gbdmp.readers.native.components import read_component
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import OWN_KEYS, flow, read_own_keys
from gbdmp.readers.native.plant.upkeep import WrittenUpkeep, read_upkeep
from gbdmp.readers.native.processes import ProcessTemplate, find_template
from gbdmp.readers.native.sections import Sections

MAX_PARTS = 1_000_000
_MAX_SPARE_PARTS = 10_000
INSTANCE_KEYS = ("subsystem", "inputs", "parameters", "count", "group", "description", "capacity")


@dataclass(slots=True)
class Declaration:
    """An entry of `components`. With neither a `process` nor a `design` it is broken."""

    key: Node
    node: Node
    count: int | None = None
    group: Node | None = None
    description: str = ""
    process: Process | None = None
    data: DataSheet = field(default=FrozenDict())
    design: Design | None = None
    wiring: dict[str, Entry] = field(default_factory=dict)
    has_known_parts: bool = False
    template: ProcessTemplate | None = None
    upkeep: WrittenUpkeep | None = None
    # Its capacity and prices, as fields of a `Component`.
    production: Mapping[str, Any] = field(default=FrozenDict())


class Design:
    """The model, or a subsystem with values for its parameters. `size` is the number of its parts."""

    def __init__(self, sections: Sections, scope: Scope, outer: Design | None, designs: Designs) -> None:
        self.sections = sections
        self.scope = scope
        self.outer = outer
        self._designs = designs
        self._problems = designs.problems
        self.own_templates = sections.each("processes", self._template)
        self._templates: Mapping[str, ProcessTemplate | None] = (
            ChainMap(self.own_templates, outer._templates) if outer else self.own_templates  # type: ignore[arg-type]
        )
        self.size = sum(len(sections[section]) for section in ("gates", "switches"))
        self.declarations: list[Declaration] = []

    def read_components(self) -> None:
        for key, node in self.sections["components"].values():
            declaration = Declaration(key, node)
            try:
                self._read(declaration)
            except ModelError as error:
                self._problems.record(error, node.where)
            self.declarations.append(declaration)
            self.size += (declaration.count or 1) * (declaration.design.size if declaration.design else 1)
            if self.size > MAX_PARTS:
                raise _TooLarge(f"with {quoted(key.text())}, {_PAST_THE_LIMIT}", key.where)

    def _template(self, key: Node, node: Node) -> ProcessTemplate:
        template = ProcessTemplate(self.sections.qualified(key.name()), node, self.scope, self._problems)
        template.instance()  # finds the errors of a process that no component uses as it stands
        return template

    def _read(self, declaration: Declaration) -> None:
        name, node = declaration.key.name(), declaration.node
        fields = node.keywords()
        if "subsystem" in fields:
            fields = node.fields(f"{quoted(name)}, which is a subsystem", INSTANCE_KEYS, self._problems)
        if "group" in fields:
            fields["group"].name()
            declaration.group = fields["group"]
        if "count" in fields:
            declaration.count = self.scope.whole(
                fields["count"], f"the count of {quoted(name)}", 1, MAX_PARTS
            )
        declaration.has_known_parts = "subsystem" not in fields
        if "description" in fields:
            declaration.description = fields["description"].text()
        if "subsystem" in fields:
            design = self._design_of(fields["subsystem"], fields.get("parameters"))
            declaration.design, declaration.has_known_parts = design, True
            about = f"subsystem {quoted(design.sections.name)}"
            declaration.wiring = _wiring(declaration.key, fields.get("inputs"), about, design.sections.inputs)
            if capacity := fields.get("capacity"):
                declaration.production = {"capacity": flow(capacity, "a capacity", self.scope)}
                declaration.data = FrozenDict({"capacity": self.scope.datum(capacity)})
            return
        process, declaration.data = read_component(name, node, self._templates, self.scope, self._problems)
        if not fields.keys().isdisjoint(OWN_KEYS):
            declaration.production, data = read_own_keys(fields, process, self.scope)
            declaration.data = FrozenDict({**declaration.data, **data})
        declaration.process = process
        if "process" not in fields:
            declaration.upkeep = read_upkeep(fields, self.scope, self._problems)
            return
        template, about = find_template(fields["process"], self._templates), f"process {quoted(process.name)}"
        declaration.wiring = _wiring(declaration.key, fields.get("inputs"), about, template.inputs)
        declaration.template = template

    def _design_of(self, name: Node, arguments: Node | None) -> Design:
        subsystem = self.sections.find_subsystem(name)
        if subsystem is None:
            raise already_reported()
        values = {}
        for parameter, (key, value) in (arguments.entries() if arguments else {}).items():
            key.one_of(f"parameter of subsystem {quoted(subsystem.name)}:", subsystem["parameters"])
            values[parameter] = self.scope.quantity(value)
        home = self
        while home.sections is not subsystem.outer and home.outer:
            home = home.outer
        return self._designs.of(subsystem, home, values, arguments)


def _wiring(key: Node, inputs: Node | None, about: str, ports: Collection[str]) -> dict[str, Entry]:
    wiring = inputs.entries(f"a mapping of the {about.split()[0]}'s inputs to nodes") if inputs else {}
    for name, (port, _) in wiring.items():
        if name not in ports:
            raise port.error(f"{about} has no input {quoted(name)}{suggestion(name, ports)}")
    if missing := [name for name in ports if name not in wiring]:
        raise key.error(
            f"{quoted(key.text())} does not wire the input {quoted(missing[0])} of {about}; "
            f"add inputs: {{{missing[0]}: a node}}"
        )
    return wiring


_PAST_THE_LIMIT = f"the model has more than the limit of {MAX_PARTS:,} parts"


class _TooLarge(Exception):
    """Not a `ModelError`, so that the reading stops at once."""


class Designs:
    """Those of one model. Instances of a subsystem that have equal parameters share one."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.all: dict[Hashable, Design] = {}

    def of_model(self, sections: Sections, scope: Scope) -> Design:
        _check_nesting(sections)
        design = self.all[None] = Design(sections, scope, None, self)
        try:
            design.read_components()
        except _TooLarge as error:
            raise ModelError(*error.args) from None
        return design

    def spare(self) -> list[Design]:
        """A design with its own defaults for each subsystem that has none, to find its errors too."""
        spare, used = [], {design.sections for design in self.all.values()}
        homes = list(self.all.values())
        for home in homes:
            for subsystem in filter(None, home.sections.subsystems.values()):
                # One with a parameter left blank cannot be read without a value for it.
                if subsystem not in used and all(
                    value.value for _, value in subsystem["parameters"].values()
                ):
                    used.add(subsystem)
                    try:
                        spare.append(self.of(subsystem, home, {}))
                    except _TooLarge as error:
                        raise ModelError(*error.args) from None
                    homes.append(spare[-1])
        return [design for design in spare if design.size <= _MAX_SPARE_PARTS]

    def of(
        self, subsystem: Sections, home: Design, values: Mapping[str, Quantity], arguments: Node | None = None
    ) -> Design:
        signature = subsystem, home, frozenset(values.items())
        if signature not in self.all:
            declared = Node(subsystem["parameters"], subsystem.top.where)
            scope = home.scope.extended(declared, values, self.problems, arguments)
            design = self.all[signature] = Design(subsystem, scope, home, self)
            design.size += subsystem.top.value not in subsystem["gates"]
            design.read_components()
        return self.all[signature]


def _check_nesting(model: Sections) -> None:
    """Refuse a subsystem that holds itself, and nesting that is too deep or too wide whatever the counts."""
    measured: dict[Sections, tuple[int, int]] = {}

    def measure(path: list[Sections]) -> tuple[int, int]:
        """The least number of parts in the last of `path`, and the levels of subsystems below it."""
        size, depth = 0, 0
        for key, node in path[-1]["components"].values():
            size += 1
            name = node.keywords().get("subsystem")
            try:
                inner = name and path[-1].find_subsystem(name)
            except ModelError:
                continue  # reported with the other errors
            if not name or not inner:
                continue
            if inner in path:
                cycle = " holds ".join(each.name for each in (*path[path.index(inner) :], inner))
                raise name.error(f"subsystem {quoted(inner.name)} holds itself: {cycle}")
            if inner not in measured and len(path) <= MAX_DEPTH:
                measured[inner] = measure([*path, inner])
            if inner not in measured or len(path) + measured[inner][1] > MAX_DEPTH:
                raise name.error(f"subsystems are nested deeper than the limit of {MAX_DEPTH} levels")
            size, depth = size + measured[inner][0], max(depth, measured[inner][1] + 1)
            if size > MAX_PARTS:
                raise key.error(f"with {quoted(key.text())}, {_PAST_THE_LIMIT}")
        return size, depth

    for sections in model.with_subsystems() if model.subsystems else ():
        if sections not in measured:
            measured[sections] = measure([sections])
