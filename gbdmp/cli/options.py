"""The options that commands share."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click

from gbdmp.model.expressions.parser import split_list
from gbdmp.readers.galileo.dialects import DIALECTS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def count(text: str) -> int:
    """A whole number, which may be written 1e6 or 1_000_000."""
    try:
        value = Decimal(text)
        if value.adjusted() < 30 and value == value.to_integral_value():
            return int(value)
    except (InvalidOperation, OverflowError):
        pass
    raise ValueError(f"{text!r} is not a whole number")


def number(text: str) -> float | str:
    """Text with a unit is left for the analysis, which knows the model's own."""
    try:
        return float(text)
    except ValueError:
        return text


def numbers(text: str) -> list[float | str]:
    return [number(item) for item in split_list(text)]


def assignments(context: click.Context, option: click.Parameter, items: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for item in items:
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise click.BadParameter(f"write {option.metavar}, not {item!r}")
        if name in values:
            raise click.BadParameter(f"{name!r} is given twice")
        values[name] = value
    return values


def chosen_dialect() -> str | None:
    """It concerns only the loading of the model, so commands do not pass it on."""
    chosen: str | None = click.get_current_context().meta.get(_DIALECT)
    return chosen


_DIALECT = "gbdmp.dialect"
FILE = click.Path(path_type=Path, readable=False)

parameters = click.option(
    "--set",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=assignments,
    help="Override one of the model's parameters. Repeatable.",
)
initial = click.option(
    "--initial",
    multiple=True,
    metavar="COMPONENT=STATE",
    callback=assignments,
    help="Start a component in another state. Repeatable.",
)
dialect = click.option(
    "--dialect",
    type=click.Choice(DIALECTS, case_sensitive=False),
    expose_value=False,
    callback=lambda context, option, value: context.meta.update({_DIALECT: value}),
    help="Whose meaning a dynamic fault tree has, where the two programs differ.  [default: by the file]",
)
model = together(
    click.argument("path", metavar="MODEL", type=FILE, nargs=-1, required=True), parameters, initial, dialect
)
target = click.option(
    "--target",
    help="What counts as down: the failure of a gate or component, a named target, or a condition such "
    "as 'failed(A) and failed(B)'.  [default: the model's top]",
)
horizon = click.option(
    "--horizon",
    type=number,
    metavar="T",
    help="The mission time, as 8760 or '1 year'.  [default: the model's]",
)
mission = together(
    target,
    horizon,
    click.option(
        "--times",
        type=numbers,
        metavar="A,B,C",
        help="The times of the curves.  [default: 101, evenly spaced]",
    ),
)
measure = click.option(
    "--measure",
    metavar="NAME",
    help="What --precision applies to, and what a study shows: mean_unavailability (the default), "
    "mean_availability (judged by its downtime), failures, the last point of unavailability or "
    "unreliability, or mttf, for which each history runs until it first goes down. Where the model is "
    "solved, also steady_unavailability, mut and mdt. With a demand, production_availability (judged by "
    "its loss), lost_production and shortfall_time; with prices, cost. By default, the precision applies to "
    "the lost production and the cost too.",
)
sampling = together(
    click.option("--runs", type=count, metavar="N", help="Stop after this many histories."),
    click.option(
        "--precision", type=number, metavar="REL", help="Stop at this relative precision: 1%, or 0.01."
    ),
    measure,
    click.option("--max-seconds", type=number, metavar="S", help="Stop after this time."),
    click.option(
        "--seed",
        type=count,
        default="0",
        metavar="N",
        show_default=True,
        help="The same seed gives the same digits.",
    ),
    click.option(
        "--confidence",
        type=number,
        default=0.95,
        metavar="LEVEL",
        show_default=True,
        help="The level of the intervals.",
    ),
    click.option(
        "--workers", type=count, metavar="N", help="Threads; they change no digit.  [default: all cores]"
    ),
)
details = click.option("--details", is_flag=True, help="Add figures for each component, crew and stock.")
tables = click.option(
    "--table",
    "tables",
    multiple=True,
    metavar="NAME",
    help="Print, write and draw only this table, in full: production, production_by_year, output_levels, "
    "costs, costs_by_year or curves; with --details, components, groups, crews or stocks. Repeatable.",
)
max_states = click.option(
    "--max-states", type=count, metavar="N", help="The most states of the Markov chain to explore."
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, as tcp://host:8786."
)
json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of the table.")
csv = click.option("--csv", type=FILE, metavar="FILE", help="Also write the data as CSV.")
plot = click.option("--plot", type=FILE, metavar="FILE", help="Also draw a plot, as PNG, SVG or PDF.")
outputs = together(json, csv, plot)
