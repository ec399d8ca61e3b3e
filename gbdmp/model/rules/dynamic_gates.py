"""The rules of well-formedness for dynamic gates, and the warning that an order of events is arbitrary."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from gbdmp.common.errors import Problems, listed, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.process import Process
from gbdmp.model.rules.at_once import moves_at_once
from gbdmp.model.spares import SpareModule


def check_dynamic_gates(model: Model, problems: Problems) -> None:
    if not model.is_dynamic:
        return
    _check_primaries(model, problems)
    _check_modules(model, problems)
    for gate in model.gates.values():
        if gate.is_restriction:
            _check_restriction(model, gate, problems)
    for dependency in model.dependencies.values():
        for component in _components(model, dependency.dependents):
            if reason := _why_not_forced(component.process):
                problems.error(f"{quoted(component.name)} cannot be a dependent: {reason}", dependency.where)
    _warn_of_arbitrary_order(model, problems)


def observed_modules(model: Model) -> list[SpareModule]:
    """Those whose insides matter elsewhere, and not only through their own head."""
    watched = {atom.name for condition in model.acting_conditions for atom in atoms(condition)}
    watched |= {
        *model.trigger_origin.values(),
        *(node for switch in model.switches.values() for node in switch.inputs),
    }
    watched |= {child for gate in model.gates.values() if gate.is_restriction for child in gate.children}
    watched |= {gate for rivals in model.rivals.values() for gate in rivals}
    watched |= {module.heads[0] for module in model.spare_modules if module.nodes != module.body}
    return [m for m in model.spare_modules if not watched.isdisjoint(closure(m.heads, model.children))]


def forgetful_gates(model: Model) -> frozenset[str]:
    """The spare gates that let go of a child which fails while they are dormant, so as never to activate it.

    That can be told from holding on only where the child is a gate whose insides act elsewhere.
    """
    dormant = {node for module in model.spare_modules for node in module.nodes}
    heads = (module.heads[0] for module in (observed_modules(model) if dormant else ()))
    return frozenset(
        gate
        for head in heads
        if head in model.gates and head not in model.never_active
        for gate, _ in model.parents[head]
        if gate in dormant and model.gates[gate].kind == "spare"
    )


def _components(model: Model, names: Iterable[str]) -> list[Component]:
    return [model.components[name] for name in names if name in model.components]


def _check_primaries(model: Model, problems: Problems) -> None:
    owners: dict[str, str] = {}
    for gate in model.gates.values():
        primary = next(iter(gate.children), "")
        if gate.kind == "spare" and owners.setdefault(primary, gate.name) != gate.name:
            message = (
                f"the spare gates {quoted(owners[primary])} and {quoted(gate.name)} have the same primary"
            )
            problems.error(f"{message}, {quoted(primary)}; only spares can be shared", gate.where)


def _check_modules(model: Model, problems: Problems) -> None:
    unclear = forgetful_gates(model) if _has_other_modes(model) else ()
    for module in model.spare_modules:
        head = module.heads[0]
        holders = [model.gates[gate] for gate, _ in model.parents[head] if model.gates[gate].kind == "spare"]
        beside = [node for node in sorted(module.nodes - module.body) if _depends_on_mode(model, node)]
        if len(module.heads) > 1:
            message = (
                f"the spare modules of {listed(map(quoted, module.heads))} overlap: they share an element"
            )
        elif head in model.never_active:
            problems.warn(
                f"plain gates join the spare module of {quoted(head)} to its own spare gate. As in Storm, "
                f"none of it is ever activated: {listed(sorted(module.nodes))}",
                holders[0].where,
            )
            continue
        elif beside:
            message = (
                f"a plain gate joins {listed(map(quoted, beside))} to the spare {quoted(head)}, "
                "so it is unclear whether that is dormant too"
            )
        elif any(gate.name in unclear for gate in holders):
            message = (
                f"the module of {quoted(head)} is a spare within a spare, and its insides act elsewhere. "
                "That has no meaning in a model with switches, triggers or mode factors"
            )
        else:
            continue
        problems.error(message, holders[0].where)


def _has_other_modes(model: Model) -> bool:
    """Whether anything but a spare gate can make a gate dormant."""
    factors = {factor for gate in model.gates.values() for factor in gate.children.values()}
    triggered = {trigger.destination for trigger in model.triggers} - model.dependencies.keys()
    return bool(model.switches or triggered or factors - {1} or model.bdmp_keys)


def _depends_on_mode(model: Model, node: str) -> bool:
    if node not in model.components:
        return node in model.gates and model.gates[node].kind == "spare"
    process = model.components[node].process
    timings = {
        tuple((t.rate, t.law) for s in states for t in process.exits[s]) for states in process.modes.values()
    }
    return len(timings) > 1


def _check_restriction(model: Model, gate: Gate, problems: Problems) -> None:
    about = f"the {gate.kind} gate {quoted(gate.name)}"
    reach = model.parents if model.switches else closure(gate.children, model.children)
    _check_plant_keys(model, gate, problems)
    for component in _components(model, reach):
        if any(transition.law for transition in component.process.transitions):
            message = (
                f"{about} could block {quoted(component.name)}, which has no meaning for a law with a clock"
            )
            problems.error(message, gate.where)
    for node in closure(list(gate.children)[:-1], model.children) if gate.kind == "seq" else ():
        recovers = node in model.components and not model.components[node].process.fails_for_good
        if recovers or (node in model.driver and node not in gate.children):
            message = f"{quoted(node)} can recover, which would break the order of {about}"
            problems.error(f"{message}; only its last child may be repaired", gate.where)


def _check_plant_keys(model: Model, gate: Gate, problems: Problems) -> None:
    """A date, a timer or a common cause cannot be blocked, so the walk for these keys has no vetoes."""
    for key, owner, _ in model.plant_keys[:1]:
        problems.error(
            f"the {gate.kind} gate {quoted(gate.name)} blocks events, and cannot be in one model with "
            f"{key!r} ({owner}); use a guard, 'stops_when' or 'when', in place of the gate",
            gate.where,
        )


def _why_not_forced(process: Process) -> str | None:
    if any(process.failed.isdisjoint(states) for states in process.modes.values()):
        return "it needs a failed state in every mode"
    if moves_at_once(process):
        return "a transition 'at_once' could undo its failure again and again"
    return "a change of mode can undo its failure" if process.healing_transfers else None


def _warn_of_arbitrary_order(model: Model, problems: Problems) -> None:
    forced = dict.fromkeys(name for each in model.dependencies.values() for name in each.dependents)
    contests = [[gate.name] for gate in model.gates.values() if gate.kind in ("pand", "por", "mutex")]
    for gates in (*contests * (len(forced) > 1), *dict.fromkeys(model.rivals.values())):
        below = [closure([gate], model.children) for gate in gates]
        tied = [name for name in forced if any(name in nodes for nodes in below)]
        shared = Counter(node for nodes in below for node in nodes if node not in model.rivals)
        at_once = any(count > 1 and len(model.parents.get(node, ())) > 1 for node, count in shared.items())
        if len(tied) > 1 or at_once:
            what = f"{listed(tied)} may fail" if len(tied) > 1 else "they may claim a spare"
            problems.warn(
                f"for {listed(map(quoted, gates))}, order can matter: {what} at the same instant, "
                "and are then taken as declared. Another order may give another result",
                model.gates[gates[0]].where,
            )
