"""The command that runs an analysis again on a model, for results to quote."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

from gbdmp.model.model import Model


def command_line(
    command: str, model: Model, target: str | None, options: Mapping[str, str | None]
) -> str | None:
    """None if the model has no file. Options without a value are left out."""
    paths = [str(path) for path in model.origin.paths]
    if not paths:
        return None
    words = ["gbdmp", command, *(f"./{path}" if path.startswith("-") else path for path in paths)]
    for flag, values in (("--set", model.origin.overrides), ("--initial", model.origin.initial)):
        for name, value in values.items():
            words += [flag, f"{name}={value}"]
    for option, given in {"--target": target, **options}.items():
        words += [] if given is None else [option, given]
    return shlex.join(words)
