"""The keys of docs/bdmp.md: the options of a model, the kinds of trigger, and three kinds of leaf."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, get_args

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.tokens import split_arrow
from gbdmp.model.bdmp.leaves import multiple_leaf, phase
from gbdmp.model.bdmp.options import NODE_LISTS, Options, Trimming
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.parts import OnDemand, Trigger, TriggerKind
from gbdmp.model.process import Process
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.laws import read_duration, written_data
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.numbers import Scope

MAX_ITEMS = 1000

OPTION_KEYS = ("trimming", *NODE_LISTS)
# Each key that makes a kind of leaf, with those that only such a leaf has.
_OWN_KEYS = {
    "on_demand": ("after", "waits_for_repair"),
    "phase": ("in_progress",),
    "items": ("need", "repairers"),
}
LEAF_KEYS = frozenset(key for kind, own in _OWN_KEYS.items() for key in (kind, *own))
_OF_ANY_LEAF = ("count", "group", "description")
_ITEM_RATES = ("failure_rate", "mttf", "mtbf"), ("repair_rate", "mttr")


def read_options(fields: Mapping[str, Node], names: Names, problems: Problems) -> Options:
    options: dict[str, Any] = {}
    for key in filter(fields.__contains__, OPTION_KEYS):
        with problems.caught():
            node = fields[key]
            options[key] = _word(node, key, Trimming) if key == "trimming" else _nodes(node, names)
    places = FrozenDict(
        (key, fields[key].where) for key, value in options.items() if value not in ("none", ())
    )
    return Options(**options, places=places)


def read_trigger(item: Node, names: Names) -> Trigger:
    """`a -> b`, or `a -> b: kind`."""
    arrow, kind = item, "plain"
    if isinstance(item.value, dict) and len(item.value) == 1:
        [(arrow, word)] = item.value.values()
        if not split_arrow(arrow.text()):
            item.arrow()  # for its error
        kind = _word(word, "kind of trigger", TriggerKind)
    origin, destination = (names.one(arrow, end) for end in arrow.arrow())
    return Trigger(origin, destination, kind, where=item.where)  # type: ignore[arg-type]


def check_leaf_keys(fields: Mapping[str, Node]) -> None:
    for kind, own in _OWN_KEYS.items():
        for key in own:
            if key in fields and kind not in fields:
                raise fields[key].error(f"{key!r} is only for a component that has {kind!r}")
    if "on_demand" in fields and "demand_failure" in fields:
        raise fields["demand_failure"].error("give either 'on_demand' or 'demand_failure', not both")
    if "waits_for_repair" in fields and "after" not in fields:
        raise fields["waits_for_repair"].error("'waits_for_repair' needs 'after': the leaves to wait for")


def read_on_demand(fields: Mapping[str, Node], names: Names) -> OnDemand:
    after = _nodes(fields["after"], names) if "after" in fields else ()
    for name in after:
        if names.is_node(name) and not names.is_component(name):
            raise fields["after"].error(f"'after' lists on-demand leaves, but {quoted(name)} is not a leaf")
    return OnDemand(after, "waits_for_repair" in fields and fields["waits_for_repair"].is_true())


def read_phase(fields: Mapping[str, Node], scope: Scope, problems: Problems) -> tuple[Process, DataSheet]:
    _refuse_others(fields, "phase")
    if not (duration := read_duration(fields["phase"], scope, problems)):
        raise fields["phase"].error("a phase must last for more than 0")
    in_progress = "in_progress" in fields and fields["in_progress"].is_true()
    return phase(duration, in_progress), written_data(fields, ["phase"], scope)


def read_multiple_leaf(fields: Mapping[str, Node], scope: Scope) -> tuple[Process, DataSheet]:
    _refuse_others(fields, "items", *_ITEM_RATES[0], *_ITEM_RATES[1], "initial")
    items = scope.whole(fields["items"], "'items'", 1, MAX_ITEMS)
    need = scope.whole(fields["need"], "'need'", 0, items) if "need" in fields else 1
    repairers = scope.whole(fields["repairers"], "'repairers'", 0, 10**9) if "repairers" in fields else items
    rates, data = [0.0, 0.0], {}
    for place, words in enumerate(_ITEM_RATES):
        given = [word for word in words if word in fields]
        if given[1:]:
            raise fields[given[1]].error(f"give either {given[0]!r} or {given[1]!r}, not both")
        for key in given:
            node, data[key] = fields[key], scope.datum(fields[key])
            rates[place] = (
                scope.rate(node) if key.endswith("rate") else 1 / scope.positive(node, "a mean time")
            )
    return multiple_leaf(items, need, repairers, *rates), FrozenDict(data)


def _refuse_others(fields: Mapping[str, Node], kind: str, *shared: str) -> None:
    for key, node in fields.items():
        if key not in (kind, *_OWN_KEYS[kind], *shared, *_OF_ANY_LEAF):
            raise node.error(f"a component that has {kind!r} takes no {key!r}")


def _word(node: Node, what: str, choice: Any) -> str:
    return node.known(node.name().lower(), what, get_args(choice))


def _nodes(node: Node, names: Names) -> tuple[str, ...]:
    """A lone name may stand without brackets."""
    is_lone = isinstance(node.value, str) and node.value
    return tuple(names.distinct([node] if is_lone else node.distinct_names().values()))
