"""The commands that tell how a system goes down."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, cast

import click

import gbdmp
from gbdmp.cli import options
from gbdmp.cli.input_output import Outputs, check_destinations, load_model, refuse_dialect_of_scenario
from gbdmp.cli.terminal import BAD_INPUT, FAILED, complain, say
from gbdmp.common.errors import ModelError
from gbdmp.readers.load import holds_a_scenario
from gbdmp.results.base import FORMAT
from gbdmp.results.cut_sequences import CutSequence
from gbdmp.results.replays import Replay
from gbdmp.views.pages import replays as replay_pages
from gbdmp.views.pages import sequences as sequence_pages
from gbdmp.views.pages.numbers import counted

_OF_A_MODEL = ("events", "seed", "run")


@click.command()
@click.argument("paths", metavar="SCENARIO... | MODEL", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--events",
    metavar="LIST",
    help='Play these on MODEL, as "fail A, B => F2, repair A". There "B => F2" chooses a provoked outcome.',
)
@click.option(
    "--seed", type=options.count, metavar="N", help="With --run: the simulation's seed.  [default: 0]"
)
@click.option("--run", type=options.count, metavar="I", help="Play this simulated history of MODEL.")
@options.parameters
@options.initial
@options.dialect
@options.target
@options.horizon
@click.option("--explain", is_flag=True, help="Show each round, and why the system is down.")
@click.option("--save", type=options.FILE, metavar="FILE", help="Write a scenario that replays the same way.")
@options.outputs
def replay(paths: tuple[Path, ...], explain: bool, save: Path | None, **settings: Any) -> None:
    """Play events step by step, and explain them.

    They come from a SCENARIO file or, for a MODEL, from --events or from a history that `simulate`
    drew. Several scenarios make a test suite. The exit status is 1 if an expectation fails.
    """
    outputs = Outputs.taken_from(settings, *paths)
    check_destinations(list(paths), outputs.csv, outputs.plot, save)
    of_a_model = any(settings[name] is not None for name in _OF_A_MODEL)
    if not of_a_model:
        refuse_dialect_of_scenario()
    if len(paths) > 1 and not of_a_model:
        if save or outputs.csv or outputs.plot:
            raise click.UsageError("--save, --csv and --plot take one file at a time.")
        raise click.exceptions.Exit(_run_suite(paths, explain, outputs.as_json, settings))
    if of_a_model:
        model = load_model(paths, settings.pop("parameters"), settings.pop("initial"))
        result = gbdmp.replay(model, **settings)
        for warning in result.warnings[: len(result.warnings) - len(model.warnings)]:
            say(f"warning: {warning}")
    else:
        result = _replay_file(paths[0], settings)
    outputs.show(result, Replay.explain if explain else repr)
    if save:
        result.save(save)
    if not result.passed:
        raise click.exceptions.Exit(FAILED)


def _replay_file(path: Path, settings: dict[str, Any]) -> Replay:
    result = gbdmp.replay(path, **settings)
    for warning in result.warnings:
        say(f"warning: {warning}")
    return result


def _run_suite(paths: tuple[Path, ...], explain: bool, as_json: bool, settings: dict[str, Any]) -> int:
    """Play every scenario, whatever happens to the others. Returns the exit status."""
    statuses, entries = [], []
    for path in paths:
        try:
            result = _replay_file(path, settings)
        except ModelError as error:
            complain(error)
            statuses.append(BAD_INPUT)
            entries.append({"file": str(path), "passed": False, "error": str(error)})
            lines = [f"ERROR   {path}"]
        else:
            statuses.append(0 if result.passed else FAILED)
            entries.append({"file": str(path), **result.to_dict()})
            lines = [f"{'ok' if result.passed else 'FAILED':<8}{path}"]
            lines += (
                [result.explain(), ""] if explain else [f"  {line}" for line in replay_pages.failures(result)]
            )
        if not as_json:
            click.echo("\n".join(lines))
    suite = {
        "format": FORMAT,
        "model": ", ".join(dict.fromkeys(str(entry["model"]) for entry in entries if "model" in entry)),
        "seconds": sum(cast(float, entry.get("seconds", 0.0)) for entry in entries),
        "passed": not any(statuses),
        "replays": entries,
    }
    click.echo(
        json.dumps(suite)
        if as_json
        else f"\n{statuses.count(0)} of {counted(len(paths), 'scenario')} passed."
    )
    return max(statuses)


@click.command()
@options.model
@options.target
@click.option(
    "--max-length",
    type=options.count,
    default="4",
    metavar="N",
    show_default=True,
    help="The most events in a sequence.",
)
@click.option(
    "--max-seconds", type=options.number, metavar="S", help="Stop after this time, with what was found."
)
@click.option(
    "--save",
    type=(int, options.FILE),
    multiple=True,
    metavar="RANK FILE",
    help="Write the sequence of this rank as a scenario.",
)
@options.outputs
def sequences(
    path: tuple[Path, ...], parameters: dict[str, str], save: tuple[tuple[int, Path], ...], **settings: Any
) -> None:
    """List the minimal cut sequences: how the system goes down.

    They come by length and then by probability. Each length is printed as soon as it is searched.
    Ctrl-C keeps what has been found.
    """
    outputs = Outputs.taken_from(settings, path)
    check_destinations([path], outputs.csv, outputs.plot, *(file for _, file in save))
    model = load_model(path, parameters, settings.pop("initial"))
    shown: list[CutSequence] = []

    def show(batch: tuple[CutSequence, ...]) -> None:
        if not outputs.as_json:
            print(sequence_pages.table_of(batch, len(shown) + 1).text(), end="\n\n", flush=True)
        shown.extend(batch)

    result = outputs.deliver(
        lambda progress: gbdmp.sequences(model, found=show, progress=progress, **settings),
        sequence_pages.conclusion,
    )
    for rank, file in save:
        if not 1 <= rank <= len(result.sequences):
            raise ModelError(f"there is no sequence of rank {rank} to save")
        result.sequences[rank - 1].save(file)


@click.command()
@click.argument("paths", metavar="MODEL | SCENARIO", nargs=-1, required=True, type=options.FILE)
@options.parameters
@options.initial
@options.dialect
@options.target
@click.option(
    "--seed", type=options.count, default="0", metavar="N", show_default=True, help="Picks the random steps."
)
@click.option("--port", type=int, default=0, metavar="N", help="On 127.0.0.1.  [default: any that is free]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def explore(paths: tuple[Path, ...], no_browser: bool, **settings: Any) -> None:
    """Step through a model in the browser.

    Click an event, and watch the tree reconfigure. The page follows the model's file as you edit
    it. Ctrl-C stops the server.
    """

    def ready(address: str) -> None:
        click.echo(address)
        say("The stepper is at that address; open it if no page shows. Ctrl-C stops it.")

    source: Any = paths[0]
    if len(paths) > 1 or not holds_a_scenario(paths[0]):
        source = load_model(paths, settings.pop("parameters"), settings.pop("initial"))
    else:
        refuse_dialect_of_scenario()
    gbdmp.explore(source, browser=not no_browser, ready=ready, **settings)
