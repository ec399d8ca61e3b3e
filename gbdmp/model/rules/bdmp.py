"""The rules of well-formedness for the keys of docs/bdmp.md, and the warnings about them."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.graph_searches import closure, strong_components
from gbdmp.model.bdmp.leaves import Phase
from gbdmp.model.model import Model, PlantKey
from gbdmp.model.parts import Component


def check_bdmp(model: Model, problems: Problems) -> None:
    if not model.bdmp_keys:
        return
    own = model.bdmp_keys[0]
    for other in {each.key: each for each in reversed([*_foreign_keys(model)])}.values():
        message = f"{other.key!r} ({other.owner}) cannot be in one model with the BDMP key {own.key!r}"
        problems.error(f"{message} ({own.owner})", other.where or own.where)
    options = model.bdmp
    for node in sorted({*options.always_required} & {*options.never_required}):
        message = f"{quoted(node)} cannot be both always and never required"
        problems.error(message, options.places["never_required"])
    for node in (*options.always_required, *options.never_required):
        if switch := model.switches.get(model.driver.get(node, "")):
            message = f"this switch drives {quoted(node)}, which is always or never required"
            problems.error(message, switch.where)
    for name, component in model.components.items():
        for other_leaf in component.on_demand.after if component.on_demand else ():
            if other_leaf in model.components and not model.components[other_leaf].on_demand:
                message = f"{quoted(name)} is tried after {quoted(other_leaf)}, which has no 'on_demand'"
                problems.error(message, component.where)
    if options.trims:
        _check_trimming(model, problems)


def _foreign_keys(model: Model) -> Iterator[PlantKey]:
    yield from (*model.plant_keys, *model.production_keys)
    yield from (PlantKey("fdep", name, each.where) for name, each in model.dependencies.items())
    for name, gate in model.gates.items():
        if gate.kind in ("spare", "seq", "mutex", "network"):
            yield PlantKey(gate.kind, name, gate.where)


def _check_trimming(model: Model, problems: Problems) -> None:
    if model.top is None:
        problems.error("'trimming' needs a 'top', to judge what is relevant", model.bdmp.places["trimming"])
    for name, switch in model.switches.items():
        message = f"'trimming' cannot tell what is relevant to the switch {quoted(name)}; use a trigger"
        problems.error(message, switch.where)
    for name, component in model.components.items():
        if obstacle := _obstacle_to_trimming(component):
            problems.error(f"'trimming' cannot keep {quoted(name)} from failing {obstacle}", component.where)


def _obstacle_to_trimming(component: Component) -> str | None:
    process = component.process
    if any(t.law and process.worsens(t.source, t.target) for t in process.transitions):
        return "by a law with a clock; give it a rate"
    transfers = ((source, target) for (source, _), law in process.transfers.items() for target, _ in law)
    if component.on_demand or isinstance(process, Phase) or not any(process.worsens(*t) for t in transfers):
        return None
    return "as its mode changes; use 'on_demand', which waits until the leaf is relevant"


def warn_of_bdmp(model: Model, problems: Problems) -> None:
    if not model.bdmp_keys:
        return
    options = model.bdmp
    if options.always_relevant and not options.trims:
        problems.warn("'always_relevant' has no effect without 'trimming'", options.places["always_relevant"])
    for trigger in () if options.trims else model.triggers:
        if trigger.destination not in model.trigger_origin:
            message = f"the trigger on {quoted(trigger.destination)} has no effect"
            problems.warn(f"{message}, since that is always or never required", trigger.where)
    after = {name: c.on_demand.after for name, c in model.components.items() if c.on_demand}
    problems.warn_of_all(
        "the order of demands goes round a loop, so none in it is tried while all are pending: ",
        {name: model.components[name].where for name in _on_loops(after)},
    )
    if options.trims:
        passes_to = {gate: list(children) for gate, children in model.children.items()}
        for trigger in model.triggers:
            passes_to.setdefault(trigger.destination, []).append(trigger.origin)
        origins = [trigger.origin for trigger in model.triggers if options.trimming == "article"]
        reached = closure((*model.always_relevant, *origins), passes_to)
        idle = (c for name, c in model.components.items() if name not in reached)
        places = {c.name: c.where for c in idle if not isinstance(c.process, Phase)}
        problems.warn_of_all("trimming never lets these fail, since they are never relevant: ", places)


def _on_loops(after: dict[str, tuple[str, ...]]) -> list[str]:
    edges = [(name, other) for name, others in after.items() for other in others]
    leaders = strong_components(edges)
    return list(dict.fromkeys(name for name, other in edges if leaders[name] == leaders[other]))
