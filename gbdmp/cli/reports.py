"""The `report` command."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, check_destinations, load_model
from gbdmp.cli.terminal import FAILED, progress_bar


@click.command()
@options.model
@click.option("-o", "--output", required=True, type=options.FILE, metavar="FILE", help="An .html file.")
@options.mission
@click.option(
    "--method",
    type=click.Choice(["auto", "solve", "simulate", "rare", "validate", "static"]),
    default="auto",
    show_default=True,
    help="auto simulates if given --runs, takes .xml, .csv and fixed probabilities as static, and "
    "otherwise solves where that meets the precision.",
)
@options.sampling
@options.max_states
@click.option(
    "--max-length",
    type=options.count,
    metavar="N",
    help="List cut sequences of up to so many events.  [default: 4; cut sets for a static tree]",
)
@click.option("--limit", type=options.count, metavar="N", help="List so many of them.  [default: 20]")
@options.json
def report(path: tuple[Path, ...], parameters: dict[str, str], output: Path, **settings: Any) -> None:
    """Write a study as one HTML page, to keep or to print.

    It holds the measures, the curves, the leading cuts, the diagram, the data, and the command that
    reproduces it. With --method validate, the exit status is as for `gbdmp validate`.
    """
    from gbdmp.results.reports import check_html_name  # --help does without NumPy

    outputs = Outputs.taken_from(settings)
    check_destinations([path], output)
    check_html_name(output)
    model = load_model(path, parameters, settings.pop("initial"))
    with progress_bar() as progress:
        result = gbdmp.report(model, progress=progress, **settings)
        progress("Drawing", None)
        result.save(output)
    outputs.show(result)
    if isinstance(result.measures, gbdmp.Validation) and not result.measures.agrees:
        raise click.exceptions.Exit(FAILED)
