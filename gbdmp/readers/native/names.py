"""What the names in a file stand for: nodes by their full names, and groups by their members."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator

from gbdmp.common.errors import Location, ModelError, Problems, already_reported, quoted, suggestion
from gbdmp.model.conditions import Condition, atoms, renamed
from gbdmp.model.groups import not_one_node
from gbdmp.readers.located_tree import Node

NODE = "component or gate"

# One node, or the members of a group.
Meaning = str | tuple[str, ...]

_NAME_IN_MESSAGE = re.compile(r"'([^']+)'|([^\s,:;()']+)")


class Directory:
    """Every full name of a model. A `broken` one has had its error, and nothing is known of its parts.

    `uses` counts the nodes that names have stood for so far.
    """

    def __init__(self) -> None:
        self.nodes: dict[str, None] = {}
        self.components: dict[str, None] = {}
        self.switches: set[str] = set()
        self.groups: dict[str, tuple[str, ...]] = {}
        self.aliases: dict[str, str] = {}
        self.broken: set[str] = set()
        self.uses = 0
        self._written: dict[str, Node] = {}

    def claim(self, name: str, key: Node, problems: Problems) -> bool:
        """Take a full name for what is declared at `key`, unless something else has it."""
        if name not in self._written:
            self._written[name] = key
            return True
        problems.error(f"the name {quoted(name)} is already used at {self._written[name].where}", key.where)
        return False

    def is_broken(self, name: str) -> bool:
        owners = (name[: dot.start()] for dot in re.finditer(r"\.|$", name))
        return bool(self.broken) and not self.broken.isdisjoint(owners)

    def as_written(self, message: str) -> str:
        """The same text for the messages about all the copies of one part."""

        def declaration(match: re.Match[str]) -> str:
            key = self._written.get(match[1] or match[2])
            return f"{key.value}@{id(key)}" if key else match[0]

        return _NAME_IN_MESSAGE.sub(declaration, message)


class Names:
    """The names that can be used in the model itself, or in one instance of a subsystem.

    `inputs` holds what each input is wired to, or None if that is broken.
    """

    def __init__(self, directory: Directory, problems: Problems, prefix: str = "") -> None:
        self.inputs: dict[str, Meaning | None] = {}
        self.used_inputs: set[str] = set()
        self._directory = directory
        self._problems = problems
        self.prefix = prefix

    def full(self, name: str) -> str:
        """The name in the model of something that is declared here."""
        name = self.prefix + name
        return self._directory.aliases.get(name, name)

    def local(self, full_name: str) -> str:
        """For a message that is to be the same in every instance."""
        return full_name.removeprefix(self.prefix)

    def find(self, name: str) -> Meaning | None:
        if name in self.inputs:
            self.used_inputs.add(name)
            if (wired := self.inputs[name]) is None:
                raise already_reported()
            return wired
        full = self.full(name)
        if full in self._directory.nodes:
            return full
        if self._directory.is_broken(full):
            raise already_reported()
        return self._directory.groups.get(full)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def __iter__(self) -> Iterator[str]:
        yield from self.inputs
        yield from self._own((*self._directory.nodes, *self._directory.groups))

    def is_component(self, full_name: str) -> bool:
        return full_name in self._directory.components

    def is_node(self, full_name: str) -> bool:
        return full_name in self._directory.nodes

    def meaning(self, item: Node, name: str | None = None) -> Meaning:
        """Of the name in `item`, or of a `name` that is part of its text."""
        name = item.name() if name is None else name
        if (found := self.find(name)) is None:
            raise self.unknown(name, item.where)
        return found

    def one(self, item: Node, name: str | None = None) -> str:
        if isinstance(found := self.meaning(item, name), tuple):
            raise item.error(not_one_node(name or item.name(), tuple(map(self.local, found))))
        return found

    def members(self, item: Node) -> tuple[str, ...]:
        return self._counted(self.meaning(item))

    def each(self, items: Iterable[Node]) -> Iterator[tuple[str, Node]]:
        """The nodes of a list, with the item that names each. An unknown name is reported, and stays."""
        for item in items:
            found = self.find(item.name())
            if found is None:
                with self._problems.caught():
                    raise self.unknown(item.name(), item.where)
                found = self.full(item.name())
            for node in self._counted(found):
                yield node, item

    def distinct(self, items: Iterable[Node], *, merging_inputs: bool = False) -> dict[str, Node]:
        """With `merging_inputs`, two inputs may be wired to one node, which then counts once."""
        nodes: dict[str, Node] = {}
        for node, item in self.each(items):
            first = nodes.setdefault(node, item)
            if first is not item and not (merging_inputs and {first.name(), item.name()} <= {*self.inputs}):
                both = f"as {quoted(first.name())} and as {quoted(item.name())}"
                raise item.error(f"{quoted(node)} is listed twice, {both}")
        return nodes

    def condition(self, condition: Condition, written: Node) -> Condition:
        """The same condition on full names. The model's rules judge the rest."""
        return renamed(condition, {atom.name: self.subject(written, atom.name) for atom in atoms(condition)})

    def subject(self, item: Node, name: str | None = None) -> str:
        """The node or switch that a condition speaks of."""
        name = item.name() if name is None else name
        full = self.full(name)
        is_node = name in self or (self.prefix and full not in self._directory.switches)
        return self.one(item, name) if is_node else full

    def unknown(self, name: str, where: Location, what: str = NODE) -> ModelError:
        if self.prefix and (name in self._directory.nodes or name in self._directory.groups):
            return ModelError(
                f"{quoted(name)} lies outside this subsystem: add it to its 'inputs', and wire it", where
            )
        return ModelError(f"unknown {what} {quoted(name)}{self._hint(name, what)}", where)

    def _counted(self, meaning: Meaning) -> tuple[str, ...]:
        nodes = (meaning,) if isinstance(meaning, str) else meaning
        self._directory.uses += len(nodes)
        return nodes

    def _hint(self, name: str, what: str) -> str:
        owner, _, rest = name.partition(".")
        if rest and (members := self._directory.groups.get(self.full(owner))) and members[0].endswith(".1"):
            if f"{members[0]}.{rest}" in self._directory.nodes:
                return f"; name one member of {quoted(owner)}, as in {quoted(f'{owner}.1.{rest}')}"
            if rest.partition(".")[0].isdigit() and self.full(f"{owner}.{rest.split('.')[0]}") not in members:
                return f"; the count of {quoted(owner)} is {len(members):,}"
        return suggestion(name, self._own(self._directory.components) if what == "component" else self)

    def _own(self, names: Collection[str]) -> Iterator[str]:
        return (self.local(name) for name in names if name.startswith(self.prefix))
