"""Makes the parts of a model, with a copy for each member of a count and each instance of a subsystem."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.formulas import BLANK
from gbdmp.model.groups import Instance
from gbdmp.model.maintenance import CommonCause
from gbdmp.model.parts import Component, Dependency, Gate, Switch, Trigger
from gbdmp.readers.located_tree import MAX_VALUES, Entry, Node
from gbdmp.readers.native.bdmp import read_on_demand, read_trigger
from gbdmp.readers.native.dependencies import read_dependency
from gbdmp.readers.native.gates import read_gate
from gbdmp.readers.native.names import Directory, Names
from gbdmp.readers.native.plant.common_causes import read_common_cause
from gbdmp.readers.native.plant.members import Members
from gbdmp.readers.native.sections import Sections
from gbdmp.readers.native.subsystems import Declaration, Design
from gbdmp.readers.native.switches import read_switch


@dataclass(slots=True)
class _Copy:
    """The model itself, or the instance `name` that `declaration` makes within `outer`."""

    design: Design
    names: Names
    name: str = ""
    declaration: Declaration | None = None
    outer: _Copy | None = None
    parts: list[str] = field(default_factory=list)
    # The components that have guards, an upkeep or demands, by their entries.
    unfinished: list[tuple[Declaration, list[str]]] = field(default_factory=list)
    # For the members of a count or else of a group: i and n, for member i of n.
    places: dict[str, tuple[int, int]] = field(default_factory=dict)

    def place_of(self, member: str) -> tuple[int, int] | None:
        """In the nearest count or group. A subsystem that is read by itself might be put in one."""
        if member in self.places:
            return self.places[member]
        if self.outer:
            return self.outer.place_of(self.name)
        return (1, 1) if self.design.outer else None

    def home_of(self, process: str) -> _Copy | None:
        """The copy, this or one round it, whose sections define the process of this full name."""
        sections = self.design.sections
        own = process.removeprefix(sections.qualified(""))
        if own in sections["processes"] and sections.qualified(own) == process:
            return self
        return self.outer and self.outer.home_of(process)


class Expansion:
    """All names are declared before any is looked up, so the order of a file does not matter.

    `written` has the entry of each component. The inputs of a `design` that is a subsystem stand for nodes.
    """

    def __init__(self, design: Design, problems: Problems) -> None:
        self.directory = Directory()
        self.names = Names(self.directory, problems)
        self.components: dict[str, Component] = {}
        self.written: dict[str, Entry] = {}
        self.gates: dict[str, Gate] = {}
        self.switches: dict[str, Switch] = {}
        self.dependencies: dict[str, Dependency] = {}
        self.triggers: list[Trigger] = []
        self.common_causes: dict[str, CommonCause] = {}
        self.members = Members()
        self.used_inputs: dict[Sections, set[str]] = {}
        self._problems = problems
        self._copies: list[_Copy] = []
        self.directory.nodes |= dict.fromkeys(design.sections.inputs)
        self.directory.components |= dict.fromkeys(design.sections.inputs)
        self._declare(_Copy(design, self.names))
        for copy in self._copies:
            self._wire(copy)
        broken: set[Sections] = set()
        for copy in self._copies:
            # The other copies would only repeat its errors.
            if (sections := copy.design.sections) not in broken:
                errors, uses = len(problems.errors), self.directory.uses
                self._connect(copy)
                if (entry := copy.declaration) and entry.count and copy.name.endswith(".1"):
                    self._limit_uses(entry.key, (self.directory.uses - uses) * (entry.count - 1))
                self.used_inputs.setdefault(sections, set()).update(copy.names.used_inputs)
                broken.update([sections] * (len(problems.errors) > errors))

    def instances(self) -> FrozenDict[str, Instance]:
        instances = {}
        for copy in self._copies:
            if copy.declaration:
                sections = copy.design.sections
                kinds = self.components, self.gates, self.switches, self.dependencies
                parts = (part for part in copy.parts if any(part in kind for kind in kinds))
                top = sections.top.name() if sections.top.name() in sections["gates"] else ""
                instances[copy.name] = Instance(
                    sections.name, tuple(parts), top, copy.declaration.description
                )
        return FrozenDict(instances)

    def _declare(self, copy: _Copy) -> None:
        self._copies.append(copy)
        directory, sections, names = self.directory, copy.design.sections, copy.names
        groups: dict[str, tuple[Node, list[str]]] = {}
        for declaration in copy.design.declarations:
            members = self._declare_members(copy, declaration)
            if declaration.count:
                copy.places |= {member: (i, len(members)) for i, member in enumerate(members, 1)}
            has_guards = declaration.template and declaration.template.guards
            if declaration.upkeep or has_guards or "on_demand" in declaration.data:
                copy.unfinished.append((declaration, [each for each in members if each in self.components]))
            if group := declaration.group:
                groups.setdefault(group.name(), (group, []))[1].extend(members)
        for section in ("gates", "switches", "dependencies"):
            for name, (key, _) in sections[section].items():
                full = names.full(name)
                if copy.name and name == sections.top.value and section == "gates":
                    if name not in sections.restrictions and directory.claim(full, key, self._problems):
                        directory.aliases[full] = copy.name
                elif directory.claim(full, key, self._problems):
                    copy.parts.append(full)
                    if section == "switches":
                        directory.switches.add(full)
                    elif section == "gates" and name not in sections.restrictions:
                        directory.nodes[full] = None
        for name, (key, members) in groups.items():
            if name in sections.inputs:
                self._problems.error(f"the group {name!r} has the name of an input", key.where)
            elif directory.claim(names.full(name), key, self._problems):
                directory.groups[names.full(name)] = tuple(members)
            for i, member in enumerate(members, 1):
                copy.places.setdefault(member, (i, len(members)))

    def _declare_members(self, copy: _Copy, declaration: Declaration) -> list[str]:
        directory, key = self.directory, declaration.key
        name = copy.names.full(key.text())
        members = [name]
        if not declaration.has_known_parts:
            directory.broken.add(name)
            return members
        if declaration.count and directory.claim(name, key, self._problems):
            members = [f"{name}.{number}" for number in range(1, declaration.count + 1)]
            directory.groups[name] = tuple(members)
        elif declaration.count:
            return members
        for member in members:
            if not directory.claim(member, key, self._problems):
                continue
            directory.nodes[member] = None
            copy.parts.append(member)
            if declaration.design:
                names = Names(directory, self._problems, member + ".")
                inner = _Copy(declaration.design, names, member, declaration, copy)
                self._declare(inner)
                copy.parts += inner.parts
                continue
            directory.components[member] = None
            if declaration.process:
                self.written[member] = key, declaration.node
                self.components[member] = Component(
                    member,
                    declaration.process,
                    description=declaration.description,
                    data=declaration.data,
                    formula=BLANK if declaration.node.value == "" else None,
                    where=key.where,
                    **declaration.production,
                )
        return members

    def _wire(self, copy: _Copy) -> None:
        if not copy.declaration or not copy.outer:
            return
        copy.names.inputs, outer = dict.fromkeys(copy.design.sections.inputs), copy.outer.names
        for port, (_, wire) in copy.declaration.wiring.items():
            with self._problems.caught():
                if isinstance(wire.value, list):
                    nodes = tuple(outer.distinct(wire.distinct_names().values()))
                    copy.names.inputs[port] = nodes if all(map(outer.is_node, nodes)) else None
                else:
                    copy.names.inputs[port] = outer.meaning(wire)

    def _limit_uses(self, key: Node, to_come: int = 0) -> None:
        """Many gates over a large group are few parts, but no smaller for that."""
        if self.directory.uses + to_come > MAX_VALUES:
            message = (
                f"with their groups written out, the lists of nodes pass the limit of {MAX_VALUES:,} names"
            )
            raise ModelError(message, key.where)

    def _finish(self, copy: _Copy, entry: Declaration, members: list[str]) -> None:
        upkeep = None
        if "on_demand" in entry.data:
            on_demand = read_on_demand(entry.node.keywords(), copy.names)
            self._limit_uses(entry.key, len(on_demand.after) * (len(members) - 1))
            self.components |= {name: replace(self.components[name], on_demand=on_demand) for name in members}
        for name in members:
            component = self.components[name]
            if entry.upkeep:
                if upkeep is None or entry.upkeep.stagger:
                    own = self.members.upkeep(entry, copy.names, copy.place_of(name))
                    upkeep = upkeep if upkeep == own else own
                self.components[name] = replace(component, upkeep=upkeep)
            elif home := copy.home_of(component.process.name):
                self.components[name] = self.members.wired(component, entry, copy.names, home.names)

    def _connect(self, copy: _Copy) -> None:
        sections, names, scope, problems = copy.design.sections, copy.names, copy.design.scope, self._problems
        for entry, members in copy.unfinished:
            with problems.caught(entry.node.where):
                self._finish(copy, entry, members)
        for key, node in sections["common_causes"].values():
            with problems.caught(node.where):
                cause = read_common_cause(key, node, names, scope, problems)
                if self.common_causes.setdefault(cause.name, cause) is not cause:
                    raise key.error(f"there are two common causes named {quoted(cause.name)}")
            self._limit_uses(key)
        for key, node in sections["gates"].values():
            with problems.caught(node.where):
                gate = read_gate(key, node, names, scope, problems)
                self.gates[gate.name] = gate
            self._limit_uses(key)
        for key, node in sections["switches"].values():
            with problems.caught(node.where):
                switch = read_switch(key, node, sections.machines, names, scope, problems)
                self.switches[switch.name] = switch
            self._limit_uses(key)
        for item in (
            sections.optional("triggers", lambda n: n.items("a list of 'origin -> destination'")) or ()
        ):
            with problems.caught():
                self.triggers.append(read_trigger(item, names))
        for key, node in sections["dependencies"].values():
            with problems.caught(node.where):
                lowered = read_dependency(key, node, names, scope, problems)
                self.dependencies[lowered.dependency.name] = lowered.dependency
                if lowered.coin and lowered.toss:
                    self.components[lowered.coin.name] = lowered.coin
                    self.triggers.append(lowered.toss)
            self._limit_uses(key)
        if sections.name:
            with problems.caught():
                top = names.one(sections.top)
                # An instance is always a gate, also where the subsystem's top is a component.
                if copy.name and top != copy.name:
                    self.gates[copy.name] = Gate(copy.name, 1, FrozenDict({top: 1}), where=sections.top.where)
            if copy.declaration and copy.declaration.production and copy.name in self.gates:
                self._cap(self.gates[copy.name], copy.declaration)

    def _cap(self, gate: Gate, instance: Declaration) -> None:
        capacity = instance.production["capacity"]
        if gate.capacity is None or capacity < gate.capacity:
            data = FrozenDict({**gate.data, **instance.data})
            self.gates[gate.name] = replace(gate, capacity=capacity, data=data)
