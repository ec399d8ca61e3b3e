"""Gives each copy of a component the guards and the upkeep of its entry, in the model's full names."""

from __future__ import annotations

from dataclasses import replace

from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, atoms, renamed
from gbdmp.model.maintenance import Upkeep
from gbdmp.model.parts import Component
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.subsystems import Declaration


class Members:
    """`conditions` and `resources` gather what can be checked only against the whole model."""

    def __init__(self) -> None:
        self.conditions: dict[tuple[Condition, Location], None] = {}
        self.resources: dict[tuple[str, Node], None] = {}

    def upkeep(self, entry: Declaration, names: Names, place: tuple[int, int] | None) -> Upkeep:
        """`place` is i and n, for member i of n."""
        written = entry.upkeep
        assert written
        self.resources |= dict.fromkeys(written.resources)
        if written.stagger and place is None:
            raise written.stagger.error(
                "'stagger' spreads the dates over the members of a 'count' or a 'group', but this component "
                "is in neither; give it a 'first' date instead"
            )
        if not written.stagger and not written.conditions:
            return written.upkeep
        full = {each: names.condition(each, node) for each, node in written.conditions.items()}
        self.conditions |= {(full[each], node.where): None for each, node in written.conditions.items()}
        return written.of_member(full.__getitem__, *place or (1, 1))

    def wired(self, component: Component, entry: Declaration, names: Names, home: Names) -> Component:
        """A name that is no input means what it does at the `home` of the process, where that is defined."""
        template = entry.template
        assert template
        inputs = {port: names.subject(wire) for port, (_, wire) in entry.wiring.items()}
        for guard, node in template.guards.items():
            for name in (atom.name for atom in atoms(guard)):
                if name not in inputs:
                    inputs[name] = home.subject(node, name)
            self.conditions[renamed(guard, inputs), node.where] = None
        used = (atom.name for guard in component.process.guards for atom in atoms(guard))
        return replace(component, inputs=FrozenDict((name, inputs[name]) for name in used))
