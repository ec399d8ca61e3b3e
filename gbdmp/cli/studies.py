"""The commands that evaluate several designs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, load_model, warn_of
from gbdmp.readers.load import load_all

_study = options.together(
    options.mission,
    click.option(
        "--method",
        type=click.Choice(["auto", "solve", "simulate", "rare"]),
        default="auto",
        show_default=True,
        help="auto solves where that meets the precision, and simulates otherwise.",
    ),
    options.sampling,
    options.max_states,
    options.scheduler,
    options.outputs,
)


@click.command()
@click.argument("paths", metavar="MODEL MODEL...", nargs=-1, required=True, type=options.FILE)
@options.parameters
@options.initial
@options.dialect
@_study
def compare(
    paths: tuple[Path, ...], parameters: dict[str, str], initial: dict[str, str], **settings: Any
) -> None:
    """Put designs side by side.

    The tables show --measure, any production and cost, and each design's difference from the first.
    --set and --initial apply to every model that has the name.
    """
    outputs = Outputs.taken_from(settings, *paths)
    models = [warn_of(model) for model in load_all(paths, parameters, initial, options.chosen_dialect())]
    outputs.deliver(lambda progress: gbdmp.compare(models, progress=progress, **settings))


@click.command()
@options.model
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    callback=options.assignments,
    help="As lam=1e-3,2e-3 or lam=1e-4:1e-2:5:log. Repeat it for a grid.",
)
@click.option(
    "--sensitivity",
    is_flag=True,
    help="Give the measure's change in % for 1% more of each parameter or, with none, of each "
    "component's own data.",
)
@_study
def sweep(path: tuple[Path, ...], parameters: dict[str, str], **settings: Any) -> None:
    """Vary a model's parameters.

    Give --vary for a grid, or --sensitivity for the effect of each parameter. The table and the plot
    show --measure, and any production and cost; CSV and JSON hold all the measures.
    """
    outputs = Outputs.taken_from(settings, path)
    if both := parameters.keys() & settings["vary"].keys():
        raise click.UsageError(f"{min(both)!r} is given to both --set and --vary.")
    model = load_model(path, parameters, settings.pop("initial"))
    outputs.deliver(lambda progress: gbdmp.sweep(model, progress=progress, **settings))
