"""A model's data in its writer's words: "mttr 4 h", and not a rate of 0.25."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from gbdmp.common.errors import ModelError
from gbdmp.model.conditions import renamed
from gbdmp.model.data_sheet import MEAN_TIMES, Datum
from gbdmp.model.expressions.parser import evaluate
from gbdmp.model.laws import Law
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import Transition
from gbdmp.model.units import RATE, TIME, unit_symbol
from gbdmp.views.pages.numbers import EXACT_DIGITS, plain


def short_number(value: float, digits: int) -> str:
    if 0 < abs(value) < 0.01:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{float(f'{value:.{digits}g}'):.12g}"


def with_its_unit(number: str, datum: Datum, time_unit: str) -> str:
    """The value of a datum that was written with a unit, in the model's own."""
    if not datum.dimension or not (time_unit or datum.has_a_unit):
        return number
    unit = unit_symbol(time_unit)
    return number + {TIME: f" {unit}", RATE: f"/{unit}"}.get(datum.dimension, f" {unit}^{datum.dimension:g}")


def written(datum: Datum, time_unit: str, digits: int, *, in_full: bool = False) -> str:
    """A number with a unit as it stands, and any other by its value; `in_full`, after its expression."""
    if datum.parts:
        parts = (f"{key} {written(part, time_unit, digits, in_full=in_full)}" for key, part in datum.parts)
        return f"{datum.text}({', '.join(parts)})"
    value = with_its_unit(short_number(datum.value, digits), datum, time_unit)
    with suppress(ValueError):
        float(datum.text)
        return value
    with suppress(ModelError):  # it has parameters
        literal = evaluate(datum.text, {}, time_unit)
        if literal.value == datum.value and (in_full or literal.dimension is not None):
            return datum.text
    return f"{datum.text} = {value}" if in_full else value


def parameter_as_written(model: Model, name: str) -> str:
    """With its unit, if it has one. Of a law, the mean."""
    datum = model.parameter_data.get(name)
    if datum is None or not (datum.dimension or datum.text.endswith("%")):
        return plain(model.parameters[name])
    return written(datum._replace(parts=()), model.time_unit, EXACT_DIGITS)


def law_words(law: Law, digits: int) -> str:
    return (
        f"{law.name}({', '.join(f'{k} {short_number(x, digits)}' for k, x in law.named_parameters.items())})"
    )


def timing(
    component: Component, transition: Transition, time_unit: str, digits: int, *, in_full: bool = False
) -> str:
    """A transition's rate, mean time or law."""
    if transition.law == AUTOMATIC:
        return "at once"
    key = component.key_of(transition)
    if key is None:  # a model that was not read from a file, or one pickled without its data
        if transition.law is None:
            return short_number(transition.rate, digits)
        return law_words(transition.law, digits)
    datum = component.data[key]
    text = written(datum, time_unit, digits, in_full=in_full)
    if key in MEAN_TIMES:
        return f"{key} {text}"
    return f"fixed {text}" if transition.law and not datum.parts else text


def guard_of(transition: Transition, inputs: Mapping[str, str] | None = None) -> str:
    """What follows its timing. With `inputs`, on the nodes that are wired to it."""
    when = transition.when and (renamed(transition.when, inputs) if inputs else transition.when)
    return f", when {when}" * bool(when) + ", restart" * transition.restart
