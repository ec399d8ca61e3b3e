"""The times and shares that callers pass to an analysis, as numbers or as text: "2 years", "1%"."""

from __future__ import annotations

from gbdmp.common.arguments import real_number
from gbdmp.common.errors import ModelError, quoted
from gbdmp.model.expressions.parser import Parameters, evaluate
from gbdmp.model.model import Model
from gbdmp.model.units import PLAIN, RATE, TIME, Quantity, dimension_name


def parameters_of(model: Model) -> dict[str, Quantity]:
    """Those of Open-PSA have their own units, and only their data are in the model's."""
    data = model.parameter_data if model.origin.texts else {}
    return {
        name: Quantity(data[name].value if name in data else value, model.dimensions.get(name))
        for name, value in model.parameters.items()
    }


def checked_time(what: str, value: object, model: Model) -> float:
    """In the model's unit. Text may use its parameters."""
    return real_number(what, _time(what, value, model), at_least=0)


def checked_horizon(value: object, model: Model) -> float:
    return real_number("the horizon", _time("the horizon", value, model), above=0)


def checked_share(what: str, value: object) -> float:
    return real_number(what, _read(what, value, PLAIN, {}, ""), above=0, below=1)


def checked_flow(text: str, model: Model | None = None) -> Quantity:
    """A capacity: a number, a share, or an amount per time."""
    value, found = evaluate(text, parameters_of(model) if model else {}, model.time_unit if model else "")
    if found not in (None, PLAIN, RATE):
        raise ModelError(f"a capacity cannot be {quoted(text)}, which is {dimension_name(found)}")
    return Quantity(real_number("a capacity", value, at_least=0), found)


def checked_time_limit(value: object) -> float:
    """In seconds."""
    return real_number("the time limit", _read("the time limit", value, TIME, {}, "s"), above=0)


def _time(what: str, value: object, model: Model) -> object:
    return (
        _read(what, value, TIME, parameters_of(model), model.time_unit) if isinstance(value, str) else value
    )


def _read(what: str, value: object, dimension: float, parameters: Parameters, time_unit: str) -> object:
    if not isinstance(value, str):
        return value
    try:
        number, found = evaluate(value.strip(), parameters, time_unit)
    except ModelError as error:
        raise ModelError(f"{what} cannot be read: {error}") from None
    if found is not None and found != dimension:
        raise ModelError(f"{what} cannot be {quoted(value)}, which is {dimension_name(found)}")
    return number
