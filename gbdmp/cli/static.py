"""The `static` command."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, load_model


@click.command()
@options.model
@options.mission
@click.option(
    "--event-trees",
    is_flag=True,
    help="Give the probability of each sequence. --target then names an initiating event or a sequence.",
)
@click.option("--cut-sets", is_flag=True, help="Count and list the minimal cut sets, or prime implicants.")
@click.option("--path-sets", is_flag=True, help="Count and list the minimal path sets.")
@click.option(
    "--max-order",
    type=options.count,
    metavar="K",
    help="Keep sets of up to K events, and say what the rest amount to.",
)
@click.option(
    "--pivot",
    "pivots",
    multiple=True,
    metavar="EVENT",
    help="With --max-order: refine that estimate by the cases of this event.",
)
@click.option("--limit", type=options.count, metavar="N", help="List so many sets.  [default: 100]")
@click.option("--importance", is_flag=True, help="Give six importance measures of each event.")
@click.option("--frequency", is_flag=True, help="Give how often the system, and each cut set, occurs.")
@click.option(
    "--max-memory",
    type=float,
    default=3.5,
    show_default=True,
    metavar="GB",
    help="The most for the decision diagrams.",
)
@options.outputs
def static(path: tuple[Path, ...], parameters: dict[str, str], **settings: Any) -> None:
    """Analyse a static fault tree, event trees or a condition matrix, exactly.

    Alone, it gives the probability of the target at the horizon. Switches and triggers are ignored,
    with a warning.
    """
    outputs = Outputs.taken_from(settings, path)
    model = load_model(path, parameters, settings.pop("initial"))
    outputs.deliver(lambda progress: gbdmp.static(model, progress=progress, **settings))
