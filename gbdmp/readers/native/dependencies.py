"""`fdep` entries of the `gates` section."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, Failed, InState
from gbdmp.model.parts import Component, Dependency, Trigger
from gbdmp.model.process import Process, complete_transfers, first_states
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.upkeep import condition_in

_KEYS = ("fdep", "dependents", "probability")
_COIN_MODES: FrozenDict[int, tuple[str, ...]] = FrozenDict({0: ("waiting",), 1: ("harmless", "harmful")})


@dataclass(frozen=True)
class Lowered:
    """With a probability, a dependency is also a component: a coin that a trigger tosses by activating it."""

    dependency: Dependency
    coin: Component | None = None
    toss: Trigger | None = None


def read_dependency(key: Node, node: Node, names: Names, scope: Scope, problems: Problems) -> Lowered:
    about, name = f"dependency {quoted(key.name())}", names.full(key.name())
    fields = node.fields(about, _KEYS, problems)
    if "dependents" not in fields or not fields["dependents"].items("a list of components"):
        raise node.error(f"{about} needs 'dependents': the components that it fails")
    items = fields["dependents"].distinct_names()
    for dependent, item in items.items():
        if dependent not in names:
            raise names.unknown(dependent, item.where, "component")
        if not all(map(names.is_component, names.members(item))):
            raise item.error(
                f"the dependent {quoted(dependent)} is a gate, but only components can be made to fail"
            )
    dependents, origin = tuple(names.distinct(items.values(), merging_inputs=True)), fields["fdep"]
    probability = scope.probability(fields["probability"]) if "probability" in fields else 1.0
    if probability == 1:
        trigger: Condition
        if origin.name() not in names and "(" in origin.name():
            trigger = names.condition(condition_in(origin, scope), origin)
        else:
            trigger = Failed(names.one(origin))
        return Lowered(Dependency(name, trigger, dependents, where=key.where))
    given = {("waiting", "harmful"): probability, ("harmful", "waiting"): 1.0}
    coin = Process(
        _COIN_MODES, frozenset(), (), complete_transfers(_COIN_MODES, given), first_states(_COIN_MODES)
    )
    return Lowered(
        Dependency(name, InState(name, ("harmful",)), dependents, where=key.where),
        Component(name, coin, where=key.where),
        Trigger(names.one(origin), name, where=key.where),
    )
