"""`--set` on parameters and house events."""

from __future__ import annotations

from contextlib import suppress

from gbdmp.common.errors import ModelError, Problems, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet, Datum
from gbdmp.model.expressions.parser import evaluate
from gbdmp.model.units import dimension_name
from gbdmp.readers.located_tree import Node
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import Element
from gbdmp.readers.openpsa.units import Quantity, unit_of
from gbdmp.readers.openpsa.values import Values, truth_of


def overridden(
    overrides: Node, definitions: Definitions, values: Values, problems: Problems
) -> dict[str, bool]:
    """Gives `values` those of the parameters, and returns those of the house events."""
    houses = {name: e for name, e in definitions.events.items() if e.element.tag == "define-house-event"}
    states = {}
    for name, (key, node) in overrides.entries("a mapping of parameters to values").items():
        with problems.caught(node.where):
            text = node.text("a number")
            if parameter := definitions.lookup(name, "", is_parameter=True):
                values.overrides[parameter] = own = _in_place_of(parameter, text, definitions)
                values.units.are_stated |= bool(own.power)
            elif name in houses:
                states[name] = truth_of(Element("constant", {"value": text.removesuffix(".0")}, node.where))
            else:
                known = [*(each.name for each in definitions.parameters), *houses]
                raise key.error(f"unknown parameter {quoted(name)}{suggestion(name, known)}")
    return states


def _in_place_of(parameter: Definition, text: str, definitions: Definitions) -> Quantity:
    """A bare number is in the parameter's own unit."""
    aside = Values(definitions, Problems())  # it notes no use
    own = aside.units.labelled(parameter.element, Quantity(0.0))
    with suppress(ModelError):  # an override may fill a gap
        own = aside.of_parameter(parameter)
    truths = {"true": "1", "false": "0"}
    number, dimension = evaluate(truths.get(text.lower(), text), {}, "h")
    if dimension is None:
        return Quantity(number, own.power, own.factor, own.certain)
    if own.certain and dimension != own.power:
        raise ModelError(
            f"the parameter {quoted(parameter.name)} is {dimension_name(own.power)}, "
            f"but it is given {dimension_name(dimension)}"
        )
    if dimension == own.power:
        return Quantity(number / own.factor, own.power, own.factor, own.certain)
    return Quantity(number, dimension, 1.0, bool(dimension))


def parameters_in_use(values: Values) -> tuple[FrozenDict[str, float], DataSheet]:
    """Those that are numbers: each in its own unit, as `--set` takes it, and then in hours."""
    numbers, data = {}, {}
    for parameter in values.used:
        with suppress(ModelError):  # it has had its error, or has a value only on a path
            quantity = values.of_parameter(parameter)
            if isinstance(number := quantity.value, float):
                numbers[parameter.name] = number
                text = f"{number:.15g} {unit_of(parameter.element)}".strip()
                data[parameter.name] = Datum(text, number * quantity.factor, quantity.power or None)
    return FrozenDict(numbers), FrozenDict(data)
