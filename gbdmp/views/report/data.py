"""The model itself, as tables and small diagrams."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from gbdmp.common.errors import ModelError
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate, MachineSwitch, Switch
from gbdmp.model.process import Outcomes, Process, Transition
from gbdmp.readers.native.components import STANDARD_MODES
from gbdmp.semantics.stepper import Stepper
from gbdmp.views.as_written import guard_of, short_number, timing, written
from gbdmp.views.bdmp import bdmp_tables, gate_caption, leaf_caption
from gbdmp.views.diagrams.blocks.structure import only_node
from gbdmp.views.diagrams.draw import OVERVIEW_EFFORT, diagram_of, network_for_a_page
from gbdmp.views.diagrams.graphs.graph import Graph
from gbdmp.views.diagrams.graphs.machines import machine_graph
from gbdmp.views.diagrams.graphs.processes import process_graph
from gbdmp.views.diagrams.graphs.trees import gate_rule, switch_rule
from gbdmp.views.diagrams.placing import effort
from gbdmp.views.maintenance import maintenance_tables
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.models import parameter_table
from gbdmp.views.production import production_tables
from gbdmp.views.report.markup import Markup, block, tag

_DIGITS = 10
_MOST_DIAGRAMS = 16
_STANDARD_COLUMNS = {"W": "failure", "F2": "repair", "S": "standby failure", "F1": "standby repair"}


def data_of(model: Model, target: str | None) -> Iterator[Markup]:
    values = {name: short_number(value, _DIGITS) for name, value in model.parameters.items()}
    yield block(f"The unit of time, for rates too, is {model.time_unit}." * bool(model.time_unit))
    yield from _titled("Parameters", parameter_table(values, model.parameter_data, model.time_unit, _DIGITS))
    yield from _titled("Components", _components(model))
    yield from _processes(model)
    yield from _titled("Gates", Table(list(map(_gate, model.gates.values())), ("gate", "kind", "children")))
    yield from _networks(model, target)
    dependencies = [(n, str(d.trigger), ", ".join(d.dependents)) for n, d in model.dependencies.items()]
    yield from _titled("Dependencies", Table(dependencies, ("dependency", "while", "makes fail")))
    yield from _titled("Triggers", _triggers(model))
    switches = list(map(_switch, model.switches.values()))
    yield from _titled("Switches", Table(switches, ("switch", "machine or strategy", "inputs", "outputs")))
    yield from _machines(model)
    for title, table in (
        *maintenance_tables(model, _DIGITS),
        *production_tables(model, _DIGITS),
        *bdmp_tables(model),
    ):
        yield from _titled(title, table)
    targets = [(name, str(condition)) for name, condition in model.targets.items()]
    yield from _titled("Named targets", Table(targets, ("target", "condition")))


def _titled(title: str, table: Table) -> Iterator[Markup]:
    if table.rows:
        yield from (tag("h3", title), block(table))


def _triggers(model: Model) -> Table:
    if all(trigger.kind == "plain" for trigger in model.triggers):
        return Table([(t.origin, t.destination) for t in model.triggers], ("the failure of", "activates"))
    return Table(
        [(t.origin, t.destination, t.kind) for t in model.triggers], ("origin", "destination", "kind")
    )


def _is_standard(process: Process) -> bool:
    return not process.name and process.modes == STANDARD_MODES


def _components(model: Model) -> Table:
    """Columns that would be empty are left out."""
    static_only = not model.components or any(c.formula for c in model.components.values())
    starts = {} if static_only else Stepper(model.without_plant_keys()).initial_laws()
    rows = []
    for name, component in model.components.items():
        process = component.process
        start = starts.get(name, process.initial[1])
        row = {"component": name, "starts in": _law(start)}
        if component.formula:
            row = {"component": name, "formula": f"<{component.formula.operator}>"}
        elif _is_standard(process):
            row |= {_STANDARD_COLUMNS[t.source]: _timing(model, component, t) for t in process.transitions}
            if len(start) > 1:
                chance = sum(p for state, p in start if state in process.failed)
                row |= {
                    "starts in": "",
                    "failed at the start": _chance(model, component, "probability", chance),
                }
            on_demand, key = process.demand_failure, "on_demand" if component.on_demand else "demand_failure"
            row |= {"failure on demand": _chance(model, component, key, on_demand)} if on_demand else {}
        else:
            row["process"] = process.name or name
        row["leaf"] = leaf_caption(component)
        rows.append(row | {"description": component.description})
    columns = (
        "component",
        "description",
        "leaf",
        *_STANDARD_COLUMNS.values(),
        "failure on demand",
        "process",
        "formula",
        "failed at the start",
        "starts in",
    )
    header = [column for column in columns if any(row.get(column) for row in rows)]
    return Table([[row.get(column, "") for column in header] for row in rows], header)


def _processes(model: Model) -> Iterator[Markup]:
    users: dict[tuple[object, ...], list[str]] = {}
    for name, component in model.components.items():
        if not component.formula and not _is_standard(process := component.process):
            users.setdefault(
                (process.name, process.transitions, process.transfers, process.failed), []
            ).append(name)
    for number, names in enumerate(users.values()):
        process = model.components[names[0]].process
        rows = [(f"mode {mode}", ", ".join(states)) for mode, states in process.modes.items()]
        rows += [("failed", ", ".join(s for s in process.states if s in process.failed) or "none")]
        rows += [
            (f"{t.source} → {t.target}", _timing(model, model.components[names[0]], t))
            for t in process.transitions
        ]
        rows += [
            (f"{state} to mode {mode}", _law(law))
            for (state, mode), law in process.transfers.items()
            if len(law) > 1
            or process.modes[mode].index(law[0][0]) != process.modes[process.mode_of[state]].index(state)
        ]
        title = f"Process {process.name or names[0]}"
        yield _card(title, names, Table(rows), partial(process_graph, model, names[0]), number)


def _machines(model: Model) -> Iterator[Markup]:
    users: dict[str, list[MachineSwitch]] = {}
    for switch in model.switches.values():
        if isinstance(switch, MachineSwitch):
            users.setdefault(switch.machine.name, []).append(switch)
    for number, (name, switches) in enumerate(users.items()):
        machine = switches[0].machine
        outputs = (f"{state} {[int(on) for on in outputs]}" for state, outputs in machine.states.items())
        rows = [("inputs", ", ".join(machine.ports)), ("outputs", ", ".join(outputs))]
        rows += [("initial", machine.initial)]
        rows += [(f"{move.source or 'any'} → {move.target}", str(move.guard)) for move in machine.moves]
        names = [switch.name for switch in switches]
        yield _card(f"Machine {name}", names, Table(rows), partial(machine_graph, model, name), number)


def _networks(model: Model, target: str | None) -> Iterator[Markup]:
    """That of the target has its picture under "Diagram" already."""
    networks = {name: gate.network for name, gate in model.gates.items() if gate.network}
    for number, (name, network) in enumerate(networks.items()):
        rows = [("from", network.sources), ("to", network.sinks), ("links", tuple(map(str, network.links)))]
        yield from _titled(f"Network {name}", Table([(key, ", ".join(names)) for key, names in rows]))
        wanted = number < _MOST_DIAGRAMS and name != only_node(model, target)
        if wanted and (picture := network_for_a_page(model, name)):
            yield tag("figure", Markup(picture.to_svg()))


def _card(title: str, users: Sequence[str], table: Table, graph: Callable[[], Graph], number: int) -> Markup:
    """The table says it all, so a diagram that cannot be had is no loss."""
    picture = Markup()
    with suppress(ModelError):
        if number < _MOST_DIAGRAMS and effort(drawn := graph()) <= OVERVIEW_EFFORT:
            picture = tag("figure", Markup(diagram_of(drawn, titled=False).to_svg()))
    rows = [("used by", ", ".join(users)), *table.rows]
    return tag("div", tag("h3", title), tag("div", block(Table(rows)), picture, role="pair"), role="card")


def _gate(gate: Gate) -> tuple[str, str, str]:
    symbol, mark = gate_rule(gate)
    children = (child + f" (×{factor})" * (factor != 1) for child, factor in gate.children.items())
    return (
        gate.name,
        f"{symbol} {'exclusive' if gate.exclusive else mark or gate_caption(gate)}".strip(),
        ", ".join(children),
    )


def _switch(switch: Switch) -> tuple[str, ...]:
    controller = None if isinstance(switch, MachineSwitch) else switch.controller
    rule = switch_rule(switch) + f", controlled by {controller}" * bool(controller)
    return switch.name, rule, ", ".join(switch.inputs), ", ".join(switch.outputs)


def _timing(model: Model, component: Component, transition: Transition) -> str:
    text = timing(component, transition, model.time_unit, _DIGITS, in_full=True)
    return text + f", clock {transition.clock}" * bool(transition.clock) + guard_of(transition)


def _chance(model: Model, component: Component, key: str, chance: float) -> str:
    datum = component.data.get(key)
    if datum and datum.value == chance:
        return written(datum, model.time_unit, _DIGITS, in_full=True)
    return short_number(chance, _DIGITS)


def _law(law: Outcomes) -> str:
    if len(law) == 1:
        return law[0][0]
    return ", ".join(f"{state} ({short_number(chance, _DIGITS)})" for state, chance in law)
