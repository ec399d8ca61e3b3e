"""The commands that write a model out, as text or as a picture."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import gbdmp
from gbdmp.analyses.export import LANGUAGES
from gbdmp.analyses.export import export as exported
from gbdmp.cli import options
from gbdmp.cli.input_output import check_destinations, load_model
from gbdmp.common.files import image_format, write_atomically
from gbdmp.views.diagrams import FORMS

_form = click.option(
    "--as",
    "as_",
    type=click.Choice(FORMS, case_sensitive=False),
    help="A fault tree, a block diagram, one network, or the event trees. By default the event trees if "
    "there are any, and otherwise the tree, unless its top is a network.",
)
_open = click.option(
    "--open",
    multiple=True,
    metavar="NAME",
    callback=lambda _context, _option, names: names or None,
    help="Show the members of this group, or the inside of this subsystem; or of `all`. Repeatable.",
)


@click.command()
@options.model
@click.option(
    "--to",
    required=True,
    type=click.Choice(LANGUAGES, case_sensitive=False),
    help="The language.",
)
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write here, not to standard output.")
@options.target
@options.horizon
@_form
@_open
def export(
    path: tuple[Path, ...],
    parameters: dict[str, str],
    initial: dict[str, str],
    to: str,
    output: Path | None,
    **settings: Any,
) -> None:
    """Write a model as YAML, JANI, AltaRica 3.0 or Graphviz DOT."""
    check_destinations([path], output)
    text = exported(load_model(path, parameters, initial), to, **settings)
    if output:
        write_atomically(output, text)
    else:
        click.echo(text.encode(), nl=False)  # as bytes: a file is UTF-8 whatever the terminal's encoding


@click.command()
@options.model
@click.option(
    "-o", "--output", required=True, type=options.FILE, metavar="FILE", help="An .svg, .png or .pdf file."
)
@_form
@_open
@click.option(
    "--target", help="Draw only the branches of this node, named target, condition or initiating event."
)
@click.option("--depth", type=options.count, metavar="N", help="Stop so many links below the top or target.")
@click.option("--process", metavar="NAME", help="Draw this process, or this component's.")
@click.option("--machine", metavar="NAME", help="Draw this machine, or this switch's.")
def draw(path: tuple[Path, ...], parameters: dict[str, str], output: Path, **settings: Any) -> None:
    """Draw the fault tree, the block diagram, a network, event trees, a process or a machine.

    A tree that is too large to read, or to lay out, can be drawn in parts with --target and --depth.
    """
    check_destinations([path], output)
    image_format(output)
    gbdmp.draw(load_model(path, parameters, settings.pop("initial")), **settings).save(output)
