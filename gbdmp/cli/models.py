"""The commands that deal with model files."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, load_model
from gbdmp.cli.terminal import FAILED, say
from gbdmp.common.files import make_folder, write_atomically
from gbdmp.readers.examples import headline
from gbdmp.readers.schema import schema_text
from gbdmp.results.base import FORMAT
from gbdmp.views.pages.layout import Table


@click.command()
@options.model
@options.target
@click.option(
    "--explore", is_flag=True, help="Also search the reachable states for faults in the strategies."
)
@click.option(
    "--never", multiple=True, metavar="CONDITION", help="A fault if this can hold. Implies --explore."
)
@click.option("--max-states", type=options.count, metavar="N", help="The search's budget.  [default: 100000]")
@click.option(
    "--save", type=options.FILE, metavar="DIR", help="Write the findings' scenarios into this folder."
)
@options.json
def check(path: tuple[Path, ...], parameters: dict[str, str], save: Path | None, **settings: Any) -> None:
    """Validate a model, and summarise it.

    The exit status is 1 if --explore finds a fault: a livelock, or a breach of --never.
    """
    outputs = Outputs.taken_from(settings)
    if save and not (settings["explore"] or settings["never"]):
        raise click.UsageError("--save writes what --explore finds, and has no use without it.")
    model = load_model(path, parameters, settings.pop("initial"))
    summary = outputs.deliver(lambda progress: gbdmp.check(model, progress=progress, **settings))
    for warning in summary.warnings[len(model.warnings) :]:
        say(f"warning: {warning}")
    exploration = summary.exploration
    if exploration and save:
        make_folder(save)
        witnessed = [finding for finding in exploration.findings if finding.scenario]
        for number, finding in enumerate(witnessed, 1):
            finding.save(save / f"{number}_{finding.kind}.yaml")
    if exploration and exploration.faults:
        raise click.exceptions.Exit(FAILED)


@click.command()
@click.argument("directory", metavar="[DIR]", required=False, type=options.FILE)
@options.json
def examples(directory: Path | None, as_json: bool) -> None:
    """List the bundled scenarios, or copy them to DIR."""
    paths = gbdmp.examples(directory)
    home = Path(os.path.commonpath(paths))
    if as_json:
        click.echo(json.dumps({"format": FORMAT, "examples": [str(path) for path in paths]}))
        return
    click.echo(Table([(str(path.relative_to(home)), headline(path)) for path in paths]).text())
    click.echo(f"\nCopied to {directory}." if directory else "\n`gbdmp examples DIR` copies them to DIR.")


@click.command()
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write it here instead.")
def schema(output: Path | None) -> None:
    """Print the JSON Schema of model files, for your editor.

    With this first line in a model, an editor that uses yaml-language-server completes and checks it:

    \b
      # yaml-language-server: $schema=gbdmp.schema.json
    """
    if output:
        write_atomically(output, schema_text())
    else:
        click.echo(schema_text(), nl=False)
