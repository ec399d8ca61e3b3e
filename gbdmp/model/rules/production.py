"""The rules for capacities, demand and prices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from gbdmp.common.errors import Location, Problems, listed, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Capacity, atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate, StrategySwitch
from gbdmp.model.possibility import can_be
from gbdmp.model.production.amounts import ALIKE, is_below
from gbdmp.model.production.capacities import UNLIMITED, capacities_of, rule_of, written_capacities
from gbdmp.model.production.flow import maximum_flow
from gbdmp.model.production.prices import CostKind, priced_kinds, year_of
from gbdmp.model.production.shares import flow_text

_WEEK = 168


def check_production(model: Model, problems: Problems) -> None:
    """Of a model that is otherwise sound."""
    prices = model.prices
    if prices.discount_rate and not year_of(model):
        unit = quoted(model.time_unit)
        problems.error(f"'discount_rate' is per year, but the time_unit {unit} has no years", prices.where)
    if not model.demand:
        if model.storage:
            problems.error("'storage' needs a 'demand' to serve", model.storage.where)
        if prices.shortfall_cost:
            problems.error("'shortfall_cost' needs a 'demand' to fall short of", prices.where)
        return
    if not model.top:
        problems.error("the demand is met by the model's 'top', but it has none", model.demand.where)
    capacities = capacities_of(model)
    check_gates_below(capacities.asked, model, problems)
    for part in _parts(model):
        for capacity in written_capacities(part):
            if abs(capacities.rounded(capacity) - capacity) > capacity * ALIKE / 10:
                problems.error(
                    f"the capacity {capacity:g} of {quoted(part.name)} is too small to add to others of up "
                    f"to {capacities.greatest:g}; leave out a capacity that is meant to be unlimited",
                    part.where,
                )


def check_gates_below(nodes: Iterable[str], model: Model, problems: Problems) -> None:
    """A capacity must have a way up to the nodes whose capacity is asked for."""
    capacities = capacities_of(model)
    for gate in filter(None, map(model.gates.get, capacities.below(nodes))):
        if rule_of(gate) == "none" and (limited := [c for c in gate.children if c in capacities.limited]):
            problems.error(
                f"a capacity lies in {quoted(limited[0])}, below the gate {quoted(gate.name)}, which cannot "
                "pass it on; only series (or), parallel (and), need, at_least, spare and networks can",
                gate.where,
            )


def warn_of_production(model: Model, problems: Problems) -> None:
    if model.production_keys:
        _warn_of_idle_prices(model, problems)
    if model.demand:
        _warn_of_sums(model, problems)
        _warn_of_idle_capacities(model, problems)
        _warn_of_capacity_in_standby(model, problems)
        _warn_of_the_new_plant(model, problems)
        _warn_of_constant_tests(model, problems)


def _parts(model: Model) -> list[Component | Gate]:
    return [*model.components.values(), *model.gates.values()]


def _warn_of_sums(model: Model, problems: Problems) -> None:
    """Each part that has a capacity, and may be shared, is among the `feeders` of the nodes above it."""
    capacities = capacities_of(model)
    read, full, feeders = capacities.below(capacities.asked), capacities.full, dict[str, set[str]]()
    shared = closure(
        (n for n in read if n in capacities.limited and len(model.parents[n]) > 1), model.children
    )
    sources = {part.name for part in _parts(model) if part.capacity is not None and part.name in shared}
    for name in (name for name in capacities.nodes if name in read):
        gate, seen, twice = model.gates.get(name), {name} & sources, set[str]()
        for child in gate.children if gate else ():
            twice |= seen & feeders[child]
            seen |= feeders[child]
        feeders[name] = seen
        if not gate or rule_of(gate) not in ("sum", "flow"):
            continue
        unlimited = [child for child in gate.children if full[child] == UNLIMITED]
        is_mixed = 0 < len(unlimited) < len(gate.children)
        if rule_of(gate) == "sum" and is_mixed:
            have = "has" if len(unlimited) == 1 else "have"
            problems.warn(
                f"{quoted(name)} adds up capacities, but {listed(unlimited)} {have} none, "
                "so the sum is unlimited",
                gate.where,
            )
        elif gate.network and is_mixed and maximum_flow(gate.network, full) == UNLIMITED:
            message = f"the network {quoted(name)} has a way through it without a capacity"
            problems.warn(f"{message}, so its flow is unlimited", gate.where)
        if twice:
            names = listed(sorted(twice))
            problems.warn(
                f"{quoted(name)} counts the capacity of {names} more than once; "
                "put what is shared in series with it, or as one vertex of a network",
                gate.where,
            )


def _warn_of_idle_capacities(model: Model, problems: Problems) -> None:
    capacities = capacities_of(model)
    read = capacities.below(capacities.asked)
    idle = {p.name: p.where for p in _parts(model) if p.capacity is not None and p.name not in read}
    problems.warn_of_all("neither the top nor a condition reads the capacity of ", idle)
    for component in model.components.values():
        process, by_state = component.process, component.capacity
        for state, capacity in by_state.items() if isinstance(by_state, Mapping) else ():
            if capacity and (state in process.failed or not process.mode_of[state]):
                problems.warn(
                    f"{quoted(component.name)} has no capacity in {quoted(state)}, since that state is "
                    + ("failed" if state in process.failed else "in mode 0"),
                    component.where,
                )


def _warn_of_capacity_in_standby(model: Model, problems: Problems) -> None:
    """What a switch does not require is lost. What a trigger or a spare gate keeps in standby is not."""
    capacities = capacities_of(model)
    spares = (child for g in model.gates.values() if g.kind == "spare" for child in tuple(g.children)[1:])
    heads = [node for node in (*model.trigger_origin, *spares) if node in capacities.limited]
    own = (c.name for c in model.components.values() if c.capacity is not None and c.process.switched)
    stopping = closure(own, {node: [gate for gate, _ in edges] for node, edges in model.parents.items()})
    places: dict[str, Location | None] = {
        node: model.gates[node].where for node in heads if node in model.gates and node not in stopping
    }
    after = " counts even in standby: only that of a component is 0 in mode 0"
    problems.warn_of_all("the capacity of the gate ", places, after)
    singles = (model.components[node] for node in heads if node in model.components and node not in stopping)
    after = " counts even in standby, since its process has no mode 0"
    problems.warn_of_all("the capacity of ", {each.name: each.where for each in singles}, after)


def _warn_of_the_new_plant(model: Model, problems: Problems) -> None:
    assert model.demand and model.top
    capacities, resting = capacities_of(model), _resting_when_new(model)
    new = capacities.given(resting.__contains__, capacities.best_state)[model.top]
    if is_below(new, model.demand.peak):
        demand = "peak demand" if model.demand.every else "demand"
        problems.warn(
            f"even when new, {quoted(model.top)} has a capacity of {flow_text(new, model)}, "
            f"which is less than the {demand} of {flow_text(model.demand.peak, model)}",
            model.demand.where,
        )
    if model.storage and not is_below(min(model.demand.values), capacities.full[model.top]):
        problems.warn("the storage never refills, since the plant has no surplus", model.storage.where)


def _resting_when_new(model: Model) -> set[str]:
    """What is sure to stand by while nothing has failed. The rest counts as running."""
    resting = {c for gate in model.gates.values() if gate.kind == "spare" for c in tuple(gate.children)[1:]}
    above = {node: [gate for gate, _ in edges] for node, edges in model.parents.items()}
    negating = (n for n, gate in model.gates.items() if gate.at_most is not None or not gate.threshold)
    unsure = closure((*negating, *(gate for node in model.driver for gate in above[node])), above)
    for switch in model.switches.values():
        if isinstance(switch, StrategySwitch):
            resting.update(switch.units[switch.need :])
            continue
        first, may_be_failed = switch.machine.initial, {node: node in unsure for node in switch.inputs}
        moves = (move for move in switch.moves if move.source in (None, first) and move.target != first)
        if not any(can_be(True, move.guard, may_be_failed) for move in moves):
            outputs = zip(switch.outputs, switch.machine.states[first], strict=True)
            resting.update(node for node, is_on in outputs if not is_on)
    waiting = (node for node, origin in model.trigger_origin.items() if origin not in unsure)
    own = {gate: [c for c in below if len(above[c]) == 1] for gate, below in model.children.items()}
    components = filter(None, map(model.components.get, closure(waiting, own)))
    return resting | {each.name for each in components if each.capacity is not None and each.process.switched}


def _warn_of_constant_tests(model: Model, problems: Problems) -> None:
    capacities = capacities_of(model)
    conditions = *model.targets.values(), *model.acting_conditions
    for atom in dict.fromkeys(atom for condition in conditions for atom in atoms(condition)):
        if not isinstance(atom, Capacity):
            continue
        where, most = (
            (model.components.get(atom.name) or model.gates[atom.name]).where,
            capacities.full[atom.name],
        )
        if atom.name not in capacities.limited:
            problems.warn(
                f"{atom} tells only whether {quoted(atom.name)} is lost, since it has no capacity", where
            )
        elif is_below(most, atom.amount):
            problems.warn(
                f"{atom} never changes, since that capacity is {flow_text(most, model)} at most", where
            )


def _warn_of_idle_prices(model: Model, problems: Problems) -> None:
    never_repaired = {
        name: each.where
        for name, each in model.components.items()
        if each.repair_cost and not each.process.under_repair
    }
    problems.warn_of_all("the 'repair_cost' of ", never_repaired, " is never paid, since it is not repaired")
    for name, stock in model.stocks.items():
        if stock.order_cost and not stock.lead_time:
            problems.warn(f"stock {quoted(name)} has no 'lead_time', so it pays no 'order_cost'", stock.where)
    if model.prices.discount_rate and priced_kinds(model) <= {CostKind.CAPITAL}:
        problems.warn("'discount_rate' has no effect, since nothing is paid after time 0", model.prices.where)
    elif model.prices.discount_rate and not model.time_unit and (model.horizon or _WEEK) < _WEEK:
        problems.warn(
            f"'discount_rate' is per year, and with no 'time_unit' the horizon is {model.horizon:g} hours",
            model.prices.where,
        )
