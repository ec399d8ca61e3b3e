"""Warnings about the parts of a well-formed model that cannot have an effect."""

from __future__ import annotations

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import InMode, atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.model.rules.bdmp import warn_of_bdmp
from gbdmp.model.rules.maintenance import warn_of_maintenance
from gbdmp.model.rules.production import warn_of_production
from gbdmp.model.rules.reachable_states import live_moves, machine_states, possible_modes


def warn_of_idle_parts(model: Model, problems: Problems) -> None:
    _warn_of_unread_nodes(model, problems)
    _warn_of_triggers(model, problems)
    warn_of_bdmp(model, problems)
    warn_of_maintenance(model, problems)
    warn_of_production(model, problems)
    switches = (switch for switch in model.switches.values() if isinstance(switch, MachineSwitch))
    for switch in {switch.machine.name: switch for switch in switches}.values():
        _warn_of_machine(switch, problems)


def _warn_of_unread_nodes(model: Model, problems: Problems) -> None:
    """One that was left out of its gate makes every result optimistic."""
    conditions = (*model.targets.values(), *model.acting_conditions)
    used = {
        model.top,
        *(model.event_trees.reads if model.event_trees else ()),
        *(trigger.origin for trigger in model.triggers),
        *(node for switch in model.switches.values() for node in switch.inputs),
        *(atom.name for condition in conditions for atom in atoms(condition)),
    }
    if model.gates or model.top:
        unused = {n: c.where for n, c in model.components.items() if not model.parents[n] and n not in used}
        problems.warn_of_all("no gate, switch, trigger or target reads ", unused)
    if model.top:
        # A root may be there to give modes: by a switch, a trigger or factors, or as a node's second parent.
        used |= {*model.driver, *model.trigger_origin, *model.bdmp.always_required}
        if model.reconfigures:
            used |= {
                g
                for g, below in model.children.items()
                if len(below) == 1 and len(model.parents[below[0]]) > 1
            }
        gates = (model.gates[name] for name in model.root_gates if name not in used)
        unused = {g.name: g.where for g in gates if g.kind != "spare" and set(g.children.values()) <= {1}}
        problems.warn_of_all("nothing reads the gate ", unused, ", so its failure counts only with --target")


def _warn_of_triggers(model: Model, problems: Problems) -> None:
    if not model.triggers:
        return
    modes = possible_modes(model)
    conditions = (*model.targets.values(), *model.acting_conditions)
    watched = [atom.name for condition in conditions for atom in atoms(condition) if isinstance(atom, InMode)]
    changing = [n for n, c in model.components.items() if c.process.switched and len(modes[n]) > 1]
    above = {node: [gate for gate, _ in edges] for node, edges in model.activators.items()}
    responsive = closure((*changing, *watched), above)
    for trigger in model.triggers:
        if trigger.destination in model.trigger_origin and trigger.destination not in responsive:
            problems.warn(
                f"the trigger on {quoted(trigger.destination)} has no effect, since no component changes "
                "mode: each below it has a single mode, or is kept in its mode by something else",
                trigger.where,
            )


def _warn_of_machine(switch: MachineSwitch, problems: Problems) -> None:
    machine, about = switch.machine, f"machine {quoted(switch.machine.name)}"
    reached, live = machine_states(machine), set(map(id, live_moves(machine)))
    unreached = [state for state in machine.states if state not in reached]
    problems.warn_of_all(f"{about} never reaches the state ", dict.fromkeys(unreached, switch.where))
    for move in machine.moves:
        if id(move) not in live:
            arrow = f"{move.source or 'any'} -> {move.target}"
            message = f"{about} never takes {arrow}, since its guard is false or an earlier transition wins"
            problems.warn(message, move.where)
    tested = {atom.name for move in machine.moves for atom in atoms(move.guard)}
    untested = [port for port in machine.ports if port not in tested]
    problems.warn_of_all(f"no guard of {about} tests the input ", dict.fromkeys(untested, switch.where))
