"""A quick and cautious test, from the structure alone, that a condition can never hold."""

from __future__ import annotations

from collections.abc import Mapping

from gbdmp.model.conditions import And, Condition, Constant, Failed, Not, Or
from gbdmp.model.model import Model
from gbdmp.model.process import Process
from gbdmp.model.rules.common_causes import struck_by_shocks


def never_holds(model: Model, condition: Condition) -> bool:
    """True is a proof; False says nothing. The model is as it was written, and not lowered."""
    can_fail = {name: _can_fail(component.process) for name, component in model.components.items()}
    can_fail |= {name: True for dependency in model.dependencies.values() for name in dependency.dependents}
    can_fail |= dict.fromkeys(struck_by_shocks(model), True)
    can_fail |= {name: True for name, c in model.components.items() if c.upkeep and c.upkeep.has_outages}
    for name in model.order:
        if gate := model.gates.get(name):
            can_be_lost = (can_fail[c] or c in model.driver or c in model.rivals for c in gate.children)
            can_fail[name] = sum(can_be_lost) >= gate.threshold
    return not can_be(True, condition, can_fail)


def _can_fail(process: Process) -> bool:
    """Whether anything leads to a failed state from outside the failed states."""
    entered = {t.target for t in process.transitions if t.source not in process.failed}
    entered |= {state for law in process.initial.values() for state, _ in law}
    for (source, _), law in process.transfers.items():
        entered |= {state for state, _ in law if source not in process.failed}
    return not entered.isdisjoint(process.failed)


def can_be(wanted: bool, condition: Condition, can_fail: Mapping[str, bool]) -> bool:
    """Any test but `failed` may go either way: a capacity, say, can fall while nothing fails."""
    match condition:
        case Constant(value):
            return value == wanted
        case Failed(name):
            return can_fail[name] or not wanted
        case Not(term):
            return can_be(not wanted, term, can_fail)
        case And(terms) | Or(terms):
            quantifier = all if isinstance(condition, And) == wanted else any
            return quantifier(can_be(wanted, term, can_fail) for term in terms)
        case _:
            return True
