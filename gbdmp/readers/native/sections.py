"""The sections of a model, or of a subsystem, as they are written."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TypeVar

from gbdmp.common.errors import Problems, listed, quoted
from gbdmp.common.tokens import unquoted
from gbdmp.model.parts import Machine
from gbdmp.readers.located_tree import Entry, Node
from gbdmp.readers.native.gates import keyed_by
from gbdmp.readers.native.switches import read_machine

NAMESPACE = ("components", "gates", "switches")
DEFINITIONS = ("parameters", "processes", "machines", "subsystems")
RESOURCES = ("crews", "stocks")
PLANT = (*RESOURCES, "common_causes")
SUBSYSTEM_KEYS = ("description", "inputs", "top", "triggers", "common_causes", *NAMESPACE, *DEFINITIONS)

_LINK = re.compile(r"<?[-–—]{1,2}>|<[-–—]{1,2}|--|\s[–—]\s|[→⟶←↔]")

T = TypeVar("T")


class Sections:
    """Those of the model have no `name`. A subsystem sees the definitions of all that lies round it.

    A definition that is broken is None: its name still counts as declared.
    """

    def __init__(
        self, fields: dict[str, Node], problems: Problems, name: str = "", outer: Sections | None = None
    ) -> None:
        self.name = name
        self.outer = outer
        self.fields = fields
        self._problems = problems
        self._entries = {
            s: dict(self.optional(s, Node.entries) or {}) for s in (*NAMESPACE, *DEFINITIONS, *PLANT)
        }
        gates = self["gates"]
        self._entries["dependencies"] = {
            n: gates.pop(n) for n in list(gates) if keyed_by(gates[n][1], "fdep")
        }
        self.inputs = self.optional("inputs", Node.distinct_names) or {}
        self._drop_repeated_names()
        self.machines: Mapping[str, Machine | None] = ChainMap(
            self.each("machines", lambda key, node: read_machine(self.qualified(key.name()), node, problems)),
            outer.machines if outer else {},  # type: ignore[arg-type]
        )
        self.subsystems: dict[str, Sections | None] = self.each("subsystems", self._subsystem)

    def __getitem__(self, section: str) -> dict[str, Entry]:
        return self._entries[section]

    def optional(self, key: str, read: Callable[[Node], T]) -> T | None:
        if key in self.fields:
            with self._problems.caught():
                return read(self.fields[key])
        return None

    def each(self, section: str, read: Callable[[Node, Node], T]) -> dict[str, T | None]:
        parts: dict[str, T | None] = dict.fromkeys(self[section])
        for name, (key, node) in self[section].items():
            with self._problems.caught(node.where):
                parts[name] = read(key, node)
        return parts

    def qualified(self, name: str) -> str:
        """A name for one of its definitions that tells it from those of other subsystems."""
        return f"{self.name}.{name}" if self.name else name

    def find_subsystem(self, name: Node) -> Sections | None:
        visible = ChainMap(*(sections.subsystems for sections in self._outwards()))
        return visible[name.one_of("subsystem", visible)]

    def with_subsystems(self) -> Iterator[Sections]:
        yield self
        for subsystem in filter(None, self.subsystems.values()):
            yield from subsystem.with_subsystems()

    @cached_property
    def restrictions(self) -> set[str]:
        """The gates that are no nodes."""
        return {name for name, (_, node) in self["gates"].items() if keyed_by(node, "seq", "mutex")}

    @cached_property
    def roots(self) -> list[str]:
        """The gates that no other gate names, or without gates the components."""
        named = {name for _, node in self["gates"].values() for name in _children_named(node)}
        gates = [name for name in self["gates"] if name not in named and name not in self.restrictions]
        return gates if self["gates"].keys() - self.restrictions else list(self["components"])

    @cached_property
    def top(self) -> Node:
        """That of a subsystem."""
        return (
            self.fields["top"]
            if "top" in self.fields
            else (self["components"] | self["gates"])[self.roots[0]][0]
        )

    def _outwards(self) -> Iterator[Sections]:
        yield self
        if self.outer:
            yield from self.outer._outwards()

    def _subsystem(self, key: Node, node: Node) -> Sections:
        about = f"subsystem {quoted(key.name())}"
        for section in node.keywords().keys() & RESOURCES:
            raise node.keywords()[section].error(
                f"{section} lie outside subsystems: declare them in the model"
            )
        fields = node.fields(about, SUBSYSTEM_KEYS, self._problems)
        subsystem = Sections(fields, self._problems, self.qualified(key.name()), self)
        subsystem.optional("description", Node.text)
        if not subsystem["components"] and not subsystem["gates"]:
            raise key.error(f"{about} has no components")
        if "top" not in fields and len(subsystem.roots) != 1:
            choice = f": one of {listed(subsystem.roots)}" if subsystem.roots else ""
            raise key.error(f"{about} needs a 'top'{choice}")
        subsystem.top.name()
        return subsystem

    def _drop_repeated_names(self) -> None:
        owners = {name: ("inputs", item) for name, item in self.inputs.items()}
        for section in (*NAMESPACE, "dependencies"):
            for name, (key, _) in list(self[section].items()):
                owner, first = owners.setdefault(name, (section, key))
                if owner != section:
                    elsewhere = f", at {first.where}" * (
                        first.where.line and first.where.source != key.where.source
                    )
                    self._problems.error(
                        f"the name {quoted(name)} is already used in {owner}{elsewhere}", key.where
                    )
                    del self[section][name]


def _children_named(gate: Node) -> Iterator[str]:
    for word, (_, listing) in gate.value.items() if isinstance(gate.value, dict) else ():
        if isinstance(listing.value, dict) and word.lower() != "grace":
            yield from listing.value
        elif isinstance(listing.value, list) or word.lower() in ("not", "of", "network"):
            for item in listing.value if isinstance(listing.value, list) else [listing]:
                if isinstance(item.value, str) and word.lower() == "network":
                    yield from (unquoted(vertex.strip()) for vertex in _LINK.split(item.value))
                elif isinstance(item.value, str):
                    yield item.value
