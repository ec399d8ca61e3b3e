"""The `gbdmp` command, and how it ends."""

from __future__ import annotations

import glob
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

import gbdmp
from gbdmp.analyses.command_line import STOP_PARSING
from gbdmp.cli import debugging, exports, measures, models, reports, static, studies
from gbdmp.cli.terminal import BAD_INPUT, INTERRUPTED, complain, notices, say
from gbdmp.common.errors import ModelError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with notices():
                return super().invoke(ctx)
        except ModelError as error:
            complain(error)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            say("error: this machine has too little memory for the job")
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            say("Interrupted.")
            ctx.exit(INTERRUPTED)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(gbdmp.__version__, prog_name="gbdmp")
def app() -> None:
    """Reliability and availability of systems that are repaired and reconfigured.

    A MODEL is a YAML or JSON file, a Galileo .dft file, a Figaro .fi file, one or more Open-PSA .xml
    files, or a condition matrix .csv. `gbdmp COMMAND --help` gives a command's options. To begin:

    \b
      gbdmp examples demo
      gbdmp validate demo/two_pumps.yaml
      gbdmp explore demo/two_pumps.yaml
    """


for command in (
    models.check,
    measures.simulate,
    measures.solve,
    measures.validate,
    debugging.replay,
    debugging.explore,
    debugging.sequences,
    studies.compare,
    studies.sweep,
    static.static,
    exports.draw,
    reports.report,
    exports.export,
    models.examples,
    models.schema,
):
    app.add_command(command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in another script must not stop the output
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == [STOP_PARSING]:
        del words[0]
    if arguments is None and sys.platform == "win32":
        words = [name for word in words for name in _expanded(word)]
    app.main(words, prog_name="gbdmp")


def _expanded(word: str) -> list[str]:
    """Windows leaves wildcards to the program. Click's own expansion would also change a name with $ or %."""
    if os.path.lexists(word):
        return [word]
    path = os.path.expanduser(word)  # noqa: PTH111, as a Path would change text that is not one
    return glob.glob(path, recursive=True) or [path]  # noqa: PTH207, as the pattern may be absolute
