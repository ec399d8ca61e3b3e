"""A command's way in and way out: loading the model, and handing over the result."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import click

from gbdmp.cli.options import chosen_dialect
from gbdmp.cli.terminal import INTERRUPTED, progress_bar, say
from gbdmp.common.errors import Location, ModelError
from gbdmp.common.files import check_writable, image_format, write_atomically
from gbdmp.common.progress import Progress
from gbdmp.model.mission import define_mission
from gbdmp.model.model import Model
from gbdmp.readers.load import load
from gbdmp.results.base import Interrupted, Result
from gbdmp.views.pages.measures import page_of_tables
from gbdmp.views.spreadsheet import csv_of

R = TypeVar("R", bound=Result)

# A model may be several Open-PSA files.
Paths = Path | tuple[Path, ...]


def load_model(path: Paths, parameters: Mapping[str, str], initial: Mapping[str, str] | None = None) -> Model:
    return warn_of(load(path, parameters, initial=initial, dialect=chosen_dialect()))


def refuse_dialect_of_scenario() -> None:
    if chosen_dialect():
        raise click.UsageError("--dialect goes with a model; a scenario has the key 'dialect'.")


def warn_of(model: Model) -> Model:
    for warning in model.warnings:
        say(f"{warning.where}: warning: {warning.message}")
    return model


def check_destinations(sources: Sequence[Paths], *destinations: Path | None) -> None:
    taken = [path.resolve() for each in sources for path in ([each] if isinstance(each, Path) else each)]
    for path in filter(None, destinations):
        check_writable(path)
        if path.resolve() in taken:
            raise ModelError("this command already reads or writes this file", Location(str(path)))
        taken.append(path.resolve())


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    csv: Path | None = None
    plot: Path | None = None
    tables: tuple[str, ...] = ()

    @classmethod
    def taken_from(cls, options: dict[str, Any], *sources: Paths) -> Outputs:
        """Removes the output options from `options`, and checks them before any work is done."""
        tables = tuple(dict.fromkeys(options.pop("tables", ())))
        outputs = cls(options.pop("as_json"), options.pop("csv", None), options.pop("plot", None), tables)
        if tables and outputs.as_json and not (outputs.csv or outputs.plot):
            raise ModelError("--json prints every table, so --table has no use without --csv or --plot")
        check_destinations(list(sources), outputs.csv, outputs.plot)
        if outputs.plot:
            image_format(outputs.plot)
        return outputs

    def foresee_tables(self, model: Model, settings: Mapping[str, Any]) -> None:
        """Refuse those that the analysis with these settings cannot give."""
        if not self.tables:
            return
        from gbdmp.results.measures import LONG_RUN  # --help does without NumPy
        from gbdmp.results.tables import foresee_table

        asked = {name: settings[name] for name in ("target", "horizon", "times")}
        mission = define_mission(model, needs_horizon=settings["measure"] not in LONG_RUN, **asked)
        accounts = replace(mission, details=settings["details"]).accounts(model)
        for name in self.tables:
            foresee_table(name, accounts, settings.get("rare", False))

    def deliver(self, analysis: Callable[[Progress], R], text: Callable[[Any], str] = repr) -> R:
        """Run an analysis and hand over its result; after Ctrl-C, the result so far."""
        try:
            with progress_bar() as progress:
                result = analysis(progress)
        except Interrupted as interrupted:
            self.show(interrupted.result, text)
            raise click.exceptions.Exit(INTERRUPTED) from None
        self.show(result, text)
        return result

    def show(self, result: Result, text: Callable[[Any], str] = repr) -> None:
        if self.as_json:
            click.echo(json.dumps(result.to_dict(), allow_nan=False))
        elif self.tables and set(self.tables) <= set(cast(Any, result).tables):
            click.echo(page_of_tables(cast(Any, result), self.tables).text())
        else:
            click.echo(text(result))
        for name in self.tables:  # one that proves to be lacking is refused only now, so that no work is lost
            cast(Any, result)._rows(name)
        if self.csv:
            write_atomically(self.csv, csv_of(result, self.tables))
        if self.plot:
            from gbdmp.views.plots.figures import image_of

            write_atomically(self.plot, image_of(result, image_format(self.plot), self.tables))
