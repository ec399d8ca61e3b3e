"""`fdep` entries of the `gates` section."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.condition_parser import parse_condition
from gbdmp.model.conditions import Condition, Failed, InState
from gbdmp.model.parts import Component, Dependency, Trigger
from gbdmp.model.process import Process, complete_transfers, first_states
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.gates import NODE
from gbdmp.readers.native.numbers import Scope

_KEYS = ("fdep", "dependents", "probability")
_COIN_MODES: FrozenDict[int, tuple[str, ...]] = FrozenDict({0: ("waiting",), 1: ("harmless", "harmful")})


@dataclass(frozen=True)
class Lowered:
    """With a probability, a dependency is also a component: a coin that a trigger tosses by activating it."""

    dependency: Dependency
    coin: Component | None = None
    toss: Trigger | None = None


def read_dependency(
    key: Node,
    node: Node,
    nodes: Collection[str],
    components: Collection[str],
    scope: Scope,
    problems: Problems,
) -> Lowered:
    name = key.name()
    fields = node.fields(f"dependency {quoted(name)}", _KEYS, problems)
    if "dependents" not in fields or not fields["dependents"].items("a list of components"):
        raise node.error(f"dependency {quoted(name)} needs 'dependents': the components that it fails")
    for dependent, item in fields["dependents"].distinct_names().items():
        if dependent in nodes and dependent not in components:
            raise item.error(
                f"the dependent {quoted(dependent)} is a gate, but only components can be made to fail"
            )
        item.one_of("component", components)
    dependents, origin = tuple(fields["dependents"].distinct_names()), fields["fdep"]
    probability = scope.probability(fields["probability"]) if "probability" in fields else 1.0
    if probability == 1:
        is_condition = origin.name() not in nodes and "(" in origin.name()
        trigger: Condition = (
            parse_condition(origin.name()) if is_condition else Failed(origin.one_of(NODE, nodes))
        )
        return Lowered(Dependency(name, trigger, dependents, where=key.where))
    given = {("waiting", "harmful"): probability, ("harmful", "waiting"): 1.0}
    coin = Process(
        _COIN_MODES, frozenset(), (), complete_transfers(_COIN_MODES, given), first_states(_COIN_MODES)
    )
    return Lowered(
        Dependency(name, InState(name, ("harmful",)), dependents, where=key.where),
        Component(name, coin, where=key.where),
        Trigger(origin.one_of(NODE, nodes), name, where=key.where),
    )
