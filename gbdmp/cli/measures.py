"""The commands that compute measures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, check_destinations, load_model
from gbdmp.cli.terminal import FAILED


@click.command()
@options.model
@options.mission
@options.sampling
@click.option(
    "--engine",
    type=click.Choice(["kernel", "simpy"]),
    default="kernel",
    show_default=True,
    help="SimPy is a slow second opinion.",
)
@click.option("--rare", is_flag=True, help="Steer histories towards failure, for very small probabilities.")
@click.option(
    "--max-states", type=options.count, metavar="N", help="The most states of the chain that guides --rare."
)
@options.scheduler
@click.option(
    "--checkpoint", type=options.FILE, metavar="FILE", help="Save progress here, and resume from it."
)
@options.details
@options.tables
@options.outputs
def simulate(path: tuple[Path, ...], parameters: dict[str, str], **settings: Any) -> None:
    """Estimate availability, reliability, production and cost by Monte Carlo.

    The first limit reached ends the run. With none, it aims at 1% within a few seconds' work.
    Ctrl-C prints the result so far.
    """
    outputs = Outputs.taken_from(settings, path)
    check_destinations([path], outputs.csv, outputs.plot, settings["checkpoint"])
    model = load_model(path, parameters, settings.pop("initial"))
    outputs.foresee_tables(model, settings)
    outputs.deliver(lambda progress: gbdmp.simulate(model, progress=progress, **settings))


@click.command()
@options.model
@options.mission
@click.option(
    "--precision",
    type=options.number,
    metavar="REL",
    help="Narrow the bounds to this relative precision.  [default: 0.001]",
)
@options.measure
@options.max_states
@click.option(
    "--max-seconds",
    type=options.number,
    metavar="S",
    help="Refuse a job that may take longer.  [default: 3600]",
)
@options.details
@options.tables
@options.outputs
def solve(path: tuple[Path, ...], parameters: dict[str, str], **settings: Any) -> None:
    """Compute every measure from the model's Markov chain.

    The result is exact or, if the chain is too large for that, lies between guaranteed bounds.
    """
    outputs = Outputs.taken_from(settings, path)
    model = load_model(path, parameters, settings.pop("initial"))
    outputs.foresee_tables(model, settings)
    outputs.deliver(lambda progress: gbdmp.solve(model, progress=progress, **settings))


@click.command()
@options.model
@options.mission
@options.sampling
@options.max_states
@options.details
@options.tables
@options.outputs
def validate(path: tuple[Path, ...], parameters: dict[str, str], **settings: Any) -> None:
    """Simulate and solve, and say whether the two agree.

    The exit status is 1 if they disagree, or if too few failures were seen to tell.
    """
    outputs = Outputs.taken_from(settings, path)
    model = load_model(path, parameters, settings.pop("initial"))
    outputs.foresee_tables(model, settings)
    if not outputs.deliver(lambda progress: gbdmp.validate(model, progress=progress, **settings)).agrees:
        raise click.exceptions.Exit(FAILED)
