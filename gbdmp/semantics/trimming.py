"""Which nodes are relevant. Under trimming, a component that is not cannot fail."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from gbdmp.common.graph_searches import closure
from gbdmp.model.model import Model
from gbdmp.semantics.state import Event


def relevant_nodes(model: Model, failed: Mapping[str, bool]) -> Collection[str]:
    """The least set that has the top, and all that a relevant node passes its relevance to."""
    if not model.bdmp.trims:
        return model.parents
    starts = list(model.always_relevant)
    passes_to = {gate: list(children) for gate, children in model.children.items() if not failed[gate]}
    for trigger in model.triggers:
        if failed[trigger.destination]:
            continue
        if model.bdmp.trimming == "article":
            starts.append(trigger.origin)
        passes_to.setdefault(trigger.destination, []).append(trigger.origin)
    return closure(starts, passes_to)


def is_trimmed(model: Model, event: Event, relevant: Collection[str]) -> bool:
    process = model.components[event.component].process
    return event.component not in relevant and process.worsens(event.source, event.target)
