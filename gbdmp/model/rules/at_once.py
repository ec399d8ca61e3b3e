"""A transition `at_once` belongs to the step before it, which nothing interrupts. So that must end."""

from __future__ import annotations

from gbdmp.common.errors import ModelError
from gbdmp.common.graph_searches import strong_components
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.model.process import Process


def refuse_endless_steps(process: Process) -> None:
    """Within a step, a component moves only at once, by a transfer, or as a dependent, which is refused."""
    if not (at_once := [(t.source, t.target) for t in process.transitions if t.law == AUTOMATIC]):
        return
    transfers = [(source, target) for (source, _), law in process.transfers.items() for target, _ in law]
    cycles = strong_components([*at_once, *transfers])
    for source, target in at_once:
        if cycles[source] == cycles[target]:
            raise ModelError(f"{source} -> {target} is 'at_once', and could come round again in no time")


def moves_at_once(process: Process) -> bool:
    return any(transition.law == AUTOMATIC for transition in process.transitions)
