"""Splits a tree into independent modules under static gates."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import connected_groups
from gbdmp.model.conditions import atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate

# Each level reads the whole of its module again.
_DEEPEST = 12


@dataclass(frozen=True)
class Vote:
    """Failed when `threshold` of its parts are. They are independent."""

    threshold: int
    parts: tuple[Vote | Model, ...]


def split(model: Model, depth: int = 0) -> Vote | Model:
    """The model's top as a vote, or the model itself if it does not come apart."""
    top = model.gates.get(model.top or "")
    ties = list(_ties(model))
    if top is None or top.kind != "count" or depth > _DEEPEST or any(other == top.name for _, other in ties):
        return model
    groups = connected_groups(top.children, ((one, other) for one, other in ties if one != top.name))
    members = [[node for node in group if node in top.children] for group in groups]
    is_or, is_and = top.threshold == 1, top.threshold == len(top.children)
    if len(groups) == 1 < len(top.children) or not (is_or or is_and or len(groups) == len(top.children)):
        return model
    if not top.threshold or not groups or any(model.components.keys().isdisjoint(group) for group in groups):
        return model  # a constant is no module
    places = {
        name: place for place, name in enumerate((*model.components, *model.gates, *model.dependencies))
    }
    parts = []
    for group, children in zip(groups, members, strict=True):
        gate = Gate(top.name, 1 if is_or else len(children), FrozenDict((child, 1) for child in children))
        part = _part(model, sorted(group, key=places.__getitem__), gate)
        parts.append(split(part, depth + 1) if len(children) == 1 else part)
    return Vote(len(parts) if is_and else top.threshold, tuple(parts))


def _ties(model: Model) -> Iterator[tuple[str, str]]:
    """Each gate or dependency, with each node that it touches."""
    yield from ((name, child) for name, children in model.children.items() for child in children)
    yield from ((trigger.destination, trigger.origin) for trigger in model.triggers)
    for name, dependency in model.dependencies.items():
        yield from (
            (name, node) for node in (*dependency.dependents, *(a.name for a in atoms(dependency.trigger)))
        )


def _part(model: Model, names: Collection[str], top: Gate) -> Model:
    """A lone child becomes the top itself."""
    names = dict.fromkeys(names)
    gates = {name: model.gates[name] for name in names if name in model.gates}
    part = replace(
        model,
        components=FrozenDict((name, model.components[name]) for name in names if name in model.components),
        gates=FrozenDict(gates | {top.name: top} if len(top.children) > 1 else gates),
        dependencies=FrozenDict((name, d) for name, d in model.dependencies.items() if name in names),
        triggers=tuple(trigger for trigger in model.triggers if trigger.destination in names),
        top=top.name if len(top.children) > 1 else next(iter(top.children)),
        targets=FrozenDict(),
    )
    # Claims at one instant are served in this order, which a part must not work out afresh.
    vars(part)["order"] = tuple(name for name in model.order if name in part.parents)
    return part
